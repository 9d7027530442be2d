"""The rule method of Anderson, Pierrehumbert and Liberman (APL), as Black and Hunt's section 2 describes it.

1. Each tone gives targets, each with a level (`rule_targets`).
2. A level is a fraction of the way from a reference line to a top or base line.
3. Each downstep shrinks the way to the top line, and all three lines sink through an intonation phrase.

The paper gives no numbers. The defaults are pyf0's, and `fit_rules` adapts them to a corpus.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.model import Parameters
from ..core.units import Array
from ..models.target_line import smoothed_line
from .examples import Example, Range
from .rule_targets import FRACTIONS, LEVELS, rule_targets
from .transcription import Transcription

SMOOTHING = 0.08  # s; rounds the corners of the line, and is too short to flatten an accent

# The defaults. "SDs" are standard deviations of the speaker's F0.
_TOP = 2.5  # SDs above the mean; F0 reaches further up than down
_BASE = 2  # SDs below the mean
_LOWEST_BASE = 30  # Hz; keeps the base line of a very variable voice positive
_DECLINATION = 0.3  # SDs a second
_DOWNSTEP = 0.6  # what a downstep leaves of the way to the top line

# Fitting.
_OVERALL = ("reference", "declination", "downstep")  # in the solver's vector, before the fractions
_DOWNSTEP_SPREAD = 0.2  # how far the factor is expected to stray from its default
_FRACTION_SPREAD = 0.3  # the same for a level
_DOWNSTEP_LIMITS = (0.05, 1.0)  # a downstep neither wipes out an accent nor raises it
_MOST_FRAMES = 12000  # two minutes of voicing settle so few values; a larger corpus is thinned out
_FRAMES_PER_EVIDENCE = 10  # frames about 100 ms apart count as independent
_MARGIN = 1  # s around an utterance, far more than the smoothing reaches
_TOLERANCE = 1e-4  # stop when the cost falls by less than this part of itself
_MOST_EVALUATIONS = 12  # the problem is nearly linear
_TIME = 0  # the row of times in a table of targets


def default_rules(speaker: Range) -> Parameters:
    return {
        "top": speaker.mean + _TOP * speaker.sd,
        "reference": speaker.mean,
        "base": max(speaker.mean - _BASE * speaker.sd, _LOWEST_BASE),
        "declination": _DECLINATION * speaker.sd,
        "downstep": _DOWNSTEP,
        "fractions": dict(FRACTIONS),
    }


def _target_table(script: Transcription) -> Array:
    """A column for each target."""
    columns = [(target.time, target.level, target.downsteps, target.age) for target in rule_targets(script)]
    return np.array(columns, float).T


def _target_hz(rules: Parameters, table: Array) -> Array:
    _, level, downsteps, age = table
    fractions = np.array([rules["fractions"][name] for name in LEVELS])
    fraction = fractions[level.astype(int)]
    upwards = fraction * (rules["top"] - rules["reference"]) * rules["downstep"] ** downsteps
    downwards = fraction * (rules["reference"] - rules["base"])
    reference = rules["reference"] - rules["declination"] * age
    return reference + np.where(fraction > 0, upwards, downwards)


def rule_contour(rules: Parameters, script: Transcription) -> tuple[Array, Array]:
    """The targets' times and Hz."""
    table = _target_table(script)
    return table[_TIME], _target_hz(rules, table)


def _end_to_end(
    examples: Sequence[Example], ranges: dict[str, Range], home: Range, frame_step: int
) -> tuple[Array, Array, Array]:
    """All utterances on one time axis: the table of targets, and the frames' times and Hz."""
    tables, times, hz = [], [], []
    now = 0.0
    for example in examples:
        table = _target_table(example.script)
        # The first and last target are held beyond the frames, so that no utterance affects its neighbour.
        table = np.hstack([table[:, :1], table, table[:, -1:]])
        table[_TIME, 0] = min(table[_TIME, 0], example.times[0]) - _MARGIN
        table[_TIME, -1] = max(table[_TIME, -1], example.times[-1]) + _MARGIN
        shift = now - table[_TIME, 0]
        table[_TIME] += shift
        now = table[_TIME, -1] + _MARGIN
        tables.append(table)
        times.append(example.times[example.clean][::frame_step] + shift)
        own_hz = example.hz[example.clean][::frame_step]
        hz.append(ranges[example.speaker].hertz_to(home, own_hz))
    return np.hstack(tables), np.concatenate(times), np.concatenate(hz)


def _as_rules(vector: Array, defaults: Parameters) -> Parameters:
    """The top and base lines move with the reference line; the fractions take up any change of span."""
    overall = dict(zip(_OVERALL, vector[: len(_OVERALL)].tolist(), strict=True))
    fractions = dict(zip(FRACTIONS, vector[len(_OVERALL) :].tolist(), strict=True))
    lines = {line: defaults[line] + overall["reference"] - defaults["reference"] for line in ("top", "base")}
    return lines | overall | {"fractions": fractions}


def fit_rules(examples: Sequence[Example], ranges: dict[str, Range], home: Range) -> Parameters:
    """Least squares in Hz, held near the defaults so that a tone without examples keeps its shape."""
    from scipy.optimize import least_squares

    frame_step = sum(example.times.size for example in examples) // _MOST_FRAMES + 1
    table, times, observed = _end_to_end(examples, ranges, home, frame_step)
    frame_weight = np.sqrt(frame_step / _FRAMES_PER_EVIDENCE)

    defaults = default_rules(home)
    start = np.array([*(defaults[name] for name in _OVERALL), *FRACTIONS.values()])
    overall_spread = [home.sd, home.sd / 2, _DOWNSTEP_SPREAD]  # Hz, Hz a second, a factor
    spread = np.array(overall_spread + [_FRACTION_SPREAD] * len(FRACTIONS))
    low = np.full(start.size, -np.inf)
    high = np.full(start.size, np.inf)
    downstep = _OVERALL.index("downstep")
    low[downstep], high[downstep] = _DOWNSTEP_LIMITS

    def residuals(vector: Array) -> Array:
        target_hz = _target_hz(_as_rules(vector, defaults), table)
        predicted = smoothed_line(times, table[_TIME], target_hz, SMOOTHING)
        misfit = (predicted - observed) / home.sd * frame_weight
        straying = (vector - start) / spread
        return np.concatenate([misfit, straying])

    result = least_squares(
        residuals, start, bounds=(low, high), x_scale=spread, ftol=_TOLERANCE, max_nfev=_MOST_EVALUATIONS
    )
    return _as_rules(result.x, defaults)
