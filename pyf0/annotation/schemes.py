"""A user's scheme of labels, learnt from their recordings.

Each kind of tone is decided in two steps: its plain form or none, and then its variant (downstepped, late).
So a rare variant has the help of all its kin.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.lists import first_few
from ..core.units import Array
from ..learn.tones import plain_label
from .classifier import Classifier
from .features import STRESS, WORDS, Cues, cues_of
from .lessons import NAMES, Material, has_f0
from .speech import ACCENT, AUTOMATIC, END_TONE, INITIAL_TONE, LEXICAL, Speech, Tone

FEWEST_EXAMPLES = 10  # of a label; one with fewer is seldom drafted
_MOST_NAMED = 20  # labels in a message
_FEWEST_SPEAKERS = 3  # to calibrate on unseen ones; with two, half the examples would be held out
# Where each kind usually lies: the source and column of the cue that tells, and the name of such sites.
_USUAL_SITES = {
    ACCENT: (STRESS, 0, "stressed syllables"),
    END_TONE: (WORDS, 0, "ends of words"),
    INITIAL_TONE: (WORDS, 1, "starts of words"),
}


def family_of(kind: str, label: str) -> str:
    return label if kind == LEXICAL else plain_label(label)


class Sites(NamedTuple):
    """The syllables that can bear a kind of tone: those where a cue is not 0, or with no `source` all."""

    source: str | None = None
    column: int = 0
    name: str = "syllables"

    @classmethod
    def of(cls, kind: str, cues: Cues, labels: Array, most_strays: float = 0) -> Sites:
        """Return the usual sites, unless more than this share of the labels lie elsewhere."""
        usual = cls(*_USUAL_SITES.get(kind, ()))
        if usual.source not in cues:
            return cls()
        is_labelled = labels != ""
        strays = np.sum(is_labelled & ~usual.among(cues))
        return usual if strays <= most_strays * is_labelled.sum() else cls()

    def among(self, cues: Cues) -> Array:
        if self.source is None:
            return np.ones(len(next(iter(cues.values()))), bool)
        return cues[self.source][:, self.column] != 0


class _Choice:
    """A choice among the examples' first steps, and the choices that follow each."""

    def __init__(self, cues: Array, steps: Array, groups: Array) -> None:
        """`steps` has a row for each example, which ends in the number of its label."""
        while steps.shape[1] > 1 and np.ptp(steps[:, 0]) == 0:
            steps = steps[:, 1:]
        self._label = steps[0, -1]
        self._classifier = Classifier(cues, steps[:, 0], groups) if np.ptp(steps[:, 0]) else None
        branches = [steps[:, 0] == step for step in self._classifier.classes] if self._classifier else []
        self._next = [_Choice(cues[own], steps[own], groups[own]) for own in branches]

    def share_out(self, cues: Array, chance: Array, chances: Array) -> None:
        """Divide each row's `chance` among the labels' columns in `chances`."""
        if self._classifier is None:
            chances[:, self._label] = chance
            return
        for choice, share in zip(self._next, self._classifier.chances(cues).T, strict=True):
            choice.share_out(cues, chance * share, chances)


class Labeller:
    """Learns one kind of tone from some rows of the material, by the cues of these sources."""

    def __init__(self, material: Material, kind: str, rows: Array, sources: Sequence[str]) -> None:
        cues = {source: material.cues[source][rows] for source in sources}
        # A source that most examples lack would teach about too few.
        cues = {source: own for source, own in cues.items() if np.isfinite(own[:, 0]).mean() >= 0.5}
        self._sources = list(cues)
        self._sites = Sites.of(kind, cues, material.labels[kind][rows])
        self._count = len(inventory := Labels.of(material, kind).names)
        is_site = self._sites.among(cues)
        rows = rows[is_site]
        numbers = np.searchsorted(inventory, material.labels[kind][rows])
        steps = np.column_stack([Labels.of(material, kind).families[numbers], numbers])
        speakers = material.speaker[rows]
        groups = (
            speakers if np.unique(speakers).size >= _FEWEST_SPEAKERS else material.finest_groups()[1][rows]
        )
        self._choice = _Choice(self._matrix(cues)[is_site], steps, groups) if rows.size else None
        # By Laplace's rule of succession, the next label may be one that was never seen.
        self._familiar = 1 - 1 / (np.count_nonzero(numbers) + 2)

    def _matrix(self, cues: Cues) -> Array:
        return np.hstack([cues[source] for source in self._sources])

    def chances(self, cues: Cues) -> Array:
        """Return for each syllable the probability of each of the material's `Labels`."""
        is_site = self._sites.among(cues)
        at_sites = np.zeros((is_site.sum(), self._count))
        if self._choice:
            self._choice.share_out(self._matrix(cues)[is_site], np.ones(len(at_sites)), at_sites)
        chances = np.zeros((is_site.size, self._count))
        chances[~is_site, 0] = 1
        chances[is_site] = at_sites
        chances[:, 1:] *= self._familiar
        return chances


class Labels(NamedTuple):
    """A kind's labels in order, from "" for none, and for each the number of its plain form."""

    names: Array
    families: Array

    @classmethod
    def of(cls, material: Material, kind: str) -> Labels:
        names = np.array(sorted({"", *material.labels[kind].tolist()}))
        return cls(names, np.unique([family_of(kind, name) for name in names], return_inverse=True)[1])

    def with_kin(self, chances: Array) -> Array:
        """Return for each label the probability of any with its plain form."""
        return chances @ (self.families[:, None] == self.families)

    def likeliest(self, chances: Array) -> Array:
        """Return the number of the likeliest variant of the likeliest plain form."""
        family = self.families[self.with_kin(chances).argmax(axis=1)]
        return np.where(self.families == family[:, None], chances, -1).argmax(axis=1)


def time_of(speech: Speech, kind: str, index: int) -> float:
    """Return where a syllable's tone is written."""
    syllable = speech.script.syllables[index]
    times = {INITIAL_TONE: syllable.start, ACCENT: speech.script.vowels[index], END_TONE: syllable.end}
    return times.get(kind, syllable.middle)


def _rare_labels(material: Material) -> list[str]:
    notes = []
    for kind, labels in material.labels.items():
        counts = Counter(filter(None, labels.tolist()))
        rare = [f"{label} ({count})" for label, count in sorted(counts.items()) if count < FEWEST_EXAMPLES]
        if rare:
            notes.append(
                f"These {NAMES[kind]} have too few examples to be learnt well: {first_few(rare, _MOST_NAMED)}. "
                f"Label at least {FEWEST_EXAMPLES} of each, or correct them if they are slips."
            )
    return notes


class Scheme:
    """Drafts labels as the lessons have them. `notes` are for the user."""

    def __init__(self, material: Material) -> None:
        self._material = material
        self._labels = {kind: Labels.of(material, kind) for kind in material.labels}
        self._labellers: dict[tuple[str, ...], Labeller] = {}
        self.notes = material.notes + _rare_labels(material)

    def _labeller(self, kind: str, cues: Cues) -> Labeller:
        """Return one that has learnt without the cues that this recording lacks, so that its confidences hold."""
        sources = [source for source in self._material.cues if source in cues]
        key = (kind, *sources)
        if key not in self._labellers:
            self._labellers[key] = Labeller(
                self._material, kind, np.flatnonzero(self._material.is_given[kind]), sources
            )
        return self._labellers[key]

    def draft(self, speech: Speech) -> list[Tone]:
        """Return the likeliest tones in order of time, or none if there is no F0."""
        if not has_f0(speech):
            return []
        cues, tones = cues_of(speech, LEXICAL in self._labels), []
        for kind, labels in self._labels.items():
            chances = self._labeller(kind, cues).chances(cues)
            best = labels.likeliest(chances)
            for index in np.flatnonzero(best).tolist():
                label, confidence = str(labels.names[best[index]]), float(chances[index, best[index]])
                # Several tones on one syllable share a point, as a tier may have them.
                parts = [label] if kind == LEXICAL else label.split()
                time = time_of(speech, kind, index)
                tones += [Tone(kind, time, part, index, AUTOMATIC, confidence) for part in parts]
        return sorted(tones, key=lambda tone: (tone.syllable, tone.time))
