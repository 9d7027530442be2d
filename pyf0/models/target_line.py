"""Contours that are predicted, not fitted: targets joined by straight lines and then smoothed."""

from __future__ import annotations

import numpy as np

from ..core.boundary_points import Side, side_of, time_in_owner
from ..core.errors import Pyf0Error
from ..core.labels import Field, Layout
from ..core.model import Knob, Model, Parameters, Trace
from ..core.options import Settings
from ..core.tiers import Interval, IntervalTier
from ..core.units import HIGHEST_HZ, LOWEST_HZ, Array

HZ = Field("hz", low=LOWEST_HZ, high=HIGHEST_HZ)
_SAME_EDGE = 1e-4  # s; a TextGrid may round a boundary by this much
_SMOOTHING_POINTS = 15  # samples of the line in a window; odd, so that one lies on the time itself


def target_arrays(parameters: Parameters, value: str = "hz") -> tuple[Array, Array]:
    """Return the targets' times, and their `value`."""
    targets = parameters["targets"]
    if not targets:
        raise Pyf0Error("There are no targets, so there is no contour. Add at least one.")
    times = np.array([target["time"] for target in targets], float)
    values = np.array([target[value] for target in targets], float)
    return times, values


def syllable_at(time: float, syllables: IntervalTier) -> Interval | None:
    """Return the syllable that holds this time. A boundary belongs to the later one, unless a pause follows."""
    index = syllables.index_at(time + _SAME_EDGE)
    if index is None:
        index = syllables.index_at(time - _SAME_EDGE)
    return None if index is None else syllables.intervals[index]


def syllable_starting_at(time: float, syllables: IntervalTier) -> Interval | None:
    syllable = syllable_at(time, syllables)
    return syllable if syllable and abs(syllable.start - time) <= _SAME_EDGE else None


def smoothed_line(times: Array, at: Array, values: Array, smoothing: float) -> Array:
    """Return the mean of the straight lines through the targets, over a window of `smoothing` seconds."""
    shares = (np.arange(_SMOOTHING_POINTS) + 0.5) / _SMOOTHING_POINTS  # middles of the window's parts
    offsets = smoothing * (shares - 0.5)
    shifted_lines = [np.interp(times + offset, at, values) for offset in offsets]
    return np.sum(shifted_lines, axis=0) / offsets.size


def between_neighbours(at: Array) -> Array:
    """Return for each target the times of the one before and the one after. The last two give all that follows them."""
    return np.column_stack([np.append(-np.inf, at[:-1]), np.append(at[1:-1], [np.inf, np.inf])[: at.size]])


class HertzTargets(Model):
    """What the models whose targets are points in Hz share."""

    def overlays(self, parameters: Parameters, times: Array) -> list[Trace]:
        return [Trace("targets", *target_arrays(parameters), "marks")]

    def reach(self, parameters: Parameters, key: str) -> Array:
        blur = parameters.get("smoothing", 0.0) / 2
        return between_neighbours(target_arrays(parameters, "time")[0]) + [-blur, blur]

    def knobs(self, parameters: Parameters) -> list[Knob]:
        return [Knob("shift_st", 0.0, 0.5), Knob("scale", 1.0, 0.1)]

    def turned(self, parameters: Parameters, values: Settings) -> Parameters:
        turned = super().turned(parameters, values)
        _, hz = target_arrays(parameters)
        middle = np.exp(np.log(hz).mean())
        scaled = middle * (hz / middle) ** values["scale"]
        shifted = scaled * 2 ** (values["shift_st"] / 12)
        for target, value in zip(turned["targets"], shifted.tolist(), strict=True):
            target["hz"] = value
            for shape in {"jump", "bend"} & set(target):
                target[shape] *= values["scale"]
        return turned


class TargetLine(HertzTargets):
    globals = (Field("smoothing", low=0, high=2),)

    def __init__(self) -> None:
        self.layouts = (Layout("targets", f"{self.name}-targets", ("time",), (HZ,), labelled=True),)

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        return smoothed_line(times, *target_arrays(parameters), parameters["smoothing"])

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        return 0


class Tobi(TargetLine):
    name, title = "tobi", "ToBI regression"

    def syllables_of(self, parameters: Parameters, labelled: IntervalTier) -> list[Interval | None]:
        """Return each target's syllable, for whose start, vowel or end it was predicted."""
        syllables = []
        for target in parameters["targets"]:
            time, side = target["time"], side_of(target.get("label") or "")
            if side is not Side.NEITHER:
                time = time_in_owner(time, side, labelled) - _SAME_EDGE * (side is Side.FINAL)
            syllables.append(syllable_at(time, labelled))
        return syllables


class Apl(TargetLine):
    name, title = "apl", "ToBI rules (APL)"


class Tree(TargetLine):
    name, title = "tree", "Prosodic-tree model"
