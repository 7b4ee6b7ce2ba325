"""What several steps draw."""
