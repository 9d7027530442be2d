"""Aligning a text to its recording, with no trained speech model.

`pronunciations` turns a text into the words of `transcript`, and `features` turns a sound into frames, which
`phone_models` scores. `search` finds the words in the frames, by the sums in `paths`, and says how far to trust them.
`aligner` adapts the models to the user's recordings, and `tiers` makes a TextGrid of the result.
"""
