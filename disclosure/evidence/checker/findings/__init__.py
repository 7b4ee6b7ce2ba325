"""What stands in the way of "safe", as the checker finds it for itself."""
