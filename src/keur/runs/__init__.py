"""Runs as they are stored: the workspace, reading and comparing runs, and waivers."""
