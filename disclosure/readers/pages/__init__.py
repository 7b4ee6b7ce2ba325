"""From a published file to its sheets: every table, with what is printed around it and what lies behind it."""
