"""Dealing recordings into folds by what they hold, so that no name can change a figure."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..core.units import Array
from .examples import Example


def content_key(example: Example) -> tuple[bytes, bytes]:
    """An order that owes nothing to names. F0 only decides between recordings that are labelled alike."""
    script = example.script
    labelling = repr((script.marks(), [f"{part.start:.6f} {part.end:.6f}" for part in script.syllables]))
    return hashlib.sha256(labelling.encode()).digest(), example.hz.tobytes() + example.times.tobytes()


def folds_of(examples: Sequence[Example], count: int) -> Array:
    """The fold of each example. Groups stay whole, and each label is spread over the folds.

    Groups are dealt in rounds, those with the rarest label first. Each goes to the fold that has least
    of its labels, so that holding out one fold seldom takes away all the examples of a label.
    """
    labels: dict[str, set[str]] = {}
    for example in sorted(examples, key=content_key):
        labels.setdefault(example.group, set()).update(example.script.marks())
    groups_with = Counter(label for own in labels.values() for label in own)

    def rarest_first(group: str) -> list[tuple[int, str]]:
        return sorted((groups_with[label], label) for label in labels[group])

    dealt: list[Counter[str]] = [Counter() for _ in range(count)]
    fold_of: dict[str, int] = {}
    waiting: list[int] = []
    for group in sorted(labels, key=rarest_first):
        waiting = waiting or list(range(count))
        rarities = rarest_first(group)
        shares = [sum(dealt[fold][label] / total for total, label in rarities) for fold in waiting]
        fold_of[group] = waiting.pop(int(np.argmin(shares)))
        dealt[fold_of[group]].update(labels[group])
    return np.array([fold_of[example.group] for example in examples])
