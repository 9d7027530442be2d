"""Stimuli for listeners: one melody on another recording, continua, and experiments."""
