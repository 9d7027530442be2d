"""The key-and-range coding. It works in octaves.

1. Lay a grid of keys around the targets' mean, and of ranges.
2. For each pair, code the targets from left to right, each with the tone that comes nearest to it.
3. Keep the pair with the least squared error, and its tones, of those that stay near the measured F0.

The original program clips the targets, and tries keys in steps of 1 Hz, so its tones depend on the voice's
register. We clip nothing and lay its grid in one fixed octave, unless that program is to be matched.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.spelling import spelt
from ...core.units import Array

# Each tone goes a share of the way from the previous estimate to a level, which is in ranges from the key.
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
_TONE_OF_RULE = {rule: tone for tone, rule in _RULES.items()}

_LONG_GAP = 0.5 + 1e-9  # s, and a hair for rounding; after more, a target is not heard relative to the last
_LOWEST, _HIGHEST = 60.0, 600.0  # Hz; the original program clips a target beyond
_HOME_OCTAVE = 160.0  # Hz, up to twice this; most women's voices, for which the original's grid suits
_KEY_OFFSETS = np.arange(-50.0, 50)  # Hz from the targets' mean
_SPANS = np.arange(5, 25) / 10  # octaves, from a monotonous voice to a very lively one
_TIE_DECIMALS = 10  # errors that agree this far are equal, so that rounding decides nothing
_TIE = 1e-10  # octaves; the same, as a difference


def encode(
    times: Array,
    hz: Array,
    key: float | None,
    span: float | None,
    tones: Sequence[str] | None = None,
    *,
    as_original: bool = False,
    limits: tuple[float, float] | None = None,
) -> tuple[list[str], float, float]:
    """Return the tones, key and range that fit best. Whichever of them is given is kept.

    If any pair keeps all tones within the `limits` (Hz), the best of those is taken.
    """
    octaves = np.log2(np.clip(hz, _LOWEST, _HIGHEST) if as_original else hz)
    tried_keys = [key] if key else _keys_around(2 ** octaves.mean(), as_original)
    key_grid, span_grid = np.meshgrid(tried_keys, [span] if span else _SPANS)
    keys, spans = key_grid.ravel(), span_grid.ravel()
    errors, _, extremes = _code(times, octaves, keys, spans, tones)
    if limits:
        lowest, highest = np.log2(limits)
        is_tame = (extremes[0] >= lowest) & (extremes[1] <= highest)
        if is_tame.any():
            errors[~is_tame] = np.inf
    best = int(np.argmin(np.round(errors, _TIE_DECIMALS)))
    _, best_tones, _ = _code(times, octaves, keys[[best]], spans[[best]], tones)
    return best_tones, float(keys[best]), float(spans[best])


def _keys_around(mean_hz: float, as_original: bool) -> Array:
    """Return the keys to try, in Hz. A voice an octave higher gets the same keys an octave higher."""
    octaves_above_home = np.floor(np.round(np.log2(mean_hz / _HOME_OCTAVE), _TIE_DECIMALS))
    step = 1.0 if as_original else 2.0**octaves_above_home  # Hz
    return step * (round(mean_hz / step) + _KEY_OFFSETS)


def clipping_notes(hz: Array) -> list[str]:
    """Return what the user should know if these targets are coded as the original program does."""
    n_clipped = np.count_nonzero((hz < _LOWEST) | (hz > _HIGHEST))
    if not n_clipped:
        return []
    return [
        f"{n_clipped} of {hz.size} targets were clipped to {_LOWEST:g}-{_HIGHEST:g} Hz for the coding, as in "
        f"the original program. Use {spelt('method', 'refined')} to code them as they are."
    ]


def decode(tones: Sequence[str], key: float, span: float) -> Array:
    """Return Hz for each tone. A relative tone at the very start is taken from the key."""
    estimate, estimates = 0.0, []
    for tone in tones:
        share, level = _RULES[tone]
        estimate += share * (level * span - estimate)
        estimates.append(estimate)
    return key * np.exp2(estimates)


def _absolute_rule(target: Array, spans: Array) -> tuple[Array, Array]:
    """Return the share and level of the nearest of T, M and B. Ties go to the higher."""
    is_top, is_bottom = target >= spans / 4 - _TIE, target < -spans / 4 - _TIE
    return np.ones(spans.size), 0.5 * is_top - 0.5 * is_bottom


def _relative_rule(target: Array, estimate: Array, spans: Array) -> tuple[Array, Array]:
    """Return the share and level of the nearest tone but M. Ties go to S, and otherwise to the larger step."""
    wanted = target - estimate
    level = np.copysign(0.5, wanted)
    step, room = np.abs(wanted), np.abs(level * spans - estimate)
    # The shares are 0, 1/4, 1/2 and 1, so the choice changes halfway between them.
    moves = (step > room * 0.125 + _TIE) & (room > _TIE)
    share = 0.25 + 0.25 * (step + _TIE >= room * 0.375) + 0.5 * (step + _TIE >= room * 0.75)
    return share * moves, level


def _code(
    times: Array, octaves: Array, keys: Array, spans: Array, tones: Sequence[str] | None
) -> tuple[Array, list[str], tuple[Array, Array]]:
    """Return, for every pair of key and range, its squared error, the first pair's tones, its lowest and
    highest tone.
    """
    middles = np.log2(keys)
    estimate, error = np.zeros(keys.size), np.zeros(keys.size)  # in octaves from each pair's key
    lowest, highest = np.full(keys.size, np.inf), np.full(keys.size, -np.inf)
    gaps = np.diff(times, prepend=-np.inf)
    chosen = []
    for index, (gap, octave) in enumerate(zip(gaps.tolist(), octaves.tolist(), strict=True)):
        target = octave - middles
        if tones:
            share, level = np.array(_RULES[tones[index]], float)[:, None]
        elif gap > _LONG_GAP:
            share, level = _absolute_rule(target, spans)
        else:
            share, level = _relative_rule(target, estimate, spans)
        estimate += share * (level * spans - estimate)
        lowest, highest = np.minimum(lowest, estimate), np.maximum(highest, estimate)
        error += (estimate - target) ** 2
        chosen.append(_TONE_OF_RULE[share[0], level[0]] if share[0] else "S")
    return error, chosen, (lowest + middles, highest + middles)


# ------------------------------------------------------------------------------------------------------------
# A speaker's utterances as one series of targets, so that one key and range are found for all.

_GAP = 1.0  # s; long enough for the coding to start afresh with an absolute tone


def end_to_end(targets: Sequence[Array]) -> tuple[Array, Array]:
    """Return the times and Hz of all the targets. Each utterance has rows of a time and Hz."""
    times, now = [], 0.0
    for own in targets:
        times.append(own[:, 0] - own[0, 0] + now)
        now = times[-1][-1] + _GAP
    return np.concatenate(times), np.concatenate([own[:, 1] for own in targets])
