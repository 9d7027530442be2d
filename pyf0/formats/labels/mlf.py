"""HTK's master label file: for each recording its name in quotes, its labels, and a full stop."""

from __future__ import annotations

import re
from functools import lru_cache
from pathlib import PurePosixPath

from ...core.errors import Pyf0Error
from ...core.tiers import Tier
from . import htk
from .common import Context, Lines, entry_for, numbered

MARK = "#!MLF!#"
_NAME = re.compile(r'"(?P<quoted>[^"]+\.\w+|[^"/]*/[^"]*)"(?P<elsewhere>\s*[-=]>.*)?')


@lru_cache(maxsize=2)  # a corpus asks once for each recording
def _entries(text: str) -> list[tuple[str, Lines]]:
    entries: list[tuple[str, Lines]] = []
    is_open = False
    for number, line in numbered(text):
        named = _NAME.fullmatch(line)
        if line in (".", MARK):
            is_open = False
        elif named and named["elsewhere"]:
            raise Pyf0Error(
                f"Line {number} points to a folder of label files. Give that folder as --textgrid."
            )
        elif named or not is_open:
            name = re.sub(r"\\(?![0-3][0-7]{2})", "/", line.strip("\"'"))
            entries.append((PurePosixPath(htk.with_octal_bytes(name)).stem, []))
            is_open = True
        else:
            entries[-1][1].append((number, line))
    return entries


def timed_recordings(text: str) -> list[str]:
    """An aligner's input is an MLF too, but has no times."""
    return [name for name, lines in _entries(text) if lines and re.match(r"[\d.]+\s+\d", lines[0][1])]


def parse(text: str, context: Context) -> list[Tier]:
    return htk.parse_lines(entry_for(_entries(text), context), context)
