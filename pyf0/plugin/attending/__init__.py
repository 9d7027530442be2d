"""Progress and a Stop button while Praat waits for Python.

Praat has no window for this. A script can neither resize nor close the Demo window, which may be the user's, and
looking there for a click lets the user remove objects under a running script. So Praat just waits, and work that
lasts starts a second Python, the attendant, with a small window of its own.
"""
