"""Sounds for listeners: `transfer`, `continuum`, and the rating test of `intsint_set`.

`alignment` pairs the times of two recordings, by a tier or by `warping`. `steps` gives a continuum's melodies, and
`rendering` makes sounds of them. `stimulus_names`, `continuum_files` and `experiment` name and write the results,
and `paragraph` describes them for a paper.
"""
