"""MOMEL's options, and its targets as parameters."""

from __future__ import annotations

import numpy as np

from ...core import references
from ...core.contour import Contour
from ...core.labels import Layout
from ...core.model import Estimate, Parameters
from ...core.options import Option, Settings
from ...core.tiers import Annotation
from ...core.units import Array
from ...core.utterance import Utterance
from ...tracking.frames import OCTAVE_REPAIR, require_voicing
from ..common import method_field, method_used
from ..target_line import HZ, HertzTargets, target_arrays
from .fitter import find_targets, refit_targets
from .spline import spline

# The profile has an entry for each frame, so it is rounded, well below what can be measured, to keep files small.
_TIME_DECIMALS, _RATIO_DECIMALS = 7, 5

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


def profile(contour: Contour, targets: Array) -> dict[str, list[float]]:
    """Return the microprosodic profile: measured F0 over the spline, at each voiced frame."""
    voiced = contour.only_voiced()
    ratio = voiced.hz / spline(targets[:, 0], targets[:, 1], voiced.times)
    return {
        "times": np.round(voiced.times, _TIME_DECIMALS).tolist(),
        "ratio": np.round(ratio, _RATIO_DECIMALS).tolist(),
    }


def given_targets(utterance: Utterance) -> Array | None:
    """Return the points themselves, if the input is a list of targets and not a track."""
    contour = utterance.contour
    if not contour.is_sparse and contour.times.size != 1:
        return None
    require_voicing(contour, 1)
    points = np.column_stack([contour.times, contour.hz])[contour.voiced]
    # A single point is a track with too little voicing, unless the file's type says that it is a target.
    if len(points) == 1 and not utterance.source.lower().endswith(".momel"):
        return None
    return points


class Momel(HertzTargets):
    name, title = "momel", "MOMEL"
    options = MOMEL_OPTIONS
    globals = (method_field(MOMEL_OPTIONS),)
    layouts = (MOMEL_LAYOUT,)
    form = {
        "method": ("Targets", {"refined to fit closely": "", "as in the classic MOMEL": "classic"}),
        "target_tier": "Targets and profile as objects",
    }

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        model = "MOMEL (Hirst and Espesser, 1993)"
        if settings.get("method") != "classic":
            return f"pyf0's own refinement of {model}", (references.HIRST_1993,)
        return model + ", run between pauses" * bool(settings.get("split")), (references.HIRST_1993,)

    def _estimate(self, contour: Contour, settings: Settings, targets: Array, set_aside: Array) -> Estimate:
        rows = [{"time": time, "hz": hz} for time, hz in targets.tolist()]
        parameters = {"targets": rows, "microprosody": profile(contour, targets)}
        return Estimate(parameters | method_used(self.options, settings), set_aside)

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        given = given_targets(utterance)
        if given is not None:
            rows = [{"time": time, "hz": hz} for time, hz in given.tolist()]
            return Estimate({"targets": rows}, notes=("The input's points were taken as the targets.",))
        return self._estimate(utterance.contour, settings, *find_targets(utterance, settings))

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        found = refit_targets(*target_arrays(start), utterance, settings)
        return self._estimate(utterance.contour, settings, *found)

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        return spline(*target_arrays(parameters), times)

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        return 2 * len(parameters["targets"])

    def is_in(self, annotation: Annotation) -> bool:
        return annotation.has(MOMEL_LAYOUT.tier)
