"""Production studies: from recordings to contours, measures and figures by condition.

`summary` runs a study, and `study` holds its data. `reading` reads one recording, and `tokens` cuts it up. `measures`,
`parameters` and `normalising` describe each token, and `means` tabulates the `estimates` that a
`mixed_model` of the study's `design` gives, which `model_notes` puts into words. `heard_tones` gives tokens
their `accents`, which `accent_tables` compares, and `vowel_time` lines them up in real time. `shapes`
finds `components` and `clusters`. `tables`, `figures`, `notes` and `page` are what the user reads.
"""
