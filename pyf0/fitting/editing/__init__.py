"""Correcting a fit and its track, one step at a time. No window is needed."""
