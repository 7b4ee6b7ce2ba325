"""Names, levels, totals and trees: printed tables to one set of variables."""
