"""qTA, task dynamics, AM and tone commands as functions of one parameter set for each syllable's category.

Each gives, for a stretch of speech, its contour in semitones with derivatives, and the parameters of a fit.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.model import Parameters
from ..core.tiers import Interval, index_within
from ..core.units import ST_PER_NEPER, Array, to_hertz
from ..models.am.curve import arch
from ..models.approximation.equations import at_rest, run
from ..models.approximation.phrase import RATE_PER_ORDER
from ..models.fujisaki.equations import Columns, Equation
from .examples import LONGEST_DECLINATION

_TOUCHING = 1e-6  # s; syllables closer than this share a boundary


class Value(NamedTuple):
    """A learnt value: its prior (`usual`, `sd`) and its limits, which are wide enough for any speech.

    A `level` is given relative to the speaker's mean here; levels and `size`s follow the speaker's range.
    """

    name: str
    usual: float
    sd: float
    low: float
    high: float
    kind: str = ""


def by_name(values: Sequence[Value], numbers: Array) -> dict[str, float]:
    return {value.name: number for value, number in zip(values, numbers.tolist(), strict=True)}


class Stretch(NamedTuple):
    """Syllables between pauses, the frames' times, and the starts of the stretches shortly before."""

    syllables: Sequence[Interval]
    times: Array
    earlier: Sequence[float] = ()

    @property
    def edges(self) -> Array:
        """A row a syllable: its start and end."""
        return np.array([(part.start, part.end) for part in self.syllables])


def _level(name: str) -> Value:
    return Value(name, usual=0.0, sd=5.0, low=-30.0, high=30.0, kind="level")  # semitones


def _size(name: str, sd: float, limit: float) -> Value:
    return Value(name, usual=0.0, sd=sd, low=-limit, high=limit, kind="size")


class CategoryModel(ABC):
    """Each category has its `own` values; in arrays, a row a syllable. The `shared` ones hold for all."""

    name: str
    own: tuple[Value, ...]
    shared: tuple[Value, ...] = ()

    @abstractmethod
    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        """Return semitones, and their derivatives by each syllable's values in turn and then by the shared ones."""

    @abstractmethod
    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters: ...


class Declining(CategoryModel):
    """A model without a phrase component, whose heights all sink at one rate from the start of a stretch."""

    shared = (_size("declination", sd=1.0, limit=10.0),)  # semitones a second

    def __init__(self, inner: CategoryModel) -> None:
        self.inner = inner
        self.name = inner.name
        self.own = inner.own

    def _ages(self, stretch: Stretch) -> Array:
        """Return for how many seconds each value of each syllable has been sinking; 0 for those that do not."""
        since_start = stretch.edges - stretch.edges[0, 0]
        at_start, at_end = np.minimum(since_start, LONGEST_DECLINATION).T
        ages = {"first": at_start, "last": at_end, "height": at_end}
        return np.column_stack([ages.get(value.name, np.zeros_like(at_end)) for value in self.own])

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        declination, others = shared[0], shared[1:]
        ages = self._ages(stretch)
        semitones, by_own = self.inner.contour(stretch, own - declination * ages, others)
        by_declination = -by_own @ ages.ravel()
        return semitones, np.column_stack([by_own, by_declination])

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        declination, others = shared[0], shared[1:]
        lowered = [(stretch, own - declination * self._ages(stretch)) for stretch, own in stretches]
        return self.inner.parameters(lowered, others)


class TargetApproximation(CategoryModel):
    """One target a syllable. Of the onsets, only that of a stretch's first syllable has an effect."""

    _HEIGHT, _SLOPE, _RATE, _ONSET = 0, 1, -2, -1  # columns of `own`, which may lack the slope

    def __init__(self, name: str, order: int, sloped: bool) -> None:
        self.name = name
        self.order = order
        self.sloped = sloped
        slope = [_size("slope", sd=40.0, limit=110.0)] if sloped else []  # semitones a second
        rate = Value("rate", usual=RATE_PER_ORDER * order, sd=20.0, low=5.0, high=120.0)  # 1/s
        self.own = (_level("height"), *slope, rate, _level("onset"))

    def _targets(self, stretch: Stretch, own: Array) -> Array:
        slopes = own[:, self._SLOPE] if self.sloped else np.zeros(len(own))
        log_rates = np.log(own[:, self._RATE])
        return np.column_stack([own[:, self._HEIGHT], slopes, log_rates, stretch.edges])

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        first_state = at_rest(own[0, self._ONSET], self.order)
        response = run(self._targets(stretch, own), first_state, stretch.times)
        semitones, by_all = response.semitones, response.jacobian()
        by_height, by_slope, by_log_rate = by_all[:, 1::3], by_all[:, 2::3], by_all[:, 3::3]
        jacobian = np.zeros((semitones.size, *own.shape))
        jacobian[..., self._HEIGHT] = by_height
        if self.sloped:
            jacobian[..., self._SLOPE] = by_slope
        jacobian[..., self._RATE] = by_log_rate / own[:, self._RATE]
        jacobian[:, 0, self._ONSET] = by_all[:, 0]
        return semitones, jacobian.reshape(semitones.size, -1)

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        targets = []
        for stretch, own in stretches:
            for index, (syllable, values) in enumerate(zip(stretch.syllables, own, strict=True)):
                target = syllable._asdict() | by_name(self.own, values)
                if index > 0:
                    del target["onset"]
                targets.append(target)
        return {"order": self.order, "targets": targets}


class Quadratics(CategoryModel):
    """AM with targets at the syllable boundaries: where a syllable's quadratic starts and ends, and its bend."""

    name = "am"
    own = (_level("first"), _level("last"), _size("bend", sd=2.0, limit=20.0))  # semitones

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        syllable_of_frame = index_within(stretch.syllables, stretch.times)
        start, end = stretch.edges[syllable_of_frame].T
        position = (stretch.times - start) / (end - start)
        frames = np.arange(stretch.times.size)
        weights = np.zeros((frames.size, *own.shape))
        weights[frames, syllable_of_frame] = np.column_stack([1 - position, position, arch(position)])
        # The contour is linear in the values, so their weights are the derivatives too.
        jacobian = weights.reshape(frames.size, -1)
        return jacobian @ own.ravel(), jacobian

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        targets: list[Parameters] = []
        arrival = 0.0
        for stretch, own in stretches:
            for part, (first, last, bend) in zip(stretch.syllables, own.tolist(), strict=True):
                joined = bool(targets) and part.start - targets[-1]["time"] < _TOUCHING
                if joined:
                    targets.pop()  # one target serves both syllables, with a jump between their levels
                jump = (arrival - first) * joined
                start = {"time": part.start, "label": "", "hz": float(to_hertz(first))}
                targets.append(start | {"bend": bend, "jump": jump})
                targets.append({"time": part.end, "label": "", "hz": float(to_hertz(last))})
                arrival = last
        return {"interpolation": "quadratic", "targets": targets}


class ToneCommands(CategoryModel):
    """Two touching tone commands a syllable, timed in fractions of it, and a phrase command before each stretch."""

    name = "fujisaki-tone"
    own = (
        _size("first_aa", sd=0.3, limit=1.5),
        _size("second_aa", sd=0.3, limit=1.5),
        # The limits keep the three times in their order.
        Value("onset", usual=-0.1, sd=0.15, low=-0.6, high=0.2),
        Value("switch", usual=0.4, sd=0.15, low=0.25, high=0.65),
        Value("offset", usual=0.9, sd=0.15, low=0.7, high=1.3),
    )
    shared = (
        _level("baseline"),
        Value("ap", usual=0.3, sd=0.2, low=0.0, high=1.5, kind="size"),
        Value("lead", usual=0.2, sd=0.1, low=0.0, high=0.45),  # s from a phrase command to its stretch
    )
    _RATES = {"alpha": 3.0, "beta": 20.0, "gamma": 0.9}  # the customary values; alpha and beta in 1/s
    _AMPLITUDES = slice(0, 2)  # columns of `own`
    _ONSET, _SWITCH, _OFFSET = 2, 3, 4

    def _times(self, stretch: Stretch, own: Array) -> Array:
        """Return a row a syllable: the start and end of its first command, and of its second."""
        fractions = own[:, [self._ONSET, self._SWITCH, self._SWITCH, self._OFFSET]]
        starts, durations = stretch.edges[:, :1], np.diff(stretch.edges)
        return starts + durations * fractions

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        baseline, ap, lead = shared
        syllable_count = len(own)
        t0 = np.array([*stretch.earlier, stretch.syllables[0].start]) - lead
        at = Columns(t0.size, 2 * syllable_count)
        overall = [baseline / ST_PER_NEPER, self._RATES["alpha"], self._RATES["beta"]]
        edges = self._times(stretch, own).ravel()
        amplitudes = own[:, self._AMPLITUDES].ravel()
        vector = np.concatenate([overall, t0, edges, np.full(t0.size, ap), amplitudes])
        log_f0, derivatives = Equation(stretch.times, at, self._RATES["gamma"], rates=False)(vector)

        by_all = derivatives() * ST_PER_NEPER
        by_amplitudes = by_all[:, at.aa].reshape(-1, syllable_count, 2)
        by_fractions = by_all[:, at.edges].reshape(-1, syllable_count, 4) * np.diff(stretch.edges)
        by_onset, by_first_end, by_second_start, by_offset = np.moveaxis(by_fractions, -1, 0)
        by_own = np.dstack([by_amplitudes, by_onset, by_first_end + by_second_start, by_offset])
        by_baseline = np.ones(log_f0.size)
        by_ap = by_all[:, at.ap].sum(axis=1)
        by_lead = -by_all[:, at.t0].sum(axis=1)
        jacobian = np.column_stack([by_own.reshape(log_f0.size, -1), by_baseline, by_ap, by_lead])
        return log_f0 * ST_PER_NEPER, jacobian

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        baseline, ap, lead = shared.tolist()
        phrase_commands, tone_commands = [], []
        spans: list[list[float]] = []
        for stretch, own in stretches:
            phrase_commands.append({"t0": stretch.syllables[0].start - lead, "ap": ap})
            times = self._times(stretch, own).reshape(-1, 2).tolist()
            amplitudes = own[:, self._AMPLITUDES].ravel().tolist()
            for index, ((t1, t2), aa) in enumerate(zip(times, amplitudes, strict=True)):
                owner = index // 2
                syllable = {
                    "syllable": stretch.syllables[owner].label,
                    "syllable_number": len(spans) + owner + 1,
                }
                tone_commands.append({"t1": t1, "t2": t2, "aa": aa} | syllable)
            spans += [[part.start, part.end] for part in stretch.syllables]
        return {
            "fb": float(to_hertz(baseline)),
            **self._RATES,
            "phrase_commands": phrase_commands,
            "accent_commands": tone_commands,
            "spans": spans,
        }
