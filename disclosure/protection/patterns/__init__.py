"""One pattern of hidden figures for several amounts, and beside an earlier release."""
