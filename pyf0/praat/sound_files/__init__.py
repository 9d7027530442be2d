"""Sound files, read in blocks. `kinds.py` recognises a file, and `opening.py` picks the module that reads it."""
