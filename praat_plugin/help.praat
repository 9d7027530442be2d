# Opens the manual pages.

Read from file: "manual/pyf0.man"
