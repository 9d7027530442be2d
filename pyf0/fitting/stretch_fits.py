"""Fitting chosen stretches with one set of global values, and with no command or target shared by two.

Every model starts afresh after a pause that is long enough. So the model is handed the utterance with each
shorter gap widened to such a pause (and each very long one shortened), and what it finds is put back at
the recording's times.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..core.contour import Contour
from ..core.errors import UsageError
from ..core.metrics import errors
from ..core.model import Estimate, Model, Parameters
from ..core.options import Settings
from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier, index_within
from ..core.units import FRAME_STEP, Array
from ..core.utterance import Utterance

Clock = Callable[[ArrayLike], Array]  # turns the times of one axis into those of another

_CLEAR_PAUSE = 0.35  # s; longer than the pause at which any model starts afresh by default
_LONGEST_PAUSE = 6.0  # s; every response has died away by then, and searching more silence only costs time
_LEAST_GAIN = 0.01  # st; a smaller gain in error is no reason to prefer a refit


def _clock(old: Array, new: Array) -> Clock:
    def convert(times: ArrayLike) -> Array:
        return np.round(np.asarray(times) + np.interp(np.asarray(times), old, new - old), 9)

    return convert


def _tier_on(clock: Clock, tier: Tier) -> Tier:
    if tier.fault:
        return tier
    if isinstance(tier, PointTier):
        times = clock([point.time for point in tier.points]).tolist()
        return PointTier(tier.name, tuple(map(Point, times, (point.label for point in tier.points))))
    return IntervalTier(tier.name, _intervals_on(clock, tier.intervals))


def _intervals_on(clock: Clock, intervals: Sequence[Interval]) -> tuple[Interval, ...]:
    starts = clock([part.start for part in intervals]).tolist()
    ends = clock([part.end for part in intervals]).tolist()
    return tuple(map(Interval, starts, ends, (part.label for part in intervals)))


def _utterance_on(clock: Clock, utterance: Utterance) -> Utterance:
    contour, annotation, power = utterance.contour, utterance.annotation, utterance.power
    if annotation is not None:
        tiers = tuple(_tier_on(clock, tier) for tier in annotation.tiers)
        annotation = replace(annotation, tiers=tiers, end=float(clock(annotation.end)))
    return replace(
        utterance,
        contour=replace(contour, times=clock(contour.times), end=float(clock(contour.end))),
        annotation=annotation,
        power=replace(power, times=clock(power.times)) if power else None,
        stretches=_intervals_on(clock, utterance.stretches),
        findings=tuple(
            own._replace(spans=tuple(map(tuple, clock(own.spans).tolist()))) for own in utterance.findings
        ),
    )


def with_fresh_profile(parameters: Parameters, contour: Contour) -> Parameters:
    """Return the parameters with their microprosodic profile, if they have one, taken again."""
    if "microprosody" not in parameters:
        return parameters
    from ..models.momel.model import profile

    targets = [[row["time"], row.get("target_hz", row["hz"])] for row in parameters["targets"]]
    return parameters | {"microprosody": profile(contour, np.array(targets))}


def _estimate_on(clock: Clock, model: Model, estimate: Estimate, contour: Contour) -> Estimate:
    parameters = dict(estimate.parameters)
    for layout in model.layouts:
        rows = parameters[layout.key]
        moved = clock([[row[time] for time in layout.times] for row in rows]).tolist()
        parameters[layout.key] = [
            row | dict(zip(layout.times, times, strict=True)) for row, times in zip(rows, moved, strict=True)
        ]
    if "spans" in parameters:
        parameters["spans"] = clock(parameters["spans"]).tolist()
    parameters = with_fresh_profile(parameters, contour)
    tiers = tuple(_tier_on(clock, tier) for tier in estimate.tiers)
    return replace(estimate, parameters=parameters, set_aside=clock(estimate.set_aside), tiers=tiers)


def _home(onset: float, offset: float, starts: Array, ends: Array) -> int:
    """Return the number of the stretch that holds most of a span or, if none holds any, of the nearest."""
    near = slice(max(int(ends.searchsorted(onset)) - 1, 0), starts.searchsorted(offset) + 1)
    overlaps = np.minimum(ends[near], offset) - np.maximum(starts[near], onset)
    return int(near.start + overlaps.argmax())


def confined(model: Model, estimate: Estimate, stretches: Sequence[Interval]) -> Estimate:
    """Return a command may lead or outlast the stretch that holds most of it, but is cut short of any other."""
    starts, ends = np.array([stretch[:2] for stretch in stretches]).T
    earliest, latest = np.append(-np.inf, ends[:-1]), np.append(starts[1:], np.inf)
    parameters = dict(estimate.parameters)
    for layout in model.layouts:
        if len(layout.times) == 2:
            onset, offset = layout.times
            rows = []
            for row in parameters[layout.key]:
                home = _home(row[onset], row[offset], starts, ends)
                first, last = max(row[onset], earliest[home]), min(row[offset], latest[home])
                rows.append(row | {onset: float(first), offset: float(last)})
            parameters[layout.key] = rows
    return replace(estimate, parameters=parameters)


def _error(model: Model, parameters: Parameters, contour: Contour) -> float:
    voiced, spans = contour.only_voiced(), model.spans(parameters)
    inside = slice(None) if spans is None else index_within(spans, voiced.times) >= 0
    return errors(voiced.hz[inside], model.synthesize(parameters, voiced.times[inside]))[0]


def _landmarks(stretches: Sequence[Interval]) -> tuple[Array, Array]:
    """Return times of the recording, and the same times once short gaps are widened and long ones shortened."""
    real, shifts = [stretches[0].start], [0.0]
    for before, after in zip(stretches, stretches[1:], strict=False):
        gap = after.start - before.end
        # Whole frames are added or removed, so that the frames stay in step.
        change = np.ceil((np.clip(gap, _CLEAR_PAUSE, _LONGEST_PAUSE) - gap) / FRAME_STEP) * FRAME_STEP
        untouched = 0.4 * _LONGEST_PAUSE if gap > _LONGEST_PAUSE else 0.0  # commands near the speech stay put
        real += [before.end + untouched, after.start - untouched]
        shifts += [shifts[-1], shifts[-1] + change]
    return np.array(real), np.add(real, shifts)


def fit_apart(model: Model, utterance: Utterance, settings: Settings) -> Estimate:
    """Fit the utterance's stretches, however short the gaps between them."""
    stretches = utterance.stretches
    real, spread = _landmarks(stretches)
    if np.array_equal(real, spread):
        return confined(model, model.fit(utterance, settings), stretches)
    apart = _utterance_on(_clock(real, spread), utterance)
    found = model.fit(apart, settings)
    estimate = confined(model, _estimate_on(_clock(spread, real), model, found, utterance.contour), stretches)
    error = _error(model, estimate.parameters, utterance.contour)
    if not error > _error(model, found.parameters, apart.contour) + _LEAST_GAIN:
        return estimate
    # What lay in a widened gap has moved, and the tail of a phrase command now reaches further.
    try:
        again = confined(model, model.refit(utterance, settings, estimate.parameters), stretches)
    except UsageError:  # a model need not offer refits
        return estimate
    if _error(model, again.parameters, utterance.contour) < error - _LEAST_GAIN:
        return replace(estimate, parameters=estimate.parameters | again.parameters)
    return estimate


def between_targets(stretches: Sequence[Interval], parameters: Parameters) -> list[Interval]:
    """Return each stretch from its first target to its last: beyond them, the line would lead to another stretch."""
    times = np.array([target["time"] for target in parameters["targets"]])
    owned: dict[int, list[float]] = {}
    for home, time in zip(index_within(stretches, times).tolist(), times.tolist(), strict=True):
        owned.setdefault(home, []).append(time)
    return [
        Interval(own[0], own[-1], stretches[home].label)
        for home, own in owned.items()
        if home >= 0 and len(own) > 1
    ]
