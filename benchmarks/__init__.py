"""Measures keur beside its peers: `python -m benchmarks [NAME...]`. See docs/performance.md."""
