"""The key-and-range coding. It works in octaves.

1. Lay a grid of keys around the targets' mean, and of ranges.
2. For each pair, code the targets from left to right, each with the tone that comes nearest to it.
3. Keep the pair with the least squared error, and its tones.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.units import Array

# Each tone goes a share of the way from the previous estimate to a level, which is in ranges from the key.
# Ties go to the first in this order.
_RULES = {
    "S": (0, 0),  # same
    "T": (1, 0.5),  # top
    "B": (1, -0.5),  # bottom
    "H": (0.5, 0.5),  # higher
    "L": (0.5, -0.5),  # lower
    "U": (0.25, 0.5),  # upstepped
    "D": (0.25, -0.5),  # downstepped
    "M": (1, 0),  # mid
}
_TONES = list(_RULES)
_SHARE = np.array([[share] for share, _ in _RULES.values()], float)
_LEVEL = np.array([[level] for _, level in _RULES.values()], float)
_AT_A_START = np.array([_TONES.index(tone) for tone in "TMB"])
_AFTER_A_TARGET = np.array([_TONES.index(tone) for tone in "STBHLUD"])

_LONG_GAP = 0.5 + 1e-9  # s, and a hair for rounding; after more, a target is not heard relative to the last
_LOWEST, _HIGHEST = 60.0, 600.0  # Hz; a target beyond is clipped, so that it cannot pull the key or range
_KEY_OFFSETS = np.arange(-50.0, 50)  # Hz from the targets' mean
_SPANS = np.arange(5, 25) / 10  # octaves, from a monotonous voice to a very lively one
_TIE_DECIMALS = 10  # errors that agree this far are equal, so that rounding decides nothing


def encode(
    times: Array, hz: Array, key: float | None, span: float | None, tones: Sequence[str] | None = None
) -> tuple[list[str], float, float]:
    """The tones, key and range that fit best. Whichever of them is given is kept."""
    octaves = np.log2(np.clip(hz, _LOWEST, _HIGHEST))
    mean_hz = round(2 ** octaves.mean())
    key_grid, span_grid = np.meshgrid([key] if key else mean_hz + _KEY_OFFSETS, [span] if span else _SPANS)
    keys, spans = key_grid.ravel(), span_grid.ravel()
    errors, _ = _code(times, octaves, keys, spans, tones)
    best = int(np.argmin(np.round(errors, _TIE_DECIMALS)))
    _, best_tones = _code(times, octaves, keys[[best]], spans[[best]], tones)
    return best_tones, float(keys[best]), float(spans[best])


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
    """The squared error of every pair of key and range at once, and the tones of the first pair."""
    goals = np.log2(keys) + _LEVEL * spans  # a row for each tone, a column for each pair
    estimate = np.log2(keys)
    error = np.zeros(keys.size)
    every_pair = np.arange(keys.size)
    gaps = np.diff(times, prepend=-np.inf)
    chosen = []
    for index, (gap, target) in enumerate(zip(gaps, octaves, strict=True)):
        if tones:
            allowed = np.array([_TONES.index(tones[index])])
        elif gap > _LONG_GAP:
            allowed = _AT_A_START
        else:
            allowed = _AFTER_A_TARGET
        reached = estimate + _SHARE[allowed] * (goals[allowed] - estimate)
        nearest = np.argmin(np.round(np.abs(reached - target), _TIE_DECIMALS), axis=0)
        estimate = reached[nearest, every_pair]
        error += (estimate - target) ** 2
        chosen.append(_TONES[allowed[nearest[0]]])
    return error, chosen
