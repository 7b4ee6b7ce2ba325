"""The cell-key method: noise that depends only on the records of a figure."""
