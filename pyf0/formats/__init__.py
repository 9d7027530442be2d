"""Other people's files and pyf0's own, but for sounds.

`files` decodes all text and writes all files. `praat_text` reads and writes TextGrids and Praat's other text files, and
`repair` mends their tiers. `f0` and `labels` read other programs' tracks and labels. `fit_file` has pyf0's JSON, `pac`
and `momel_files` other programs' models. `tables`, `sheets`, `workbooks` and `conditions` are for tables. `siblings`,
`listing` and `paths` find the files of a recording. `json_shapes` checks stored JSON, and `grid_objects` converts other
packages' TextGrids. For Praat, there are also `manipulation`, `praat_picture` and, for old tracks, `track_digits`.
"""
