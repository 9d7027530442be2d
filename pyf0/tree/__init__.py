"""A workbench for models over a prosodic tree, after Poser (1989), Tools for Fundamental Frequency Modelling."""
