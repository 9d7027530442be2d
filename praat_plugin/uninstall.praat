# Removes the plugin and its private Python.

runScript: "installer/run.praat", "ask uninstall", "", ""
