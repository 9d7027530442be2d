"""Links from a web page to files on the same computer."""

from __future__ import annotations

import os
from pathlib import Path
from urllib.parse import quote


def link_to(path: Path, folder: Path) -> str:
    """Return the address of `path` for a page in `folder`. It is relative, so both can be moved together."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # on another drive of Windows
        return path.resolve().as_uri()
    return quote(os.fsencode(relative.as_posix()))
