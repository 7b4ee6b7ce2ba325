"""From a grid to a printed table."""
