"""Conditions that a recording's path gives: its folders, and the parts of its name."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..core.errors import UsageError, warn
from ..core.tiers import composed
from .speakers import Located

Levels = dict[str, str]
_FIELD = re.compile(r"\{([^{}]*)\}")
_EXAMPLE = "like {speaker}_{item}_{focus}"
_SKIPPED = ("", "*")  # in place of a name, for a part that is no condition


def from_folders(jobs: Sequence[Located], names: Sequence[str]) -> list[Levels]:
    """The last of the `names` is for the folder that holds the file, the one before for the folder above."""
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


def _literal(text: str) -> str:
    return ".*".join(map(re.escape, text.split("*")))


def _fields(pattern: str) -> tuple[re.Pattern[str], dict[str, int]]:
    """A field never holds the marks that part the fields, so a name with a part too many is refused."""
    pieces = _FIELD.split(pattern)
    between, fields = pieces[::2], pieces[1::2]
    marks = {mark for text in between for mark in text if not mark.isalnum() and mark != "*"}
    any_letter = f"[^{re.escape(''.join(sorted(marks)))}]" if marks else "."
    expression, groups = _literal(between[0]), dict[str, int]()
    was_open = False
    for number, (field, after) in enumerate(zip(fields, between[1:], strict=True), 1):
        name, _, width = (part.strip() for part in field.partition(":"))
        if name in groups or (width and not re.fullmatch(r"[1-9]\d{0,2}", width)):
            raise UsageError(
                f"--condition-pattern has {{{field}}}. Give each name once, alone or with its length as in {{tone:1}}."
            )
        if was_open and not width:
            raise UsageError(
                f"--condition-pattern does not show where {{{name}}} starts. Give its length, as in {{{name}:2}}."
            )
        was_open = (was_open or not width) and not after
        expression += (f"(.{{{width}}})" if width else f"({any_letter}+?)") + _literal(after)
        if name not in _SKIPPED:
            groups[name] = number
    return re.compile(expression), groups


def _named_groups(pattern: str) -> tuple[re.Pattern[str], dict[str, int]]:
    try:
        expression = re.compile(pattern)
    except re.error as error:
        raise UsageError(f'--condition-pattern is "{pattern}" ({error}). Write it {_EXAMPLE}.') from None
    return expression, dict(expression.groupindex)


def from_pattern(jobs: Sequence[Located], pattern: str) -> list[Levels]:
    """`pattern` has fields in braces and covers the whole name, or is a regular expression with named groups."""
    is_regular = "(?P<" in pattern
    expression, groups = (_named_groups if is_regular else _fields)(composed(pattern))
    if not groups:
        raise UsageError(f'--condition-pattern "{pattern}" names no condition. Write it {_EXAMPLE}.')
    find = expression.search if is_regular else expression.fullmatch
    levels = []
    for job in jobs:
        stem = composed(job.source.stem)
        match = find(stem) or find(composed(job.name).rpartition("/")[2])
        if match is None and expression.pattern.endswith(re.escape(job.source.suffix)):
            match = find(composed(job.source.name))
        if match is None:
            raise UsageError(
                f'{job.source}: Its name does not match --condition-pattern "{pattern}". '
                "Rename it, or change the pattern; * stands for any text."
            )
        levels.append({name: match[group] or "" for name, group in groups.items()})
    return levels
