"""The autosegmental-metrical model: tonal targets, and interpolation in semitones between them.

As in Prom-on et al.'s Common Prosody Platform, the default gives each stretch between two targets its own
least-squares quadratic, so the contour may jump at a target. A target's `hz` is where the next stretch
starts, `jump` how many semitones above it the stretch before ended, and `bend` how far the middle of the
next stretch lies above the straight line.

`model` has the options and tiers, `placement` the targets' times, and `curve` their heights and the contour.
"""
