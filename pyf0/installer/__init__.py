"""Putting the plugin in place, with the forms that follow from the models."""
