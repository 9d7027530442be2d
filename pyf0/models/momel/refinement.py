"""Refining targets by robust least squares in semitones, in overlapping windows if they are many.

1. Move the targets to where they fit best.
2. If there are more than the original algorithm would give, drop the least useful.
3. Trade the least useful target for a new one where the error is largest, for as long as that pays.

In a cost, a frame that is a semitone off counts 1/2.
"""

from __future__ import annotations

import numpy as np

from ...core.units import Array
from ...tracking.frames import Frames
from ..solver import Solution
from .window import Window

_USELESS = 5.0  # of cost; a target that saves less, as much as ten frames a semitone off, is of no use
_INDISPENSABLE = 45.0  # of cost; a target that saves this much is never dropped for the sake of the count
_LEAST_GAIN = 1.0  # of cost; a trade has to save this much, so that equals are not swapped back and forth
_MOST_FAILURES = 2  # trades that do not pay, after which the more useful targets are not tried
# Gains of cost at which the solver stops. Only a final solution has to be exact.
_FINAL_TOLERANCE = 0.005
_BEFORE_TRADING_TOLERANCE = 0.1
_TRIAL_TOLERANCE = 0.5
_WINDOW = 30  # targets solved at once; the time of a solution grows much faster than their number
_OVERLAP = 6  # of these are solved again in the next window, with what follows them
_INCLUSIVE = 1e-6  # s; takes in a frame that lies on the window's end


def refine(
    targets: Array,
    frames: Frames,
    earliest: float,
    latest: float,
    *,
    trade: bool = False,
    surplus: int = 0,
    pinned: tuple[bool, bool] = (False, False),
) -> Array:
    """Rows of seconds and Hz for one stretch of speech, less the `surplus` least useful.

    `pinned` says whether the first and the last target stay as they are.
    """
    if len(targets) < 2 or not frames.times.size:
        return targets
    waiting = np.column_stack([targets[:, 0], np.log(targets[:, 1])])
    done: list[Array] = []
    while True:
        current, later = waiting[:_WINDOW], waiting[_WINDOW:]
        # Where a window meets another, its outermost target is pinned and bounds it.
        has_earlier, has_later = len(done) > 0, len(later) > 0
        start = current[0, 0] if has_earlier else earliest
        end = current[-1, 0] if has_later else latest
        near = frames.between(start, end + _INCLUSIVE)
        if near.times.size:
            window = Window(near, start, end, pinned[0] or has_earlier, pinned[1] or has_later)
            current = _improved(window, current, trade, surplus)
            surplus = 0
        if not has_later:
            at, log_hz = np.vstack([*done, current]).T
            return np.column_stack([at, np.exp(log_hz)])
        n_settled = max(len(current) - _OVERLAP, 1)
        done.append(current[:n_settled])
        waiting = np.vstack([current[n_settled:], later])


def _improved(window: Window, targets: Array, trade: bool, surplus: int) -> Array:
    targets, fit = window.solve(targets, _BEFORE_TRADING_TOLERANCE if trade else _FINAL_TOLERANCE)
    for _ in range(surplus):
        losses = window.losses(targets, fit)
        if losses.min() < _INDISPENSABLE:
            fewer = np.delete(targets, np.argmin(losses), axis=0)
            targets, fit = window.solve(fewer, _TRIAL_TOLERANCE)
    return _traded(window, targets, fit) if trade else targets


def _traded(window: Window, targets: Array, fit: Solution) -> Array:
    failures, surveyed = 0, None
    for _ in range(len(targets)):
        if fit is not surveyed:  # a failed trade changes nothing
            losses, missing, surveyed = window.losses(targets, fit), window.missing_target(targets, fit), fit
        weakest = losses.argsort(kind="stable")[failures]
        loss = losses[weakest]
        if not np.isfinite(loss):
            break
        fewer = np.concatenate([targets[:weakest], targets[weakest + 1 :]])
        swapped = np.concatenate([fewer, missing])
        trial, trial_fit = window.solve(swapped[swapped[:, 0].argsort()], _TRIAL_TOLERANCE)
        is_useless = loss < _USELESS
        # A trade for a useless target has to beat simply dropping it.
        needed_gain = _USELESS - loss if is_useless else _LEAST_GAIN
        if trial_fit.cost < fit.cost - needed_gain:
            targets, fit = trial, trial_fit
        elif is_useless:
            targets, fit = window.solve(fewer, _TRIAL_TOLERANCE)
        else:
            failures += 1
            if failures == _MOST_FAILURES:
                break
    return targets
