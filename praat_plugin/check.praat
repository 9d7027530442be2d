# Reports on the plugin and its Python, for a bug report.

runScript: "installer/run.praat", "ask check", "", ""
