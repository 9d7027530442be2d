"""The tiers of a TextGrid, from alignments."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from ...core.tiers import Annotation, Interval, IntervalTier
from .search import AlignedWord, Alignment

SLIVER = 0.002  # s; the length of a word that was not read, and the least of any interval


def tiers_of(alignments: Sequence[Alignment], start: float, end: float) -> Annotation:
    """Make the tiers words, syllable, stress and phones, and tone if there are tones. Pauses are blank.

    Each word of the texts has one interval. One that is unknown or was not read has no syllables and no phones.
    """
    words = [word for one in sorted(alignments, key=lambda one: one.span) for word in one.words]
    tiers: dict[str, list[Interval]] = {
        name: [] for name in ("words", "syllable", "stress", "phones", "tone")
    }
    for word, edges in zip(words, _spaced_edges(words, start, end), strict=True):
        tiers["words"].append(Interval(edges[0], edges[-1], word.text))
        if not word.pronunciation:
            continue
        for phone, (left, right) in zip(word.pronunciation.phones, pairwise(edges), strict=True):
            tiers["phones"].append(Interval(left, right, phone))
        for first, stop, *labels in word.pronunciation.syllables:
            for name, label in zip(("syllable", "stress", "tone"), labels, strict=True):
                if label:
                    tiers[name].append(Interval(edges[first], edges[stop], label))
    if not tiers["tone"]:
        del tiers["tone"]
    return Annotation(tuple(IntervalTier(name, tuple(parts)) for name, parts in tiers.items()), start, end)


def _spaced_edges(words: Sequence[AlignedWord], start: float, end: float) -> list[list[float]]:
    """Return the words' edges, moved just enough to lie in order within the recording and leave each word room."""
    edges = [edge for word in words for edge in word.edges]
    sliver = min(SLIVER, (end - start) / max(len(edges), 1))
    room_before = [sliver * (index > 0) for word in words for index in range(len(word.edges))]
    earliest = start
    for index, room in enumerate(room_before):
        earliest = edges[index] = max(edges[index], earliest + room)
    latest = end
    for index in reversed(range(len(edges))):
        edges[index] = max(min(edges[index], latest), start)
        latest = edges[index] - room_before[index]
    firsts = accumulate((len(word.edges) for word in words), initial=0)
    return [edges[first:stop] for first, stop in pairwise(firsts)]
