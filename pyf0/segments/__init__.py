"""From labels or sound to syllables, pauses and chosen stretches.

`syllables` takes them from a tier, else from phones (`syllabify`, with `phone_sets` and `phonotactics`), else from the
sound (`nuclei`). `pauses` finds where the speech is, and `stretches` keeps to the parts that the user chose.
"""
