"""Whole corpora: finding the inputs, running them in parallel, resuming, and the tables."""
