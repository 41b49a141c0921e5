"""The parts of the Fixes page: deciding on one change, and trying them all."""
