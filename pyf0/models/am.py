"""The autosegmental-metrical model: tonal targets, and interpolation in semitones between them.

As in Prom-on et al.'s Common Prosody Platform, the default gives each stretch between two targets its own
least-squares quadratic, so the contour may jump at a target. A target's `hz` is where the next stretch
starts, `jump` how many semitones above it the stretch before ended, and `bend` how far the middle of the
next stretch lies above the straight line.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.errors import Pyf0Error
from ..core.labels import Field, Layout
from ..core.model import Estimate, Knob, Parameters
from ..core.options import Option, Settings
from ..core.tiers import Point, PointTier, Tier
from ..core.units import FRAME_STEP, SAME_TIME, Array, to_hertz, to_semitones
from ..core.utterance import Utterance
from ..prepare.extrema import turning_points
from ..prepare.frames import OCTAVE_REPAIR, Frames, usable_frames
from ..prepare.pauses import voiced_stretches
from ..prepare.smoothing import gaussian_smoothed
from ..prepare.syllables import SYLLABLE_OPTIONS, find_syllables, labelled_syllables
from .target_line import HZ, HertzTargets, target_arrays

_TARGET_TIERS = ("tone", "targets", "target", "tonal targets", "tones")
_INTERPOLATIONS = ("quadratic", "linear", "sagging")
# Where nothing is voiced, the curve leans this lightly on the straight line through the gap.
_GAP_WEIGHT = 0.001
_PAUSE = 0.25
_FLAG = Field("flag", required=False, choices=("unvoiced",))
_NEAR_VOICING = 0.0251


def _locate(at: Array, times: Array) -> tuple[Array, Array]:
    """For each time its stretch, and how far through it the time lies."""
    stretch = np.clip(np.searchsorted(at, times + SAME_TIME, side="right") - 1, 0, at.size - 2)
    return stretch, np.clip((times - at[stretch]) / np.maximum(np.diff(at)[stretch], 1e-9), 0, 1)


def _sag_lengths(at: Array, labels: list[str]) -> Array:
    """The length of each stretch that sags: any that neither starts nor ends in a low tone."""
    low = np.array(["L" in label and "H" not in label for label in labels])
    return np.minimum(np.diff(at), 1.0) * ~(low[:-1] | low[1:])


def _samples(frames: Frames, at: Array) -> tuple[Array, Array, Array, Array]:
    """Stretch, position, semitones and weight of the frames, with faint stand-ins where there are none."""
    grid = FRAME_STEP * np.arange(
        np.ceil(at[0] / FRAME_STEP - 1e-5), np.floor(at[-1] / FRAME_STEP + 1e-5) + 1
    )
    voiced = np.isin(np.rint(grid / FRAME_STEP), np.rint(frames.times / FRAME_STEP))
    stretch, position = _locate(at, grid)
    # Three fainter points still keep a stretch with no frame at all solvable.
    stretch = np.concatenate([stretch, np.repeat(np.arange(at.size - 1), 3)])
    position = np.concatenate([position, np.tile([0, 0.5, 1], at.size - 1)])
    values = np.interp(at[stretch] + position * np.diff(at)[stretch], frames.times, frames.semitones)
    few = np.bincount(stretch[: grid.size], voiced, at.size - 1) < 5
    weights = np.concatenate(
        [np.where(voiced, 1, _GAP_WEIGHT), np.repeat(np.where(few, _GAP_WEIGHT, 1e-7), 3)]
    )
    return stretch, position, values, weights


def _quadratics(frames: Frames, at: Array) -> tuple[Array, Array, Array]:
    stretch, position, values, weights = _samples(frames, at)
    basis = np.array([1 - position, position, 4 * position * (1 - position)])
    normal = np.array([[np.bincount(stretch, weights * a * b) for a in basis] for b in basis])
    right = np.array([np.bincount(stretch, weights * a * values) for a in basis])
    first, last, bend = np.linalg.solve(normal.T, right.T[..., None])[..., 0].T
    return np.append(first, last[-1]), np.concatenate([[0], last[:-1] - first[1:], [0]]), np.append(bend, 0)


def _joined(frames: Frames, at: Array, sag_lengths: Array) -> tuple[Array, float]:
    """The targets' heights for a continuous line, and the best rate of sag."""
    from scipy.linalg import solveh_banded

    stretch, position, values, weights = _samples(frames, at)

    def onto_targets(left: Array, right: Array) -> Array:
        return np.bincount(stretch, weights * left, at.size) + np.bincount(
            stretch + 1, weights * right, at.size
        )

    bands = [
        onto_targets(0 * position, position * (1 - position)),
        onto_targets((1 - position) ** 2, position**2),
    ]

    def line_through(series: Array) -> tuple[Array, Array]:
        heights = solveh_banded(np.array(bands), onto_targets((1 - position) * series, position * series))
        return heights, series - heights[stretch] * (1 - position) - heights[stretch + 1] * position

    heights, left_over = line_through(values)
    sag_heights, dip = line_through(-4 * position * (1 - position) * sag_lengths[stretch])
    sag = float(np.clip(weights @ (dip * left_over) / (weights @ dip**2 + 1e-9), 0, 100))
    return heights - sag * sag_heights, sag


def _turns(frames: Frames, least_change: float, peaks_only: bool) -> list[Point]:
    points = []
    for first, last in voiced_stretches(frames.times, _PAUSE):
        grid = np.arange(first, last + FRAME_STEP / 2, FRAME_STEP)
        smooth = gaussian_smoothed(np.interp(grid, frames.times, frames.semitones), 2.5)
        inner = [
            Point(float(grid[index]), "H" if is_peak else "L")
            for index, is_peak in turning_points(np.round(smooth, 6), least_change)
            if 4 <= index < grid.size - 4 and (is_peak or not peaks_only)
        ]
        points += [Point(first), *inner, *([Point(last)] if last > first else [])]
    return [point._replace(time=point.time + frames.origin) for point in points]


def _place(
    utterance: Utterance, frames: Frames, settings: Settings
) -> tuple[list[Point], str, str, tuple[Tier, ...]]:
    """The targets' times and labels, their kind, a note, and the tiers made for them."""
    kind, annotation = settings["targets"], utterance.annotation
    tier: Tier | None = None
    if settings["tier"] is not None:
        tier = utterance.tiers_for("--tier").find(settings["tier"])
    elif annotation and kind in (None, "points"):
        tier = annotation.usual(_TARGET_TIERS, PointTier)
        tier = tier if isinstance(tier, PointTier) and (kind or len(tier.points) > 1) else None
    if isinstance(tier, PointTier) and kind in (None, "points"):
        if len(tier.points) < 2:
            raise Pyf0Error(
                f'Tier "{tier.name}" has fewer than two points. Add targets, or name another --tier.'
            )
        return list(tier.points), "points", f'Targets were taken from tier "{tier.name}".', ()
    if kind == "points":
        raise Pyf0Error("There is no point tier of targets. Name one with --tier, or leave --targets out.")
    syllables = None
    if kind != "turning-points":
        syllables = find_syllables(utterance, settings) if kind else labelled_syllables(annotation, settings)
    if syllables:
        labels = {part.end: "" for part in syllables.intervals} | {
            part.start: "" for part in syllables.intervals
        }
        note = f"{syllables.note} Targets lie at their boundaries."
        return [Point(time) for time in sorted(labels)], "syllables", note, syllables.made
    turns = _turns(frames, settings["least_change"], settings["interpolation"] == "sagging")
    return turns, "turning-points", "Targets lie at the turning points of the contour.", ()


class AutosegmentalMetrical(HertzTargets):
    name, title = "am", "Autosegmental-metrical"
    needs = "target points, else syllables, else nothing"
    options = (
        Option("interpolation", str, "quadratic", "the curve between two targets", choices=_INTERPOLATIONS),
        Option(
            "targets", str, None, "where the targets lie", choices=("points", "syllables", "turning-points")
        ),
        Option(
            "least_change", float, 1.0, "rise or fall that makes a turning point", "st", low=0.05, high=24
        ),
        replace(SYLLABLE_OPTIONS[0], help="name or number of a point tier of targets, or of a syllable tier"),
        *SYLLABLE_OPTIONS[1:],
        OCTAVE_REPAIR,
    )
    globals = (Field("interpolation", choices=_INTERPOLATIONS), Field("sag", required=False, low=0, high=100))
    layouts = (
        Layout(
            "targets",
            "am-targets",
            ("time",),
            (HZ, Field("jump", False, -100, 100), Field("bend", False, -100, 100), _FLAG),
            labelled=True,
        ),
    )

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        frames = usable_frames(utterance, settings)
        points, kind, note, made = _place(utterance, frames, settings)
        parameters = self._solve(frames, points, settings["interpolation"]) | {"placement": kind}
        return Estimate(parameters, frames.set_aside, made, (note,))

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        frames = usable_frames(utterance, settings)
        points = [Point(target["time"], target["label"]) for target in start["targets"]]
        return Estimate(self._solve(frames, points, start["interpolation"]), frames.set_aside)

    def _solve(self, frames: Frames, points: list[Point], interpolation: str) -> Parameters:
        if len(points) < 2:
            raise Pyf0Error(
                "There are fewer than two targets. Add targets, or use a longer stretch of speech."
            )
        at, labels = (
            frames.local(np.array([point.time for point in points])),
            [point.label for point in points],
        )
        parameters: Parameters = {"interpolation": interpolation}
        shapes: list[Parameters] = [{} for _ in points]
        if interpolation == "quadratic":
            heights, jumps, bends = _quadratics(frames, at)
            shapes = [
                {"jump": jump, "bend": bend}
                for jump, bend in zip(jumps.tolist(), bends.tolist(), strict=True)
            ]
        else:
            heights, sag = _joined(frames, at, _sag_lengths(at, labels) * (interpolation == "sagging"))
            parameters |= {"sag": sag} if interpolation == "sagging" else {}
        # A height that no frame supports is an extrapolation, which nobody should interpret.
        behind = np.where(
            (np.arange(at.size) == at.size - 1) | (interpolation != "quadratic"), _NEAR_VOICING, SAME_TIME
        )
        supported = np.searchsorted(frames.times, at - behind) < np.searchsorted(
            frames.times, at + _NEAR_VOICING
        )
        shapes = [
            shape if ok else shape | {"flag": "unvoiced"} for shape, ok in zip(shapes, supported, strict=True)
        ]
        rows = zip(points, np.clip(to_hertz(heights), HZ.low, HZ.high).tolist(), shapes, strict=True)
        return parameters | {
            "targets": [{"time": p.time, "label": p.label, "hz": hz} | shape for p, hz, shape in rows]
        }

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        at, hz = target_arrays(parameters)
        if at.size == 1:
            return np.full(times.size, hz[0])
        jump, bend = (
            np.array([target.get(key, 0.0) for target in parameters["targets"]]) for key in ("jump", "bend")
        )
        if parameters["interpolation"] == "sagging":
            labels = [target.get("label", "") for target in parameters["targets"]]
            bend[:-1] -= parameters.get("sag", 0.0) * _sag_lengths(at, labels)
        stretch, position = _locate(at, times)
        heights = to_semitones(hz)
        line = heights[stretch] * (1 - position) + (heights + jump)[stretch + 1] * position
        return to_hertz(line + 4 * position * (1 - position) * bend[stretch])

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        count = len(parameters["targets"])
        heights = (
            3 * (count - 1) if parameters["interpolation"] == "quadratic" else count + ("sag" in parameters)
        )
        return heights + count * (parameters.get("placement") == "turning-points")

    def spans(self, parameters: Parameters) -> list[tuple[float, float]]:
        return [(parameters["targets"][0]["time"], parameters["targets"][-1]["time"])]

    def corners(self, parameters: Parameters) -> list[float]:
        return [target["time"] + offset for target in parameters["targets"] for offset in (-1e-5, 0.0)]

    def knobs(self, parameters: Parameters) -> list[Knob]:
        return super().knobs(parameters) + (
            [Knob("sag", parameters["sag"], 0.5)] if "sag" in parameters else []
        )
