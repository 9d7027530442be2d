"""The rule method of Anderson, Pierrehumbert and Liberman (APL): each tone's targets, their Hz, and training."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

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
from .examples import LONGEST_DECLINATION, Example, Learner, Range
from .tones import choose_inventory, read_inventory, split_tones, tone_tier
from .transcription import INTONATION_BREAK, TRANSCRIPTION_OPTIONS, Transcription, read_transcription

# ------------------------------------------------------------------------------------------------------------
# Where the rule method puts the targets of each tone.
# Black and Hunt show the shape of H* and L* and give no numbers; the other shapes and all the values are pyf0's.

# The levels of targets. Positive fractions lead from the reference line to the top line, negative ones to
# the base line.
FRACTIONS = {
    "start": 0.0,  # of an intonation phrase
    "%H": 0.5,
    "H1": 0.1,  # the onset of H*
    "H2": 0.6,  # its peak
    "L1": -0.1,  # the onset of L*
    "L2": -0.5,  # its valley
    "L+": -0.3,  # leading and trailing tones
    "+L": -0.4,
    "+H": 0.55,
    "H-": 0.4,
    "L-": -0.55,
    "H%": 0.3,
    "L%": -0.8,
    "H-H%": 1.0,  # boundary tones are raised after H-
    "H-L%": 0.35,
}
LEVELS = list(FRACTIONS)

# Positions in an accent's part of its syllable, from 0 to 1.
_STAR_REACHED = 0.15  # a starred tone is reached early,
_STAR_REACHED_AFTER_LEADING = 0.6  # unless a leading tone comes first,
_STAR_LEFT_FOR_TRAILING = 0.7  # and is held to the end, unless a trailing tone needs the time
_AFTER_SYLLABLE = 2.0  # any position above 1

# Fractions of a syllable with edge tones.
_ACCENT_SHARE = 0.5  # what they leave to its accents
_BOUNDARY_SHARE = 0.6  # what the boundary tones take at its end
_BOUNDARY_SHARE_IF_ACCENTED = 0.3

_TRAIL = 0.12  # s; a trailing tone comes this long after its syllable, about half a syllable
_PHRASE_ACCENT_DELAY = 1.5 * _TRAIL  # s from the last target until a phrase accent's level is reached
_PHRASE_ACCENT_ROOM = 2 * _TRAIL  # s; in less there is no time for a plateau
_LEAST_STEP = 1e-3  # s; keeps crowded targets in their order
_TONE = re.compile("(!?)([HL])")  # a downstep mark, if any, and the tone
_NO_TONE = (-1, "")


class RuleTarget(NamedTuple):
    """`age` is the time since its intonation phrase began; `tone` is the (syllable, kind) that it realises."""

    time: float
    level: int
    downsteps: int
    age: float
    label: str
    tone: tuple[int, str]


class _ShapePoint(NamedTuple):
    position: float
    level: str
    downstepped: bool = False


def _accent_shape(label: str) -> list[_ShapePoint]:
    """Return the onset, the two ends of the starred tone's plateau, and any trailing tone."""
    before_star, _, after_star = label.partition("*")
    tones = _TONE.findall(before_star)
    if not tones:
        return []
    *leading, (star_downstep, star) = tones
    trailing = _TONE.search(after_star)
    if leading:
        leading_downstep, leading_tone = leading[-1]
        onset = _ShapePoint(0.0, "L+" if leading_tone == "L" else "H2", bool(leading_downstep))
        reached, left = _STAR_REACHED_AFTER_LEADING, 1.0
    else:
        onset = _ShapePoint(0.0, f"{star}1")
        reached, left = _STAR_REACHED, _STAR_LEFT_FOR_TRAILING if trailing else 1.0
    shape = [onset, _ShapePoint(reached, f"{star}2", bool(star_downstep)), _ShapePoint(left, f"{star}2")]
    if trailing:
        trailing_downstep, trailing_tone = trailing.groups()
        shape.append(_ShapePoint(_AFTER_SYLLABLE, f"+{trailing_tone}", bool(trailing_downstep)))
    return shape


def _edge_levels(label: str) -> tuple[str | None, list[str]]:
    """Return the level of the phrase accent, and those of the boundary tones."""
    phrase_accent = re.match(r"[!^]?([HL])-", label)
    phrase_level = f"{phrase_accent[1]}-" if phrase_accent else None
    rest = label[phrase_accent.end() :] if phrase_accent else label
    raised = "H-" if phrase_level == "H-" else ""
    return phrase_level, [f"{raised}{tone}%" for tone in re.findall("[HL]", rest)]


class _Placer:
    """Goes through an utterance from left to right, keeping count of downsteps and of the phrase's start."""

    def __init__(self, script: Transcription) -> None:
        self.script = script
        self.targets: list[RuleTarget] = []
        self.phrase_start = script.syllables[0].start
        self.downsteps = 0

    def begin_phrase(self, first: int) -> None:
        """Reset the downstep and, for an intonation phrase, declination, and gets a target."""
        self.downsteps = 0
        if first == 0 or self.script.breaks[first - 1] == INTONATION_BREAK:
            self.phrase_start = self.script.syllables[first].start
            label = self.script.initial[first]
            self._add(self.phrase_start, "%H" if "H" in label else "start", label, _NO_TONE)

    def place_accents(self, index: int, phrase: range) -> None:
        start, end, _ = self.script.syllables[index]
        accents = self.script.accents[index]
        phrase_level, boundary_levels = _edge_levels(self.script.end_tones[index])
        share = _ACCENT_SHARE if phrase_level or boundary_levels else 1.0
        for number, label in enumerate(accents):
            duration = (end - start) * share / len(accents)
            is_last = number + 1 == len(accents)
            for point in _accent_shape(label):
                if point.downstepped:
                    self.downsteps += 1
                time = start + duration * (number + min(point.position, 1.0))
                if point.position > 1 and is_last:
                    time += self._room_after(index, phrase)
                self._add(time, point.level, label, (index, "accent"))

    def place_edge_tones(self, index: int) -> None:
        start, end, _ = self.script.syllables[index]
        label = self.script.end_tones[index]
        tone = (index, "endtone")
        phrase_level, boundary_levels = _edge_levels(label)
        if label.startswith("!"):
            self.downsteps += 1
        turn = end  # from the phrase accent to the boundary tones
        if boundary_levels:
            share = _BOUNDARY_SHARE_IF_ACCENTED if self.script.accents[index] else _BOUNDARY_SHARE
            turn -= (end - start) * share
        if phrase_level:
            # A phrase accent fills the stretch from the last accent on.
            last_time = self.targets[-1].time
            if last_time + _PHRASE_ACCENT_ROOM < turn:
                self._add(last_time + _PHRASE_ACCENT_DELAY, phrase_level, label, tone)
            self._add(turn, phrase_level, label, tone)
        for number, level in enumerate(boundary_levels, 1):
            self._add(turn + (end - turn) * number / len(boundary_levels), level, label, tone)

    def _room_after(self, index: int, phrase: range) -> float:
        """Return how far a trailing tone may reach into the next syllable, in seconds."""
        following = index + 1
        if following not in phrase or self.script.end_tones[index] or self.script.accents[following]:
            return 0.0
        return min(_TRAIL, self.script.syllables[following].duration / 2)

    def _add(self, time: float, level: str, label: str, tone: tuple[int, str]) -> None:
        if self.targets:
            time = max(time, self.targets[-1].time + _LEAST_STEP)
        age = min(time - self.phrase_start, LONGEST_DECLINATION)
        self.targets.append(RuleTarget(time, LEVELS.index(level), self.downsteps, age, label, tone))


def rule_targets(script: Transcription) -> list[RuleTarget]:
    if "rules" not in script.cache:
        placer = _Placer(script)
        for phrase in script.phrases():
            placer.begin_phrase(phrase.start)
            for index in phrase:
                placer.place_accents(index, phrase)
                placer.place_edge_tones(index)
        script.cache["rules"] = placer.targets
    return script.cache["rules"]


# ------------------------------------------------------------------------------------------------------------
# The rule method of Anderson, Pierrehumbert and Liberman (APL), as Black and Hunt's section 2 describes it.
# 1. Each tone gives targets, each with a level.
# 2. A level is a fraction of the way from a reference line to a top or base line.
# 3. Each downstep shrinks the way to the top line, and all three lines sink through an intonation phrase.
# The paper gives no numbers. The defaults are pyf0's, and `fit_rules` adapts them to a corpus.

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
    """Return a column for each target."""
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
        return overridden(settings, inventory=name, classes=read_inventory(name, settings.get("encoding")))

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
        realised = {(*point.tone, point.label) for point in targets}
        silent = {label for index, kind, label in script.tones() if (index, kind, label) not in realised}
        if silent:
            listing = " ".join(sorted(silent))
            notes.append(f"These labels hold no H or L, so the rules gave them no targets: {listing}")
        return line_through(times, home.hertz_to(target, hz), [point.label for point in targets])

    def baselines(
        self, parameters: Parameters, example: Example, home: Range, target: Range
    ) -> dict[str, tuple[Array, Array]]:
        return {"rules": observed_and_ruled(default_rules(home), example, home, target)}

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        values = dict(parameters["rules"])
        fractions = values.pop("fractions")
        return [{"parameter": name, "value": value} for name, value in (values | fractions).items()]
