"""Protection by fewer margins, or by coarser categories."""
