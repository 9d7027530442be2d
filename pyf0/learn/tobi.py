"""Predicting F0 from ToBI labels: Black and Hunt's three regressions, and the rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.errors import Pyf0Error
from ..core.labels import Row
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.tiers import Annotation
from ..core.units import HIGHEST_HZ, Array
from ..models.target_line import smoothed_line
from .examples import Example, Learner, Range, folds_of
from .features import POSITIONS, design, features, target_times, training_targets
from .inventory import choose_inventory, pool_of, read_inventory
from .rules import SMOOTHING, default_rules, fit_rules, rule_contour, rule_targets
from .transcription import (
    PAUSE,
    TRANSCRIPTION_OPTIONS,
    Transcription,
    read_transcription,
    split_tones,
    tone_tier,
)

_INVENTORY = Option(
    "inventory",
    str,
    None,
    "english, japanese, learn, or a file of classes; chosen from the labels by default",
)
_RIDGES = 10 ** np.arange(-2, 3.6, 0.25)
_INNER_FOLDS = 5
_LOWEST_HZ = 20.0


def _line(times: Array, hz: Array, labels: Sequence[str] | None = None) -> Parameters:
    rows = zip(
        times.tolist(), np.clip(hz, _LOWEST_HZ, HIGHEST_HZ).tolist(), labels or [""] * times.size, strict=True
    )
    return {
        "smoothing": SMOOTHING,
        "targets": [{"time": time, "label": label, "hz": value} for time, value, label in rows],
    }


def _by_rule(rules: Parameters, example: Example, home: Range, target: Range) -> tuple[Array, Array]:
    times, hz = rule_contour(rules, example.script)
    return example.hz, smoothed_line(
        example.times, times, np.maximum(home.hertz_to(target, hz), _LOWEST_HZ), SMOOTHING
    )


class Rules(Learner):
    name, title = "apl", "The rule method (APL), fitted to the corpus"
    options: tuple[Option, ...] = (_INVENTORY, *TRANSCRIPTION_OPTIONS)

    def settle(self, annotations: Sequence[Annotation], settings: Settings) -> dict[str, Any]:
        labels = []
        for annotation in annotations:
            with suppress(Pyf0Error):  # reported when that file is read
                tones = split_tones(tone_tier(annotation, settings), settings["pauses"])
                labels += [(kind, point.label) for kind, point in tones if kind != "initial"]
        name = settings["inventory"] or choose_inventory(labels)
        return {**settings, "inventory": name, "classes": read_inventory(name, settings.get("encoding"))}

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
        silent = sorted({tone[2] for tone in script.tones() if tone not in realised})
        notes += [
            f"These labels hold no H or L, so the rules gave them no targets: {' '.join(silent)}"
        ] * bool(silent)
        return _line(times, home.hertz_to(target, hz), [point.label for point in targets])

    def rivals(
        self, parameters: Parameters, example: Example, home: Range, target: Range
    ) -> dict[str, tuple[Array, Array]]:
        return {"rules": _by_rule(default_rules(home), example, home, target)}

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        values = {name: value for name, value in parameters["rules"].items() if name != "fractions"}
        return [
            {"parameter": name, "value": value}
            for name, value in (values | parameters["rules"]["fractions"]).items()
        ]


def _without_registers(rows: Array, owner: Array) -> Array:
    """Take out most of each recording's own mean, as a random intercept for recordings would.

    Speakers shift register from one sentence to the next. Left in, that is put down to whatever feature
    happens to tell the sentences apart, such as their length.
    """
    _, first, count = np.unique(owner, return_index=True, return_counts=True)
    offsets = np.add.reduceat(rows, first) / count[:, None] - rows.mean(axis=0)
    own = np.repeat((1 - 1 / np.sqrt(1 + 2 * count))[:, None] * offsets, count, axis=0)
    return rows - own + own.mean(axis=0)


def _solve(matrix: Array, values: Array, ridges: Array) -> tuple[Array, Array]:
    """Intercepts and weights for each ridge. Without a ridge, collinear features share their weight."""
    centre, level = matrix.mean(axis=0), values.mean(axis=0)
    sizes, vectors = np.linalg.eigh(matrix.T @ matrix - len(matrix) * np.outer(centre, centre))
    real = sizes > 1e-9 * max(sizes[-1], 1)
    projected = vectors[:, real].T @ (matrix.T @ (values - level))
    weights = vectors[:, real] @ (projected / (sizes[real] + ridges[:, None])[..., None])
    return level - centre @ weights, weights


def _best_ridge(matrix: Array, values: Array, fold: Array) -> float:
    error = np.zeros(_RIDGES.size)
    for number in np.unique(fold):
        intercepts, weights = _solve(matrix[fold != number], values[fold != number], _RIDGES)
        error += ((matrix[fold == number] @ weights + intercepts[:, None] - values[fold == number]) ** 2).sum(
            axis=(1, 2)
        )
    return float(_RIDGES[np.argmin(error)])


class Regression(Rules):
    name, title = "tobi", "Black and Hunt's regression on ToBI labels"
    options = (
        Option(
            "ridge",
            float,
            None,
            "penalty on the weights; cross-validated by default, 0 is plain least squares",
            low=0,
        ),
        Option("least_examples", int, 10, "a label with fewer examples backs off to the rule's shape", low=0),
        *Rules.options,
    )

    def train(
        self, examples: Sequence[Example], ranges: dict[str, Range], home: Range, settings: Settings
    ) -> Parameters:
        inventory, tiers = settings["classes"], settings["labels"] or []
        columns = [features(example.script, inventory, tiers) for example in examples]
        index = {
            name: number for number, name in enumerate(sorted({name for own in columns for name in own}))
        }
        sizes = [len(example.script.syllables) for example in examples]
        matrix = np.vstack([design(own, index, size) for own, size in zip(columns, sizes, strict=True)])
        values = np.vstack([ranges[e.speaker].hertz_to(home, training_targets(e)) for e in examples])
        fold = np.repeat(folds_of([example.group for example in examples], _INNER_FOLDS), sizes)
        voiced = ~np.isnan(values[:, 0])
        matrix, values, fold = matrix[voiced], values[voiced], fold[voiced]
        ridge = settings["ridge"]
        columns_seen = matrix.T
        if ridge != 0:
            owner = np.repeat(np.arange(len(sizes)), sizes)[voiced]
            matrix, values = _without_registers(matrix, owner), _without_registers(values, owner)
        if ridge is None:
            fold = fold if np.ptp(fold) else np.arange(fold.size) * _INNER_FOLDS // fold.size
            ridge = _best_ridge(matrix, values, fold) if fold.size > 1 else 1.0
        intercepts, weights = _solve(matrix, values, np.array([ridge]))
        tones = [(kind, label) for example in examples for _, kind, label in example.script.tones()]
        return {
            "ridge": ridge,
            "intercept": intercepts[0].tolist(),
            "weights": [
                {
                    "feature": name,
                    **dict(zip(POSITIONS, row, strict=True)),
                    "syllables": int((column != 0).sum()),
                    "most": float(column.max()),
                }
                for name, row, column in zip(index, weights[0].tolist(), columns_seen, strict=True)
            ],
            "classes": inventory,
            "tiers": tiers,
            "least_examples": settings["least_examples"],
            "label_counts": dict(Counter(label for _, label in tones)),
            "pool_counts": dict(Counter(pool_of(inventory, kind, label) for kind, label in tones)),
            "rules": fit_rules(examples, ranges, home),
        }

    def _three_targets(self, parameters: Parameters, script: Transcription, notes: list[str]) -> Array:
        rows, columns = parameters["weights"], features(script, parameters["classes"], parameters["tiers"])
        index = {row["feature"]: number for number, row in enumerate(rows)}
        unseen = sorted(
            name.replace("[+0]", "")
            for name in columns
            if name.startswith("tier ") and "[+0]" in name and name not in index
        )
        notes += [f"These labels were not seen in training, and had no effect: {', '.join(unseen)}"] * bool(
            unseen
        )
        # A count beyond any in training would run the straight line out of the voice's range.
        matrix = np.minimum(design(columns, index, len(script.syllables)), [row["most"] for row in rows])
        return (
            matrix @ np.array([[row[position] for position in POSITIONS] for row in rows])
            + parameters["intercept"]
        )

    def predict(
        self, parameters: Parameters, script: Transcription, home: Range, target: Range, notes: list[str]
    ) -> Parameters:
        at, values = target_times(script), self._three_targets(parameters, script, notes)
        joined = at[1:, 0] - at[:-1, 2] < PAUSE
        values[1:, 0][joined] = values[:-1, 2][joined] = ((values[1:, 0] + values[:-1, 2]) / 2)[joined]
        times, first = np.unique(at.ravel(), return_index=True)
        times, hz = self._back_off(parameters, script, times, values.ravel()[first], notes)
        return _line(times, home.hertz_to(target, hz))

    def _back_off(
        self, parameters: Parameters, script: Transcription, times: Array, hz: Array, notes: list[str]
    ) -> tuple[Array, Array]:
        """Over the targets of a rare tone, lean towards the rule's contour: wholly if the tone was never seen."""
        least, spans, reports = parameters["least_examples"], [], set()
        for index, kind, label in script.tones():
            count = parameters["pool_counts"].get(pool_of(parameters["classes"], kind, label), 0)
            own = (
                [point.time for point in rule_targets(script) if point.tone == (index, kind)]
                if count < least
                else []
            )
            spans += [(own, 1 - (count / least) ** 2)] if own else []
            if count < least or label not in parameters["label_counts"]:
                how = "backed off to the rule's shape" if own else "predicted from its class"
                reports.add(f"{label} ({parameters['label_counts'].get(label, 0)} in training, {how})")
        notes += [f"Rare or unseen labels: {', '.join(sorted(reports))}."] * bool(reports)
        if not spans:
            return times, hz
        denser = np.unique(np.round(np.concatenate([times, *(own for own, _ in spans)]), 6))
        share = np.zeros(denser.size)
        for own, weight in spans:
            inside = (denser >= own[0] - 1e-5) & (denser <= own[-1] + 1e-5)
            share[inside] = np.maximum(share[inside], weight)
        ruled = np.interp(denser, *rule_contour(parameters["rules"], script))
        return denser, (1 - share) * np.interp(denser, times, hz) + share * ruled

    def rivals(
        self, parameters: Parameters, example: Example, home: Range, target: Range
    ) -> dict[str, tuple[Array, Array]]:
        observed = training_targets(example)
        predicted = np.maximum(
            home.hertz_to(target, self._three_targets(parameters, example.script, [])), _LOWEST_HZ
        )
        voiced = ~np.isnan(observed[:, 0])
        rows = super().rivals(parameters, example, home, target) | {
            "rules, fitted": _by_rule(parameters["rules"], example, home, target)
        }
        return rows | {
            f"tobi, {name} target": (observed[voiced, k], predicted[voiced, k])
            for k, name in enumerate(POSITIONS)
        }

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        intercept = {"feature": "intercept", **dict(zip(POSITIONS, parameters["intercept"], strict=True))}
        return [intercept, *({k: v for k, v in row.items() if k != "most"} for row in parameters["weights"])]

    def remarks(self, parameters: Parameters, settings: Settings) -> list[str]:
        rare = [
            f"{label} ({n})"
            for label, n in sorted(parameters["label_counts"].items())
            if n < parameters["least_examples"]
        ]
        classes = (
            "learnt from the labels"
            if settings["inventory"] == "learn"
            else f"those of the inventory {settings['inventory']}"
        )
        known = {label for own in parameters["classes"].values() for label in own}
        strange = sorted(set(parameters["label_counts"]) - known) if known else []
        return [
            *[f"The inventory does not list these labels, so they count as OTHER: {' '.join(strange)}"]
            * bool(strange),
            f"The classes are {classes}; the ridge is {parameters['ridge']:.3g}.",
            *[f"Rare labels: {', '.join(rare)}."] * bool(rare),
        ]
