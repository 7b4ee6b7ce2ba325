"""A confidential file to its table, the contributions behind it, and what it says of single figures."""
