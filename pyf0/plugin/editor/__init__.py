"""The editor in Praat's Demo window."""
