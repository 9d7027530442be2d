"""Which recording a table means by `007`, `007.wav`, `C:\\study\\007.wav` or, after Excel, `7`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum

from ..core.tiers import fold
from .labels import DOCUMENT_SUFFIXES, TIER_SUFFIXES
from .siblings import CORRECTED_SUFFIXES, SOUND_SUFFIXES, TABLE_SUFFIXES, TRACK_SUFFIXES

_ENDINGS = {
    *SOUND_SUFFIXES,
    *CORRECTED_SUFFIXES,
    *TRACK_SUFFIXES,
    *TABLE_SUFFIXES,
    *TIER_SUFFIXES,
    *DOCUMENT_SUFFIXES,
    ".textgrid",
}
# EMU, Sonic Annotator and PENN add to the stem as well.
_ANY_ENDINGS = re.compile(r"(_annot\.json|_vamp_.*|-pitch(\.pt)?|(\.[a-z]\w{1,9}){1,3})$")
_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0+)?")
_LONGEST_PATH = 1000  # characters; a longer cell is prose


class Match(IntEnum):
    """How well a cell names a recording, from best to worst."""

    WHOLE = 0
    WITHOUT_ENDING = 1
    LONGER_PATH = 2
    SHORTER_PATH = 3
    GUESSED = 4


def _without_ending(name: str) -> str:
    stem, dot, ending = name.rpartition(".")
    return stem if dot + ending in _ENDINGS else name


def _tails(path: str) -> list[str]:
    """a/b/c gives b/c and c."""
    return [path[index + 1 :] for index, character in enumerate(path) if character == "/"]


def _loose(path: str) -> str:
    """What is left of a name that has lost its zeros, or gained an apostrophe or any ending."""
    folder, slash, name = path.removeprefix("'").rpartition("/")
    name = _ANY_ENDINGS.sub("", name)
    number = _WHOLE_NUMBER.fullmatch(name)
    return folder + slash + (number[1].lstrip("0") or "0" if number else name)


class RecordingNames:
    def __init__(self, names: Sequence[str]) -> None:
        self._whole: dict[str, list[str]] = {}
        self._by_tail: dict[str, list[str]] = {}
        self._by_loose: dict[str, list[str]] = {}
        stems = {name: fold(name).rpartition("/")[2] for name in names}
        n_alike = Counter(map(_loose, set(stems.values())))
        for name, stem in stems.items():
            self._whole.setdefault(fold(name), []).append(name)
            tails = _tails(fold(name))
            for tail in tails:
                self._by_tail.setdefault(tail, []).append(name)
            if n_alike[_loose(stem)] == 1:  # "7" cannot choose between 07 and 007
                for spelling in (fold(name), *tails):
                    self._by_loose.setdefault(_loose(spelling), []).append(name)

    def meant_by(self, cell: str) -> dict[str, Match]:
        if not 0 < len(cell) <= _LONGEST_PATH:
            return {}
        typed = fold(cell).replace("\\", "/")
        # Recordings that differ only in their endings are called a_wav and a_mp3.
        whole = [typed, "_".join(typed.rsplit(".", 1))] if _without_ending(typed) != typed else [typed]
        bare = typed if typed in self._whole else _without_ending(typed)
        searches = (
            (Match.WHOLE, self._whole, whole),
            (Match.WITHOUT_ENDING, self._whole, [bare]),
            (Match.LONGER_PATH, self._whole, [*_tails(typed), *_tails(bare)]),
            (Match.SHORTER_PATH, self._by_tail, [typed, bare]),
        )
        found: dict[str, Match] = {}
        for match, index, spellings in searches:
            for name in (name for spelling in spellings for name in index.get(spelling, ())):
                found.setdefault(name, match)
        return found or dict.fromkeys(self._by_loose.get(_loose(typed), ()), Match.GUESSED)
