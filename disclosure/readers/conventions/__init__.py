"""What marks and rounding say of each figure."""
