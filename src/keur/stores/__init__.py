"""Triplestores behind one small protocol. Every store's quirks stay in this package."""
