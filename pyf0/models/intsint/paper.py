"""The four codings of Hirst, Nicolas and Espesser (sections 5 and 8), their statistics and their synthesis.

A1. All targets are alike, and are written M.
A2. Each target after the first is higher (H) or lower (L) than the one before.
A3. Each intonation unit starts with M, and its highest and lowest targets are T and B.
    An H on the way up is an upstep (U), and an L on the way down a downstep (D).
A4. As A3, but T and B must lie more than half an octave from the mean.

A relative tone lies halfway, in log F0, from the previous target to that tone's asymptote.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import Row
from ...core.units import Array

ABSOLUTE = "TMB"
_HALF_OCTAVE = 2**0.5
# The discussion's single parameter: each code's value or asymptote as a multiple of the mean, give or take 10%.
_FROM_MEAN = {
    **dict.fromkeys("TH", _HALF_OCTAVE),
    **dict.fromkeys("MU", 1.0),
    **dict.fromkeys("BLD", 1 / _HALF_OCTAVE),
}
_SPREAD = 0.1  # that 10%, as a standard deviation
_LOWEST_DRAW = 50.0  # Hz; the tail of a normal distribution reaches below any voice
# What the first of two tones becomes. Section 5.3 swaps U and D in its text; its table of asymptotes has them as here.
_STEPS = {"HH": "U", "HT": "U", "LL": "D", "LB": "D"}


def code(coding: str, hz: Array, units: Array) -> list[str]:
    """Return a tone for each target. `units` numbers the intonation unit of each."""
    if coding == "A1":
        return ["M"] * hz.size
    tones = ["M", *("H" if step > 0 else "L" for step in np.diff(hz))]
    if coding == "A2":
        return tones
    top_above = hz.mean() * _HALF_OCTAVE if coding == "A4" else 0.0
    bottom_below = hz.mean() / _HALF_OCTAVE if coding == "A4" else np.inf
    unit_starts = np.flatnonzero(np.diff(units)) + 1
    for members in np.split(np.arange(hz.size), unit_starts):
        tones[members[0]] = "M"
        highest = members[np.argmax(hz[members])]
        lowest = members[np.argmin(hz[members])]
        if highest == lowest:
            continue
        if hz[highest] > top_above:
            tones[highest] = "T"
        if hz[lowest] < bottom_below:
            tones[lowest] = "B"
    return [_STEPS.get(tone + following, tone) for tone, following in pairwise([*tones, ""])]


def _mean_and_sd(values: Array) -> tuple[float, float]:
    deviation = float(values.std(ddof=1)) if values.size > 1 else 0.0
    return float(values.mean()), deviation


def statistics(tones: Sequence[str], hz: Array) -> list[Row]:
    """Return for each code its count and its targets' mean and deviation; for a relative code its asymptote too."""
    previous_hz = np.concatenate([hz[:1], hz[:-1]])
    asymptotes = hz**2 / previous_hz
    rows, codes = [], np.array(tones, str)
    for tone in "TMBHSLUD":
        own = codes == tone
        if not own.any():
            continue
        row: Row = {"code": tone, "count": int(own.sum())}
        row["mean"], row["sd"] = _mean_and_sd(hz[own])
        if tone not in ABSOLUTE:
            row["asymptote"], row["asymptote_sd"] = _mean_and_sd(asymptotes[own])
        rows.append(row)
    return rows


def distributions(rows: Sequence[Row]) -> dict[str, tuple[float, float]]:
    """Return what synthesis draws from: the value of an absolute code, the asymptote of a relative one."""
    by_code = {}
    for row in rows:
        if "asymptote" in row:
            by_code[row["code"]] = row["asymptote"], row["asymptote_sd"]
        else:
            by_code[row["code"]] = row["mean"], row["sd"]
    return by_code


def one_parameter(mean: float) -> dict[str, tuple[float, float]]:
    """Return the distributions that follow from the mean F0 alone."""
    return {tone: (mean * factor, _SPREAD * mean * factor) for tone, factor in _FROM_MEAN.items()}


def realise(
    targets: Sequence[Row], known: dict[str, tuple[float, float]], key: float, seed: int | None
) -> Array:
    """Return Hz for each tone, from the means or, with a seed, drawn at random. Unseen codes follow from the key."""
    # RandomState's stream is frozen, so a stored seed gives the same contour in every numpy.
    draws = (
        np.zeros(len(targets)) if seed is None else np.random.RandomState(seed).standard_normal(len(targets))
    )
    known = one_parameter(key) | known
    values = [key]
    for target, draw in zip(targets, draws, strict=True):
        tone = target["tone"]
        if tone not in known:
            raise Pyf0Error(
                f"The tone {tone} at {target['time']:.3f} s is not in the paper's codings. Use T M B H L U D."
            )
        mean, deviation = known[tone]
        value = max(mean + deviation * draw, _LOWEST_DRAW)
        values.append(value if tone in ABSOLUTE else float(np.sqrt(values[-1] * value)))
    return np.array(values[1:])
