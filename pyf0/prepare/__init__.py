"""Contour cleaning, smoothing, pauses and syllables."""
