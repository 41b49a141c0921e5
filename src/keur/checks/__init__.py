"""Compiles a profile into rules: one module per kind of check, listed in `compiler`."""
