"""The editor's global values and rules: those of any fit, and of tree models."""
