"""Formats that have a place for disfluency marks."""
