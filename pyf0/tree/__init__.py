"""A workbench for models over a prosodic tree, after Poser (1989), Tools for Fundamental Frequency Modelling.

`workbench` runs a `model` (one of `builtin`, or the user's) over a tree of `nodes`, with the values of a
`definition` file, and `analysis` estimates those values from data. `syntax` is what all these files share,
and `text_outputs` writes the results.
"""
