"""Exact bounds on every cell of a confidential table, from what is published about it."""
