"""Writing the evidence file."""
