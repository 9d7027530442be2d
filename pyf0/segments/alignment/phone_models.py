"""What each phone sounds like: a written start, which is then adapted to the user's own recordings.

A state is a Student's t, and all share one covariance. Adapting moves a state's mean together with those of
the states that are made alike, so that a rare phone learns from its relatives.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import numpy as np

from ...core.units import Array
from .articulation import UNKNOWN, Gesture, gestures_of
from .features import CEPSTRA, MEL_HZ, STATIC, cepstra_of

State = tuple[str, int]  # a phone's IPA, and 0, 1 or 2 for its start, middle or end
PAUSE: State = ("", 0)
GARBAGE: State = ("", 1)  # any speech

# By manner and voicing: the levels of the low, middle and high band, and periodicity, each from 0 to 1.
_LEVELS = {
    ("pause", False): (0.08, 0.08, 0.06, 0.1),
    ("closure", False): (0.25, 0.18, 0.14, 0.25),
    ("closure", True): (0.48, 0.2, 0.15, 0.45),
    ("burst", False): (0.42, 0.55, 0.58, 0.3),
    ("burst", True): (0.58, 0.48, 0.48, 0.35),
    ("sibilant", False): (0.28, 0.5, 0.9, 0.25),
    ("sibilant", True): (0.45, 0.42, 0.8, 0.35),
    ("fricative", False): (0.28, 0.38, 0.52, 0.25),
    ("fricative", True): (0.58, 0.42, 0.42, 0.5),
    ("breath", False): (0.42, 0.56, 0.5, 0.35),
    ("breath", True): (0.72, 0.62, 0.5, 0.6),
    ("nasal", True): (0.8, 0.46, 0.3, 0.78),
    ("tap", True): (0.7, 0.58, 0.35, 0.55),
    ("liquid", True): (0.85, 0.72, 0.48, 0.72),
    ("glide", True): (0.85, 0.68, 0.5, 0.75),
    ("vowel", True): (0.86, 0.8, 0.63, 0.73),
    ("unknown", True): (0.68, 0.6, 0.55, 0.55),
}
_SILENCE = Gesture("pause", False)
_MANNERS = list(dict.fromkeys(manner for manner, _ in _LEVELS))
# Where the noise of a fricative or burst is strongest, in Hz.
_NOISE_PEAKS = {"alveolar": 6000, "postalveolar": 3400, "palatal": 4300, "velar": 2000}
_PLACES = ("labial", *_NOISE_PEAKS, "glottal")
_FORMANT_DB = 11.0
_TILT_DB = 20.0  # speech is so much weaker at the top of the spectrum, which sinks into the background first
_SLOPE = 0.4  # of the way from one part of a phone to the next but one, gone in two frames

_SPREAD = np.array([0.25] * 3 + [0.32] + [0.22, 0.16, 0.14] + [0.11] * (CEPSTRA - 3))
_SLOPE_SPREAD = np.array([0.2] * 3 + [0.26] + [0.18, 0.15, 0.12] + [0.1] * (CEPSTRA - 3))
_ALIKE = 0.75  # how far features vary together within a state as they do between states
_SPREAD_FRAMES = 400.0  # the written spreads count as so many frames
_MEAN_FRAMES = 35.0  # and the written means as so many
_OWN = 1.5  # how freely a state moves alone, where a trait has 1
_SCALE = 0.15  # frames overlap and are far from independent, so their likelihoods overstate the evidence
_DEGREES = 80.0  # of Student's t; a click or a burst of noise is far from every state, and must not decide
_PAUSE_BONUS = (
    0.2  # a frame; pauses last and phones do not, which tells a pause from a closure that sounds the same
)
GARBAGE_COST = 1.0

_CHANNEL_GAIN_FRAMES = 50.0  # with fewer, a wrong text flattens the models until it fits
_CHANNEL_SPREAD_FRAMES = 50.0


@dataclass(frozen=True)
class Counts:
    """What was heard in each state: its number of frames, followed by their sum. Counts can be added."""

    sums: dict[State, Array] = field(default_factory=dict)
    products: Array = field(default_factory=lambda: np.zeros((2 * STATIC, 2 * STATIC)))

    @classmethod
    def of(cls, values: Array, states: Sequence[State], posteriors: Array) -> Counts:
        """Count frames, given each one's probability of being in each state. A state may be listed twice."""
        values = values.astype(float)
        rows = posteriors.T @ np.column_stack([np.ones(len(values)), values])
        weights = posteriors @ np.array([state != GARBAGE for state in states], float)
        sums: dict[State, Array] = {}
        for state, row in zip(states, rows, strict=True):
            if state != GARBAGE and row[0] > 1e-6:
                sums[state] = sums.get(state, 0) + row
        return cls(sums, (values.T * weights) @ values)

    def __add__(self, other: Counts) -> Counts:
        added = {state: self.sums.get(state, 0) + row for state, row in other.sums.items()}
        return Counts(self.sums | added, self.products + other.products)


@dataclass(frozen=True, eq=False)
class PhoneModels:
    """A model of every possible state: its written mean, moved by its traits and by what was heard of itself."""

    by_trait: Array
    own: dict[State, Array]
    whitening: Array
    gain: Array | float = 1.0  # of the written means; noise and a narrow band flatten them
    _whitened: dict[State, Array] = field(default_factory=dict, init=False, repr=False)  # a cache

    @classmethod
    def starting(cls) -> PhoneModels:
        """The models before anything has been heard."""
        return cls(np.zeros((_traits(PAUSE).size, 2 * STATIC)), {}, _whitening(_written_covariance()))

    def scores(self, values: Array, states: Sequence[State]) -> Array:
        """Scaled log likelihoods, frames by states. Only differences within a frame mean anything."""
        means = np.vstack([[self._whitened_mean(state) for state in states], self._any_speech])
        heard = values @ self.whitening
        distances = (heard**2).sum(axis=1)[:, None] + (means**2).sum(axis=1) - 2 * heard @ means.T
        distances, from_any = distances[:, : len(states)], distances[:, len(states) :].min(axis=1)
        scores = _log_likelihoods(distances)
        for column, state in enumerate(states):
            if state == PAUSE:
                scores[:, column] += _PAUSE_BONUS
            elif state == GARBAGE:
                scores[:, column] = _log_likelihoods(from_any) - GARBAGE_COST
        return scores

    def adapted(self, counts: Counts, caution: float = 1.0) -> PhoneModels:
        """The written models, moved towards all that was counted. Earlier adapting is not added to it.

        With a greater `caution`, it takes so many times more frames to move a mean.
        """
        if not counts.sums:
            return self
        states = list(counts.sums)
        rows = np.array(list(counts.sums.values()))
        frames, sums = rows[:, :1], rows[:, 1:]
        traits = np.array([_traits(state) for state in states])
        written = np.array([_written_mean(state) for state in states])
        # A ridge regression of the surprises on the traits, with a term of its own for each state.
        surprises, weights = sums / frames - written, 1 / (_OWN + caution * _MEAN_FRAMES / frames)
        weighted = (traits * weights).T
        by_trait = np.linalg.solve(weighted @ traits + np.eye(len(weighted)), weighted @ surprises)
        own = _OWN * weights * (surprises - traits @ by_trait)
        means = written + traits @ by_trait + own
        scatter = counts.products - means.T @ sums - sums.T @ means + means.T @ (frames * means)
        covariance = (scatter + _SPREAD_FRAMES * _written_covariance()) / (frames.sum() + _SPREAD_FRAMES)
        return PhoneModels(by_trait, dict(zip(states, own, strict=True)), _whitening(covariance))

    @staticmethod
    def unscaled(score: float) -> float:
        """A difference between scores as a plain log likelihood."""
        return score / _SCALE

    @classmethod
    def of_channel(cls, counts: Counts) -> PhoneModels:
        """The written models, with each feature scaled and shifted alike in all states. They cannot learn a text."""
        start = cls.starting()
        if not counts.sums:
            return start
        rows = np.array(list(counts.sums.values()))
        frames, sums, total = rows[:, :1], rows[:, 1:], rows[:, 0].sum()
        written = np.array([_written_mean(state) for state in counts.sums])
        centre = (frames * written).sum(axis=0) / total
        apart, prior = written - centre, _CHANNEL_GAIN_FRAMES * _spreads() ** 2
        gain = ((apart * sums).sum(axis=0) + prior) / ((frames * apart**2).sum(axis=0) + prior)
        start.by_trait[0] = sums.sum(axis=0) / total - gain * centre  # every state has the first trait
        means = gain * written + start.by_trait[0]
        scatter = np.diag(counts.products) + (means * (frames * means - 2 * sums)).sum(axis=0)
        variance = (scatter + _CHANNEL_SPREAD_FRAMES * _spreads() ** 2) / (total + _CHANNEL_SPREAD_FRAMES)
        return cls(start.by_trait, {}, np.diag(variance**-0.5), gain)

    def _whitened_mean(self, state: State) -> Array:
        if state not in self._whitened:
            mean = self.gain * _written_mean(state) + self.own.get(state, 0) + _traits(state) @ self.by_trait
            self._whitened[state] = mean @ self.whitening
        return self._whitened[state]

    @cached_property
    def _any_speech(self) -> Array:
        return np.array([self._whitened_mean(state) for state in _ANY_SPEECH])


_ANY_SPEECH = [(ipa, part) for ipa in "aeiouəjwlɹnmszʃfvhtdk" for part in range(3)]


def _log_likelihoods(distances: Array) -> Array:
    """Scaled, from squared distances to a state's mean."""
    return -_SCALE * (_DEGREES + 2 * STATIC) / 2 * np.log1p(distances / _DEGREES)


def _spreads() -> Array:
    return np.concatenate([_SPREAD, _SLOPE_SPREAD])


@cache
def _written_covariance() -> Array:
    """Features that go together, such as the bands' levels, must not count as separate evidence."""
    between = np.corrcoef([_written_mean(state)[:STATIC] for state in _ANY_SPEECH], rowvar=False)
    within = _ALIKE * between + (1 - _ALIKE) * np.eye(STATIC)
    return np.kron(np.eye(2), within) * np.outer(_spreads(), _spreads())


def _whitening(covariance: Array) -> Array:
    return np.linalg.cholesky(np.linalg.inv(covariance))


def _gesture(state: State) -> Gesture:
    return _SILENCE if state == PAUSE else gestures_of(state[0])[state[1]]


@lru_cache(maxsize=4096)
def _written_mean(state: State) -> Array:
    """A state's features as phonetics expects them. A phone comes from average speech, and returns to it."""
    if state == PAUSE:
        return np.concatenate([_steady(_SILENCE), np.zeros(STATIC)])
    course = [_steady(gesture) for gesture in (UNKNOWN, *gestures_of(state[0]), UNKNOWN)]
    before, here, after = course[state[1] : state[1] + 3]
    return np.concatenate([here, _SLOPE * (after - before)])


def _steady(gesture: Gesture) -> Array:
    shape = cepstra_of(_spectrum(gesture) - _spectrum(UNKNOWN))
    return np.concatenate([_levels(gesture), shape])


def _levels(gesture: Gesture) -> Array:
    levels = np.array(_LEVELS.get((gesture.manner, gesture.voiced)) or _LEVELS["breath", True])
    if gesture.formants:
        f1, f2, _ = gesture.formants
        # An open mouth strengthens the middle band, and a fronted tongue the high one.
        levels[1:3] += (min(f1, 650) - 520) / 2500, (f2 - 1500) / 6000
    return levels


def _spectrum(gesture: Gesture) -> Array:
    """A rough spectrum in decibels at MEL_HZ: the three bands' levels, and peaks for formants or noise."""

    def peak(hz: float, width: float) -> Array:
        return np.exp(-0.5 * (np.log((MEL_HZ + 700) / (hz + 700)) / width) ** 2)

    spectrum = np.interp(np.log(MEL_HZ), np.log([300, 1000, 2500, 4500]), 45 * _levels(gesture)[[0, 1, 1, 2]])
    if gesture.formants:
        spectrum += _FORMANT_DB * sum(peak(hz, 0.1) - peak(hz, 0.3) / 3 for hz in gesture.formants)
    elif gesture.manner in ("sibilant", "fricative", "burst") and gesture.place in _NOISE_PEAKS:
        spectrum += (12 if gesture.manner == "sibilant" else 5) * peak(_NOISE_PEAKS[gesture.place], 0.2)
    spectrum -= _TILT_DB * np.interp(np.log(MEL_HZ), np.log([400, 1000, 2500, 6000]), [0, 0.2, 0.6, 1])
    return 10 * np.log10(10 ** (spectrum / 10) + 1)


@lru_cache(maxsize=4096)
def _traits(state: State) -> Array:
    """A state as numbers, such that states which sound alike have like numbers."""
    gesture = _gesture(state)
    manner = np.array([gesture.manner == name for name in _MANNERS], float)
    place = np.array([gesture.place == name for name in _PLACES], float)
    part = np.eye(3)[state[1]] * (state != PAUSE)
    tongue = np.log(np.divide(gesture.formants or (500, 1500, 2600), (500, 1500, 2600)))
    is_noise = gesture.manner in ("sibilant", "fricative", "burst")
    kinds = [1.0, gesture.voiced, gesture.nasalised, gesture.formants is not None]
    by_part = np.outer(manner, part).ravel()
    return np.concatenate([kinds, manner, 0.7 * by_part, 0.5 * place, 0.7 * is_noise * place, 2.5 * tongue])
