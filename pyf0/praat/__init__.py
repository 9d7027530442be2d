"""The only code that imports parselmouth, and the installation of the plugin."""
