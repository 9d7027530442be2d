"""Aligning a text to its recording."""
