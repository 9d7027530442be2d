"""Splitting recordings' folders and names into parts, and guessing what each part stands for."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from ..core.tiers import composed
from ..formats.texts import item_key

SPEAKER, ITEM, REPETITION, TYPE, TONE, FOCUS = "speaker", "item", "repetition", "type", "tone", "focus"
CONDITION, NOTHING = "condition", ""
LACKING = "(none)"

_MARKS = re.compile(r"[_\-.,\s]+")
_UNIT = re.compile(r"\D+\d*|\d+")  # s01Q3 has s01 and Q3
_LETTERS_AND_NUMBER = re.compile(r"(\D+)(\d+)")
_TELLING_LEVELS = {
    TONE: r"(tone|ton|t)\d+",
    TYPE: r"[qsd]|ynq|whq?|quest\w*|state\w*|decl\w*|inter\w*|polar|frage|aussage",
    FOCUS: r"broad|narrow|contrast\w*|correct\w*|neutral|given|new|[bnc]f|\w*focus\w*",
    REPETITION: r"(repetition|rep|r|take)\d+",
    SPEAKER: r"(speaker|spk|sp|subject|subj|participant|pp|[spfm])[ _-]?\d+[fm]?",
}


class Part(NamedTuple):
    title: str  # such as "Folder 1" or "Part 2"
    cells: Sequence[str]  # one for each recording
    ends_a_word: bool = False  # as the 3 of ma3 does

    @property
    def levels(self) -> list[str]:
        return list(dict.fromkeys(self.cells))


def _evened(pieces: list[str], known: Sequence[Collection[str]]) -> list[str]:
    """Return as many pieces as the usual names have, placed so that most of them are `known` there."""
    count, extra = len(known), len(pieces) - len(known)
    if extra >= 0:
        # Several words in one part, as in s1_ice_cream_2, or an addition, as in s1_ma_2_again.
        ways = [
            [*pieces[:place], "_".join(pieces[place : place + extra + 1]), *pieces[place + extra + 1 :]]
            for place in reversed(range(count))
        ]
        ways.append(pieces[:count])
    else:
        placings = (
            dict(zip(places, pieces, strict=True)) for places in combinations(range(count), len(pieces))
        )
        ways = [[placed.get(place, LACKING) for place in range(count)] for placed in placings]
    return max(ways, key=lambda way: sum(piece in levels for piece, levels in zip(way, known, strict=True)))


def _columns(rows: Sequence[list[str]]) -> list[Sequence[str]]:
    count = Counter(map(len, rows)).most_common(1)[0][0]
    known = [set(column) for column in zip(*(row for row in rows if len(row) == count), strict=True)]
    return list(zip(*(row if len(row) == count else _evened(row, known) for row in rows), strict=True))


def _split_further(cells: Sequence[str], may_be_speaker: bool) -> list[Part]:
    """Split cells such as s01Q3 or ma3 wherever both sides vary. F01 and M02 stay whole if they may be speakers."""
    units = [_UNIT.findall(cell) for cell in cells]
    columns = _columns(units) if len(set(map(len, units))) == 1 and units[0] else [cells]
    split = []
    for place, column in enumerate(columns):
        matches = [match for cell in column if (match := _LETTERS_AND_NUMBER.fullmatch(cell))]
        letters, numbers = ([match[half] for match in matches] for half in (1, 2))
        varies = len(matches) == len(column) and len(set(letters)) > 1 and len(set(numbers)) > 1
        are_words = any(len(each) > 1 for each in letters)
        if varies and (are_words or place > 0 or not may_be_speaker):
            split += [Part("", letters), Part("", numbers, are_words)]
        else:
            split.append(Part("", column))
    return split


def parts_of(names: Sequence[str]) -> list[Part]:
    """Return the parts of these names, which are paths under the study's folder without an ending."""
    paths = [composed(name).split("/") for name in names]
    depth = max(map(len, paths)) - 1
    parts = [
        Part(f"Folder {level + 1}", [path[level] if level < len(path) - 1 else LACKING for path in paths])
        for level in range(depth)
    ]
    pieces = [[piece for piece in _MARKS.split(path[-1]) if piece] or [path[-1]] for path in paths]
    of_name = [
        part
        for place, cells in enumerate(_columns(pieces))
        for part in _split_further(cells, may_be_speaker=place == 0 and depth == 0)
    ]
    return parts + [part._replace(title=f"Part {number}") for number, part in enumerate(of_name, 1)]


def guessed_roles(
    parts: Sequence[Part], items: Collection[str] = (), given: Collection[str] = ()
) -> dict[str, str]:
    """Return each part's likely role by its title.

    `items` are the keys of the list of sentences, and `given` the conditions that a table has already.
    """
    roles: dict[str, str] = {}

    def open_parts() -> list[Part]:
        """Return the parts without a role in which the names differ."""
        return [part for part in parts if part.title not in roles and len(part.levels) > 1]

    def give(role: str, candidates: Sequence[Part]) -> None:
        if candidates and role not in roles.values():
            roles[candidates[0].title] = role

    def matching(pattern: str) -> list[Part]:
        return [
            part
            for part in open_parts()
            if all(re.fullmatch(pattern, level, re.I) for level in part.levels if level != LACKING)
        ]

    for role, pattern in _TELLING_LEVELS.items():
        give(role, matching(pattern))
    give(TONE, [part for part in matching(r"\d") if part.ends_a_word])
    listed = [part for part in open_parts() if set(map(item_key, part.levels)) <= set(items)]
    give(ITEM, sorted(listed, key=lambda part: -len(part.levels)))
    # The first part of several is the speaker, unless it is one person's wordlist, as in ma_tone3.
    if len(open_parts()) > (ITEM not in roles.values()) and open_parts()[0] is _first_varying(parts):
        give(SPEAKER, [part for part in open_parts()[:1] if len(part.levels) < len(part.cells)])
    give(ITEM, open_parts())
    for part in matching(r"\d+"):
        give(REPETITION, [part])
    roles |= {part.title: CONDITION for part in open_parts()}
    if given:  # a table says more than a bare number does
        roles = {title: role for title, role in roles.items() if role not in (*given, REPETITION, CONDITION)}
    return {part.title: roles.get(part.title, NOTHING) for part in parts}


def _first_varying(parts: Sequence[Part]) -> Part:
    return next(part for part in parts if len(part.levels) > 1)


def conditions_of(parts: Sequence[Part], roles: Mapping[str, str]) -> dict[str, list[str]]:
    """Return each condition's level for every recording. Parts of one role are joined, save "other" conditions."""
    chosen: dict[str, list[Part]] = {}
    for part in parts:
        role = roles.get(part.title, NOTHING)
        if role == CONDITION and role in chosen:
            role += str(1 + sum(name.startswith(CONDITION) for name in chosen))
        if role:
            chosen.setdefault(role, []).append(part)
    return {
        role: ["_".join(dict.fromkeys(cells)) for cells in zip(*(part.cells for part in own), strict=True)]
        for role, own in chosen.items()
    }
