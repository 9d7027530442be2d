"""F0 from other programs.

`reading` tries the readers in turn: those of `toolkits`, `trackers`, `phonetics_tools` and `fixed_layouts`, and lastly
any `text_table`. Each gets an `F0File` and gives an `F0Table`, of which `contours` makes a contour with the help of
`columns` and `units`.
"""
