"""The constraints that rules are made of. Start reading at `base.py` and `registry.py`."""
