"""ToBI transcriptions as people write them, reduced to what each syllable carries."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import Pyf0Error
from ..core.options import Option, Settings
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier, fold
from ..prepare.pauses import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS, spoken
from ..prepare.phones import VOWEL, alphabet_of, is_stressed, sonority
from ..prepare.syllables import MADE_TIER, SYLLABLE_OPTIONS, interval_tier, syllables_from_phones
from .examples import LABELS, Script, no_syllables, syllable_labels

TRANSCRIPTION_OPTIONS = (
    Option("tones_tier", str, None, "tier of accents and edge tones"),
    Option("breaks_tier", str, None, "tier of break indices"),
    Option("stress_tier", str, None, "tier of lexical stress"),
    *SYLLABLE_OPTIONS,
    LABELS,
)
PAUSE = 0.1
_TONE_TIERS = ("tones", "tone", "tobi", "intonation")
_BREAK = re.compile(r"([0-4])[-+pm?]*|[Xx?]")
_EDGE = re.compile(r"(?:[!^]?[LHX]?-\??)?(?:[!^w]?[LHX0]{0,2}%\??){0,2}$")
_INITIAL = re.compile(r"%[!w]?[HLr]")
_IGNORED = ("hif0", "<", ">")
_STRESSED = ("1", "2", "s", "stressed", "primary", "secondary", "yes", "true", "+", "'", "ˈ", "ˌ")
# An edge tone or break that is placed this far into the next syllable still belongs to the one before.
_SLOP = 0.03


@dataclass(eq=False)
class Transcription(Script):
    """One entry a syllable in each list. `initial` is a tone like %H; `breaks` are 0 inside words."""

    accents: list[list[str]] = field(default_factory=list)
    end_tones: list[str] = field(default_factory=list)
    initial: list[str] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    stressed: list[bool] = field(default_factory=list)
    vowels: list[float] = field(default_factory=list)
    phones: list[Interval] = field(default_factory=list)
    cache: dict[str, Any] = field(default_factory=dict)

    def phrases(self) -> list[range]:
        """The runs of syllables that end in a break of 3 or 4."""
        ends = [
            index + 1 for index, size in enumerate(self.breaks) if size >= 3 or index + 1 == len(self.breaks)
        ]
        return [range(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    def tones(self) -> list[tuple[int, str, str]]:
        """The syllable, kind and label of every accent and end tone."""
        accents = [(index, "accent", label) for index, labels in enumerate(self.accents) for label in labels]
        return accents + [(index, "endtone", label) for index, label in enumerate(self.end_tones) if label]


def _marks(tier: Tier) -> list[Interval]:
    marks = (
        [Interval(p.time, p.time, p.label) for p in tier.points]
        if isinstance(tier, PointTier)
        else tier.intervals
    )
    return [mark._replace(label=mark.label.strip()) for mark in marks if mark.label.strip()]


def tone_tier(annotation: Annotation, settings: Settings) -> Tier:
    chosen = settings["tones_tier"]
    tier = annotation.usual(_TONE_TIERS) if chosen is None else annotation.find(chosen)
    if tier is None:
        raise Pyf0Error(f"No tier is named tones ({annotation.listing()}). Name it with --tones-tier.")
    return tier


def split_tones(tier: Tier, pauses: Sequence[str], inner: Sequence[str] = ()) -> list[tuple[str, Point]]:
    """Each tone with its kind: `accent`, `endtone` or `initial`. Labels in `inner` are always accents."""
    tones: list[tuple[str, Point]] = []
    ignored = {*_IGNORED, *map(fold, pauses)} - {"*"}
    for mark in _marks(tier):
        for word in re.split(r"[\s,;]+", re.sub("[\u2010-\u2015\u2212]", "-", mark.label)):
            if fold(word) in ignored:
                continue
            if initial := _INITIAL.match(word):
                tones.append(("initial", Point(mark.start, initial[0])))
                word = word[initial.end() :]
            found = _EDGE.search(word)
            edge = found[0] if found and word not in inner else ""
            if accent := word[: len(word) - len(edge)]:
                tones.append(("accent", Point(mark.middle, accent)))
            last_kind, last = tones[-1] if tones else ("", Point(0.0))
            # L- and H%, or L% and H%, written apart are one end tone.
            if "%" in edge and "-" not in edge and last_kind == "endtone":
                reach = 0.05 if "%" in last.label else 1.0
                edge = tones.pop()[1].label + edge if mark.end - last.time <= reach else edge
            tones += [("endtone", Point(mark.end, edge))] * bool(edge)
    return tones


def _is_breaks(tier: Tier) -> bool:
    labels = [mark.label for mark in _marks(tier)]
    return bool(labels) and all(map(_BREAK.fullmatch, labels))


def _word_level_tiers(annotation: Annotation, settings: Settings, notes: list[str]) -> tuple[Any, Any, Any]:
    """The tiers of words, phones and breaks. Some tutorials call all three "words", so content decides."""
    breaks = (
        annotation.usual(("breaks", "break", "break index", "bi"))
        if settings["breaks_tier"] is None
        else annotation.find(settings["breaks_tier"])
    )
    phones = interval_tier(annotation, settings["phone_tier"], PHONE_TIERS, "--phone-tier")
    namesakes = [
        tier for tier in annotation.tiers if fold(tier.name) == "words" and isinstance(tier, IntervalTier)
    ]
    if settings["word_tier"] is not None or len(namesakes) < 2:
        return interval_tier(annotation, settings["word_tier"], WORD_TIERS, "--word-tier"), phones, breaks
    texts = sorted((tier for tier in namesakes if not _is_breaks(tier)), key=lambda tier: len(_marks(tier)))
    if len(texts) > 1 and len(_marks(texts[0])) == len(_marks(texts[1])):
        interval_tier(annotation, None, WORD_TIERS, "--word-tier")
    found = {
        "words": next(iter(texts), None),
        "phones": phones or next(iter(texts[1:]), None),
        "breaks": breaks or next(filter(_is_breaks, namesakes), None),
    }
    roles = [
        f"tier {annotation.tiers.index(tier) + 1} as {role}"
        for role, tier in found.items()
        if tier in namesakes
    ]
    notes.append(f'Several tiers are called "words"; going by their content, pyf0 read {", ".join(roles)}.')
    return found["words"], found["phones"], found["breaks"]


def _by_spelling(word: Interval) -> list[Interval]:
    """Equal parts, one for each group of vowel letters."""
    spelling = re.sub(r"(?<=[^aeiouyl])e\W*$", "", word.label.lower())
    count = max(len(re.findall("[aeiouyà-æè-ïò-öø-ü]+", spelling)), 1)
    edges = [*(word.start + word.duration * k / count for k in range(count)), word.end]
    return [Interval(start, end, word.label) for start, end in zip(edges, edges[1:], strict=False)]


def _syllables(annotation: Annotation, words: Any, phones: Any, settings: Settings) -> Transcription:
    tier = interval_tier(annotation, settings["tier"], SYLLABLE_TIERS, "--tier")
    if tier is not None:
        return Transcription(spoken(tier, settings["pauses"]), [])
    if phones is not None:
        built = syllables_from_phones(phones, words, settings["pauses"])
        return Transcription(built.intervals, [], built.made, [built.note])
    if words is None:
        raise no_syllables(annotation)
    parts = [part for word in spoken(words, settings["pauses"]) for part in _by_spelling(word)]
    note = "With no tier of syllables or phones, words were cut into equal syllables by their spelling."
    return Transcription(parts, [], (IntervalTier(MADE_TIER, tuple(parts)),), [note])


def _nearest(syllables: Sequence[Interval], ends: Sequence[float], time: float) -> int:
    after = min(bisect_left(ends, time), len(ends) - 1)
    return after - (after > 0 and time - ends[after - 1] < syllables[after].start - time)


def _ending_at(syllables: Sequence[Interval], ends: Sequence[float], time: float) -> int:
    after = min(bisect_left(ends, time - _SLOP), len(ends) - 1)
    return after - (after > 0 and time - _SLOP < syllables[after].start)


def _place_tones(
    script: Transcription, tones: list[tuple[str, Point]], word_final: list[bool], in_words: bool
) -> None:
    syllables, ends = script.syllables, [part.end for part in script.syllables]
    script.accents, script.end_tones, script.initial = [[] for _ in ends], [""] * len(ends), [""] * len(ends)
    for kind, (time, label) in tones:
        if kind == "accent":
            script.accents[_nearest(syllables, ends, time)].append(label)
        elif kind == "initial":
            script.initial[min(bisect_left(ends, time + _SLOP), len(ends) - 1)] = label
        else:
            index = _ending_at(syllables, ends, time)
            script.end_tones[word_final.index(True, index) if in_words else index] += label


def _place_breaks(script: Transcription, tier: Tier | None, word_final: list[bool]) -> None:
    syllables, ends = script.syllables, [part.end for part in script.syllables]
    script.breaks = [int(final) for final in word_final]
    for mark in _marks(tier) if tier else ():
        size = _BREAK.fullmatch(mark.label)
        if size and size[1]:
            script.breaks[_ending_at(syllables, ends, mark.end)] = int(size[1])
        else:
            script.notes.append(f'The break "{mark.label}" has no index from 0 to 4, and counted as 1.')
    if tier is None:
        script.notes.append("With no break tier, breaks were inferred from the end tones, words and pauses.")
        for index, (tone, following) in enumerate(zip(script.end_tones, [*syllables[1:], None], strict=True)):
            paused = following is None or following.start - ends[index] >= 2 * PAUSE
            script.breaks[index] = 4 if "%" in tone else 3 if tone or paused else script.breaks[index]


def _place_stress(script: Transcription, annotation: Annotation, settings: Settings) -> None:
    """Also finds the middle of each syllable's vowel."""
    syllables, ends = script.syllables, [part.end for part in script.syllables]
    alphabet = alphabet_of([phone.label for phone in script.phones])
    own_vowels = annotation.usual_as(("vowel", "vowels"), IntervalTier) if not script.phones else None
    vowels = (
        _marks(own_vowels)
        if own_vowels
        else [p for p in script.phones if sonority(p.label, alphabet) == VOWEL]
    )
    script.vowels, by_phone = [part.middle for part in syllables], [False] * len(ends)
    for vowel in reversed(vowels):
        index = _nearest(syllables, ends, vowel.middle)
        if syllables[index].start < vowel.middle < ends[index]:
            script.vowels[index] = vowel.middle
    for phone in script.phones:
        by_phone[_nearest(syllables, ends, phone.middle)] |= is_stressed(phone.label, alphabet)
    tier = (
        annotation.usual(("stress",))
        if settings["stress_tier"] is None
        else annotation.find(settings["stress_tier"])
    )
    if tier is not None:
        labels = syllable_labels(
            Annotation((tier,), annotation.start, annotation.end), syllables, [tier.name]
        )
        script.stressed = [fold(label) in _STRESSED for (label,) in labels]
        return
    by_label = [bool(re.search(r"^S$|^[ˈˌ'\"]|[A-Z]{2}[12]", part.label)) for part in syllables]
    script.stressed = by_phone if any(by_phone) else by_label
    if not any(script.stressed):
        script.stressed = [bool(accents) for accents in script.accents]
        script.notes.append("With no marks of stress, the accented syllables counted as the stressed ones.")


def read_transcription(
    annotation: Annotation, settings: Settings, inner: Sequence[str] = ()
) -> Transcription:
    notes: list[str] = []
    tones = split_tones(tone_tier(annotation, settings), settings["pauses"], inner)
    words, phones, breaks = _word_level_tiers(annotation, settings, notes)
    script = _syllables(annotation, words, phones, settings)
    if not script.syllables:
        raise Pyf0Error(
            "The tier of syllables holds only pauses. Label its syllables, or name another --tier."
        )
    script.notes += notes
    script.labels = syllable_labels(annotation, script.syllables, settings["labels"] or [])
    script.phones = spoken(phones, settings["pauses"]) if phones else []
    owners = [words.index_at(part.middle) if words else 0 for part in script.syllables]
    word_final = [*(owner != following for owner, following in zip(owners, owners[1:], strict=False)), True]
    _place_tones(script, tones, word_final, words is not None)
    _place_breaks(script, breaks, word_final)
    _place_stress(script, annotation, settings)
    return script
