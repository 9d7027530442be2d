"""Paths as users type them, and as web pages link to them."""

from __future__ import annotations

import glob
import os
import unicodedata
from pathlib import Path
from urllib.parse import quote

from ..core.errors import UsageError

# From what a user typed to the files that are meant. Windows' shells pass `*.wav` on as it is.


def files_meant(typed: str | Path) -> list[str]:
    """A file of just this name, or else those that match it, or else the name itself, to be reported later."""
    text = str(typed)
    if os.path.lexists(text):
        return [text]
    # Brackets are more often part of a name, as in "take [2]/*.wav", than a choice of letters.
    for pattern in (text.replace("[", "[[]"), text):
        # A keyboard composes accents, and names from a Mac have them decomposed.
        spellings = {pattern, unicodedata.normalize("NFC", pattern), unicodedata.normalize("NFD", pattern)}
        found = (name for spelling in sorted(spellings) for name in glob.glob(spelling))  # noqa: PTH207
        # On a Mac every spelling finds the same file.
        distinct = {unicodedata.normalize("NFC", name): name for name in found}
        if distinct:
            return sorted(distinct.values())
    return [text]


def one_file_meant(typed: str | Path) -> str:
    found = files_meant(typed)
    if len(found) > 1:
        raise UsageError(f"{typed}: This matches {len(found)} files, such as {found[0]}. Name one.")
    return found[0]


# Links from a web page to files on the same computer.


def link_to(path: Path, folder: Path) -> str:
    """Return the address of `path` for a page in `folder`. It is relative, so both can be moved together."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # on another drive of Windows
        return path.resolve().as_uri()
    return quote(os.fsencode(relative.as_posix()))
