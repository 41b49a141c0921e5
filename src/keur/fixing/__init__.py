"""Mending in bulk: making a decision, and trying the fixes on a copy of the source."""
