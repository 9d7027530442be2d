"""Stimuli for listening experiments."""
