"""Step 2: what would be published."""
