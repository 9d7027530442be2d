"""MOMEL (Hirst and Espesser): the melody as a quadratic spline through a few targets."""
