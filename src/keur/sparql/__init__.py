"""SPARQL as trees: building, rewriting, parsing and writing them. No code reads its text back."""
