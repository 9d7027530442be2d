"""F0 from other programs: a module for each, tried in turn by `reading.py`."""
