"""MOMEL (Hirst and Espesser): the melody as a quadratic spline through a few targets.

`model` has the options and tiers. `fitter` finds the targets, with the `classic` algorithm and the least squares
of `spline`.
"""
