"""The formats that describe themselves, and the choice of a reader for any source."""
