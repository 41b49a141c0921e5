"""Profiles written as SHACL shapes."""
