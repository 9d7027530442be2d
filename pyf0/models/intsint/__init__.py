"""INTSINT: MOMEL targets coded as tones, by key and range or as in Hirst, Nicolas and Espesser's paper."""
