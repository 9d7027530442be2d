"""Conditions that a recording's path gives: its folders, and the parts of its name."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from ..core.errors import UsageError, warn
from ..core.tiers import composed
from .speakers import Located

Levels = dict[str, str]
_Reader = Callable[[str], re.Match[str] | None]
_FIELD = re.compile(r"\{([^{}]*)\}")
_EXAMPLE = "like {speaker}_{item}_{focus}"
_SKIPPED = ("", "*")  # in place of a name, for a part that is no condition


def from_folders(jobs: Sequence[Located], names: Sequence[str]) -> list[Levels]:
    """The last of the `names` is for the folder that holds the file, the one before for the folder above."""
    named = [name for name in names if name not in _SKIPPED]
    if not named or len(set(named)) < len(named):
        raise UsageError(
            f'--condition-folders is "{",".join(names)}". Give each name once, like speaker,focus.'
        )
    paths = [Path(os.path.normpath(job.source.absolute())) for job in jobs]
    shallowest, deepest = (extreme(paths, key=lambda path: len(path.parts)) for extreme in (min, max))
    folders = [path.parent.parts[1:] for path in paths]
    if min(map(len, folders)) < len(names):
        raise UsageError(
            f"{shallowest}: It lies in fewer folders than --condition-folders names. Name fewer."
        )
    if len(shallowest.parts) != len(deepest.parts):
        warn([f"{shallowest} lies in fewer folders than {deepest}. Check the conditions taken from folders."])
    return [
        {
            name: composed(folder)
            for name, folder in zip(names, own[-len(names) :], strict=True)
            if name not in _SKIPPED
        }
        for own in folders
    ]


def _groups_of(fields: Sequence[str]) -> dict[str, int]:
    groups: dict[str, int] = {}
    for number, field in enumerate(fields, 1):
        name, _, length = (part.strip() for part in field.partition(":"))
        if name in groups or (length and not re.fullmatch(r"[1-9]\d{0,2}", length)):
            raise UsageError(
                f"--condition-pattern has {{{field}}}. Give each name once, alone or with its length as in {{tone:1}}."
            )
        if name not in _SKIPPED:
            groups[name] = number
    return groups


def _expression(pattern: str, greed: str) -> re.Pattern[str]:
    """A field never holds the marks that part the fields, so a name with a part too many is refused.

    `greed` is "" for the reading in which the early parts are longest, and "?" for that in which they are shortest.
    """
    pieces = _FIELD.split(pattern)
    marks = {mark for text in pieces[::2] for mark in text if not mark.isalnum() and mark != "*"}
    letter = f"[^{re.escape(''.join(sorted(marks)))}]" if marks else "."
    lengths = [field.partition(":")[2].strip() for field in pieces[1::2]]
    pieces[1::2] = [f"(.{{{length}}})" if length else f"({letter}+{greed})" for length in lengths]
    pieces[::2] = [f".*{greed}".join(map(re.escape, text.split("*"))) for text in pieces[::2]]
    return re.compile("".join(pieces))


def _readers(pattern: str) -> tuple[list[_Reader], dict[str, int]]:
    """The ways to read a name, and each condition's group in what they find."""
    if "(?P<" not in pattern:
        groups = _groups_of(_FIELD.findall(pattern))
        return [_expression(pattern, greed).fullmatch for greed in ("", "?")], groups
    try:
        expression = re.compile(pattern)
    except re.error as error:
        raise UsageError(f'--condition-pattern is "{pattern}" ({error}). Write it {_EXAMPLE}.') from None
    return [expression.search], dict(expression.groupindex)


def from_pattern(jobs: Sequence[Located], pattern: str) -> list[Levels]:
    """`pattern` has fields in braces and covers the whole name, or is a regular expression with named groups."""
    readers, groups = _readers(composed(pattern))
    if not groups:
        raise UsageError(f'--condition-pattern "{pattern}" names no condition. Write it {_EXAMPLE}.')
    levels = []
    for job in jobs:
        spellings = [job.source.stem, job.name.rpartition("/")[2]]
        spellings += [job.source.name] * pattern.rstrip("$").endswith(job.source.suffix)
        name = next(filter(readers[0], map(composed, spellings)), None)
        if name is None:
            raise UsageError(
                f'{job.source}: Its name does not match --condition-pattern "{pattern}". '
                "Rename it, or change the pattern; * stands for any text."
            )
        matches = filter(None, (read(name) for read in readers))
        readings = [{field: match[group] or "" for field, group in groups.items()} for match in matches]
        for field in groups:
            if readings[0][field] != readings[-1][field]:
                raise UsageError(
                    f'{job.source}: By --condition-pattern, its {field} could be "{readings[0][field]}" or '
                    f'"{readings[-1][field]}". Add what stands around it, or its length as in {{{field}:2}}.'
                )
        levels.append(readings[0])
    return levels
