"""Models side by side on the same frames: for one recording, over a corpus, and as a web page."""
