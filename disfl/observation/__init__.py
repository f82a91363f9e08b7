"""Turns words into the table of integers that layers and features read."""
