"""Protection by controlled rounding."""
