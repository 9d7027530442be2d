"""MOMEL's options, and its targets as parameters."""

from __future__ import annotations

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.labels import Layout
from ...core.model import Estimate, Parameters
from ...core.options import Option, Settings
from ...core.tiers import Annotation
from ...core.units import FRAME_STEP, Array
from ...core.utterance import Utterance
from ...prepare.frames import OCTAVE_REPAIR, Frames, require_voicing, usable_frames
from ...prepare.pauses import voiced_stretches
from ..target_line import HZ, HertzTargets, target_arrays
from .classic import classic_targets
from .refinement import refine
from .spline import spline

MOMEL_LAYOUT = Layout("targets", "Momel", ("time",), (HZ,), bare=True)
MOMEL_OPTIONS = (
    Option(
        "method",
        str,
        "refined",
        "the original's targets refined, or as they are",
        choices=("refined", "classic"),
    ),
    Option("split", bool, True, "model each stretch between pauses by itself"),
    Option("pause", float, 0.25, "shortest unvoiced stretch that splits", "s", low=0.05, high=100),
    Option("trade", bool, True, "when refining, swap a useless target for one where the error is large"),
    Option("window", float, 0.3, "window in which a parabola is fitted", "s", low=0.04, high=2),
    Option("threshold", float, 1.04, "ratio of parabola to F0 above which a frame is dropped", low=1, high=2),
    Option("min_hz", float, 60.0, "lowest target", "Hz", low=50, high=2000),
    Option("max_hz", float, 750.0, "highest target", "Hz", low=50, high=2000),
    Option("reduction_window", float, 0.2, "window in which candidates are compared", "s", low=0.04, high=2),
    Option("least_distance", float, 0.05, "targets closer than this are merged", "s", low=0.001, high=1),
    Option("least_ratio", float, 0.05, "close targets within this ratio are averaged", low=0, high=1),
    Option("glitch", float, 0.05, "a frame this far above both neighbours is dropped", low=0, high=10),
    OCTAVE_REPAIR,
)
# Unvoiced frames beside the speech still have candidates, as far as half a window away.
_MARGIN = 0.3


def _stretches(times: Array, settings: Settings) -> list[tuple[float, float]]:
    """Each stretch of speech with half of the pauses beside it."""
    spans = voiced_stretches(times, settings["pause"] + FRAME_STEP / 2 if settings["split"] else np.inf)
    middles = [(end + start) / 2 for (_, end), (start, _) in zip(spans, spans[1:], strict=False)]
    return list(zip([-np.inf, *middles], [*middles, np.inf], strict=True))


def _refined(
    targets: Array, frames: Frames, earliest: float, latest: float, trade: bool, surplus: int = 0
) -> Array:
    near = frames.between(earliest, latest)
    if not near.times.size:
        return targets[:0]
    first = min(max(earliest, near.times[0] - _MARGIN), targets[0, 0])
    return refine(
        targets, near, first, max(min(latest, near.times[-1] + _MARGIN), targets[-1, 0]), trade, surplus
    )


def find_targets(utterance: Utterance, settings: Settings) -> tuple[Array, Array]:
    """Rows of seconds and Hz, and the times of the frames that were set aside."""
    frames = usable_frames(utterance, settings)
    track = utterance.contour.regular()
    refining = settings["method"] == "refined"
    hz = np.round(np.nan_to_num(track.hz), 6)
    if refining:
        hz[np.isin(track.times, frames.set_aside)] = 0
    # The original sees the whole file, so its unvoiced margins are put back.
    before = int(min(frames.origin - track.start, _MARGIN) / FRAME_STEP + 1e-4)
    after = max(int(min(track.end - track.times[-1], _MARGIN) / FRAME_STEP - 1e-4), 0)
    hz, times = np.pad(hz, (before, after)), FRAME_STEP * np.arange(-before, hz.size + after)
    found: list[Array] = []
    stretches = _stretches(times[hz > 0], settings)
    # Splitting adds targets at the pauses, and trading pays for them with the least useful ones.
    budgeted = refining and settings["trade"] and len(stretches) > 1
    unsplit = classic_targets(hz, settings)[:, 0] * FRAME_STEP + times[0] if budgeted else np.empty(0)
    for earliest, latest in stretches:
        first, last = np.searchsorted(times, [earliest + 1e-4, latest + 1e-4])
        targets = classic_targets(hz[first:last], settings) * [FRAME_STEP, 1] + [times[first], 0]
        # Edge targets of two stretches must not cross in the pause between them.
        outside = (targets[:, 0] <= earliest + 0.002, targets[:, 0] >= latest - 0.002)
        targets[outside[0], 0], targets[outside[1], 0] = earliest + 0.002, latest - 0.002
        targets = targets[np.diff(targets[:, 0], append=np.inf) > 0]
        if refining and targets.size:
            surplus = (
                sum(len(part) for part in found) + len(targets) - np.searchsorted(unsplit, latest)
            ) * budgeted
            targets = _refined(
                targets, frames, earliest + 0.002, latest - 0.002, settings["trade"], int(surplus)
            )
        found.append(targets)
    targets = np.vstack(found) + [frames.origin, 0]
    if not targets.size:
        raise Pyf0Error(
            f"No F0 between {track.start:.3f} and {track.end:.3f} s is above 50 Hz. Check the F0's unit."
        )
    return targets, frames.set_aside if refining else np.empty(0)


def profile(contour: Contour, targets: Array) -> dict[str, list[float]]:
    """The microprosodic profile: measured F0 over the spline, at each voiced frame."""
    voiced = contour.only_voiced()
    ratio = voiced.hz / spline(targets[:, 0], targets[:, 1], voiced.times)
    return {"times": np.round(voiced.times, 7).tolist(), "ratio": np.round(ratio, 5).tolist()}


def given_targets(contour: Contour) -> Array | None:
    """The points themselves, if the input is a list of targets and not a track."""
    if not contour.is_sparse and contour.times.size != 1:
        return None
    require_voicing(contour, 1)
    return np.column_stack([contour.times, contour.hz])[contour.voiced]


class Momel(HertzTargets):
    name, title = "momel", "MOMEL"
    options = MOMEL_OPTIONS
    layouts = (MOMEL_LAYOUT,)

    def _estimate(self, contour: Contour, targets: Array, set_aside: Array) -> Estimate:
        rows = [{"time": time, "hz": hz} for time, hz in targets.tolist()]
        return Estimate({"targets": rows, "microprosody": profile(contour, targets)}, set_aside)

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        given = given_targets(utterance.contour)
        if given is not None and (len(given) > 1 or utterance.source.lower().endswith(".momel")):
            rows = [{"time": time, "hz": hz} for time, hz in given.tolist()]
            return Estimate({"targets": rows}, notes=("The input's points were taken as the targets.",))
        return self._estimate(utterance.contour, *find_targets(utterance, settings))

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        frames = usable_frames(utterance, settings)
        at, hz = target_arrays(start)
        targets = _refined(np.column_stack([frames.local(at), hz]), frames, -np.inf, np.inf, trade=False)
        return self._estimate(utterance.contour, targets + [frames.origin, 0], frames.set_aside)

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        return spline(*target_arrays(parameters), times)

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        return 2 * len(parameters["targets"])

    def is_in(self, annotation: Annotation) -> bool:
        return annotation.has(MOMEL_LAYOUT.tier)
