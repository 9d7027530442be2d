"""Fujisaki's command-response model: ln F0 is a baseline plus the responses to phrase and accent commands.

The model is that of Fujisaki and Hirose (1984); read `equations` first. There are three fitters, and each
opens with its steps: `automatic` (the default), `narusawa` (the published method of Narusawa, Minematsu,
Hirose and Fujisaki) and `tones` (for tone languages). `refit` starts from commands that the user edited.
"""
