"""Syllables from what people have: a syllable tier, else a phone tier, else the sound."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.aligned import NOT_ALIGNED, way_out
from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Annotation, Interval, IntervalTier
from ..core.unused import overridden
from ..core.utterance import Utterance
from .nuclei import syllables_from_sound
from .pauses import PAUSES, pause_notes, spoken, spoken_phones
from .stretches import clipped
from .syllabify import BUILDING_OPTIONS, Syllabifier, building_choices

SYLLABLE_OPTIONS = (
    Option("tier", str, None, "name or number of the syllable tier"),
    Option("phone_tier", str, None, "phone tier to build syllables from"),
    Option("word_tier", str, None, "word tier whose boundaries built syllables respect"),
    PAUSES,
    *BUILDING_OPTIONS,
)
MADE_TIER = "syllable"


class Syllables(NamedTuple):
    """`made` holds the tier if pyf0 built it, so that the user can correct it."""

    intervals: list[Interval]
    note: str
    made: tuple[IntervalTier, ...] = ()


def interval_tier(
    annotation: Annotation, chosen: str | None, usual: Sequence[str], option: str
) -> IntervalTier | None:
    try:
        return (
            annotation.usual_as(usual, IntervalTier)
            if chosen is None
            else annotation.find_as(chosen, IntervalTier)
        )
    except Pyf0Error as error:
        raise Pyf0Error(f"{error} The option is {option}.") from None


def syllables_from_phones(
    phones: IntervalTier, words: IntervalTier | None, pauses: Sequence[str], settings: Settings | None = None
) -> Syllables:
    builder = Syllabifier(phones.name, spoken_phones(phones, pauses), words, settings or {})
    intervals = builder.build()
    if not intervals:
        raise Pyf0Error(
            f'Tier "{phones.name}" has no vowel in any phone set that pyf0 knows. '
            f"List its vowels with {spelt('vowels')}, or name a syllable tier with {spelt('tier')}."
        )
    reach = "across" if builder.rules.cross_words else "within"
    within = f'{reach} the words of tier "{words.name}"' if words else "with no word tier"
    units = "Morae" if builder.settings["morae"] else "Syllables"
    if builder.rules.language:
        within += f", by the rules for {builder.rules.language.names[0]}"
    note = f'{units} were built from the {builder.alphabet} phones of tier "{phones.name}", {within}.'
    made = IntervalTier(MADE_TIER, tuple(intervals))
    return Syllables(intervals, " ".join([note, *builder.remarks()]), (made,))


def unused_building_note(settings: Settings) -> str:
    """Return a sentence that names the options of syllable building that had no effect, if any."""
    given = ", ".join(building_choices(settings))
    return f" {given} had no effect; name a {spelt('phone_tier')} to build syllables from." if given else ""


def labelled_syllables(
    annotation: Annotation | None, settings: Settings, f0: Contour | None = None
) -> Syllables | None:
    """The syllables that the tiers give, if they give any. `f0` tells a syllable "pau" from a pause."""
    if annotation is None:
        return None
    if settings["tier"] is not None or settings["phone_tier"] is None:
        tier = interval_tier(annotation, settings["tier"], SYLLABLE_TIERS, spelt("tier"))
        if tier is not None:
            intervals = spoken(tier, settings["pauses"], annotation if f0 is None else f0)
            if not intervals:
                raise Pyf0Error(
                    f'Tier "{tier.name}" holds only pauses. Label its syllables, or name another {spelt("tier")}.'
                )
            note = f'Syllables were taken from tier "{tier.name}".'
            note = " ".join([note, *pause_notes(tier, settings["pauses"], f0)])
            return Syllables(intervals, note + unused_building_note(settings))
    phones = interval_tier(annotation, settings["phone_tier"], PHONE_TIERS, spelt("phone_tier"))
    if phones is None:
        return None
    return syllables_from_phones(
        phones,
        interval_tier(annotation, settings["word_tier"], WORD_TIERS, spelt("word_tier")),
        settings["pauses"],
        settings,
    )


def known_syllables(
    annotation: Annotation | None, settings: Settings, f0: Contour | None = None
) -> IntervalTier:
    """The syllables that an earlier fit with these settings had from the tiers; none if that is not clear."""
    chosen = {option.name: settings.get(option.name, option.default) for option in SYLLABLE_OPTIONS}
    try:
        syllables = labelled_syllables(annotation, chosen, f0)
    except Pyf0Error:
        syllables = None
    return IntervalTier(MADE_TIER, tuple(syllables.intervals) if syllables else ())


def find_syllables(utterance: Utterance, settings: Settings) -> Syllables:
    for name in ("tier", "phone_tier", "word_tier"):
        if settings[name] is not None:
            utterance.tiers_for("--" + name.replace("_", "-"))
    utterance.require_readable_labels()
    if utterance.aligned and settings["phone_tier"] is None:
        settings = overridden(settings, language=None)  # it has had its effect on the labels
    found = labelled_syllables(utterance.annotation, settings, utterance.contour)
    if found:
        return found
    lack = "There is no TextGrid"
    if utterance.annotation:
        lack = f"No tier is named like syllables or phones ({utterance.annotation.listing()})"
    if utterance.power is None:
        raise Pyf0Error(
            f"{lack}, and no sound to find syllables in. Give the sound, or a TextGrid and its {spelt('tier')}."
        )
    intervals = syllables_from_sound(utterance.contour, utterance.power)
    if utterance.stretches:
        intervals = clipped(intervals, utterance.stretches)
    note = f'{lack}, so syllables were found from the nuclei in the sound; check tier "{MADE_TIER}".'
    if not any(each.startswith(NOT_ALIGNED) for each in utterance.notes):
        note += unused_building_note(settings) + ("" if utterance.annotation else f" {way_out()}")
    return Syllables(intervals, note, (IntervalTier(MADE_TIER, tuple(intervals)),))
