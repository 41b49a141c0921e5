"""Application profiles: one frozen model, and one reader per format."""
