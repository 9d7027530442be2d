"""One recording: from whatever the user has to a Fit, and from a Fit to objects, files and sounds."""
