"""The four codings of Hirst, Nicolas and Espesser (sections 5 and 8), their statistics and their synthesis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import Row
from ...core.units import Array

ABSOLUTE = "TMB"
_HALF_OCTAVE = 2**0.5
# The discussion's single parameter: each code's value or asymptote as a multiple of the mean, give or take 10%.
_FROM_MEAN = {
    "T": _HALF_OCTAVE,
    "H": _HALF_OCTAVE,
    "M": 1.0,
    "U": 1.0,
    **dict.fromkeys("BLD", 1 / _HALF_OCTAVE),
}
_SPREAD = 0.1
_LOWEST_DRAW = 50.0


def code(coding: str, hz: Array, units: Array) -> list[str]:
    """`units` numbers the intonation unit of each target. In A1 all targets are alike, and are written M."""
    if coding == "A1":
        return ["M"] * hz.size
    tones = ["M", *("H" if step > 0 else "L" for step in np.diff(hz))]
    if coding == "A2":
        return tones
    top, bottom = (hz.mean() * _HALF_OCTAVE, hz.mean() / _HALF_OCTAVE) if coding == "A4" else (0.0, np.inf)
    for members in np.split(np.arange(hz.size), np.flatnonzero(np.diff(units)) + 1):
        highest, lowest = members[np.argmax(hz[members])], members[np.argmin(hz[members])]
        tones[members[0]] = "M"
        if highest != lowest:
            tones[highest] = "T" if hz[highest] > top else tones[highest]
            tones[lowest] = "B" if hz[lowest] < bottom else tones[lowest]
    # Section 5.3 swaps U and D in its text; its table of asymptotes has them as here.
    steps = {"HH": "U", "HT": "U", "LL": "D", "LB": "D"}
    return [
        steps.get(tone + following, tone) for tone, following in zip(tones, [*tones[1:], ""], strict=True)
    ]


def statistics(tones: Sequence[str], hz: Array) -> list[Row]:
    """For each code its count and its targets' mean and deviation; for a relative code its asymptote too."""

    def summary(values: Array, mean: str, deviation: str) -> Row:
        return {mean: float(values.mean()), deviation: float(values.std(ddof=1)) if values.size > 1 else 0.0}

    asymptotes = hz**2 / np.concatenate([hz[:1], hz[:-1]])
    rows = []
    for tone in "TMBHSLUD":
        own = np.array(tones) == tone
        if own.any():
            relative = {} if tone in ABSOLUTE else summary(asymptotes[own], "asymptote", "asymptote_sd")
            rows.append({"code": tone, "count": int(own.sum())} | summary(hz[own], "mean", "sd") | relative)
    return rows


def distributions(rows: Sequence[Row]) -> dict[str, tuple[float, float]]:
    """What synthesis draws from: the value of an absolute code, the asymptote of a relative one."""
    return {
        row["code"]: (row["asymptote"], row["asymptote_sd"])
        if "asymptote" in row
        else (row["mean"], row["sd"])
        for row in rows
    }


def one_parameter(mean: float) -> dict[str, tuple[float, float]]:
    return {tone: (mean * factor, _SPREAD * mean * factor) for tone, factor in _FROM_MEAN.items()}


def realise(
    targets: Sequence[Row], known: dict[str, tuple[float, float]], key: float, seed: int | None
) -> Array:
    """Hz for each tone, from the means or, with a seed, drawn at random. Unseen codes follow from the key."""
    # RandomState's stream is frozen, so a stored seed gives the same contour in every numpy.
    draws = (
        np.zeros(len(targets)) if seed is None else np.random.RandomState(seed).standard_normal(len(targets))
    )
    known, values = one_parameter(key) | known, [key]
    for target, draw in zip(targets, draws, strict=True):
        tone = target["tone"]
        if tone not in known:
            raise Pyf0Error(
                f"The tone {tone} at {target['time']:.3f} s is not in the paper's codings. Use T M B H L U D."
            )
        value = max(known[tone][0] + known[tone][1] * draw, _LOWEST_DRAW)
        values.append(value if tone in ABSOLUTE else float(np.sqrt(values[-1] * value)))
    return np.array(values[1:])
