"""Correcting a fit and its track, one step at a time. No window is needed.

Each edit takes a `work.Work` and returns a new one. `items` changes commands and targets within their `limits`,
`track_edits` corrects the F0, and `refitting` fits again around what is locked, a few rows at a time
(`row_fitting`). `revision` keeps the errors and flags true to the values.
"""
