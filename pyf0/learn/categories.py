"""Global training: one parameter set for each combination of labels, by analysis-by-synthesis on the corpus.

Sets are learnt for no label, for the first tier's, for the first two tiers' and so on. Those of several
labels are held gently near the set with one label less. An unseen combination takes the longest that was seen.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.tiers import Annotation
from ..core.units import SAME_TIME, Array, to_semitones
from ..models.approximation.model import RESET_PAUSE
from ..prepare.pauses import grouped
from ..prepare.syllables import SYLLABLE_OPTIONS, labelled_syllables
from .examples import LABELS, Example, Learner, Range, Script, no_syllables, syllable_labels
from .theories import Declining, Stretch, Theory, Value

Key = tuple[str, ...]
_NOISE_ST = 2.0
_PHRASE_REACH = 6.0
_MOST_DENSE_CELLS = 5e6
_FEW = 5
_DECLINATION = Option(
    "declination", bool, True, "learn one rate at which all heights sink through a stretch of speech"
)


class Unit(NamedTuple):
    stretch: Stretch
    labels: Sequence[Key]
    semitones: Array


def _stretches(script: Script, times: Array) -> list[tuple[Stretch, slice, slice]]:
    """Each stretch of speech, with its part of the syllables and of the frames."""
    groups, first, found = grouped(script.syllables, RESET_PAUSE), 0, []
    starts = [group[0].start for group in groups]
    for number, group in enumerate(groups):
        frames = slice(*np.searchsorted(times, [group[0].start - SAME_TIME, group[-1].end + SAME_TIME]))
        earlier = [
            start for start in starts[max(number - 20, 0) : number] if start > group[0].start - _PHRASE_REACH
        ]
        found.append((Stretch(group, times[frames], earlier), slice(first, first + len(group)), frames))
        first += len(group)
    return found


def _column(values: Sequence[Value], name: str, mean: float) -> Array:
    return np.array(
        [getattr(value, name) + mean * (value.kind == "level" and name != "sd") for value in values], float
    )


def _optimise(
    theory: Theory, units: Sequence[Unit], index: dict[Key, int], depth: int, start: Array, mean: float
) -> Array:
    from scipy.optimize import least_squares
    from scipy.sparse import coo_matrix

    width, values = len(theory.own), [*theory.own * len(index), *theory.shared]
    low, high, spread = (_column(values, name, mean) for name in ("low", "high", "sd"))
    categories = [np.array([index[key[:depth]] for key in unit.labels]) for unit in units]
    shared = np.arange(width * len(index), start.size)
    places = [
        np.concatenate([(width * own[:, None] + np.arange(width)).ravel(), shared]) for own in categories
    ]
    observed = np.concatenate([unit.semitones for unit in units])
    jacobians: list[Array] = []

    def residuals(x: Array) -> Array:
        own = x[: width * len(index)].reshape(-1, width)
        results = [
            theory.contour(unit.stretch, own[rows], x[shared])
            for unit, rows in zip(units, categories, strict=True)
        ]
        jacobians[:] = [derivatives for _, derivatives in results]
        return np.concatenate(
            [
                (np.concatenate([contour for contour, _ in results]) - observed) / _NOISE_ST,
                (x - start) / spread,
            ]
        )

    def jacobian(_: Array) -> object:
        """At the point of the last residuals, which is where the solver asks for it."""
        entries, first = [(1 / spread, observed.size + np.arange(start.size), np.arange(start.size))], 0
        for block, place in zip(jacobians, places, strict=True):
            rows, columns = np.nonzero(np.abs(block) > 1e-7)
            entries.append((block[rows, columns] / _NOISE_ST, first + rows, place[columns]))
            first += len(block)
        data, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        matrix = coo_matrix((data, (rows, columns)), (observed.size + start.size, start.size)).tocsr()
        return matrix.toarray() if observed.size * start.size < _MOST_DENSE_CELLS else matrix

    inside = np.clip(start, low + 1e-6, high - 1e-6)
    return least_squares(residuals, inside, jacobian, (low, high), x_scale=spread, ftol=1e-5, max_nfev=40).x


class Categories(Learner):
    def __init__(self, theory: Theory, title: str) -> None:
        self.theory, self.name, self.title = theory, theory.name, f"{title}, one parameter set a category"
        self.options = (LABELS, *[_DECLINATION] * (not theory.shared), *SYLLABLE_OPTIONS)

    def read(self, annotation: Annotation, settings: Settings) -> Script:
        found = labelled_syllables(annotation, settings)
        if found is None:
            raise no_syllables(annotation)
        labels = syllable_labels(annotation.adding(found.made), found.intervals, settings["labels"] or [])
        return Script(found.intervals, labels, found.made, [found.note])

    def train(
        self, examples: Sequence[Example], ranges: dict[str, Range], home: Range, settings: Settings
    ) -> Parameters:
        theory = Declining(self.theory) if settings.get("declination") else self.theory
        mean, units = home.in_semitones[0], []
        for example in examples:
            scale, shift = ranges[example.speaker].semitone_map(home)
            semitones = scale * to_semitones(example.hz[example.clean]) + shift
            parts = _stretches(example.script, example.times[example.clean])
            units += [
                Unit(s, example.script.labels[own], semitones[frames])
                for s, own, frames in parts
                if s.times.size
            ]
        durations = [
            (key, part.duration)
            for e in examples
            for key, part in zip(e.script.labels, e.script.syllables, strict=True)
        ]
        sets: dict[Key, Array] = {}
        shared, rows = _column(theory.shared, "usual", mean), []
        for depth in range(len(settings["labels"] or []) + 1):
            lengths: dict[Key, list[float]] = {}
            for key, duration in durations:
                lengths.setdefault(key[:depth], []).append(duration)
            index = {key: number for number, key in enumerate(sorted(lengths))}
            parents = [sets[key[:-1]] if depth > 1 else _column(theory.own, "usual", mean) for key in index]
            x = _optimise(theory, units, index, depth, np.concatenate([*parents, shared]), mean)
            own, shared = x[: x.size - shared.size].reshape(len(index), -1), x[x.size - shared.size :]
            sets |= dict(zip(index, own, strict=True))
            rows += [
                {
                    "labels": list(key),
                    "syllables": len(lengths[key]),
                    "duration": float(np.mean(lengths[key])),
                }
                | {value.name: number for value, number in zip(theory.own, sets[key].tolist(), strict=True)}
                for key in index
            ]
        return {
            "categories": rows,
            "shared": {v.name: n for v, n in zip(theory.shared, shared.tolist(), strict=True)},
        }

    def predict(
        self, parameters: Parameters, script: Script, home: Range, target: Range, notes: list[str]
    ) -> Parameters:
        theory = Declining(self.theory) if "declination" in parameters["shared"] else self.theory
        scale, shift = home.semitone_map(target)
        known = {tuple(row["labels"]): row for row in parameters["categories"]}
        keys = [next(key[:n] for n in range(len(key), -1, -1) if key[:n] in known) for key in script.labels]
        unseen = sorted(
            {
                f"{'+'.join(full)} to {'+'.join(key) or 'no label'}"
                for full, key in zip(script.labels, keys, strict=True)
                if full != key
            }
        )
        notes += [f"Unseen combinations of labels backed off: {', '.join(unseen)}."] * bool(unseen)

        def in_range(row: Row, values: Sequence[Value]) -> list[float]:
            return [row[v.name] * (scale if v.kind else 1) + shift * (v.kind == "level") for v in values]

        own = np.array([in_range(known[key], theory.own) for key in keys])
        stretches = [(stretch, own[part]) for stretch, part, _ in _stretches(script, np.empty(0))]
        durations = [
            {"start": part.start, "end": part.end, "factor": known[key]["duration"] / part.duration}
            for part, key in zip(script.syllables, keys, strict=True)
        ]
        return theory.parameters(stretches, np.array(in_range(parameters["shared"], theory.shared))) | {
            "durations": durations
        }

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        tiers = [f"tier_{name}" for name in settings["labels"] or []]
        return [
            dict(zip(tiers, [*row["labels"], *["(any)"] * len(tiers)], strict=False))
            | {name: value for name, value in row.items() if name != "labels"}
            | parameters["shared"]
            for row in parameters["categories"]
        ]

    def remarks(self, parameters: Parameters, settings: Settings) -> list[str]:
        if not settings["labels"]:
            return ["No --labels were given, so all syllables share one parameter set."]
        rare = [
            f"{'+'.join(row['labels'])} ({row['syllables']})"
            for row in parameters["categories"]
            if row["syllables"] < _FEW
        ]
        return [f"Rare categories: {', '.join(rare)}."] * bool(rare)
