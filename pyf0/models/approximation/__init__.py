"""Critically damped approximation of one target a syllable: qTA (third order) and task dynamics (second).

Prom-on et al., The Common Prosody Platform, equations 5 to 7. Heights are semitones re 1 Hz at the end of
the target; slopes are semitones a second; the rate is lambda, or 1 / tau, in 1/s.

Read `equations` first; `model` has the options and tiers. `fitter` finds the `targets`, starting from the first
guesses for each `phrase`.
"""
