"""The key-and-range coding. It works in octaves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.units import Array

# Each tone goes a share of the way from the previous estimate to a level, which is in ranges from the key.
# Ties go to the first in this order.
_RULES = {
    "S": (0, 0),
    "T": (1, 0.5),
    "B": (1, -0.5),
    "H": (0.5, 0.5),
    "L": (0.5, -0.5),
    "U": (0.25, 0.5),
    "D": (0.25, -0.5),
    "M": (1, 0),
}
_TONES = list(_RULES)
_SHARE, _LEVEL = np.array(list(_RULES.values()), float).T[..., None]
_RELATIVE, _ABSOLUTE = np.arange(7), np.array([1, 7, 2])
_LONG_GAP = 0.5
_LOWEST, _HIGHEST = 60.0, 600.0


def decode(tones: Sequence[str], key: float, span: float) -> Array:
    """Hz for each tone. A relative tone at the very start is taken from the key."""
    estimate, estimates = 0.0, []
    for tone in tones:
        share, level = _RULES[tone]
        estimate += share * (level * span - estimate)
        estimates.append(estimate)
    return key * np.exp2(estimates)


def _code(
    times: Array, octaves: Array, keys: Array, spans: Array, tones: Sequence[str] | None
) -> tuple[Array, list[str]]:
    """The squared error of every key and range at once, and the tones of the first of them."""
    goals, estimate, error = np.log2(keys) + _LEVEL * spans, np.log2(keys), np.zeros(keys.size)
    every, chosen = np.arange(keys.size), []
    for index, (gap, value) in enumerate(zip(np.diff(times, prepend=-np.inf), octaves, strict=True)):
        allowed = (
            np.array([_TONES.index(tones[index])])
            if tones
            else _ABSOLUTE
            if gap > _LONG_GAP + 1e-9
            else _RELATIVE
        )
        options = estimate + _SHARE[allowed] * (goals[allowed] - estimate)
        best = np.argmin(np.round(np.abs(options - value), 10), axis=0)
        estimate = options[best, every]
        error += (estimate - value) ** 2
        chosen.append(_TONES[allowed[best[0]]])
    return error, chosen


def encode(
    times: Array, hz: Array, key: float | None, span: float | None, tones: Sequence[str] | None = None
) -> tuple[list[str], float, float]:
    """The tones, key and range that fit best. Whichever of them is given is kept."""
    octaves = np.log2(np.clip(hz, _LOWEST, _HIGHEST))
    some_keys = [key] if key else round(2 ** octaves.mean()) + np.arange(-50.0, 50)
    keys, spans = (grid.ravel() for grid in np.meshgrid(some_keys, [span] if span else np.arange(5, 25) / 10))
    best = [int(np.argmin(np.round(_code(times, octaves, keys, spans, tones)[0], 10)))]
    return (
        _code(times, octaves, keys[best], spans[best], tones)[1],
        float(keys[best][0]),
        float(spans[best][0]),
    )
