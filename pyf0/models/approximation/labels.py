"""What the user's tiers say about the targets: where they lie, and which shape they have."""

from __future__ import annotations

from bisect import bisect_left

from ...core.errors import Pyf0Error, UsageError
from ...core.labels import Row
from ...core.options import Settings
from ...core.tiers import Interval, IntervalTier, fold
from ...core.units import SAME_TIME
from ...core.utterance import Utterance
from ...segments.syllables import labelled_syllables

_SHAPES = {
    **dict.fromkeys(["level", "static", "h", "l", "m"], "level"),
    **dict.fromkeys(["rising", "rise", "r"], "rising"),
    **dict.fromkeys(["falling", "fall", "f"], "falling"),
}


def assign_shapes(utterance: Utterance, rows: list[Row], settings: Settings) -> list[str]:
    """Give each row the shape that the label tier demands. Returns a note on the labels that demand none."""
    if settings.get("shape_tier") is None:
        return []
    tier = utterance.tiers_for("--shape-tier").find_as(settings["shape_tier"], IntervalTier)
    meanings = dict(_SHAPES)
    for pair in filter(None, settings["shapes"] or []):
        label, _, shape = pair.rpartition("=")
        if fold(shape) not in _SHAPES:
            raise UsageError(f'--shapes has "{pair}". Write it like 1=level,2=rising,4=falling.')
        meanings[fold(label)] = _SHAPES[fold(shape)]
    labels = [tier.label_at((row["start"] + row["end"]) / 2) for row in rows]
    for row, label in zip(rows, labels, strict=True):
        row["shape"] = meanings.get(fold(label))
    free = sorted({label for label in labels if label.strip() and fold(label) not in meanings})
    if not free:
        return []
    return [f"These labels name no shape, so their targets were left free (see --shapes): {', '.join(free)}."]


def target_intervals(syllables: list[Interval], settings: Settings) -> list[Interval]:
    """The syllables, or their halves."""
    if not settings.get("split"):
        return syllables
    halves = []
    for syllable in syllables:
        halves += [syllable._replace(end=syllable.middle), syllable._replace(start=syllable.middle)]
    return halves


def syllable_of(target: Row, syllables: IntervalTier) -> Interval | None:
    """The syllable that a target, or half of one, was made for.

    However its boundaries moved, a target still holds the middle of its syllable or half, and of no other.
    """
    first = bisect_left(syllables.intervals, target["start"], key=lambda syllable: syllable.end)
    last = bisect_left(syllables.intervals, target["end"], key=lambda syllable: syllable.start)
    alike = [syllable for syllable in syllables.intervals[first:last] if syllable.label == target["label"]]
    for share in (0.5, 0.25, 0.75):
        for syllable in alike:
            if target["start"] <= syllable.start + share * (syllable.end - syllable.start) <= target["end"]:
                return syllable
    return None


def return_to_labels(targets: list[Row], utterance: Utterance, settings: Settings) -> None:
    """Put back the boundaries that a fit moved, or each refit would take them further from the syllables'."""
    try:
        syllables = labelled_syllables(utterance.annotation, settings)
    except Pyf0Error:
        return
    intervals = target_intervals(syllables.intervals, settings) if syllables else []
    if len(intervals) != len(targets):
        return
    for before, after, labelled in zip(targets, targets[1:], intervals[1:], strict=False):
        shared = abs(before["end"] - after["start"]) < SAME_TIME
        within_leeway = abs(after["start"] - labelled.start) <= settings["move_boundaries"] + SAME_TIME
        if shared and within_leeway and before["start"] < labelled.start < after["end"]:
            before["end"] = after["start"] = labelled.start
