"""Learning from a labelled corpus, and predicting F0 from labels alone."""
