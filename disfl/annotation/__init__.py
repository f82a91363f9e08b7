"""Corpus work: write marks in place of deletions, find what needs review, count what was found."""
