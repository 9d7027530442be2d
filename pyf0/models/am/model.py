"""The autosegmental-metrical model's options, and its targets as parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core import references
from ...core.labels import Field, Layout, Row
from ...core.model import HOLDS, Estimate, Knob, Parameters
from ...core.options import Option, Settings
from ...core.tiers import Interval, IntervalTier, Point
from ...core.units import Array, to_hertz, to_semitones
from ...core.utterance import Utterance
from ...segments.syllables import SYLLABLE_OPTIONS
from ...tracking.frames import OCTAVE_REPAIR, usable_frames
from ..common import UNVOICED_FLAG
from ..target_line import HZ, HertzTargets, syllable_starting_at, target_arrays
from .curve import curve, fit_heights, locate, sag_lengths, supported_heights
from .placement import place_targets

_INTERPOLATIONS = ("quadratic", "linear", "sagging")
_HOLDS = tuple(Field(name, required=False, low=0) for name in HOLDS)
_JUST_BEFORE = 1e-5  # s; a PitchTier needs a point on either side of a jump


def _holds(parameters: Parameters) -> Array:
    """Return a row a stretch: the seconds for which it is level at its start, and at its end."""
    rows = [[target.get(name, 0.0) for name in HOLDS] for target in parameters["targets"][:-1]]
    return np.reshape(rows, (-1, 2))


class AutosegmentalMetrical(HertzTargets):
    name, title = "am", "Autosegmental-metrical"
    needs = "target points, else syllables, else nothing"
    options = (
        Option("interpolation", str, "quadratic", "the curve between two targets", choices=_INTERPOLATIONS),
        Option(
            "targets",
            str,
            None,
            "where the targets lie: a tier's points, syllables' boundaries or the contour's turns; "
            "by default the first possible",
            choices=("points", "syllables", "turning-points"),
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
            (HZ, Field("jump", False, -100, 100), Field("bend", False, -100, 100), *_HOLDS, UNVOICED_FLAG),
            labelled=True,
        ),
    )
    given = ("time", *HOLDS)
    form = {
        "tier": "Target or syllable tier",
        "language": "",
        "interpolation": (
            "Between targets",
            {"a smooth curve": "", "a straight line": "linear", "a sagging line": "sagging"},
        ),
    }
    menu_name = "autosegmental-metrical"

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        return (
            "the autosegmental-metrical model of targets and interpolation (Pierrehumbert, 1980, 1981), as "
            "formulated by Prom-on et al. (2016), by pyf0's own method",
            (references.PIERREHUMBERT_1980, references.PIERREHUMBERT_1981, references.PROM_ON_2016),
        )

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        frames = usable_frames(utterance, settings)
        placement = place_targets(utterance, frames, settings)
        parameters = fit_heights(frames, placement.points, settings["interpolation"])
        parameters["placement"] = placement.kind
        return Estimate(parameters, frames.set_aside, placement.made, (placement.note,))

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        frames = usable_frames(utterance, settings)
        points = [Point(target["time"], target["label"]) for target in start["targets"]]
        parameters = fit_heights(frames, points, start["interpolation"])
        if "placement" in start:
            parameters["placement"] = start["placement"]
        return Estimate(parameters, frames.set_aside)

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        at, hz = target_arrays(parameters)
        if at.size == 1:
            return np.full(times.size, hz[0])
        targets = parameters["targets"]
        jumps = np.array([target.get("jump", 0.0) for target in targets])
        bends = np.array([target.get("bend", 0.0) for target in targets])
        if parameters["interpolation"] == "sagging":
            labels = [target.get("label", "") for target in targets]
            bends[:-1] -= parameters.get("sag", 0.0) * sag_lengths(at, labels)
        stretch, position = locate(at, times, _holds(parameters))
        return to_hertz(curve(stretch, position, to_semitones(hz), jumps, bends))

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        n_targets = len(parameters["targets"])
        if parameters["interpolation"] == "quadratic":
            count = 3 * (n_targets - 1)  # each stretch has its own start, end and bend
        else:
            count = n_targets + 1 if "sag" in parameters else n_targets
        if parameters.get("placement") == "turning-points":
            count += n_targets  # their times came from the F0 too
        return count

    def spans(self, parameters: Parameters) -> list[tuple[float, float]]:
        return [(parameters["targets"][0]["time"], parameters["targets"][-1]["time"])]

    def syllables_of(self, parameters: Parameters, labelled: IntervalTier) -> list[Interval | None]:
        """Return the syllable that starts at each target. The user's own points belong to none."""
        at_boundaries = parameters.get("placement", "syllables") == "syllables"
        return [
            syllable_starting_at(target["time"], labelled)
            if at_boundaries and not target.get("label")
            else None
            for target in parameters["targets"]
        ]

    def corners(self, parameters: Parameters) -> list[float]:
        at, _ = target_arrays(parameters)
        at_start, at_end = _holds(parameters).T
        return np.concatenate([at - _JUST_BEFORE, at, at[:-1] + at_start, at[1:] - at_end]).tolist()

    def tidied(
        self, parameters: Parameters, key: str, placed: Sequence[int], before: Parameters
    ) -> Parameters:
        """Give each new target of a quadratic fit a jump and a bend like the others."""
        targets = list(parameters["targets"])
        for index in placed if parameters["interpolation"] == "quadratic" else ():
            if not {"jump", "bend"} & set(targets[index]):
                targets[index] = targets[index] | {"jump": 0.0, "bend": 0.0}
        return parameters | {"targets": targets}

    def doubt(self, parameters: Parameters, key: str, row: Row, voiced: Array) -> str:
        at = np.unique([row["time"], parameters["targets"][-1]["time"]])  # the last is judged otherwise
        return "" if supported_heights(voiced, at, parameters["interpolation"])[0] else "unvoiced"

    def parted(self, layout: Layout, row: Row, time: float) -> tuple[Row, Row]:
        return row, {"time": time, "label": row["label"], "hz": row["hz"]}

    def knobs(self, parameters: Parameters) -> list[Knob]:
        knobs = super().knobs(parameters)
        if "sag" in parameters:
            knobs.append(Knob("sag", parameters["sag"], 0.5))
        return knobs
