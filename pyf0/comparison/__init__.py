"""Models side by side on the same frames.

`single` compares them on one recording, with `settings`, `heldout` and `measures`. `corpus` does so for many.
`summary` gathers their `statistics` and `anova`, and `report` makes the web page.
"""
