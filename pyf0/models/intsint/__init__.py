"""INTSINT: MOMEL targets coded as tones, by key and range or as in Hirst, Nicolas and Espesser's paper.

`model` has the options and tiers, `standard` the coding by key and range, and `paper` the paper's four codings.
"""
