"""The curve through the targets, and the least squares that finds their heights."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.errors import Pyf0Error
from ...core.model import HOLDS, Parameters
from ...core.tiers import Point, shown
from ...core.units import FRAME_STEP, SAME_TIME, Array, to_hertz
from ...tracking.frames import Frames, frame_numbers
from ..common import excess, plausible_range
from ..target_line import HZ

# ------------------------------------------------------------------------------------------------------------
# The curve between two targets: a straight line in semitones, plus an arch that bends it.
# A stretch runs from one target to the next, and a position in it from 0 to 1. `at` holds the targets' times.

_LEAST_SPAN = 1e-9  # s; two targets at the same time must not divide by zero
_LONGEST_SAG = 1.0  # s; a longer stretch sags no deeper, or it would leave the speaker's range


def locate(at: Array, times: Array, holds: Array | None = None) -> tuple[Array, Array]:
    """Return for each time its stretch and its position.

    `holds` has a row a stretch: the seconds for which it stays level at its start, and at its end.
    """
    passed = np.searchsorted(at, times + SAME_TIME, side="right")
    stretch = np.clip(passed - 1, 0, at.size - 2)
    starts, ends = at[:-1], at[1:]
    if holds is not None:
        starts, ends = starts + holds[:, 0], ends - holds[:, 1]
    span = np.maximum((ends - starts)[stretch], _LEAST_SPAN)
    return stretch, np.clip((times - starts[stretch]) / span, 0, 1)


def arch(position: Array) -> Array:
    """Return the parabola that is 0 at both targets and 1 halfway."""
    return 4 * position * (1 - position)


def sag_lengths(at: Array, labels: list[str]) -> Array:
    """Return the seconds for which each stretch sags: none if it starts or ends in a low tone."""
    is_low = np.array(["L" in label and "H" not in label for label in labels])
    touches_low = is_low[:-1] | is_low[1:]
    return np.where(touches_low, 0.0, np.minimum(np.diff(at), _LONGEST_SAG))


def curve(stretch: Array, position: Array, heights: Array, jumps: Array, bends: Array) -> Array:
    """Return semitones at these positions of these stretches."""
    arrivals = heights + jumps
    line = heights[stretch] * (1 - position) + arrivals[stretch + 1] * position
    return line + arch(position) * bends[stretch]


# ------------------------------------------------------------------------------------------------------------
# The heights of targets whose times are given. The curve is linear in them, so no search is needed.
# 1. Sample the F0 every 10 ms, with faint stand-ins where nothing is voiced.
# 2. Solve by least squares: a quadratic for each stretch, or one continuous line that may sag.
# 3. Where the curve leaves the plausible range with no frame to hold it, pin it there and solve again.
# 4. Where a quadratic runs off before its first frame or after its last, hold it level instead.
# 5. Flag the targets that have no voiced frame beside them.

_STEEPEST_SAG = 100  # st a second of stretch; the most that a fit file accepts
# Where nothing is voiced, the curve leans this lightly on the straight line through the gap.
_GAP_WEIGHT = 0.001
_ANCHORS = (0, 0.5, 1)  # positions of three more stand-ins, which keep a stretch with no frame solvable
_ANCHOR_WEIGHT = 1e-7  # too faint to move a curve that frames support
_FEW_FRAMES = 5  # fewer leave a quadratic loose, so its anchors weigh as much as a gap does
_NO_SAG = 1e-9  # added to a divisor that is zero when no stretch sags
_PIN_WEIGHT = 100.0  # frames; holds the curve on the limit against all the frames of a stretch
_OVER_LIMIT = 0.25  # st; less is not worth another solution
_MOST_SOLUTIONS = 8  # a limit on time; each pins every stretch that is still wild
_LONGEST_RUN = 3.0  # st; a quadratic that moves further beyond its outermost frame is only guessing
_RUN_STEPS = 5  # places at which that is checked, since it may turn on the way
_HOLD_DECIMALS = 4  # of a second, as on a tier
_NEAR_VOICING = 0.0251  # s; two and a half frames, and a hair for rounding


class _Samples(NamedTuple):
    stretch: Array
    position: Array
    semitones: Array
    weights: Array


class _Curve(NamedTuple):
    heights: Array
    jumps: Array
    bends: Array
    sag: float = 0.0

    def at(self, stretch: Array, position: Array) -> Array:
        return curve(stretch, position, self.heights, self.jumps, self.bends)


def fit_heights(frames: Frames, points: list[Point], interpolation: str) -> Parameters:
    """Return the model's parameters for targets at these points."""
    if len(points) < 2:
        raise Pyf0Error("There are fewer than two targets. Add targets, or use a longer stretch of speech.")
    at = frames.local(np.array([point.time for point in points]))
    samples = _samples(frames, at)
    parameters: Parameters = {"interpolation": interpolation}
    shapes: dict[str, Array] = {}
    holds = np.zeros((at.size - 1, 2))
    if interpolation == "quadratic":
        found, holds = _held_quadratics(samples, np.diff(at), plausible_range(frames))
        shapes = {"jump": found.jumps, "bend": found.bends}
    else:
        sags = interpolation == "sagging"
        seconds = sag_lengths(at, [shown(point.label) for point in points]) if sags else np.zeros(at.size - 1)
        found = _within_limits(
            lambda pinned: _joined(pinned, seconds), samples, samples.weights < 1, plausible_range(frames)
        )
        if sags:
            parameters["sag"] = found.sag

    hz = np.clip(to_hertz(found.heights), HZ.low, HZ.high)
    supported = supported_heights(frames.times, at, interpolation)
    targets = []
    for index, point in enumerate(points):
        target = {"time": point.time, "label": point.label, "hz": float(hz[index])}
        target |= {name: float(values[index]) for name, values in shapes.items()}
        if not supported[index]:
            target["flag"] = "unvoiced"
        targets.append(target)
    for index, side in np.argwhere(holds).tolist():
        targets[index][HOLDS[side]] = float(holds[index, side])
    return parameters | {"targets": targets}


def _samples(frames: Frames, at: Array) -> _Samples:
    """Return every frame from the first target to the last, and then the anchors of each stretch."""
    n_stretches = at.size - 1
    numbers = frame_numbers(at[0], at[-1])
    voiced = np.isin(numbers, np.rint(frames.times / FRAME_STEP))
    frame_stretch, frame_position = locate(at, FRAME_STEP * numbers)
    frame_weights = np.where(voiced, 1, _GAP_WEIGHT)

    has_few_frames = np.bincount(frame_stretch, voiced, n_stretches) < _FEW_FRAMES
    anchor_weights = np.where(has_few_frames, _GAP_WEIGHT, _ANCHOR_WEIGHT)

    stretch = np.concatenate([frame_stretch, np.repeat(np.arange(n_stretches), len(_ANCHORS))])
    position = np.concatenate([frame_position, np.tile(_ANCHORS, n_stretches)])
    weights = np.concatenate([frame_weights, np.repeat(anchor_weights, len(_ANCHORS))])
    times = at[stretch] + position * np.diff(at)[stretch]
    return _Samples(stretch, position, np.interp(times, frames.times, frames.semitones), weights)


def _within_limits(
    solve: Callable[[_Samples], _Curve], samples: _Samples, watched: Array, limits: tuple[float, float]
) -> _Curve:
    """Return the least-squares curve that keeps within the limits at the `watched` samples."""
    for _ in range(_MOST_SOLUTIONS):
        found = solve(samples)
        semitones = found.at(samples.stretch, samples.position)
        distance = np.abs(excess(semitones, *limits)) * watched
        if distance.max() <= _OVER_LIMIT:
            break
        # One pin a stretch, at its wildest point, is usually enough to bring in the rest.
        worst = np.full(found.heights.size, _OVER_LIMIT)
        np.maximum.at(worst, samples.stretch, distance)
        is_pinned = distance == worst[samples.stretch]
        samples = samples._replace(
            semitones=np.where(is_pinned, np.clip(semitones, *limits), samples.semitones),
            weights=np.where(is_pinned, _PIN_WEIGHT, samples.weights),
        )
    return found


def _voiced_parts(samples: _Samples, n_stretches: int) -> Array:
    """Return the positions of each stretch's first and last frame; 0 and 1 if it has too few frames for a part."""
    voiced = samples.weights == 1
    first, last = np.ones(n_stretches), np.zeros(n_stretches)
    np.minimum.at(first, samples.stretch[voiced], samples.position[voiced])
    np.maximum.at(last, samples.stretch[voiced], samples.position[voiced])
    return np.where(first < last, [first, last], [[0], [1]])


def _held_quadratics(samples: _Samples, seconds: Array, limits: tuple[float, float]) -> tuple[_Curve, Array]:
    """Return the quadratics, cut short where they would run off, and the seconds for which each is held level."""
    first, last = voiced_parts = _voiced_parts(samples, seconds.size)
    is_between_frames = (samples.position >= first[samples.stretch]) & (
        samples.position <= last[samples.stretch]
    )
    whole = _within_limits(_quadratics, samples, is_between_frames & (samples.weights < 1), limits)

    # These arrays have a row for the stretches' starts and one for their ends.
    each = np.arange(seconds.size)
    edges = np.array([[0.0], [1.0]])
    on_the_way = whole.at(each, np.linspace(voiced_parts, edges, _RUN_STEPS))
    distance_run = np.abs(on_the_way - on_the_way[0]).max(axis=0)
    passes_limit = excess(on_the_way, *limits).any(axis=0)
    runs_off = (distance_run > _LONGEST_RUN) | passes_limit
    holds = np.round(np.abs(voiced_parts - edges) * seconds * runs_off, _HOLD_DECIMALS)

    # A part of a parabola is a parabola, whose bend goes with the square of its length.
    held_shares = holds / np.maximum(seconds, SAME_TIME)
    starts, ends = whole.at(each, np.abs(edges - held_shares))
    bends = whole.bends[:-1] * (1 - held_shares.sum(axis=0)) ** 2
    return _of_stretches(starts, ends, bends), holds.T


def _quadratics(samples: _Samples) -> _Curve:
    """Return a parabola for each stretch."""
    stretch, position, semitones, weights = samples
    basis = np.array([1 - position, position, arch(position)])
    # The least-squares equations of all stretches at once: bincount sums over each stretch's samples.
    normal = np.array([[np.bincount(stretch, weights * row * column) for row in basis] for column in basis])
    right_side = np.array([np.bincount(stretch, weights * row * semitones) for row in basis])
    starts, ends, bends = np.linalg.solve(normal.T, right_side.T[..., None])[..., 0].T
    return _of_stretches(starts, ends, bends)


def _of_stretches(starts: Array, ends: Array, bends: Array) -> _Curve:
    heights = np.append(starts, ends[-1])
    jumps = np.concatenate([[0], ends[:-1] - starts[1:], [0]])
    return _Curve(heights, jumps, np.append(bends, 0))


def _joined(samples: _Samples, sagging_seconds: Array) -> _Curve:
    """Return a continuous line, with the best rate of sag."""
    from scipy.linalg import solveh_banded

    stretch, position, semitones, weights = samples
    n_targets = sagging_seconds.size + 1

    def onto_targets(for_start: Array, for_end: Array) -> Array:
        """Return weighted sums, to which each sample adds at the targets that start and end its stretch."""
        at_starts = np.bincount(stretch, weights * for_start, n_targets)
        at_ends = np.bincount(stretch + 1, weights * for_end, n_targets)
        return at_starts + at_ends

    # A height is tied only to its neighbours, so the least-squares equations are a narrow band.
    above_diagonal = onto_targets(np.zeros(position.size), position * (1 - position))
    diagonal = onto_targets((1 - position) ** 2, position**2)
    bands = np.array([above_diagonal, diagonal])

    def line_through(series: Array) -> tuple[Array, Array]:
        """Return the heights of the best line, and what it leaves unexplained."""
        heights = solveh_banded(bands, onto_targets((1 - position) * series, position * series))
        return heights, series - heights[stretch] * (1 - position) - heights[stretch + 1] * position

    # The rate of sag is the regression of what a line leaves of the F0 on what a line leaves of a unit sag.
    heights, f0_left = line_through(semitones)
    sag_heights, sag_left = line_through(-arch(position) * sagging_seconds[stretch])
    best_sag = weights @ (sag_left * f0_left) / (weights @ sag_left**2 + _NO_SAG)
    sag = float(np.clip(best_sag, 0, _STEEPEST_SAG))
    return _Curve(heights - sag * sag_heights, np.zeros(n_targets), -sag * sagging_seconds, sag)


def supported_heights(voiced: Array, at: Array, interpolation: str) -> Array:
    """Return which heights have a frame beside them. Any other is an extrapolation, which nobody should interpret."""
    reach_back = np.full(at.size, _NEAR_VOICING)
    if interpolation == "quadratic":
        # A height belongs to the stretch after it, so earlier frames do not count.
        reach_back[:-1] = SAME_TIME
    first = np.searchsorted(voiced, at - reach_back)
    last = np.searchsorted(voiced, at + _NEAR_VOICING)
    return first < last
