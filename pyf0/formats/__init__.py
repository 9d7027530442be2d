"""Files: other people's formats, fit files and tables."""
