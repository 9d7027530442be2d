"""Black and Hunt's features of each syllable, and their training contour."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..core.praat_spelling import without_trigraphs
from ..core.tiers import Interval, composed, index_within
from ..core.units import Array
from ..segments.pauses import grouped
from .examples import Example, frames_of
from .tones import Inventory, classes_of
from .transcription import PAUSE, Transcription

POSITIONS = ("start", "mid", "end")
_START, _END = POSITIONS.index("start"), POSITIONS.index("end")
_REACH = 2  # syllables; a syllable's features include the marks of this many neighbours on either side


def _phrase_counts(script: Transcription) -> dict[str, Array]:
    """Return how many syllables, stresses and accents lie before and after each syllable in its phrase."""
    size = len(script.syllables)
    counted = {
        "syllables": np.ones(size),
        "stressed": np.array(script.stressed, float),
        "accented": np.array([bool(accents) for accents in script.accents], float),
    }
    columns: dict[str, Array] = defaultdict(lambda: np.zeros(size))
    for phrase in script.phrases():
        part = slice(phrase.start, phrase.stop)
        for name, marks in counted.items():
            so_far = np.cumsum(marks[part])
            columns[f"{name} from phrase start"][part] = so_far - marks[part]
            columns[f"{name} to phrase end"][part] = so_far[-1] - so_far
    return dict(columns)


def _accent_distances(script: Transcription) -> dict[str, Array]:
    """Return how many syllables lie between each syllable and the nearest accent, or the utterance's edge."""
    size = len(script.syllables)
    syllables = np.arange(size)
    accented = [index for index, accents in enumerate(script.accents) if accents]
    landmarks = np.array([-1, *accented, size])
    previous = landmarks[np.searchsorted(landmarks, syllables) - 1]
    following = landmarks[np.searchsorted(landmarks, syllables, side="right")]
    return {
        "syllables since last accent": syllables - previous - 1.0,
        "syllables to next accent": following - syllables - 1.0,
    }


def _marks(script: Transcription, inventory: Inventory, tiers: Sequence[str]) -> list[tuple[int, str, str]]:
    """Return the syllable, kind and name of every tone class, break, stress and label."""
    marks = []
    for index, kind, label in script.tones():
        marks += [(index, kind, name) for name in classes_of(inventory, kind, label)]
    marks += [(index, "break", str(value)) for index, value in enumerate(script.breaks) if value]
    marks += [(index, "stress", "1") for index, stressed in enumerate(script.stressed) if stressed]
    marks += [(index, "initial", label) for index, label in enumerate(script.initial) if label]
    for index, labels in enumerate(script.labels):
        marks += [(index, f"tier {tier}", label) for tier, label in zip(tiers, labels, strict=True) if label]
    return marks


def _windowed(marks: Sequence[tuple[int, str, str]], size: int) -> dict[str, Array]:
    """Return, for each mark and each offset in the window, 1 where the syllable at that offset has the mark."""
    padded: dict[tuple[str, str], Array] = defaultdict(lambda: np.zeros(size + 2 * _REACH))
    for index, kind, name in marks:
        padded[kind, name][_REACH + index] = 1
    columns = {}
    for (kind, name), present in padded.items():
        for offset in range(-_REACH, _REACH + 1):
            first = _REACH + offset
            columns[f"{kind}[{offset:+d}]={name}"] = present[first : first + size]
    return columns


def features(script: Transcription, inventory: Inventory, tiers: Sequence[str]) -> dict[str, Array]:
    """Return columns by name. In `accent[-1]=H*` the -1 means the syllable before; absent columns are zero."""
    if "features" not in script.cache:
        marks = _windowed(_marks(script, inventory, tiers), len(script.syllables))
        script.cache["features"] = marks | _phrase_counts(script) | _accent_distances(script)
    return script.cache["features"]


def design(columns: dict[str, Array], index: dict[str, int], size: int) -> Array:
    """Return a row a syllable, and a column for each feature in `index`."""
    matrix = np.zeros((size, len(index)))
    # A stored model may spell its labels with decomposed accents or trigraphs.
    index = {composed(without_trigraphs(name)): column for name, column in index.items()} | index
    for name, column in columns.items():
        if name in index:
            matrix[:, index[name]] = column
    return matrix


def target_times(script: Transcription) -> Array:
    """Return the start, mid-vowel and end of each syllable, in seconds."""
    return np.array(
        [(part.start, vowel, part.end) for part, vowel in zip(script.syllables, script.vowels, strict=True)]
    )


def joined_targets(script: Transcription) -> tuple[Array, Array]:
    """Return the distinct times of the targets, and for each the numbers of the two targets whose mean lies there.

    Without a pause between them, a syllable's end and the next start take their mean. Any other target
    is paired with itself.
    """
    times = target_times(script)
    own = np.arange(times.size).reshape(times.shape)
    joined = times[1:, _START] - times[:-1, _END] < PAUSE
    partner = own.copy()
    partner[1:, _START][joined] = own[:-1, _END][joined]
    partner[:-1, _END][joined] = own[1:, _START][joined]
    distinct_times, first = np.unique(times.ravel(), return_index=True)
    return distinct_times, np.column_stack([first, partner.ravel()[first]])


def _phone_means(phones: Sequence[Interval], times: Array, hz: Array) -> tuple[Array, Array]:
    """Return the mean time and F0 of each voiced phone; the frames themselves if none lies in a phone."""
    phone_of_frame = index_within(phones, times)
    inside = phone_of_frame >= 0
    if not inside.any():
        return times, hz
    _, phone, frame_counts = np.unique(phone_of_frame[inside], return_inverse=True, return_counts=True)
    mean_times = np.bincount(phone, times[inside]) / frame_counts
    mean_hz = np.bincount(phone, hz[inside]) / frame_counts
    return mean_times, mean_hz


def training_targets(example: Example) -> Array:
    """Return Hz at each syllable's start, mid-vowel and end; NaN in a stretch of speech with no voicing at all.

    The contour runs through the mean F0 of each voiced phone, or through the frames where there are no
    phones, and never across a pause.
    """
    script: Transcription = example.script
    if "targets" in script.cache:
        return script.cache["targets"]
    times, hz = _phone_means(script.phones, example.times[example.clean], example.hz[example.clean])
    wanted_times = target_times(script)
    values = np.full(wanted_times.shape, np.nan)
    first = 0
    for stretch in grouped(script.syllables, PAUSE):
        rows = slice(first, first + len(stretch))
        inside = frames_of(stretch, times)
        if times[inside].size:
            values[rows] = np.interp(wanted_times[rows], times[inside], hz[inside])
        first = rows.stop
    script.cache["targets"] = values
    return values
