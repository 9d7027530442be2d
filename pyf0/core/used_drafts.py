"""Saying that labels are automatic, wherever a result rests on them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from .lists import group_by
from .tiers import Annotation, IntervalTier, Tier, shown
from .tone_tiers import TONES, added_tier, drafts_in, mark_key, own_name

# A fit's note, and the clause that it gets in a methods paragraph.
AUTOMATIC_TARGETS = "They are automatic, as far as you have not corrected them."
THROUGH_TARGETS = "was made through targets that pyf0 had located automatically, with any corrections by hand"
_DRAFT_SENTENCE = re.compile(r'In (one recording|\d+ recordings), the labels of tier ".*" are automatic: ')


class UsedDrafts(NamedTuple):
    """A drafted tier of one recording. `n_changed` of its drafts are no longer there as they were."""

    tier: str
    n_drafts: int
    n_changed: int


def used_drafts(annotation: Annotation, used: Iterable[Tier]) -> list[UsedDrafts]:
    """Return those of a recording's tiers that `annotate` drafted."""
    found = {}
    for tier in used:
        name = own_name(tier.name)
        drafts = drafts_in(annotation, name if isinstance(tier, IntervalTier) else None)
        if drafts is None or tier != added_tier(
            annotation, name if isinstance(tier, IntervalTier) else TONES
        ):
            continue
        if isinstance(tier, IntervalTier):
            changed = sum(shown(tier.label_at(time)) != shown(label) for (time, label), _ in drafts)
        else:
            present = set(map(mark_key, tier.points))
            changed = sum(mark_key(point) not in present for point, _ in drafts)
        found[name] = UsedDrafts(name, len(drafts), changed)
    return list(found.values())


def draft_sentences(used: Iterable[UsedDrafts]) -> list[str]:
    """Return a sentence for each drafted tier, for a report or a methods paragraph."""
    return [
        f'In {"one recording" if len(own) == 1 else f"{len(own)} recordings"}, the labels of tier "{tier}" are '
        f"automatic: pyf0 drafted {sum(each.n_drafts for each in own)}, and "
        f"{sum(each.n_changed for each in own)} of these were changed by hand."
        for tier, own in group_by(used, lambda each: each.tier).items()
    ]


def trained_on_drafts(notes: Iterable[str]) -> list[str]:
    """Return what a prediction must say of the drafts in a trained model's notes, the only place that keeps them."""
    return [f"The model was trained on drafts. {note}" for note in notes if _DRAFT_SENTENCE.match(note)]
