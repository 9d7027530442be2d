"""Putting the plugin in place: its forms, menus and help, and the archive."""
