"""Sounds and Praat's objects: the only code that imports Parselmouth.

`sounds` reads and writes sounds, with `sound_files`, `long_sounds`, `mp3` and `encoder_delay`.
`mono` is the channel that is analysed,
and `measures` has its power and spectra. `objects` converts Praat's objects, `resynthesis` does overlap-add, `mark`
marks the sounds that pyf0 made, and `scratch` keeps long ones on disk.
"""
