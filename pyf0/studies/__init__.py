"""Production studies: from recordings to contours, measures and figures by condition.

`summary` runs a study, and `study` holds its data. `reading` reads one recording, and `tokens` cuts it up. `measures`,
`parameters` and `normalising` describe each token, and `means` averages them with `estimates` and `levelling`. `shapes`
finds `components` and `clusters`. `tables`, `figures`, `notes` and `page` are what the user reads.
"""
