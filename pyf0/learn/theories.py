"""The four theories as functions of one parameter set for each syllable's category.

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
from ..models.approximation.equations import at_rest, run
from ..models.approximation.model import RATE_PER_ORDER
from ..models.fujisaki.polish import Columns, predict_log_f0

_LONGEST_DECLINATION = 4.0


class Value(NamedTuple):
    """A learnt value. A `level` is given relative to the speaker's mean here; levels and `size`s follow the range."""

    name: str
    usual: float
    sd: float
    low: float
    high: float
    kind: str = ""


class Stretch(NamedTuple):
    """Syllables between pauses, the frames' times, and the starts of the stretches shortly before."""

    syllables: Sequence[Interval]
    times: Array
    earlier: Sequence[float] = ()

    @property
    def edges(self) -> Array:
        return np.array([part[:2] for part in self.syllables])


def _level(name: str) -> Value:
    return Value(name, 0.0, 5.0, -30.0, 30.0, "level")


class Theory(ABC):
    name: str
    own: tuple[Value, ...]
    shared: tuple[Value, ...] = ()

    @abstractmethod
    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        """Semitones, and their derivatives by each syllable's values in turn and then by the shared ones."""

    @abstractmethod
    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters: ...


class Declining(Theory):
    """A theory without a phrase component, whose heights all sink at one rate from the start of a stretch."""

    shared = (Value("declination", 0.0, 1.0, -10.0, 10.0, "size"),)

    def __init__(self, inner: Theory) -> None:
        self.inner, self.name, self.own = inner, inner.name, inner.own

    def _ages(self, stretch: Stretch) -> Array:
        start, end = np.minimum(stretch.edges - stretch.edges[0, 0], _LONGEST_DECLINATION).T
        return np.column_stack(
            [{"first": start, "last": end, "height": end}.get(v.name, 0 * end) for v in self.own]
        )

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        ages = self._ages(stretch)
        values, jacobian = self.inner.contour(stretch, own - shared[0] * ages, shared[1:])
        return values, np.column_stack([jacobian, -jacobian @ ages.ravel()])

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        return self.inner.parameters(
            [(s, own - shared[0] * self._ages(s)) for s, own in stretches], shared[1:]
        )


class Approximation(Theory):
    def __init__(self, name: str, order: int, sloped: bool) -> None:
        self.name, self.order, self.sloped = name, order, sloped
        slope = (Value("slope", 0.0, 40.0, -110.0, 110.0, "size"),) * sloped
        self.own = (
            _level("height"),
            *slope,
            Value("rate", RATE_PER_ORDER * order, 20.0, 5.0, 120.0),
            _level("onset"),
        )

    def _targets(self, stretch: Stretch, own: Array) -> Array:
        return np.column_stack([own[:, 0], own[:, 1] * self.sloped, np.log(own[:, -2]), stretch.edges])

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        values, _, derivatives = run(
            self._targets(stretch, own), at_rest(own[0, -1], self.order), stretch.times
        )
        full = derivatives(False)
        jacobian = np.zeros((values.size, *own.shape))
        jacobian[..., :-1] = full[:, 1:].reshape(values.size, -1, 3)[
            ..., [0, 1, 2] if self.sloped else [0, 2]
        ]
        jacobian[..., -2] /= own[:, -2]
        jacobian[:, 0, -1] = full[:, 0]
        return values, jacobian.reshape(values.size, -1)

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        targets = []
        for stretch, own in stretches:
            for index, (part, values) in enumerate(zip(stretch.syllables, own.tolist(), strict=True)):
                row = part._asdict() | {
                    value.name: number for value, number in zip(self.own, values, strict=True)
                }
                targets.append({name: number for name, number in row.items() if name != "onset" or not index})
        return {"order": self.order, "targets": targets}


class Quadratics(Theory):
    """AM with targets at the syllable boundaries: where a syllable's quadratic starts and ends, and its bend."""

    name = "am"
    own = (_level("first"), _level("last"), Value("bend", 0.0, 2.0, -20.0, 20.0, "size"))

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        owner, edges = index_within(stretch.syllables, stretch.times), stretch.edges
        position = (stretch.times - edges[owner, 0]) / np.diff(edges)[owner, 0]
        jacobian = np.zeros((owner.size, *own.shape))
        jacobian[np.arange(owner.size), owner] = np.column_stack(
            [1 - position, position, 4 * position * (1 - position)]
        )
        flat = jacobian.reshape(owner.size, -1)
        return flat @ own.ravel(), flat

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        targets: list[Parameters] = []
        arrival = 0.0
        for stretch, own in stretches:
            for part, (first, last, bend) in zip(stretch.syllables, own.tolist(), strict=True):
                joined = bool(targets) and part.start - targets[-1]["time"] < 1e-6
                start = {"time": part.start, "label": "", "hz": float(to_hertz(first)), "bend": bend}
                targets[len(targets) - joined :] = [start | {"jump": (arrival - first) * joined}]
                targets.append({"time": part.end, "label": "", "hz": float(to_hertz(last))})
                arrival = last
        return {"interpolation": "quadratic", "targets": targets}


class ToneCommands(Theory):
    """Two touching tone commands a syllable, timed in fractions of it, and a phrase command before each stretch."""

    name = "fujisaki-tone"
    own = (
        *(Value(name, 0.0, 0.3, -1.5, 1.5, "size") for name in ("first_aa", "second_aa")),
        Value("onset", -0.1, 0.15, -0.6, 0.2),
        Value("switch", 0.4, 0.15, 0.25, 0.65),
        Value("offset", 0.9, 0.15, 0.7, 1.3),
    )
    shared = (_level("baseline"), Value("ap", 0.3, 0.2, 0.0, 1.5, "size"), Value("lead", 0.2, 0.1, 0.0, 0.45))
    _RATES = {"alpha": 3.0, "beta": 20.0, "gamma": 0.9}

    def _times(self, stretch: Stretch, own: Array) -> Array:
        return stretch.edges[:, :1] + np.diff(stretch.edges) * own[:, [2, 3, 3, 4]]

    def contour(self, stretch: Stretch, own: Array, shared: Array) -> tuple[Array, Array]:
        t0 = np.array([*stretch.earlier, stretch.syllables[0].start]) - shared[2]
        at, count = Columns(t0.size, 2 * len(own)), len(own)
        overall = [shared[0] / ST_PER_NEPER, self._RATES["alpha"], self._RATES["beta"]]
        x = np.concatenate(
            [overall, t0, self._times(stretch, own).ravel(), np.full(t0.size, shared[1]), own[:, :2].ravel()]
        )
        values, derivatives = predict_log_f0(x, stretch.times, at, self._RATES["gamma"], rates=False)
        full = derivatives() * ST_PER_NEPER
        edges = full[:, at.edges].reshape(-1, count, 4) * np.diff(stretch.edges)
        each = np.dstack(
            [
                full[:, at.aa].reshape(-1, count, 2),
                edges[..., 0],
                edges[..., 1] + edges[..., 2],
                edges[..., 3],
            ]
        )
        overall_columns = [np.ones(values.size), full[:, at.ap].sum(axis=1), -full[:, at.t0].sum(axis=1)]
        return values * ST_PER_NEPER, np.column_stack([each.reshape(values.size, -1), *overall_columns])

    def parameters(self, stretches: Sequence[tuple[Stretch, Array]], shared: Array) -> Parameters:
        baseline, ap, lead = shared.tolist()
        commands = [
            {"t1": t1, "t2": t2, "aa": aa}
            for stretch, own in stretches
            for (t1, t2), aa in zip(
                self._times(stretch, own).reshape(-1, 2).tolist(), own[:, :2].ravel().tolist(), strict=True
            )
        ]
        return {"fb": float(to_hertz(baseline)), **self._RATES} | {
            "phrase_commands": [
                {"t0": stretch.syllables[0].start - lead, "ap": ap} for stretch, _ in stretches
            ],
            "accent_commands": commands,
            "spans": [list(part[:2]) for stretch, _ in stretches for part in stretch.syllables],
        }
