"""From labels or sound to syllables, pauses and chosen stretches.

`syllables` takes them from a tier, else from phones (`syllabify`, with `phone_sets` and `phonotactics`), else from the
sound (`nuclei`). `rules` settles how phones are put together, from the options, `languages` and the labels.
`pauses` finds where the speech is, and `stretches` keeps to the parts that the user chose.
"""
