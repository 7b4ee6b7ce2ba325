"""From bytes to a grid of texts."""
