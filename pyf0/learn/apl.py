"""The rule method of Anderson, Pierrehumbert and Liberman (APL): the Hz of each tone's targets, and training.

It follows Black and Hunt's section 2:
1. Each tone gives targets, each with a level (`tone_targets`).
2. A level is a fraction of the way from a reference line to a top or base line.
3. Each downstep shrinks the way to the top line, and an upstep stretches it for its own tone.
4. All three lines sink through an intonation phrase.

The paper gives no numbers. The defaults are pyf0's, and `fit_rules` adapts them to a corpus.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..core import references
from ..core.errors import Pyf0Error
from ..core.labels import Row
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.tiers import Annotation
from ..core.units import HIGHEST_HZ, Array
from ..core.unused import overridden
from ..models.target_line import smoothed_line
from .examples import Example, Learner, Range
from .tone_targets import FRACTIONS, LEVELS, STAND_INS, is_known, rule_targets
from .tones import choose_inventory, read_inventory, split_tones, tone_tier, with_own_classes
from .transcription import TRANSCRIPTION_OPTIONS, Transcription, read_transcription

SMOOTHING = 0.08  # s; rounds the corners of the line, and is too short to flatten an accent

# The defaults. "SDs" are standard deviations of the speaker's F0.
_TOP = 2.5  # SDs above the mean; F0 reaches further up than down
_BASE = 2  # SDs below the mean
_LOWEST_BASE = 30  # Hz; keeps the base line of a very variable voice positive
_DECLINATION = 0.3  # SDs a second
_DOWNSTEP = 0.6  # what a downstep leaves of the way to the top line
_UPSTEP = 1.5  # by how much an upstep multiplies that way

# Fitting.
_OVERALL = ("reference", "declination", "downstep", "upstep")  # in the solver's vector, before the fractions
_DOWNSTEP_SPREAD = 0.2  # how far the factor is expected to stray from its default
_FRACTION_SPREAD = 0.3  # the same for a level
_DOWNSTEP_LIMITS = (0.05, 1.0)  # a downstep neither wipes out an accent nor raises it
_UPSTEP_SPREAD = 0.5
_UPSTEP_LIMITS = (1.0, 4.0)  # an upstep never lowers a tone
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
        "upstep": _UPSTEP,
        "fractions": dict(FRACTIONS),
    }


def _target_table(script: Transcription) -> Array:
    """Return a column for each target."""
    columns = [(own.time, own.level, own.downsteps, own.upstepped, own.age) for own in rule_targets(script)]
    return np.array(columns, float).T


def _target_hz(rules: Parameters, table: Array) -> Array:
    _, level, downsteps, upstepped, age = table
    # A stored model may know English ToBI alone. Its values were fitted so, and it predicts as it always did.
    known = {name: value for name, value in rules["fractions"].items() if value is not None}
    fractions = np.array([known[name if name in known else STAND_INS[name]] for name in LEVELS])
    upstep = (rules.get("upstep") or 1.0) ** upstepped
    fraction = fractions[level.astype(int)]
    upwards = fraction * (rules["top"] - rules["reference"]) * rules["downstep"] ** downsteps * upstep
    downwards = fraction * (rules["reference"] - rules["base"]) / upstep
    reference = rules["reference"] - rules["declination"] * age
    return reference + np.where(fraction > 0, upwards, downwards)


def rule_contour(rules: Parameters, script: Transcription) -> tuple[Array, Array]:
    """Return the targets' times and Hz."""
    table = _target_table(script)
    return table[_TIME], _target_hz(rules, table)


def _end_to_end(
    examples: Sequence[Example], ranges: dict[str, Range], home: Range, frame_step: int
) -> tuple[Array, Array, Array]:
    """Return all utterances on one time axis: the table of targets, and the frames' times and Hz."""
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
    """Return the solver's vector as rules.

    The top and base lines move with the reference line; the fractions take up any change of span.
    """
    overall = dict(zip(_OVERALL, vector[: len(_OVERALL)].tolist(), strict=True))
    fractions = dict(zip(FRACTIONS, vector[len(_OVERALL) :].tolist(), strict=True))
    lines = {line: defaults[line] + overall["reference"] - defaults["reference"] for line in ("top", "base")}
    return lines | overall | {"fractions": fractions}


def fit_rules(examples: Sequence[Example], ranges: dict[str, Range], home: Range) -> Parameters:
    """Fit the rules by least squares in Hz, held near the defaults so that a tone without examples keeps its shape."""
    from scipy.optimize import least_squares

    frame_step = sum(example.times.size for example in examples) // _MOST_FRAMES + 1
    table, times, observed = _end_to_end(examples, ranges, home, frame_step)
    frame_weight = np.sqrt(frame_step / _FRAMES_PER_EVIDENCE)

    defaults = default_rules(home)
    start = np.array([*(defaults[name] for name in _OVERALL), *FRACTIONS.values()])
    overall_spread = [home.sd, home.sd / 2, _DOWNSTEP_SPREAD, _UPSTEP_SPREAD]  # Hz, Hz a second, factors
    spread = np.array(overall_spread + [_FRACTION_SPREAD] * len(FRACTIONS))
    low = np.full(start.size, -np.inf)
    high = np.full(start.size, np.inf)
    for name, limits in (("downstep", _DOWNSTEP_LIMITS), ("upstep", _UPSTEP_LIMITS)):
        low[_OVERALL.index(name)], high[_OVERALL.index(name)] = limits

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


# ------------------------------------------------------------------------------------------------------------
# The rule method (APL) as a learner.
# Training: choose the inventory of tones, then fit the lines, declination, downstep and tone levels of
# the rules to the corpus. Prediction: place each tone's targets, move them into the speaker's range, and join
# them by a smoothed line.

_INVENTORY = Option(
    "inventory",
    str,
    None,
    "english, japanese, learn, or a file of classes; chosen from the labels by default",
)
LOWEST_HZ = 20.0  # Hz; below any voice, but a target must stay positive to have a value in semitones


def line_through(times: Array, hz: Array, labels: Sequence[str] | None = None) -> Parameters:
    """Return the parameters of a smoothed line through these targets."""
    possible_hz = np.clip(hz, LOWEST_HZ, HIGHEST_HZ)
    rows = zip(times.tolist(), possible_hz.tolist(), labels or [""] * times.size, strict=True)
    targets = [{"time": time, "label": label, "hz": value} for time, value, label in rows]
    return {"smoothing": SMOOTHING, "targets": targets}


def observed_and_ruled(
    rules: Parameters, example: Example, home: Range, target: Range
) -> tuple[Array, Array]:
    """Return the measured Hz of each frame, and those that the rules give."""
    times, hz = rule_contour(rules, example.script)
    in_range = np.maximum(home.hertz_to(target, hz), LOWEST_HZ)
    return example.hz, smoothed_line(example.times, times, in_range, SMOOTHING)


def _unknown_label_notes(script: Transcription) -> list[str]:
    """Name the labels that the rules passed over, as a whole or in part."""
    realised = {(*point.tone, point.label) for point in rule_targets(script)}
    silent = {label for index, kind, label in script.tones() if (index, kind, label) not in realised}
    in_part = {label for _, kind, label in script.tones() if not is_known(kind, label)} - silent
    found = {
        "The rules know no tone in these labels, and gave them no targets": silent,
        "These labels hold a mark that the rules do not know, and passed over": in_part,
    }
    return [f"{what}: {' '.join(sorted(labels))}" for what, labels in found.items() if labels]


def outdated_rules_notes(rules: Parameters, script: Transcription) -> list[str]:
    """Name the labels beyond English ToBI, if a stored model's rules do not know them."""
    labels = {own.label for own in rule_targets(script) if own.upstepped or LEVELS[own.level] in STAND_INS}
    if rules.get("upstep") or not labels:
        return []
    return [f"This model's rules know only English ToBI. Train it again for: {' '.join(sorted(labels))}"]


class Rules(Learner):
    name = "apl"
    title = "The rule method (APL), fitted to the corpus"
    credit = "pyf0's version of the rules of Anderson et al. (1984)"
    works = (references.ANDERSON_1984,)
    options: tuple[Option, ...] = (_INVENTORY, *TRANSCRIPTION_OPTIONS)

    def settle(self, annotations: Sequence[Annotation], settings: Settings) -> Settings:
        labels = []
        for annotation in annotations:
            with suppress(Pyf0Error):  # reported when that file is read
                tones = split_tones(tone_tier(annotation, settings), settings["pauses"])
                labels += [(kind, point.label) for kind, point in tones if kind != "initial"]
        name = settings["inventory"] or choose_inventory(labels)
        classes = read_inventory(name, settings.get("encoding"))
        if not settings["inventory"]:
            classes = with_own_classes(classes, labels)
        return overridden(settings, inventory=name, classes=classes)

    def read(self, annotation: Annotation, settings: Settings) -> Transcription:
        return read_transcription(annotation, settings, list(settings["classes"]["accent"]))

    def train(
        self, examples: Sequence[Example], ranges: dict[str, Range], home: Range, settings: Settings
    ) -> Parameters:
        return {"rules": fit_rules(examples, ranges, home)}

    def predict(
        self, parameters: Parameters, script: Transcription, home: Range, target: Range, notes: list[str]
    ) -> Parameters:
        times, hz = rule_contour(parameters["rules"], script)
        targets = rule_targets(script)
        notes += _unknown_label_notes(script) + outdated_rules_notes(parameters["rules"], script)
        return line_through(times, home.hertz_to(target, hz), [point.label for point in targets])

    def baselines(
        self, parameters: Parameters, example: Example, home: Range, target: Range
    ) -> dict[str, tuple[Array, Array]]:
        return {"rules": observed_and_ruled(default_rules(home), example, home, target)}

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        values = dict(parameters["rules"])
        fractions = values.pop("fractions")
        return [{"parameter": name, "value": value} for name, value in (values | fractions).items()]
