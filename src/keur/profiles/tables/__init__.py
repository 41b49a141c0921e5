"""Profiles written as tables: DCTAP, RDA spreadsheets and the published Dutch tables."""
