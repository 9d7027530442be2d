"""Text and file names as Praat takes them, whatever its preferences and the locale are."""

from __future__ import annotations

import os
from pathlib import Path


def encode_for_praat(text: str) -> bytes:
    """ASCII, and UTF-16 with its mark, are what Praat reads alike under all its text reading preferences."""
    return text.encode("ascii" if text.isascii() else "utf-16", errors="replace")


def praat_spelling(path: Path) -> str | None:
    """Praat takes a file's name for UTF-8 in every locale, and has no spelling for one that is not."""
    try:
        return os.fsencode(path.absolute()).decode("utf-8")
    except UnicodeDecodeError:
        return None
