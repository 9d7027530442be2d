"""Accents and tones from F0.

`speech` is what all of it works on. `rules` drafts tones with no training, and `learning` from the user's own.
`targets` finds an accent's L and H, and `measures` makes its row. `recordings` does this for one recording, and
`corpus` for a folder.
"""
