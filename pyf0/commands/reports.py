"""A report as people read it: without routine notes and, in Praat's menus, with what needs action first."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence

# These only say that all went as by default. The fit files and the tables keep them.
_ROUTINE = re.compile(
    r"([a-z, -]+: )?("  # in a comparison, the models that a note is about
    r'Syllables were taken from tier "syllables?"\.'
    r'|Tier "(words?|syllables?)" gave the pauses\.'
    r'|The words of tier "words?" guided the phrase commands\.'
    r"|No corrections or verdicts were used\.)",
    re.IGNORECASE,
)
# A line needs action if it names a fault, or tells the reader to do something.
_VERBS = "add|check|choose|correct|cut|do not|give|listen|look|name|rename|report|select|tick|untick"
_NEEDS_ACTION = re.compile(rf"(^|: )(Flag \w+|Warning|Failed):|[.:;,] (?i:{_VERBS}) ")
_MOST_NAMED = 3  # recordings that share a note; more are counted
_WIDEST = 84  # characters; the Info window opens about this wide, and on Windows and Linux breaks no line
ACTION_HEADING, METHODS_HEADING = "To check", "Methods"


def without_routine(report: Iterable[str]) -> list[str]:
    """Return the report's single lines, but for the routine notes."""
    lines = (line for text in report for line in text.split("\n"))
    return [line for line in lines if not _ROUTINE.fullmatch(line.strip())]


def _named(recordings: Sequence[str]) -> str:
    further = len(recordings) - _MOST_NAMED
    return ", ".join(recordings[:_MOST_NAMED]) + f" and {further} more" * (further > 0)


def action_first(lines: Sequence[str]) -> list[str]:
    """Return a report with the lines that need action at its top, each once and with the recordings that it is about.

    An indented line is about the recording that the last heading, `NAME: ...`, names.
    """
    end = lines.index(METHODS_HEADING) if METHODS_HEADING in lines else len(lines)
    urgent: dict[str, list[str]] = {}
    others, headings, recording = [], set(), ""
    for line in lines[:end]:
        is_indented = line.startswith(" ")
        if _NEEDS_ACTION.search(line.strip()):
            urgent.setdefault(line.strip(), []).extend([recording] * bool(is_indented and recording))
            continue
        if not is_indented:
            recording = line.partition(": ")[0] if ": " in line else ""
            headings.add(recording)
        others.append(line)
    if not urgent:
        return list(lines)
    are_several = len(headings - {""}) > 1
    top = [
        f"- {_named(list(dict.fromkeys(names)))}: {note}" if names and are_several else f"- {note}"
        for note, names in urgent.items()
    ]
    return [ACTION_HEADING, *top, "", *others, *lines[end:]]


def wrapped(lines: Sequence[str]) -> list[str]:
    """Return a report in lines that the Info window shows whole. Tables and the methods paragraph stay as they are."""
    end = lines.index(METHODS_HEADING) if METHODS_HEADING in lines else len(lines)
    short = []
    for line in lines[:end]:
        if len(line) <= _WIDEST or "  " in line.strip():
            short.append(line)
        else:
            short += textwrap.wrap(
                line, _WIDEST, subsequent_indent=" " * 4, break_long_words=False, break_on_hyphens=False
            )
    return [*short, *lines[end:]]
