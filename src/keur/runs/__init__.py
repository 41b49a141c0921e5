"""Runs: executing one, keeping it on disk, reading it back and comparing two."""
