"""Accents and tones from F0.

`speech` is what all of it works on. `rules` drafts tones with no training, and `learning` from the user's own, which
`teaching` gathers. `targets` finds an accent's L and H, and `measures` makes its row. `recordings` reads the tones
on a recording's tiers. `marking` does all this for one recording, `corpus` for a folder, and `objects` for Praat's.
`checking` serves an editor.
"""
