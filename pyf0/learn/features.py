"""Black and Hunt's features of each syllable, and their training contour."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..core.tiers import index_within
from ..core.units import SAME_TIME, Array
from ..prepare.pauses import grouped
from .examples import Example
from .inventory import Inventory, classes_of
from .transcription import PAUSE, Transcription

POSITIONS = ("start", "mid", "end")
_WINDOW = (-2, -1, 0, 1, 2)


def _counts(script: Transcription) -> dict[str, Array]:
    size = len(script.syllables)
    accented = np.array([bool(accents) for accents in script.accents])
    kinds = {
        "syllables": np.ones(size),
        "stressed": np.array(script.stressed, float),
        "accented": accented * 1.0,
    }
    columns: dict[str, Array] = defaultdict(lambda: np.zeros(size))
    for phrase in script.phrases():
        part = slice(phrase.start, phrase.stop)
        for name, marks in kinds.items():
            so_far = np.cumsum(marks[part])
            columns[f"{name} from phrase start"][part] = so_far - marks[part]
            columns[f"{name} to phrase end"][part] = so_far[-1] - so_far
    index, accents = np.arange(size), np.concatenate([[-1], np.flatnonzero(accented), [size]])
    columns["syllables since last accent"] = index - accents[np.searchsorted(accents, index) - 1] - 1.0
    columns["syllables to next accent"] = accents[np.searchsorted(accents, index, side="right")] - index - 1.0
    return dict(columns)


def features(script: Transcription, inventory: Inventory, tiers: Sequence[str]) -> dict[str, Array]:
    """Columns by name. In `accent[-1]=H*` the -1 means the syllable before; absent columns are zero."""
    if "features" in script.cache:
        return script.cache["features"]
    size = len(script.syllables)
    marks = [
        (index, kind, name)
        for index, kind, label in script.tones()
        for name in classes_of(inventory, kind, label)
    ]
    marks += [(index, "break", str(value)) for index, value in enumerate(script.breaks) if value]
    marks += [(index, "stress", "1") for index, stressed in enumerate(script.stressed) if stressed]
    marks += [(index, "initial", label) for index, label in enumerate(script.initial) if label]
    for index, labels in enumerate(script.labels):
        marks += [(index, f"tier {tier}", label) for tier, label in zip(tiers, labels, strict=True) if label]
    padded: dict[tuple[str, str], Array] = defaultdict(lambda: np.zeros(size + 4))
    for index, kind, name in marks:
        padded[kind, name][index + 2] = 1
    columns = {
        f"{kind}[{at:+d}]={name}": row[2 + at : 2 + at + size]
        for (kind, name), row in padded.items()
        for at in _WINDOW
    }
    script.cache["features"] = columns | _counts(script)
    return script.cache["features"]


def design(columns: dict[str, Array], index: dict[str, int], size: int) -> Array:
    matrix = np.zeros((size, len(index)))
    for name, column in columns.items():
        if name in index:
            matrix[:, index[name]] = column
    return matrix


def target_times(script: Transcription) -> Array:
    return np.array(
        [(part.start, vowel, part.end) for part, vowel in zip(script.syllables, script.vowels, strict=True)]
    )


def training_targets(example: Example) -> Array:
    """Hz at each syllable's start, mid-vowel and end; NaN in a stretch of speech with no voicing at all.

    The contour runs through the mean F0 of each voiced phone, or through the frames where there are no
    phones, and never across a pause.
    """
    script: Transcription = example.script
    if "targets" in script.cache:
        return script.cache["targets"]
    times, hz = example.times[example.clean], example.hz[example.clean]
    owner = index_within(script.phones, times)
    if (owner >= 0).any():
        _, phone, count = np.unique(owner[owner >= 0], return_inverse=True, return_counts=True)
        times, hz = (np.bincount(phone, series[owner >= 0]) / count for series in (times, hz))
    at, first = target_times(script), 0
    values = np.full(at.shape, np.nan)
    for group in grouped(script.syllables, PAUSE):
        near = slice(*np.searchsorted(times, [group[0].start - SAME_TIME, group[-1].end + SAME_TIME]))
        if times[near].size:
            values[first : first + len(group)] = np.interp(
                at[first : first + len(group)], times[near], hz[near]
            )
        first += len(group)
    script.cache["targets"] = values
    return values
