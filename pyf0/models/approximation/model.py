"""qTA and the task-dynamic model: their options, and their targets as parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core import references
from ...core.errors import Pyf0Error
from ...core.labels import Field, Layout, Row
from ...core.model import Estimate, Knob, Model, Parameters, Trace
from ...core.options import Option, Settings
from ...core.spelling import spelt
from ...core.tiers import Interval, IntervalTier
from ...core.units import SAME_TIME, Array, to_hertz
from ...core.utterance import Utterance
from ...segments.pauses import grouped
from ...segments.syllables import SYLLABLE_OPTIONS, find_syllables
from ...tracking.frames import OCTAVE_REPAIR, Frames, usable_frames
from ..common import method_field, method_used
from .equations import END, HEIGHT, SLOPE, START, at_rest, contour
from .fitter import doubt_about, fit_targets
from .targets import (
    as_array,
    assign_shapes,
    height_at,
    onset_of,
    phrases_of,
    reach_of,
    rephrased,
    return_to_labels,
    stop_of,
    syllable_of,
    target_intervals,
    without,
)

RESET_PAUSE = 0.05  # s; a shorter gap between syllables is taken for untidy labelling, not for a pause
_LONGEST_CARRY = 1.0  # s; across a longer gap, the slope of the target before would take F0 out of range
_TOUCHING = 1e-6  # s; boundaries this close are one boundary, rounded in two ways

_SHARED_OPTIONS = (
    Option(
        "method",
        str,
        "joint",
        "all targets of a phrase together, or the paper's search",
        choices=("joint", "left-to-right"),
    ),
    Option(
        "move_boundaries", float, 0.0, "how far a boundary between targets may move", "s", low=0, high=0.5
    ),
    Option(
        "penalty", float, 1.0, "strength of the pull towards plausible values; 0 for none", low=0, high=1000
    ),
    Option(
        "min_height",
        float,
        None,
        "lowest target; an octave under the F0 by default",
        "st re 1 Hz",
        low=20,
        high=160,
    ),
    Option(
        "max_height",
        float,
        None,
        "highest target; an octave over the F0 by default",
        "st re 1 Hz",
        low=20,
        high=160,
    ),
    Option("min_rate", float, 5.0, "slowest approach", "1/s", low=1, high=500),
    Option("max_rate", float, 120.0, "fastest approach; equal bounds fix the rate", "1/s", low=1, high=500),
    Option("reset_pause", float, RESET_PAUSE, "shortest pause after which the state is reset", "s", low=0),
    *SYLLABLE_OPTIONS,
    OCTAVE_REPAIR,
)


class Approximation(Model):
    needs = "syllables"
    globals = (Field("order", low=1, high=10), method_field(_SHARED_OPTIONS))
    given = ("start", "end", "hold_end")
    sloped: bool

    def __init__(self) -> None:
        fields = (
            Field("height", low=0, high=200),
            *([Field("slope", low=-2000, high=2000)] if self.sloped else []),
            Field("rate", low=0.1, high=1000),
            Field("onset", required=False, low=0, high=200),
            Field("hold_end", required=False, low=0),
            Field("flag", required=False, choices=("short", "unvoiced")),
        )
        self.layouts = (
            Layout("targets", f"{self.name}-targets", ("start", "end"), fields, labelled=True, abutting=True),
        )

    def conflict(self, settings: Settings) -> str | None:
        if settings["move_boundaries"] and settings["method"] != "joint":
            return f"{spelt('move_boundaries')} needs {spelt('method', 'joint')}. Leave one of them out."
        return None

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        frames = usable_frames(utterance, settings)
        syllables = find_syllables(utterance, settings)
        intervals = target_intervals(syllables.intervals, settings)
        phrases = [
            [part._asdict() for part in group] for group in grouped(intervals, settings["reset_pause"])
        ]
        notes = assign_shapes(utterance, [row for rows in phrases for row in rows], settings)
        estimate = self._estimate(frames, phrases, settings.get("order", 2), settings)
        return replace(estimate, tiers=syllables.made, notes=(syllables.note, *notes, *estimate.notes))

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        targets = [dict(target) for target in start["targets"]]
        if settings["move_boundaries"]:
            return_to_labels(targets, utterance, settings)
        phrases = phrases_of(targets)
        assign_shapes(utterance, [row for rows in phrases for row in rows], settings)
        return self._estimate(usable_frames(utterance, settings), phrases, start["order"], settings)

    def _estimate(self, frames: Frames, phrases: list[list[Row]], order: int, settings: Settings) -> Estimate:
        targets = fit_targets(frames, phrases, order, settings)
        parameters = {"order": order, "targets": targets} | method_used(self.options, settings)
        flagged = sum("flag" in target for target in targets)
        note = f"{flagged} of {len(targets)} targets are flagged as short or unvoiced; do not interpret their values."
        return Estimate(parameters, frames.set_aside, notes=(note,) if flagged else ())

    def check(self, parameters: Settings) -> Parameters:
        checked = super().check({"order": 3 if self.sloped else 2, **parameters})
        targets = checked["targets"] = [{"slope": 0.0} | target for target in checked["targets"]]
        if not targets:
            raise Pyf0Error("There are no targets, so there is no contour. Add at least one.")
        if checked["order"] % 1:
            raise Pyf0Error(f"The order is {checked['order']:g}. Give a whole number.")
        for before, after in pairwise(targets):
            if after["start"] < before["end"] - _TOUCHING:
                raise Pyf0Error(f"Two targets overlap at {after['start']:.3f} s. Move a boundary.")
            # After a pause that the user made, start on the target instead of following the last one's slope.
            if after["start"] - before["end"] > _LONGEST_CARRY:
                after.setdefault("onset", onset_of(after))
        return checked | {"order": int(checked["order"])}

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        semitones, described = np.zeros(times.size), np.zeros(times.size, bool)
        edges = []
        for rows in phrases_of(parameters["targets"]):
            onset, start, end, stop = onset_of(rows[0]), rows[0]["start"], rows[-1]["end"], stop_of(rows[-1])
            inside = slice(*np.searchsorted(times, [start - SAME_TIME, end + SAME_TIME]))
            until_stop = np.append(np.minimum(times[inside], stop), stop)
            levels = contour(as_array(rows), at_rest(onset, parameters["order"]), until_stop)
            semitones[inside] = levels[:-1]
            described[inside] = True
            edges += [(start, onset), (end, levels[-1])]
        # The model says nothing about pauses; a straight line through them serves resynthesis.
        edge_times, edge_levels = np.array(edges).T
        semitones[~described] = np.interp(times[~described], edge_times, edge_levels)
        return to_hertz(semitones)

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        targets = parameters["targets"]
        heights = len(targets)
        onsets = len(phrases_of(targets))
        slopes = rates = boundaries = 0
        if settings.get("shape_tier"):
            slopes = sum(target["slope"] != 0 for target in targets)
        elif self.sloped and settings.get("min_slope", 0) != settings.get("max_slope"):
            slopes = len(targets)
        if settings.get("min_rate", 0) != settings.get("max_rate"):
            rates = len(targets)
        if settings.get("move_boundaries"):
            gaps = [after["start"] - before["end"] for before, after in pairwise(targets)]
            boundaries = sum(abs(gap) < _TOUCHING for gap in gaps)
        return heights + onsets + slopes + rates + boundaries

    def spans(self, parameters: Parameters) -> list[tuple[float, float]]:
        return [(target["start"], target["end"]) for target in parameters["targets"]]

    def syllables_of(self, parameters: Parameters, labelled: IntervalTier) -> list[Interval | None]:
        return [syllable_of(target, labelled) for target in parameters["targets"]]

    def corners(self, parameters: Parameters) -> list[float]:
        return [
            time
            for rows in phrases_of(parameters["targets"])
            for time in (rows[0]["start"], stop_of(rows[-1]), rows[-1]["end"])
        ]

    def overlays(self, parameters: Parameters, times: Array) -> list[Trace]:
        targets = as_array(parameters["targets"])
        durations = targets[:, END] - targets[:, START]
        start_heights = targets[:, HEIGHT] - targets[:, SLOPE] * durations
        pen_up = np.full(len(targets), np.nan)
        stops, stop_heights = np.array([(stop_of(row), row["height"]) for row in parameters["targets"]]).T
        at = np.column_stack([targets[:, START], stops, pen_up])
        heights = np.column_stack([start_heights, stop_heights, pen_up])
        return [Trace("targets", at.ravel(), to_hertz(heights.ravel()), "dashed")]

    def reach(self, parameters: Parameters, key: str) -> Array:
        return reach_of(parameters["targets"])

    def tidied(
        self, parameters: Parameters, key: str, placed: Sequence[int], before: Parameters
    ) -> Parameters:
        return parameters | {
            "targets": rephrased(parameters["targets"], placed, before["targets"], RESET_PAUSE)
        }

    def doubt(self, parameters: Parameters, key: str, row: Row, voiced: Array) -> str:
        return doubt_about(row["start"], row["end"], voiced)

    def parted(self, layout: Layout, row: Row, time: float) -> tuple[Row, Row]:
        """Split a target into two that lie on its line, so that the contour stays as it is."""
        first, second = super().parted(layout, row, time)
        if time > stop_of(row):
            second["height"] = height_at(row, time)
        return without(first, "hold_end") | {"height": height_at(row, time)}, without(second, "onset")

    def joined(self, layout: Layout, first: Row, second: Row) -> Row:
        """Join two targets. A sloped one runs from the start of the first line to the end of the second."""
        both = without(super().joined(layout, first, second), "hold_end")
        if "hold_end" in second:
            both["hold_end"] = second["hold_end"]
        if self.sloped:
            rise = second["height"] - height_at(first, first["start"])
            both |= {"height": second["height"], "slope": rise / (stop_of(second) - first["start"])}
        return both

    def knobs(self, parameters: Parameters) -> list[Knob]:
        return [Knob("shift_st", 0.0, 0.5), Knob("scale", 1.0, 0.1), Knob("rate_scale", 1.0, 0.1)]

    def turned(self, parameters: Parameters, values: Settings) -> Parameters:
        turned = super().turned(parameters, values)
        middle = float(np.mean([target["height"] for target in turned["targets"]]))
        for target in turned["targets"]:
            for key in {"height", "onset"} & set(target):
                target[key] = middle + values["scale"] * (target[key] - middle) + values["shift_st"]
            target |= {
                "slope": target["slope"] * values["scale"],
                "rate": target["rate"] * values["rate_scale"],
            }
        return turned


def _how_fitted(settings: Settings) -> str:
    formulation = "as formulated by Prom-on et al. (2016)"
    if settings.get("method") != "left-to-right":
        return f"{formulation}, by pyf0's own joint estimation of the targets"
    return f"{formulation}, from left to right" + " with pyf0's own penalty" * bool(settings.get("penalty"))


class Qta(Approximation):
    name, title, sloped = "qta", "Target approximation (qTA)", True
    options = (
        Option("order", int, 3, "order of the system", low=1, high=8),
        Option("min_slope", float, -110.0, "steepest falling target", "st/s", low=-1000, high=1000),
        Option("max_slope", float, 110.0, "steepest rising target", "st/s", low=-1000, high=1000),
        Option("shape_tier", str, None, "tier whose labels (level, rising, falling) constrain the targets"),
        Option("shapes", list, None, "what other labels of that tier mean, such as 1=level,2=rising"),
        *_SHARED_OPTIONS,
    )
    form = {"tier": "Syllable tier", "language": ""}
    menu_name = "target approximation (qTA)"

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        model = "the target approximation model (qTA; Prom-on et al., 2009)"
        return f"{model}, {_how_fitted(settings)}", (references.PROM_ON_2009, references.PROM_ON_2016)


class TaskDynamic(Approximation):
    name, title, sloped = "td", "Task dynamics", False
    options = (
        Option("split", bool, False, "two gestures a syllable, parted at its middle"),
        *_SHARED_OPTIONS,
    )
    form = {"tier": "Syllable tier", "language": "", "split": "Two targets in a syllable"}
    menu_name = "task dynamics"

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        model = "the task-dynamic model (Saltzman and Munhall, 1989)"
        return f"{model}, {_how_fitted(settings)}", (references.SALTZMAN_1989, references.PROM_ON_2016)

    def rows(self, parameters: Parameters) -> list[Row]:
        return [row | {"time_constant": 1 / row["rate"]} for row in super().rows(parameters)]
