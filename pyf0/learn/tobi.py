"""Predicting F0 from ToBI labels by Black and Hunt's three regressions.

Training:
1. Describe each syllable by its features (`features`).
2. Fit the rules (`apl`), which guide the regression and which rare tones back off to.
3. Find the weights for F0 at each syllable's start, mid-vowel and end (`weights`). A ridge of 0 gives the
   paper's plain least squares, with no guide.
4. Count the labels.

Prediction:
1. Work out each syllable's three targets.
2. Where two syllables touch, average the end of one and the start of the next.
3. Over a rare tone, lean towards the rules' contour.
4. Move the targets into the speaker's range, and join them by a smoothed line.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..core import references
from ..core.labels import Row
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.units import Array
from .apl import (
    LOWEST_HZ,
    Rules,
    default_rules,
    fit_rules,
    line_through,
    observed_and_ruled,
    outdated_rules_notes,
    rule_contour,
)
from .examples import Example, Range
from .features import POSITIONS, design, features, joined_targets, target_times, training_targets
from .tone_targets import rule_targets
from .tones import Inventory, is_beyond_english, pool_of
from .transcription import Transcription
from .weights import guide_targets, guided_weights, published_weights

_TIME_DECIMALS = 6  # targets that agree to the microsecond are one
_ROUNDING_SLACK = 1e-5  # s; keeps a rounded time inside the span that it came from


def _tabulate(
    examples: Sequence[Example], inventory: Inventory, tiers: list[str]
) -> tuple[list[str], list[Array]]:
    """Return the features' names, and for each example a matrix with a row a syllable and a column a feature."""
    described = [features(example.script, inventory, tiers) for example in examples]
    names = sorted({name for columns in described for name in columns})
    column_of = {name: number for number, name in enumerate(names)}
    sizes = [len(example.script.syllables) for example in examples]
    return names, [design(columns, column_of, size) for columns, size in zip(described, sizes, strict=True)]


def _weight_rows(names: Sequence[str], weights: Array, matrix: Array) -> list[Row]:
    return [
        {
            "feature": name,
            **dict(zip(POSITIONS, three_weights, strict=True)),
            "syllables": int((column != 0).sum()),
            "most": float(column.max()),
        }
        for name, three_weights, column in zip(names, weights.tolist(), matrix.T, strict=True)
    ]


def _count_labels(examples: Sequence[Example], inventory: Inventory) -> Parameters:
    tones = [(kind, label) for example in examples for _, kind, label in example.script.tones()]
    labels = Counter(label for _, label in tones)
    pools = Counter(pool_of(inventory, kind, label) for kind, label in tones)
    return {"label_counts": dict(labels), "pool_counts": dict(pools)}


def _regressed(
    parameters: Parameters, script: Transcription, home: Range, notes: list[str]
) -> tuple[Array, Array]:
    """Return the times and Hz of the targets at the start, mid-vowel and end of the syllables."""
    rows = parameters["weights"]
    column_of = {row["feature"]: number for number, row in enumerate(rows)}
    columns = features(script, parameters["classes"], parameters["tiers"])
    own_labels = [name for name in columns if name.startswith("tier ") and "[+0]" in name]
    unseen = sorted(name.replace("[+0]", "") for name in own_labels if name not in column_of)
    if unseen:
        notes.append(f"These labels were not seen in training, and were passed over: {', '.join(unseen)}")
    matrix = design(columns, column_of, len(script.syllables))
    # A count beyond any in training would run the straight line out of the voice's range.
    matrix = np.minimum(matrix, [row["most"] for row in rows])
    weights = np.array([[row[position] for position in POSITIONS] for row in rows])
    hz = matrix @ weights + parameters["intercept"]
    for guide in parameters.get("guides") or []:  # a model of format 1 has none
        hz += guide["weight"] * guide_targets(guide["rules"], script, home)
    times, sources = joined_targets(script)
    return times, hz.ravel()[sources].mean(axis=1)


def _rare_tones(
    parameters: Parameters, script: Transcription, notes: list[str]
) -> list[tuple[list[float], float]]:
    """Return, for each rare tone, the times of its targets by rule, and the rules' share: 1 if it was never seen."""
    enough = parameters["least_examples"]
    label_counts = parameters["label_counts"]
    rare_tones = []
    reports = set()
    for index, kind, label in script.tones():
        pool = pool_of(parameters["classes"], kind, label)
        count = parameters["pool_counts"].get(pool, 0)
        if is_beyond_english(label) and parameters["rules"].get("upstep") and not parameters["classes"][kind]:
            count = label_counts.get(label, 0)  # H* teaches nothing of the height of ^H*, nor H% of !H%
        is_rare = count < enough
        times = []
        if is_rare:
            times = [point.time for point in rule_targets(script) if point.tone == (index, kind)]
        if times:
            rare_tones.append((times, 1 - (count / enough) ** 2))
        if is_rare or label not in label_counts:
            how = "backed off to the rule's shape" if times else "predicted from its class"
            reports.add(f"{label} ({label_counts.get(label, 0)} in training, {how})")
    if reports:
        notes.append(f"Rare or unseen labels: {', '.join(sorted(reports))}.")
    return rare_tones


def _back_off(
    parameters: Parameters, script: Transcription, times: Array, hz: Array, notes: list[str]
) -> tuple[Array, Array]:
    """Over the targets of a rare tone, lean towards the rules' contour."""
    rare_tones = _rare_tones(parameters, script, notes)
    if not rare_tones:
        return times, hz
    all_times = np.concatenate([times, *(tone_times for tone_times, _ in rare_tones)])
    all_times = np.unique(np.round(all_times, _TIME_DECIMALS))
    rule_share = np.zeros(all_times.size)
    for tone_times, share in rare_tones:
        start = tone_times[0] - _ROUNDING_SLACK
        end = tone_times[-1] + _ROUNDING_SLACK
        inside = (all_times >= start) & (all_times <= end)
        rule_share[inside] = np.maximum(rule_share[inside], share)
    by_regression = np.interp(all_times, times, hz)
    by_rule = np.interp(all_times, *rule_contour(parameters["rules"], script))
    return all_times, (1 - rule_share) * by_regression + rule_share * by_rule


class Regression(Rules):
    name = "tobi"
    title = "Black and Hunt's regression on ToBI labels"
    credit = "pyf0's version of the regression on ToBI labels of Black and Hunt (1996)"
    works = (references.BLACK_1996,)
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
        inventory = settings["classes"]
        tiers = settings["labels"] or []
        names, matrices = _tabulate(examples, inventory, tiers)
        fitted_rules = fit_rules(examples, ranges, home)
        if settings["ridge"] == 0:
            guides = {}
            weights = published_weights(examples, matrices, ranges, home)
        else:
            guides = {"rules": default_rules(home), "rules, fitted": fitted_rules}
            weights = guided_weights(examples, matrices, ranges, home, [*guides.values()], settings["ridge"])
        return {
            "ridge": weights.ridge,
            "intercept": weights.intercept.tolist(),
            "weights": _weight_rows(names, weights.features, np.vstack(matrices)),
            "guides": [
                {"name": name, "weight": weight, "rules": rules}
                for (name, rules), weight in zip(guides.items(), weights.guides, strict=True)
            ],
            "classes": inventory,
            "tiers": tiers,
            "least_examples": settings["least_examples"],
            **_count_labels(examples, inventory),
            "rules": fitted_rules,
        }

    def predict(
        self, parameters: Parameters, script: Transcription, home: Range, target: Range, notes: list[str]
    ) -> Parameters:
        times, hz = _regressed(parameters, script, home, notes)
        times, hz = _back_off(parameters, script, times, hz, notes)
        notes += outdated_rules_notes(parameters["rules"], script)
        return line_through(times, home.hertz_to(target, hz))

    def baselines(
        self, parameters: Parameters, example: Example, home: Range, target: Range
    ) -> dict[str, tuple[Array, Array]]:
        rows = super().baselines(parameters, example, home, target)
        rows["rules, fitted"] = observed_and_ruled(parameters["rules"], example, home, target)
        observed = training_targets(example)
        times, hz = _regressed(parameters, example.script, home, notes=[])
        predicted = np.interp(target_times(example.script), times, hz)
        predicted = np.maximum(home.hertz_to(target, predicted), LOWEST_HZ)
        voiced = ~np.isnan(observed).any(axis=1)
        for column, position in enumerate(POSITIONS):
            rows[f"tobi, {position} target"] = (observed[voiced, column], predicted[voiced, column])
        return rows

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        rows = [{"feature": "intercept", **dict(zip(POSITIONS, parameters["intercept"], strict=True))}]
        for row in parameters["weights"]:
            rows.append({name: value for name, value in row.items() if name != "most"})
        for guide in parameters.get("guides") or []:
            name = f"Hz above the mean by the {guide['name']}"
            rows.append({"feature": name, **dict.fromkeys(POSITIONS, guide["weight"])})
        return rows

    def remarks(self, parameters: Parameters, settings: Settings) -> list[str]:
        remarks = []
        counts = parameters["label_counts"]
        listed = {label for labels in parameters["classes"].values() for label in labels}
        unlisted = sorted(set(counts) - listed)
        if listed and unlisted:
            remarks.append(
                f"The inventory does not list these labels, so they count as OTHER: {' '.join(unlisted)}"
            )
        inventory = settings["inventory"]
        origin = "learnt from the labels" if inventory == "learn" else f"those of the inventory {inventory}"
        remarks.append(f"The classes are {origin}; the ridge is {parameters['ridge']:.3g}.")
        enough = parameters["least_examples"]
        rare = [f"{label} ({count})" for label, count in sorted(counts.items()) if count < enough]
        if rare:
            remarks.append(f"Rare labels: {', '.join(rare)}.")
        return remarks
