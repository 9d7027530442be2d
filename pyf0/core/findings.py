"""What is wrong with a recording, its track or a fit: the flags, with their times."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .lists import first_few

Span = tuple[float, float]

CREAK = "creak"
# The F0 in these stretches is itself in doubt, and pictures show it so.
OFF_REGISTER = "off_register"  # nearly an octave from the speaker's usual F0
DOUBTFUL_FLAGS = (CREAK, "halving")
MENDABLE_FLAGS = ("halving",)  # a correction of F0 answers these, whereas the voice creaks as before
_MOST_SPANS = 6  # in a note; the fit file has them all


class Finding(NamedTuple):
    """`flag` is its name in a summary. In `text`, "{times}" stands for the `spans`, which are in seconds."""

    flag: str
    text: str
    spans: tuple[Span, ...] = ()

    @property
    def note(self) -> str:
        times = first_few((f"{start:.2f} to {end:.2f} s" for start, end in self.spans), _MOST_SPANS)
        return f"Flag {self.flag}: {self.text.replace('{times}', times)}"


def joined_spans(spans: Iterable[Span], gap: float = 0.0) -> tuple[Span, ...]:
    """Return the spans in order, with those that overlap or lie within `gap` made one."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1] + gap:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((round(float(start), 3), round(float(end), 3)))
    return tuple(joined)


def found(flag: str, text: str, spans: Iterable[Span], gap: float = 0.0) -> list[Finding]:
    """Return a finding if there is any span, and else none."""
    joined = joined_spans(spans, gap)
    return [Finding(flag, text, joined)] if joined else []


def merged(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return one finding for each flag, from those of a recording's parts."""
    by_flag: dict[str, Finding] = {}
    for finding in findings:
        first = by_flag.setdefault(finding.flag, finding)
        by_flag[finding.flag] = first._replace(spans=joined_spans((*first.spans, *finding.spans)))
    return tuple(by_flag.values())
