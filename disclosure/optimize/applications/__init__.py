"""Problems that the methods of this package solve, and the construction that makes any program a table."""
