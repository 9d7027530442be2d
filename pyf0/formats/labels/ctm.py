"""Kaldi's and NIST's CTM: RECORDING CHANNEL START DURATION LABEL [CONFIDENCE], in seconds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.tiers import Interval, IntervalTier, Tier
from .common import Context, Lines, entry_for, name_by_content, numbered

_POSITION = re.compile(r"_([BIES])$")  # a phone begins, is inside or ends a word, or is one by itself
_SOUND_ENDING = re.compile(r"\.(wav|flac|sph|mp3)$", re.IGNORECASE)


@lru_cache(maxsize=2)  # a corpus asks once for each recording
def _entries(text: str) -> list[tuple[str, Lines]]:
    entries: dict[str, Lines] = {}
    for number, line in numbered(text):
        if not line.startswith((";;", "#")):
            name = _SOUND_ENDING.sub("", line.split()[0]).rpartition("/")[2]
            entries.setdefault(name, []).append((number, line))
    return list(entries.items())


def timed_recordings(text: str) -> list[str]:
    return [name for name, _ in _entries(text)]


def _words(phones: Sequence[Interval]) -> list[Interval]:
    """The words that the phones' marks of position show, each labelled with its phones."""
    words: list[Interval] = []
    for phone in phones:
        position, label = _POSITION.search(phone.label), _POSITION.sub("", phone.label)
        if position and position[1] in "IE" and words:
            words[-1] = Interval(words[-1].start, phone.end, f"{words[-1].label} {label}")
        elif position:
            words.append(phone._replace(label=label))
    return words


def _tiers(intervals: list[Interval], prefix: str, context: Context) -> list[Tier]:
    if all(part.label.isdecimal() for part in intervals):
        raise Pyf0Error("Its labels are Kaldi's numbers. Turn them into symbols with int2sym.pl -f 5.")
    words = _words(intervals)
    if not words:
        name = context.stated_tier or name_by_content(intervals, "words")
        return [IntervalTier(prefix + name, tuple(intervals))]
    phones = tuple(part._replace(label=_POSITION.sub("", part.label)) for part in intervals)
    # Not "words", which a CTM of the words themselves would also be called.
    return [IntervalTier(f"{prefix}phones", phones), IntervalTier(f"{prefix}tokens", tuple(words))]


def parse(text: str, context: Context) -> list[Tier]:
    channels: dict[str, list[Interval]] = {}
    for number, line in entry_for(_entries(text), context):
        cells = [*line.split(), "", "", "", ""]
        start, duration = parse_number(cells[2]), parse_number(cells[3])
        if start is None or duration is None or not cells[4]:
            raise Pyf0Error(
                f"Line {number}: expected a recording, a channel, a start, a duration and a label. Mend that line."
            )
        channels.setdefault(cells[1], []).append(Interval(start, round(start + duration, 9), cells[4]))
    return [
        tier
        for channel, intervals in channels.items()
        for tier in _tiers(intervals, f"{channel} - " * (len(channels) > 1), context)
    ]
