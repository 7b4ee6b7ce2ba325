"""Linked tables, their ratios and their readings to one publication."""
