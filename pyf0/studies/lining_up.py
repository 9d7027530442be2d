"""Tokens with another number of intervals than most: which of their intervals match those of the others."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..core.tiers import Interval
from .measures import inside
from .study import Token


def landmarks_of(parts: Sequence[Interval]) -> tuple[float, ...]:
    """Return a token's start, boundaries and end. A pause between intervals counts by its middle."""
    between = ((before.end + after.start) / 2 for before, after in pairwise(parts))
    return (parts[0].start, *between, parts[-1].end)


def usual_labels(tokens: Sequence[Token]) -> tuple[str, ...]:
    """Return a label for each interval that most tokens have. All are "" unless most of those tokens agree."""
    if not tokens:
        return ("",)
    lengths = Counter(len(token.labels) for token in tokens)
    count = max(lengths, key=lambda length: (lengths[length], length))
    labels, n_tokens = Counter(own.labels for own in tokens if len(own.labels) == count).most_common(1)[0]
    return labels if n_tokens > lengths[count] / 2 else ("",) * count


def _matches(own: Sequence[str], usual: Sequence[str]) -> dict[int, int]:
    """Return the index of a token's own interval for each of the usual ones that it has."""
    shared = [label for label in own if label in usual]
    is_in_order = shared == [label for label in usual if label in own]
    if is_in_order and len(set(shared)) == len(shared) == min(len(own), len(usual)):
        return {usual.index(label): own.index(label) for label in shared}
    if min(len(own), len(usual)) == 1:
        return {}  # a lone interval is as much the first as the last
    return {0: 0, len(usual) - 1: len(own) - 1}


def lined_up(token: Token, usual: Sequence[str]) -> Token:
    """Return a token with the usual number of intervals, or as it is if none of its own matches.

    An interval that it `lacks` takes no time and has no measures. One that it has too many is cut out like a pause.
    """
    matches = {} if len(token.labels) == len(usual) else _matches(token.labels, usual)
    if not matches:
        return token
    unmeasured = dict.fromkeys(token.measures[0], math.nan)
    parts, now = [], token.parts[min(matches.values())].start
    for place, label in enumerate(usual):
        parts.append(token.parts[matches[place]] if place in matches else Interval(now, now, label))
        now = parts[-1].end
    frames = inside(token.times, parts[0].start, now)
    return replace(
        token,
        text=token.label,
        labels=tuple(part.label for part in parts),
        landmarks=landmarks_of(parts),
        intervals=tuple(parts),
        lacks=tuple(place for place in range(len(usual)) if place not in matches),
        times=token.times[frames],
        hz=token.hz[frames],
        measures=tuple(token.measures[matches[n]] if n in matches else unmeasured for n in range(len(usual))),
        tones=token.tones
        and tuple(token.tones[matches[n]] if n in matches else () for n in range(len(usual))),
        parameters=tuple(
            row for row in token.parameters if any(part.start <= row["at"] < part.end for part in parts)
        ),
    )


def lining_up_notes(tokens: Sequence[Token]) -> list[str]:
    changed = [token for token in tokens if token.text]
    if not changed:
        return []
    return [
        f"{len(changed)} token(s), such as {changed[0].name}, do not have {len(changed[0].labels)} intervals "
        "like most. In the means they count with the intervals whose labels match, or else with their first and "
        "last. measures.tsv has all their intervals."
    ]
