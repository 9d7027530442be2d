"""Tracking F0 in recordings as people make them. `tracker.py` has the steps."""
