"""Step 4: making it safe."""
