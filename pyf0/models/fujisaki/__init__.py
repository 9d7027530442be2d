"""Fujisaki's command-response model: ln F0 is a baseline plus the responses to phrase and accent commands.

Fujisaki and Hirose (1984); the extraction follows Narusawa, Minematsu, Hirose and Fujisaki.
"""
