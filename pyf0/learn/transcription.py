"""ToBI transcriptions as people write them, reduced to what each syllable carries.

1. Split the tone tier into accents, end tones and initial tones (`tones`).
2. Find the tiers of words, phones and breaks, and find or make the syllables.
3. Give each syllable its tones, its break index, the middle of its vowel and its stress.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from ..core.boundary_points import Side, time_in_owner
from ..core.errors import Pyf0Error
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tier_names import (
    BREAK_TIERS,
    PHONE_TIERS,
    STRESS_LABELS,
    STRESS_TIERS,
    SYLLABLE_TIERS,
    WORD_TIERS,
)
from ..core.tiers import Annotation, Interval, IntervalTier, Point, Tier, fold, shown
from ..core.tone_tiers import drafted_or_named
from ..core.unchanging import Unchanging
from ..core.used_drafts import UsedDrafts, used_drafts
from ..segments.pauses import spoken, spoken_phones
from ..segments.phone_sets import VOWEL, alphabet_of, is_stressed, sonority
from ..segments.syllabify import building_choices
from ..segments.syllables import (
    MADE_TIER,
    SYLLABLE_OPTIONS,
    interval_tier,
    syllables_from_phones,
    unused_building_note,
)
from .examples import LABELS, Script, no_syllables, syllable_labels
from .tones import chosen_or_usual, marks_of, split_tones, tone_tier

TRANSCRIPTION_OPTIONS = (
    Option("tones_tier", str, None, "tier of accents and edge tones"),
    Option("breaks_tier", str, None, "tier of break indices"),
    Option("stress_tier", str, None, "tier of lexical stress"),
    *SYLLABLE_OPTIONS,
    LABELS,
)
PAUSE = 0.1  # s; a shorter gap may be a stop's closure, and the contour runs across it
_PHRASE_PAUSE = 2 * PAUSE  # s; with no break tier, a gap this long ends a phrase
# ToBI's break indices after a syllable inside a word, a word, an intermediate and an intonation phrase.
NO_BREAK, WORD_BREAK, INTERMEDIATE_BREAK, INTONATION_BREAK = 0, 1, 3, 4
_BREAK = re.compile(r"(?P<index>[0-4])[-+pm?]*|[Xx?]")
_STRESSED_SYLLABLE = re.compile(r"^S$|^[ˈˌ'\"]|[A-Z]{2}[12]")  # S, a stress mark, or a stressed ARPAbet vowel
_SILENT_E = re.compile(r"(?<=[^aeiouyl])e\W*$")  # as in "make", but not "table"
_VOWEL_LETTERS = re.compile("[aeiouyà-æè-ïò-öø-ü]+")


@dataclass(eq=False)
class Transcription(Script, Unchanging):
    """One entry a syllable in each list. `initial` is a tone like %H; `breaks` are 0 inside words.

    `nuclei` has each syllable's first vowel where the labels give it, and `vowels` its middle or the syllable's.
    """

    accents: list[list[str]] = field(default_factory=list)
    end_tones: list[str] = field(default_factory=list)
    initial: list[str] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    stressed: list[bool] = field(default_factory=list)
    vowels: list[float] = field(default_factory=list)
    phones: list[Interval] = field(default_factory=list)
    cache: dict[str, Any] = field(default_factory=dict)
    nuclei: list[Interval | None] = field(default_factory=list)
    words: IntervalTier | None = None
    break_tier: Tier | None = None

    @cached_property
    def word_final(self) -> list[bool]:
        """Whether each syllable ends a word. Without words, only the last does."""
        numbers = [self.words.index_at(part.middle) if self.words else 0 for part in self.syllables]
        return [*(word != following for word, following in pairwise(numbers)), True]

    @cached_property
    def units(self) -> IntervalTier:
        return IntervalTier("", tuple(self.syllables))

    @cached_property
    def _bearers(self) -> dict[tuple[str, float], int]:
        return {}

    def syllable_of(self, kind: str, time: float) -> int:
        """Return the syllable that bears an `accent`, `initial` or `endtone` at this time."""
        if (kind, time) not in self._bearers:
            self._bearers[kind, time] = self._bearer(kind, time)
        return self._bearers[kind, time]

    def _bearer(self, kind: str, time: float) -> int:
        if kind != "endtone":
            return _owner(self.units, time, Side.NEITHER if kind == "accent" else Side.INITIAL)
        index = _owner(self.units, time, Side.FINAL)
        # An end tone moves on to the end of its word.
        return self.word_final.index(True, index) if self.words else index

    def phrases(self) -> list[range]:
        """Return the runs of syllables that end in a break of 3 or 4."""
        last = len(self.breaks) - 1
        ends = [
            index + 1 for index, size in enumerate(self.breaks) if size >= INTERMEDIATE_BREAK or index == last
        ]
        return [range(start, end) for start, end in pairwise([0, *ends])]

    def tones(self) -> list[tuple[int, str, str]]:
        """Return the syllable, kind and label of every accent and end tone."""
        accents = [(index, "accent", label) for index, labels in enumerate(self.accents) for label in labels]
        end_tones = [(index, "endtone", label) for index, label in enumerate(self.end_tones) if label]
        return accents + end_tones

    def marks(self) -> list[str]:
        """Return every tone, and every label on the further tiers."""
        tones = [label for _, _, label in self.tones()]
        others = [label for labels in (self.initial, *self.labels) for label in labels if label]
        return tones + others


def read_transcription(
    annotation: Annotation, settings: Settings, inner: Sequence[str] = ()
) -> Transcription:
    """Read a ToBI transcription. Labels in `inner` are accents even if they look like end tones."""
    tones = split_tones(tone_tier(annotation, settings), settings["pauses"], inner)
    script = read_syllables(annotation, settings)
    script.labels = syllable_labels(annotation, script.syllables, settings["labels"] or [])
    _place_tones(script, tones)
    _place_breaks(script)
    if not script.stressed:
        script.stressed = [bool(accents) for accents in script.accents]
        script.notes.append("With no marks of stress, the accented syllables counted as the stressed ones.")
    return script


def drafts_behind(script: Script, annotation: Annotation, settings: Settings) -> list[UsedDrafts]:
    """Return the automatic ones among the tiers that a learner's script was read from."""
    tiers = [drafted_or_named(annotation, name) for name in settings.get("labels") or ()]
    if isinstance(script, Transcription):
        tiers.append(tone_tier(annotation, settings))
    return used_drafts(annotation, tiers)


def read_syllables(annotation: Annotation, settings: Settings) -> Transcription:
    """Read all but the tones and breaks. `stressed` stays empty if nothing marks stress."""
    notes: list[str] = []
    words, phones, breaks = _word_level_tiers(annotation, settings, notes)
    script = _syllables(annotation, words, phones, settings)
    if not script.syllables:
        raise Pyf0Error(
            f"The tier of syllables holds only pauses. Label its syllables, or name another {spelt('tier')}."
        )
    script.notes += notes
    script.words, script.break_tier = words, breaks
    script.phones = spoken_phones(phones, settings["pauses"]) if phones else []
    _place_vowels(script, annotation, settings)
    _place_stress(script, annotation, settings)
    return script


def _is_breaks(tier: Tier) -> bool:
    labels = [mark.label for mark in marks_of(tier)]
    return bool(labels) and all(map(_BREAK.fullmatch, labels))


def _label_count(tier: Tier) -> int:
    return len(marks_of(tier))


def _word_level_tiers(
    annotation: Annotation, settings: Settings, notes: list[str]
) -> tuple[IntervalTier | None, IntervalTier | None, Tier | None]:
    """Return the tiers of words, phones and breaks. Some tutorials call all three "words", so content decides."""
    breaks = chosen_or_usual(annotation, settings, "breaks_tier", BREAK_TIERS)
    phones = interval_tier(annotation, settings["phone_tier"], PHONE_TIERS, spelt("phone_tier"))
    namesakes = [
        tier for tier in annotation.tiers if fold(tier.name) == "words" and isinstance(tier, IntervalTier)
    ]
    if settings["word_tier"] is not None or len(namesakes) < 2:
        return (
            interval_tier(annotation, settings["word_tier"], WORD_TIERS, spelt("word_tier")),
            phones,
            breaks,
        )
    # There are fewer words than phones.
    texts = sorted((tier for tier in namesakes if not _is_breaks(tier)), key=_label_count)
    undecidable = len(texts) > 1 and _label_count(texts[0]) == _label_count(texts[1])
    if undecidable:
        # This raises the error for an ambiguous name.
        interval_tier(annotation, None, WORD_TIERS, spelt("word_tier"))
    words = texts[0] if texts else None
    if not phones:
        phones = texts[1] if len(texts) > 1 else None
    if not breaks:
        breaks = next(filter(_is_breaks, namesakes), None)
    found = {"words": words, "phones": phones, "breaks": breaks}
    roles = [
        f"tier {annotation.tiers.index(tier) + 1} as {role}"
        for role, tier in found.items()
        if tier in namesakes
    ]
    notes.append(f'Several tiers are called "words"; going by their content, pyf0 read {", ".join(roles)}.')
    return words, phones, breaks


def _by_spelling(word: Interval) -> list[Interval]:
    """Return equal parts, one for each group of vowel letters."""
    spelling = _SILENT_E.sub("", shown(word.label).lower())
    count = max(len(_VOWEL_LETTERS.findall(spelling)), 1)
    starts = [word.start + word.duration * number / count for number in range(count)]
    return [Interval(start, end, word.label) for start, end in pairwise([*starts, word.end])]


def _syllables(
    annotation: Annotation, words: IntervalTier | None, phones: IntervalTier | None, settings: Settings
) -> Transcription:
    """Take the syllables from their own tier, else from the phones, else from the spelling of the words."""
    tier = interval_tier(annotation, settings["tier"], SYLLABLE_TIERS, spelt("tier"))
    # Naming a phone tier alone does not displace the syllable tier: it also gives vowels and stress.
    is_displaced = (
        settings["tier"] is None and settings["phone_tier"] is not None and building_choices(settings)
    )
    if tier is not None and not is_displaced:
        unused = unused_building_note(settings).strip()
        return Transcription(spoken(tier, settings["pauses"], annotation), [], (), [unused] if unused else [])
    if phones is not None:
        built = syllables_from_phones(phones, words, settings["pauses"], settings)
        return Transcription(built.intervals, [], built.made, [built.note])
    if words is None:
        raise no_syllables(annotation)
    parts = [part for word in spoken(words, settings["pauses"]) for part in _by_spelling(word)]
    note = "With no tier of syllables or phones, words were cut into equal syllables by their spelling."
    return Transcription(parts, [], (IntervalTier(MADE_TIER, tuple(parts)),), [note])


def _first_unfinished(syllables: Sequence[Interval], time: float) -> int:
    """Return the first syllable that has not ended before `time`, or else the last."""
    index = bisect_left(syllables, time, key=lambda syllable: syllable.end)
    return min(index, len(syllables) - 1)


def _nearest(syllables: Sequence[Interval], time: float) -> int:
    index = _first_unfinished(syllables, time)
    previous_is_nearer = index > 0 and time - syllables[index - 1].end < syllables[index].start - time
    return index - 1 if previous_is_nearer else index


def _owner(units: IntervalTier, time: float, side: Side) -> int:
    """Return the syllable of a tone or break. From a pause, it goes to the side that it marks, else the nearer."""
    syllables = units.intervals
    time = time_in_owner(time, side, units)
    if side is Side.NEITHER:
        return _nearest(syllables, time)
    index = _first_unfinished(syllables, time)
    is_in_pause_before = index > 0 and time < syllables[index].start
    return index - 1 if side is Side.FINAL and is_in_pause_before else index


def _place_tones(script: Transcription, tones: list[tuple[str, Point]]) -> None:
    script.accents = [[] for _ in script.syllables]
    script.end_tones = [""] * len(script.syllables)
    script.initial = [""] * len(script.syllables)
    for kind, (time, label) in tones:
        index = script.syllable_of(kind, time)
        if kind == "accent":
            script.accents[index].append(label)
        elif kind == "initial":
            script.initial[index] = label
        else:
            script.end_tones[index] += label


def _place_breaks(script: Transcription) -> None:
    script.breaks = [WORD_BREAK if final else NO_BREAK for final in script.word_final]
    if script.break_tier is None:
        _infer_breaks(script)
        return
    for mark in marks_of(script.break_tier):
        found = _BREAK.fullmatch(mark.label)
        if found and found["index"]:
            script.breaks[_owner(script.units, mark.end, Side.FINAL)] = int(found["index"])
        else:
            script.notes.append(f'The break "{mark.label}" has no index from 0 to 4, and counted as 1.')


def _infer_breaks(script: Transcription) -> None:
    script.notes.append("With no break tier, breaks were inferred from the end tones, words and pauses.")
    gaps = [following.start - syllable.end for syllable, following in pairwise(script.syllables)]
    for index, tone in enumerate(script.end_tones):
        is_last = index == len(gaps)
        if "%" in tone:
            script.breaks[index] = INTONATION_BREAK
        elif tone or is_last or gaps[index] >= _PHRASE_PAUSE:
            script.breaks[index] = INTERMEDIATE_BREAK


def _place_vowels(script: Transcription, annotation: Annotation, settings: Settings) -> None:
    """Mark the middle of each syllable's first vowel, or else of the syllable."""
    if script.phones:
        alphabet = alphabet_of([phone.label for phone in script.phones], settings.get("phone_set"))
        named = settings.get("vowels") or ()
        vowels = [
            phone
            for phone in script.phones
            if phone.label.strip() in named or sonority(phone.label, alphabet) == VOWEL
        ]
    else:
        tier = annotation.usual_as(("vowel", "vowels"), IntervalTier)
        vowels = marks_of(tier) if tier else []
    script.vowels = [syllable.middle for syllable in script.syllables]
    script.nuclei = [None] * len(script.syllables)
    for vowel in reversed(vowels):
        index = _nearest(script.syllables, vowel.middle)
        syllable = script.syllables[index]
        if syllable.start < vowel.middle < syllable.end:
            script.vowels[index], script.nuclei[index] = vowel.middle, vowel


def _stress_by_phone(script: Transcription, settings: Settings) -> list[bool]:
    alphabet = alphabet_of([phone.label for phone in script.phones], settings.get("phone_set"))
    stressed = [False] * len(script.syllables)
    for phone in script.phones:
        if is_stressed(phone.label, alphabet):
            stressed[_nearest(script.syllables, phone.middle)] = True
    return stressed


def _place_stress(script: Transcription, annotation: Annotation, settings: Settings) -> None:
    """Mark the stresses, from a stress tier, else the phones, else the syllables' labels."""
    tier = chosen_or_usual(annotation, settings, "stress_tier", STRESS_TIERS)
    if tier is not None:
        tier_alone = Annotation((tier,), annotation.start, annotation.end)
        labels = syllable_labels(tier_alone, script.syllables, [tier.name])
        script.stressed = [fold(label) in STRESS_LABELS for (label,) in labels]
        return
    script.stressed = _stress_by_phone(script, settings)
    if not any(script.stressed):
        script.stressed = [
            bool(_STRESSED_SYLLABLE.search(shown(syllable.label))) for syllable in script.syllables
        ]
    if not any(script.stressed):
        script.stressed = []
