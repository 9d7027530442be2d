# Installs a newer archive of pyf0.

runScript: "installer/run.praat", "ask update", "", ""
