"""Step 3: what the audit found."""
