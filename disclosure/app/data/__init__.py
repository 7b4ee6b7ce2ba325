"""Step 1: the files, and how they are read."""
