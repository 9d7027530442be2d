"""Fujisaki's command-response model: ln F0 is a baseline plus the responses to phrase and accent commands.

The model is that of Fujisaki and Hirose (1984). Read `equations` first; `model` has the options and tiers.

There are three fitters, and each opens with its steps: `search` (the default, with `priors` and `beam`),
`narusawa` (the published method) and `tones` (for tone languages). They share `guide` (where commands may lie),
`criteria` (how they are judged), `polish` (their best times and sizes) and `moves` (adding and dropping them).
`refit` starts from commands that the user edited, and `speaker` finds one Fb, alpha and beta for many files.
"""
