"""Unattended checking: `keur.toml`, thresholds, alerts and the schedule."""
