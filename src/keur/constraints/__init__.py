"""What the rules mean. Start reading at `base.py` and `registry.py`."""
