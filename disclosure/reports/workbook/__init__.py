"""A result as a workbook: the summary, the long lists, and the picture."""
