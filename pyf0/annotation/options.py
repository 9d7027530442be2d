"""The options of `annotate`."""

from __future__ import annotations

from ..core.options import Option
from ..corpus.conditions import CONDITION_OPTIONS
from ..corpus.earlier_work import FITS
from ..corpus.speakers import HOW
from ..fitting.auto_alignment import aligning_beyond
from ..fitting.inputs import INPUT_OPTIONS
from ..learn.transcription import TRANSCRIPTION_OPTIONS
from ..segments.alignment.options import SENTENCES
from ..tracking.frames import OCTAVE_REPAIR

INVENTORY = Option(
    "inventory", str, None, "the labels of drafts: tobi, todi, neutral or a file; by language if unset"
)
LEARN_FROM = Option(
    "learn_from", str, None, "folder of recordings that you have labelled, whose scheme is learnt"
)
LABELS = Option(
    "labels", str, None, "tier with a label for each syllable, such as lexical tones, in place of accents"
)
SPEAKERS = Option("speakers", str, None, f"who speaks in each file, for their pitch range: {HOW}")
TIER_OPTIONS = tuple(
    option for option in TRANSCRIPTION_OPTIONS if option.name not in ("labels", "breaks_tier")
)

OPTION_GROUPS: dict[str, tuple[Option, ...]] = {
    "tones": (INVENTORY, LEARN_FROM, LABELS),
    "tiers": TIER_OPTIONS,
    "aligning": (*aligning_beyond(TIER_OPTIONS), SENTENCES),
    "speakers and conditions": (SPEAKERS, *CONDITION_OPTIONS),
    "input": (FITS, OCTAVE_REPAIR, *INPUT_OPTIONS),
}
ANNOTATE_OPTIONS = tuple(option for group in OPTION_GROUPS.values() for option in group)
