"""The methods that need no long variable."""
