"""qTA and the task-dynamic model: their options, and their targets as parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error, UsageError
from ...core.labels import Field, Layout, Row
from ...core.model import Estimate, Knob, Model, Parameters, Trace
from ...core.options import Option, Settings
from ...core.tiers import Interval, IntervalTier, fold
from ...core.units import SAME_TIME, Array, to_hertz
from ...core.utterance import Utterance
from ...prepare.frames import OCTAVE_REPAIR, Frames, usable_frames
from ...prepare.pauses import grouped
from ...prepare.syllables import SYLLABLE_OPTIONS, find_syllables, labelled_syllables
from ..methods import method_field, method_used
from .equations import END, HEIGHT, SLOPE, START, at_rest, run
from .fitter import Phrase, fit_jointly, fit_left_to_right

RATE_PER_ORDER = 15.0
RESET_PAUSE = 0.05
_LONGEST_CARRY = 1.0
_HEIGHT_MARGIN = 12.0
_SHORT, _FEWEST_FRAMES = 0.05, 4
_LEAST_MOVING_SLOPE = 1.0
_SHAPES = {"level": "level", "static": "level", "h": "level", "l": "level", "m": "level"}
_SHAPES |= {
    "rising": "rising",
    "rise": "rising",
    "r": "rising",
    "falling": "falling",
    "fall": "falling",
    "f": "falling",
}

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
    Option("max_rate", float, 120.0, "fastest approach", "1/s", low=1, high=500),
    Option("reset_pause", float, RESET_PAUSE, "shortest pause after which the state is reset", "s", low=0),
    *SYLLABLE_OPTIONS,
    OCTAVE_REPAIR,
)


def _phrases(targets: Sequence[Row]) -> list[list[Row]]:
    """The runs of targets between resets, which their `onset` marks."""
    runs: list[list[Row]] = []
    for target in targets:
        if not runs or "onset" in target:
            runs.append([])
        runs[-1].append(target)
    return runs


def _array(targets: Sequence[Row]) -> Array:
    return np.array([[t["height"], t["slope"], np.log(t["rate"]), t["start"], t["end"]] for t in targets])


def _onset(first: Row) -> float:
    return first.get("onset", first["height"] - first["slope"] * (first["end"] - first["start"]))


def _shapes(utterance: Utterance, rows: list[Row], settings: Settings) -> list[str]:
    """Give each row the shape that the label tier demands. Returns a note on the labels that demand none."""
    if settings.get("shape_tier") is None:
        return []
    tier = utterance.tiers_for("--shape-tier").find_as(settings["shape_tier"], IntervalTier)
    meanings = dict(_SHAPES)
    for pair in filter(None, settings["shapes"] or []):
        label, _, shape = pair.rpartition("=")
        if fold(shape) not in _SHAPES:
            raise UsageError(f'--shapes has "{pair}". Write it like 1=level,2=rising,4=falling.')
        meanings[fold(label)] = _SHAPES[fold(shape)]
    labels = [tier.label_at((row["start"] + row["end"]) / 2) for row in rows]
    for row, label in zip(rows, labels, strict=True):
        row["shape"] = meanings.get(fold(label))
    free = sorted({label for label in labels if label.strip() and fold(label) not in meanings})
    return [
        f"These labels name no shape, so their targets were left free (see --shapes): {', '.join(free)}."
    ] * bool(free)


def _target_intervals(syllables: list[Interval], settings: Settings) -> list[Interval]:
    if not settings.get("split"):
        return syllables
    return [
        half
        for part in syllables
        for half in (part._replace(end=part.middle), part._replace(start=part.middle))
    ]


def _return_to_labels(targets: list[Row], utterance: Utterance, settings: Settings) -> None:
    """Put back the boundaries that a fit moved, or each refit would take them further from the syllables'."""
    try:
        syllables = labelled_syllables(utterance.annotation, settings)
    except Pyf0Error:
        return
    intervals = _target_intervals(syllables.intervals, settings) if syllables else []
    if len(intervals) != len(targets):
        return
    for before, after, labelled in zip(targets, targets[1:], intervals[1:], strict=False):
        shared = abs(before["end"] - after["start"]) < SAME_TIME
        within_leeway = abs(after["start"] - labelled.start) <= settings["move_boundaries"] + SAME_TIME
        if shared and within_leeway and before["start"] < labelled.start < after["end"]:
            before["end"] = after["start"] = labelled.start


class Approximation(Model):
    needs = "syllables"
    globals = (Field("order", low=1, high=10), method_field(_SHARED_OPTIONS))
    sloped: bool

    def __init__(self) -> None:
        fields = (
            Field("height", low=0, high=200),
            *([Field("slope", low=-2000, high=2000)] if self.sloped else []),
            Field("rate", low=0.1, high=1000),
            Field("onset", required=False, low=0, high=200),
            Field("flag", required=False, choices=("short", "unvoiced")),
        )
        self.layouts = (Layout("targets", f"{self.name}-targets", ("start", "end"), fields, labelled=True),)

    def conflict(self, settings: Settings) -> str | None:
        if settings["move_boundaries"] and settings["method"] != "joint":
            return "--move-boundaries needs --method joint. Leave one of them out."
        return None

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        frames = usable_frames(utterance, settings)
        syllables = find_syllables(utterance, settings)
        intervals = _target_intervals(syllables.intervals, settings)
        phrases = [
            [part._asdict() for part in group] for group in grouped(intervals, settings["reset_pause"])
        ]
        notes = _shapes(utterance, [row for rows in phrases for row in rows], settings)
        estimate = self._estimate(frames, phrases, settings.get("order", 2), settings)
        return replace(estimate, tiers=syllables.made, notes=(syllables.note, *notes, *estimate.notes))

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        targets = [dict(target) for target in start["targets"]]
        if settings["move_boundaries"]:
            _return_to_labels(targets, utterance, settings)
        phrases = _phrases(targets)
        _shapes(utterance, [row for rows in phrases for row in rows], settings)
        return self._estimate(usable_frames(utterance, settings), phrases, start["order"], settings)

    def _estimate(self, frames: Frames, phrases: list[list[Row]], order: int, settings: Settings) -> Estimate:
        frames = frames.inside([Interval(row["start"], row["end"]) for rows in phrases for row in rows])
        if not frames.times.size:
            raise Pyf0Error(
                "No voiced frame lies inside a syllable. Check that the TextGrid belongs to this sound."
            )
        semitones = frames.semitones
        lowest = settings["min_height"] or min(
            semitones.min() - _HEIGHT_MARGIN, settings["max_height"] or np.inf
        )
        highest = settings["max_height"] or max(semitones.max() + _HEIGHT_MARGIN, lowest)
        fitter = fit_jointly if settings["method"] == "joint" else fit_left_to_right
        targets = []
        for rows in phrases:
            edges = frames.local(np.array([[row["start"], row["end"]] for row in rows]))
            near = frames.between(edges[0, 0], edges[-1, 1] + 2 * SAME_TIME)
            guide = near if near.times.size else frames
            phrase = self._phrase(rows, edges, guide, (lowest, highest), order, settings)
            found, onset = fitter(phrase, near)
            counts = np.diff(np.searchsorted(near.times, found[:, START:] - SAME_TIME))[:, 0]
            for row, target, moved, count in zip(
                rows, found.tolist(), (found[:, START:] - edges).tolist(), counts, strict=True
            ):
                height, slope, log_rate, start, end = target
                flag = (
                    "short"
                    if end - start < _SHORT - SAME_TIME
                    else "unvoiced"
                    if count < _FEWEST_FRAMES
                    else ""
                )
                rate = min(max(float(np.exp(log_rate)), settings["min_rate"]), settings["max_rate"])
                targets.append(
                    {"start": row["start"] + moved[0], "end": row["end"] + moved[1], "label": row["label"]}
                    | {"height": height, "slope": slope, "rate": rate}
                    | ({"onset": onset} if row is rows[0] else {})
                    | ({"flag": flag} if flag else {})
                )
        flagged = sum("flag" in target for target in targets)
        note = f"{flagged} of {len(targets)} targets are flagged as short or unvoiced; do not interpret their values."
        parameters = {"order": order, "targets": targets} | method_used(self.options, settings)
        return Estimate(parameters, frames.set_aside, notes=(note,) * bool(flagged))

    def _phrase(
        self,
        rows: list[Row],
        edges: Array,
        frames: Frames,
        heights: tuple[float, float],
        order: int,
        settings: Settings,
    ) -> Phrase:
        slopes = (settings["min_slope"], settings["max_slope"]) if self.sloped else (0.0, 0.0)
        by_shape = {
            None: slopes,
            "level": (0.0, 0.0),
            "rising": (max(_LEAST_MOVING_SLOPE, slopes[0]), max(_LEAST_MOVING_SLOPE, slopes[1])),
            "falling": (min(-_LEAST_MOVING_SLOPE, slopes[0]), min(-_LEAST_MOVING_SLOPE, slopes[1])),
        }
        rates = np.log([settings["min_rate"], settings["max_rate"]])
        low, high = np.array([[heights, by_shape[row.get("shape")], rates] for row in rows]).transpose(
            2, 0, 1
        )
        usual = np.tile([0.0, 0.0, np.log(RATE_PER_ORDER * order)], (len(rows), 1))
        later_half = edges[:, :1] + np.diff(edges) * np.linspace(0.5, 1, 5)
        usual[:, HEIGHT] = np.interp(later_half, frames.times, frames.semitones).mean(axis=1)
        values = _array(rows)[:, :3] if "height" in rows[0] else usual
        onset = float(np.interp(edges[0, 0], frames.times, frames.semitones))
        targets = np.hstack([np.clip(values, low, high), edges])
        return Phrase(
            targets, low, high, usual, onset, order, settings["penalty"], settings["move_boundaries"]
        )

    def check(self, parameters: Settings) -> Parameters:
        checked = super().check({"order": 3 if self.sloped else 2, **parameters})
        targets = checked["targets"] = [{"slope": 0.0} | target for target in checked["targets"]]
        if not targets:
            raise Pyf0Error("There are no targets, so there is no contour. Add at least one.")
        if checked["order"] % 1:
            raise Pyf0Error(f"The order is {checked['order']:g}. Give a whole number.")
        for before, after in zip(targets, targets[1:], strict=False):
            if after["start"] < before["end"] - 1e-6:
                raise Pyf0Error(f"Two targets overlap at {after['start']:.3f} s. Move a boundary.")
            # After a pause that the user made, start on the target instead of following the last one's slope.
            if after["start"] - before["end"] > _LONGEST_CARRY:
                after.setdefault("onset", _onset(after))
        return checked | {"order": int(checked["order"])}

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        phrases = [(_array(rows), _onset(rows[0])) for rows in _phrases(parameters["targets"])]
        semitones, described = np.zeros(times.size), np.zeros(times.size, bool)
        edges = []
        for targets, onset in phrases:
            inside = slice(
                *np.searchsorted(times, [targets[0, START] - SAME_TIME, targets[-1, END] + SAME_TIME])
            )
            semitones[inside], states, _ = run(targets, at_rest(onset, parameters["order"]), times[inside])
            described[inside] = True
            edges += [(targets[0, START], onset), (targets[-1, END], states[-1, 0])]
        # The model says nothing about pauses; a straight line through them serves resynthesis.
        semitones[~described] = np.interp(times[~described], *np.array(edges).T)
        return to_hertz(semitones)

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        targets = parameters["targets"]
        shared = sum(abs(a["end"] - b["start"]) < 1e-6 for a, b in zip(targets, targets[1:], strict=False))
        slopes = (
            sum(target["slope"] != 0 for target in targets)
            if settings.get("shape_tier")
            else len(targets) * (self.sloped and settings.get("min_slope", 0) != settings.get("max_slope"))
        )
        rates = len(targets) * (settings.get("min_rate", 0) != settings.get("max_rate"))
        return (
            len(targets)
            + slopes
            + rates
            + len(_phrases(targets))
            + shared * bool(settings.get("move_boundaries"))
        )

    def spans(self, parameters: Parameters) -> list[tuple[float, float]]:
        return [(target["start"], target["end"]) for target in parameters["targets"]]

    def corners(self, parameters: Parameters) -> list[float]:
        return [
            time for rows in _phrases(parameters["targets"]) for time in (rows[0]["start"], rows[-1]["end"])
        ]

    def overlays(self, parameters: Parameters, times: Array) -> list[Trace]:
        targets = _array(parameters["targets"])
        first = targets[:, HEIGHT] - targets[:, SLOPE] * (targets[:, END] - targets[:, START])
        gap = np.full(len(targets), np.nan)
        at, heights = (
            np.column_stack([targets[:, START:], gap]),
            np.column_stack([first, targets[:, HEIGHT], gap]),
        )
        return [Trace("targets", at.ravel(), to_hertz(heights.ravel()), "dashed")]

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


class TaskDynamic(Approximation):
    name, title, sloped = "td", "Task dynamics", False
    options = (
        Option("split", bool, False, "two gestures a syllable, parted at its middle"),
        *_SHARED_OPTIONS,
    )

    def rows(self, parameters: Parameters) -> list[Row]:
        return [row | {"time_constant": 1 / row["rate"]} for row in super().rows(parameters)]
