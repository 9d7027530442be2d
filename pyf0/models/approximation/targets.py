"""Targets as the rows of a fit file and as arrays, and what the user's tiers say about them."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...core.errors import Pyf0Error, UsageError
from ...core.labels import Row
from ...core.options import Settings
from ...core.spelling import spelt
from ...core.tiers import Interval, IntervalTier, fold
from ...core.units import SAME_TIME, Array
from ...core.utterance import Utterance
from ...segments.syllables import labelled_syllables


def phrases_of(targets: Sequence[Row]) -> list[list[Row]]:
    """Return the runs of targets between resets, which their `onset` marks."""
    phrases: list[list[Row]] = []
    for target in targets:
        if not phrases or "onset" in target:
            phrases.append([])
        phrases[-1].append(target)
    return phrases


def as_array(targets: Sequence[Row]) -> Array:
    """Return the targets as an array. One that stops early is carried on to the end of its syllable."""
    return np.array(
        [[height_at_end(row), row["slope"], np.log(row["rate"]), row["start"], row["end"]] for row in targets]
    )


def stop_of(target: Row) -> float:
    """Return the time at which a target has its `height`."""
    return max(target["end"] - target.get("hold_end", 0.0), target["start"])


def height_at_end(target: Row) -> float:
    return height_at(target, target["end"])


def onset_of(first: Row) -> float:
    """Return the level at which a phrase starts: on its first target's line, unless it is given."""
    duration = first["end"] - first["start"]
    return first.get("onset", height_at_end(first) - first["slope"] * duration)


def height_at(target: Row, time: float) -> float:
    return target["height"] + target["slope"] * (time - stop_of(target))


def without(target: Row, name: str) -> Row:
    return {key: value for key, value in target.items() if key != name}


def reach_of(targets: Sequence[Row]) -> Array:
    """Return the span that each target bears on: its whole phrase, and the pauses on either side."""
    phrases = phrases_of(targets)
    starts = [-np.inf, *(rows[-1]["end"] for rows in phrases[:-1])]
    ends = [*(rows[0]["start"] for rows in phrases[1:]), np.inf]
    return np.repeat(np.column_stack([starts, ends]), [len(rows) for rows in phrases], axis=0)


def rephrased(edited: Sequence[Row], placed: Sequence[int], before: Sequence[Row], pause: float) -> list[Row]:
    """Mend the onsets after an edit: a target starts a phrase if a pause now comes before it."""
    after_pauses = [row for last, row in pairwise(before) if row["start"] - last["end"] > pause]
    # A fit with a longer `reset_pause` goes on through some pauses, and an edit respects that.
    carried = {(edge, row[edge]) for row in after_pauses if "onset" not in row for edge in ("start", "end")}
    first_starts = {row["start"] for row in (*before[:1], *after_pauses)}
    followers = [index + 1 for index in placed if len(before) < len(edited) > index + 1]
    targets = list(edited)
    for index in {*placed, *followers}:
        target = {"slope": 0.0} | targets[index]
        if index and target["start"] - targets[index - 1]["end"] > pause:
            if carried.isdisjoint((edge, target[edge]) for edge in ("start", "end")):
                target.setdefault("onset", onset_of(target))
        elif index in followers and target["start"] in first_starts:
            target.pop("onset", None)
        targets[index] = target
    return targets


# ------------------------------------------------------------------------------------------------------------
# What the user's tiers say about the targets: where they lie, and which shape they have.

_SHAPES = {
    **dict.fromkeys(["level", "static", "h", "l", "m"], "level"),
    **dict.fromkeys(["rising", "rise", "r"], "rising"),
    **dict.fromkeys(["falling", "fall", "f"], "falling"),
}


def assign_shapes(utterance: Utterance, rows: list[Row], settings: Settings) -> list[str]:
    """Give each row the shape that the label tier demands. Returns a note on the labels that demand none."""
    if settings.get("shape_tier") is None:
        return []
    tier = utterance.tiers_for(spelt("shape_tier")).find_as(settings["shape_tier"], IntervalTier)
    meanings = dict(_SHAPES)
    for pair in filter(None, settings["shapes"] or []):
        label, _, shape = pair.rpartition("=")
        if fold(shape) not in _SHAPES:
            raise UsageError(f'{spelt("shapes")} has "{pair}". Write it like 1=level,2=rising,4=falling.')
        meanings[fold(label)] = _SHAPES[fold(shape)]
    labels = [tier.label_at((row["start"] + row["end"]) / 2) for row in rows]
    for row, label in zip(rows, labels, strict=True):
        row["shape"] = meanings.get(fold(label))
    free = sorted({label for label in labels if label.strip() and fold(label) not in meanings})
    if not free:
        return []
    listed = ", ".join(free)
    return [f"These labels name no shape, so their targets were left free (see {spelt('shapes')}): {listed}."]


def target_intervals(syllables: list[Interval], settings: Settings) -> list[Interval]:
    """Return the syllables, or their halves."""
    if not settings.get("split"):
        return syllables
    halves = []
    for syllable in syllables:
        halves += [syllable._replace(end=syllable.middle), syllable._replace(start=syllable.middle)]
    return halves


def syllable_of(target: Row, syllables: IntervalTier) -> Interval | None:
    """Return the syllable that a target, or half of one, was made for.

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
        syllables = labelled_syllables(utterance.annotation, settings, utterance.contour)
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
