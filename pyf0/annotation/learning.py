"""Learning a user's own labels, and telling how far the result agrees with them where it has not seen them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.units import Array
from ..learn.evaluation import deal_groups
from .lessons import NAMES, Lesson, Material
from .schemes import Labeller, Labels, Scheme, Sites, time_of

__all__ = ["Evaluation", "Lesson", "Scheme", "evaluate", "learn_scheme"]

NONE = "(none)"  # in tables, for a syllable without a label
_MOST_STRAYS = 0.05  # share of the labels outside their usual sites, up to which only those sites are counted
_FOLDS = 5
_FOLDS_CROSSED = 3  # of speakers and of sentences, since each pair of folds needs a model
_MOST_FOLDS = 30  # of one speaker; with few examples, the luck of the deal would move the figure
_EFFORT = 12_000  # folds times syllables, which bounds the time


class Evaluation(NamedTuple):
    """Tables of agreement, confusions and doubted labels, lines for the user, and a sentence for the methods."""

    agreement: list[Row]
    confusion: list[Row]
    doubted: list[Row]
    report: list[str]
    method: str


def learn_scheme(lessons: Sequence[Lesson], lexical: bool) -> Scheme:
    """Learn the lessons' accents and edge tones, or their lexical tones."""
    return Scheme(Material.of(lessons, lexical))


def _folds(material: Material, groups: Array, most: int) -> Array:
    labels: dict[str, set[str]] = {str(group): set() for group in range(groups.max() + 1)}
    for own in material.labels.values():
        for group, label in zip(groups.tolist(), own.tolist(), strict=True):
            labels[str(group)].add(label)
    fold_of = deal_groups(labels, min(most, len(labels)))
    return np.array([fold_of[group] for group in labels])[groups]


def _designs(material: Material) -> dict[str, Array]:
    """Return, by what is unseen, each syllable's folds. A model learns from those that share no fold with it."""
    name, groups = material.finest_groups()
    if not groups.any():
        return {}
    if not material.speaker.any():
        count = int(np.clip(_EFFORT // groups.size, _FOLDS, _MOST_FOLDS))
        return {name: _folds(material, groups, count)[:, None]}
    speakers, others = (_folds(material, own, _FOLDS)[:, None] for own in (material.speaker, groups))
    if not material.sentence.any():
        return {"speakers": speakers, name: others}
    both = np.column_stack([_folds(material, own, _FOLDS_CROSSED) for own in (material.speaker, groups)])
    return {"speakers": speakers, name: others, f"speakers and {name}": both}


def _held_out(material: Material, kind: str, folds: Array) -> Array:
    """Return each syllable's chances by a model that has not seen its folds; NaN if that leaves it nothing."""
    chances = np.full((len(folds), len(Labels.of(material, kind).names)), np.nan)
    has_source = np.column_stack([np.isfinite(own[:, 0]) for own in material.cues.values()])
    for cell in np.unique(folds, axis=0):
        seen = np.flatnonzero((folds != cell).all(axis=1) & material.is_given[kind])
        is_held = (folds == cell).all(axis=1) & material.is_given[kind]
        for available in np.unique(has_source[is_held], axis=0) if seen.size else ():
            rows = is_held & (has_source == available).all(axis=1)
            sources = [source for source, has in zip(material.cues, available, strict=True) if has]
            labeller = Labeller(material, kind, seen, sources)
            chances[rows] = labeller.chances({source: material.cues[source][rows] for source in sources})
    return chances


def kappa(given: Array, drafted: Array) -> float:
    """Return Cohen's kappa, which is NaN where both have one and the same label throughout."""
    chance = sum(np.mean(given == label) * np.mean(drafted == label) for label in np.unique(given))
    return float((np.mean(given == drafted) - chance) / (1 - chance)) if chance < 1 else np.nan


class _Trial(NamedTuple):
    """One kind of tone in one design. `given` and `drafted` are numbers of `labels`, at the `sites` that count."""

    kind: str
    unseen: str
    sites: str
    labels: Labels
    given: Array
    drafted: Array
    confidence: Array

    def agreement(self) -> Row:
        commonest = np.bincount(self.given).argmax()
        plain = self.labels.families[self.given], self.labels.families[self.drafted]
        return {
            "kind": self.kind,
            "unseen": self.unseen,
            "counted": self.sites,
            "n": self.given.size,
            "percent": 100 * float(np.mean(self.given == self.drafted)),
            "kappa": kappa(self.given, self.drafted),
            "plain_percent": 100 * float(np.mean(plain[0] == plain[1])),
            "plain_kappa": kappa(*plain),
            "commonest": _shown(self.labels, commonest),
            "commonest_percent": 100 * float(np.mean(self.given == commonest)),
        }

    def confusion(self) -> Iterator[Row]:
        totals = np.bincount(self.given)
        for (given, drafted), count in sorted(Counter(zip(self.given, self.drafted, strict=True)).items()):
            yield {
                "kind": self.kind,
                "unseen": self.unseen,
                "label": _shown(self.labels, given),
                "drafted": _shown(self.labels, drafted),
                "n": count,
                "percent": float(100 * count / totals[given]),
            }


def _shown(labels: Labels, number: int | np.integer) -> str:
    return str(labels.names[number]) or NONE


def _trial(material: Material, kind: str, unseen: str, chances: Array) -> _Trial:
    labels, sites = (
        Labels.of(material, kind),
        Sites.of(kind, material.cues, material.labels[kind], _MOST_STRAYS),
    )
    given = np.searchsorted(labels.names, material.labels[kind])
    drafted = labels.likeliest(np.nan_to_num(chances))
    # Syllables that never bear this kind of tone would be agreed on for nothing.
    counts = (sites.among(material.cues) | (given > 0) | (drafted > 0)) & np.isfinite(chances[:, 0])
    confidence = chances[np.arange(drafted.size), drafted]
    return _Trial(kind, unseen, sites.name, labels, given[counts], drafted[counts], confidence[counts])


def _doubts(material: Material, kind: str, each: Sequence[Array]) -> Iterator[Row]:
    """Yield the labels that the models which have not seen them would change. `doubt` is the other's lead."""
    labels = Labels.of(material, kind)
    chances = np.ma.masked_invalid(each).mean(axis=0).filled(0)
    given, drafted = np.searchsorted(labels.names, material.labels[kind]), labels.likeliest(chances)
    with_kin = labels.with_kin(chances)
    for row in np.flatnonzero((given != drafted) & chances.any(axis=1)):
        own, other = given[row], drafted[row]
        compared = chances if labels.families[own] == labels.families[other] else with_kin
        lesson, index = material.lessons[material.lesson[row]], int(material.syllable[row])
        times = (tone.time for tone in lesson.tones if (tone.kind, tone.syllable) == (kind, index))
        yield {
            "file": lesson.name,
            "time": next(times, time_of(lesson.speech, kind, index)),
            "word": lesson.speech.syllables[index].word,
            "syllable": lesson.speech.syllables[index].label,
            "kind": kind,
            "label": _shown(labels, own),
            "suggested": _shown(labels, other),
            "doubt": float(compared[row, other] - compared[row, own]),
        }


def _figures(row: Row) -> str:
    beyond_chance = f", kappa {row['kappa']:.2f}" if np.isfinite(row["kappa"]) else ""
    commonest = "no label" if row["commonest"] == NONE else row["commonest"]
    return (
        f"{row['percent']:.0f}% of {row['n']} {row['counted']}{beyond_chance}; "
        f"always {commonest} would give {row['commonest_percent']:.0f}%"
    )


def _limits(material: Material) -> list[str]:
    limits = []
    if not material.speaker.any():
        limits.append(
            "The labelled recordings count as one speaker's, so agreement on other speakers is unknown."
        )
    if not material.sentence.any():
        limits.append(
            "The labelled recordings all have one sentence, so agreement on other sentences is unknown."
        )
    return limits


def _method(material: Material, agreement: Sequence[Row]) -> str:
    strictest = {row["kind"]: row for row in agreement}.values()
    figures = [f"for {NAMES[row['kind']]} in unseen {row['unseen']} ({_figures(row)})" for row in strictest]
    count = len(material.lessons)
    return (
        "Automatic labels came from a classifier (kernel ridge regression and randomised trees on each "
        f"syllable's F0, timing and context) that was trained on {count} labelled recording{'s' * (count > 1)}"
        + (
            f"; its agreement with their labels was cross-validated {' and '.join(figures)}."
            if figures
            else "."
        )
    )


def evaluate(lessons: Sequence[Lesson], lexical: bool) -> Evaluation:
    """Cross-validate the learning of these lessons, and find the labels in them that may be slips."""
    material = Material.of(lessons, lexical)
    designs = _designs(material)
    trials: list[_Trial] = []
    doubted: list[Row] = []
    for kind in material.labels if designs else ():
        chances = {unseen: _held_out(material, kind, folds) for unseen, folds in designs.items()}
        trials += [_trial(material, kind, unseen, own) for unseen, own in chances.items()]
        doubted += _doubts(material, kind, list(chances.values()))
    trials = [trial for trial in trials if trial.given.size]
    agreement = [trial.agreement() for trial in trials]
    report = [
        f"Agreement on {NAMES[row['kind']]} in unseen {row['unseen']}: {_figures(row)}." for row in agreement
    ]
    return Evaluation(
        agreement,
        [row for trial in trials for row in trial.confusion()],
        sorted(doubted, key=lambda row: -row["doubt"]),
        report + _limits(material),
        _method(material, agreement),
    )
