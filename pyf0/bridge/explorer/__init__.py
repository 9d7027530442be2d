"""The explorer: what Praat's Demo window shows, and what its keys and clicks do."""
