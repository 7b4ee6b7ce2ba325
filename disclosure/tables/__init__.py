"""Variables, tables, families of margins and releases. Knows nothing of files or solvers."""
