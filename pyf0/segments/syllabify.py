"""Phones put together into syllables or morae, with an account of what was guessed."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby, pairwise

from ..core.errors import Pyf0Error
from ..core.lists import first_few
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..core.tiers import Interval, IntervalTier
from .languages import LANGUAGE
from .pauses import grouped
from .phone_sets import (
    CHINESE_SETS,
    GLIDE,
    LETTER_SETS,
    MARK,
    NASAL,
    SET_NAMES,
    STOP,
    VOWEL,
    Phone,
    alphabet_of,
    bare,
    read_phone,
    read_phones,
)
from .phonotactics import (
    Onsets,
    is_tonal,
    may_be_one,
    onset_start,
    share_a_tone,
    sonorous_peaks,
    syllabic_consonants,
    syllabic_in_language,
    vowel_nuclei,
    with_tone_bearers,
)
from .rules import rules_for, toned_nasals, velar_onsets

BUILDING_OPTIONS = (
    LANGUAGE,
    Option("phone_set", str, None, "the set that the phones are written in", choices=tuple(SET_NAMES)),
    Option("vowels", list, None, "phone labels that are vowels, besides those of the phone set"),
    Option(
        "join_vowels",
        list,
        None,
        "two vowels as one nucleus: all, long, closing, tone, none, or pairs like ai",
    ),
    Option("syllabic", list, None, "consonants that are a nucleus where no vowel is beside them, or none"),
    Option("cross_words", bool, None, "let a word's last consonant begin the next word's syllable (liaison)"),
    Option("morae", bool, False, "build morae from the phones instead of syllables"),
)
_MOST_UNKNOWN = 0.25  # share of the labels; a tier also holds marks for noise, which are in no phone set
_MOST_NAMED = 12  # labels in one message
_SYLLABIC_STROKE = "\u0329"
_LONG = re.compile(r"[ː:]|^([aeiou])\1$")

# What a note says of each kind of guess, with the labels concerned and the options that decide it.
_UNKNOWN = "Not in that set: {}. Name vowels among them with {vowels} and noises with {pauses}."
_UNKNOWN_VOWELS = "Taken as vowels by their first letter: {}."
_HIATUS = (
    "Vowels that meet ({}) were taken as two syllables; "
    "if they are long vowels or diphthongs, give {join_all}{or_language}."
)
_SYLLABIC = "Consonants with no vowel beside them were taken as nuclei ({}); {syllabic} chooses which."
_NOT_SYLLABIC = "If {} after a consonant is a syllable of its own, name it with {syllabic}{or_language}."
_CLITIC = "Words with no vowel ({}) joined their neighbour; for liaison, give {cross_words}{or_language}."
_SHARED_TONE = (
    "Vowels that meet with one tone between them ({}) are ambiguous: a diphthong, or two syllables of which one "
    "has an accent. Check them, or give {language}."
)
_VELAR = "An ŋ between vowels ({}) may end a syllable or begin one. Check it, or give {language}."
_ACUTE = "An ń was taken as a consonant ({}); if its accent is a tone, give {language}."
_LEFT_OUT = "Left out, for having no nucleus between two pauses: {}."
_DOUBTFUL_N = "An n between vowels may end a syllable or begin one; check {}."


def _listing(labels: Iterable[str]) -> str:
    return first_few((f'"{label}"' for label in dict.fromkeys(labels)), _MOST_NAMED)


class Syllabifier:
    """Builds the syllables of one tier. `sounds` are its intervals that are not pauses."""

    def __init__(
        self, name: str, sounds: list[Interval], words: IntervalTier | None, settings: Settings
    ) -> None:
        self.sounds, self.words, self.settings = sounds, words, pick(BUILDING_OPTIONS, settings)
        self.labels = [sound.label.strip() for sound in sounds]
        self.alphabet = alphabet_of(self.labels, self.settings["phone_set"])
        self.guesses: dict[str, list[str]] = defaultdict(list)
        self.phones = self._read(name)
        self.rules = rules_for(self.phones, self.alphabet, self.settings)
        self.runs = self._words_between_pauses()
        self._settle_nasals([word for run in self.runs for word in run])
        self.is_tonal = self.alphabet in LETTER_SETS and is_tonal(self.phones)

    def _read(self, tier_name: str) -> list[Phone]:
        vowels = [bare(label) for label in self.settings["vowels"] or []]
        phones = [
            phone._replace(rank=VOWEL, is_known=True) if bare(label) in vowels else phone
            for label, phone in zip(self.labels, read_phones(self.labels, self.alphabet), strict=True)
        ]
        unknown = [index for index, phone in enumerate(phones) if not phone.is_known]
        is_recognised = len(unknown) <= max(_MOST_UNKNOWN * len(phones), 1)
        if not (is_recognised or vowels or self.settings["phone_set"]):
            raise Pyf0Error(
                f'The phone set of tier "{tier_name}" was not recognised. The nearest, {self.alphabet}, lacks '
                f"{_listing(self.labels[index] for index in unknown)}. List the vowels with {spelt('vowels')}, "
                f"or name a syllable tier with {spelt('tier')}."
            )
        for index in unknown:
            self.guesses[_UNKNOWN].append(self.labels[index])
            if phones[index].rank == VOWEL and vowels:
                phones[index] = phones[index]._replace(rank=STOP)
            elif phones[index].rank == VOWEL:
                self.guesses[_UNKNOWN_VOWELS].append(self.labels[index])
        return phones

    def _words_between_pauses(self) -> list[list[range]]:
        """The words of each stretch of speech, as places in the tier."""
        runs, first = [], 0
        for run in grouped(self.sounds, 0.0):
            words = [list(word) for _, word in groupby(range(first, first + len(run)), self._word_number)]
            runs.append([range(word[0], word[-1] + 1) for word in words])
            first += len(run)
        return runs

    def _settle_nasals(self, words: list[range]) -> None:
        """Let ŋ begin a syllable, and a nasal with a tone's accent be one, where the language or the labels say so."""
        toned, doubtful = toned_nasals(self.phones, words, self.rules)
        if "none" not in (self.settings["syllabic"] or ()):
            for index in toned:
                self.phones[index] = Phone(self.phones[index].name + _SYLLABIC_STROKE, VOWEL)
            self.guesses[_ACUTE] += [self._text(range(index - 1, index + 2)) for index in doubtful]
        onsets, doubtful = velar_onsets(self.phones, words, self.alphabet, self.rules)
        for index in onsets:
            self.phones[index] = self.phones[index]._replace(is_coda=False)
        self.guesses[_VELAR] += [self._text(range(index - 1, index + 2)) for index in doubtful]

    def remarks(self) -> list[str]:
        options = {name: spelt(name) for name in ("vowels", "pauses", "syllabic", "language")}
        options["or_language"] = "" if self.rules.language else f" or {spelt('language')}"
        options |= {"join_all": spelt("join_vowels", "all"), "cross_words": spelt("cross_words", True)}
        said = [text.format(_listing(labels), **options) for text, labels in self.guesses.items() if labels]
        if self.alphabet == "romaji" and not self.settings["morae"]:
            said.append(f"For morae, give {spelt('morae', True)}.")
        return said

    def _text(self, places: range) -> str:
        return ("" if self.alphabet in CHINESE_SETS else " ").join(self.labels[places.start : places.stop])

    def _word_number(self, index: int) -> int | None:
        return self.words.index_at(self.sounds[index].middle) if self.words else 0

    def _nuclei(self, word: range) -> list[range]:
        """The nuclei of one word, as places in the tier."""
        if self.is_tonal:
            self.phones[word.start : word.stop] = with_tone_bearers(self.phones[word.start : word.stop])
        phones, named = self.phones[word.start : word.stop], self.settings["syllabic"]
        nuclei = vowel_nuclei(phones, self.rules.joined, self.alphabet, self.is_tonal)
        is_any_language = self.alphabet in LETTER_SETS
        shared = []
        if self.is_tonal and self.rules.is_shared_tone_doubtful:
            pairs = [word[index : index + 2] for index in range(len(word) - 1)]
            shared = [self._text(pair) for pair in pairs if self._may_share_a_tone(pair)]
            self.guesses[_SHARED_TONE] += shared
        if is_any_language and not (self.rules.is_hiatus_known or shared):
            self.guesses[_HIATUS] += [
                self._text(word[a.stop - 1 : b.start + 1])
                for a, b in pairwise(nuclei)
                if a.stop == b.start and may_be_one(phones[a[-1]], phones[b[0]]) and not phones[b[0]].tone
            ]
        if named is not None:
            names = [read_phone(label, self.alphabet).name for label in named if label]
            nuclei += [range(index, index + 1) for index in syllabic_consonants(phones, names)]
        elif is_any_language and self.rules.language:
            found = syllabic_in_language(phones, self.rules.syllabic, self.rules.clusters)
            nuclei += [range(index, index + 1) for index in found]
        elif is_any_language:
            found = syllabic_consonants(phones, None)
            nuclei += [range(index, index + 1) for index in found]
            self.guesses[_SYLLABIC] += [self.labels[word[index]] for index in found]
            self.guesses[_NOT_SYLLABIC] += [
                self.labels[word[i]] for i in sonorous_peaks(phones) if i not in found
            ]
        return sorted((word[nucleus.start : nucleus.stop] for nucleus in nuclei), key=min)

    def _may_share_a_tone(self, pair: range) -> bool:
        vowels = self.phones[pair.start : pair.stop]
        return all(vowel.rank == VOWEL for vowel in vowels) and share_a_tone(vowels)

    def _hummed(self, run: range) -> list[range]:
        """The nucleus of a stretch with no vowel, such as "hm"."""
        peak = max(run, key=lambda index: self.phones[index].rank)
        is_sonorant = self.phones[peak].rank >= NASAL
        self.guesses[_SYLLABIC if is_sonorant else _LEFT_OUT].append(self._text(run))
        return [range(peak, peak + 1)] if is_sonorant else []

    def _leans_back(self, word: range) -> bool:
        """Whether a word with no vowel belongs to the one before, like the 's of it's."""
        spelling = self.words.label_at(self.sounds[word.start].middle) if self.words else ""
        return spelling.strip().startswith(("'", "’", "-")) or self.phones[word.start].is_coda

    def _cut(self, before: int, after: int, edges: set[int]) -> int:
        """Where the syllable of the nucleus at `after` begins. Words begin at the `edges`."""
        edge = next((index for index in range(before + 1, after + 1) if index in edges), None)
        if edge is None:
            between = [phone.name for phone in self.phones[before + 1 : after] if phone.rank != GLIDE]
            if self.rules.onsets == Onsets.MANDARIN and between == ["n"]:
                self.guesses[_DOUBTFUL_N].append(self._text(range(before, after + 1)))
            return onset_start(self.phones, before, after, self.rules.onsets, self.rules.clusters)
        has_onset = any(phone.rank != GLIDE for phone in self.phones[edge:after])
        if has_onset or not self.rules.cross_words:
            return edge
        return onset_start(self.phones, before, edge, self.rules.onsets, self.rules.clusters)

    def _morae(self, syllable: range, nucleus: range) -> list[Interval]:
        """Part a syllable into morae: the onset with the first vowel, each further vowel or length, the coda."""
        has_coda = any(
            phone.rank != MARK or not phone.tone for phone in self.phones[nucleus.stop : syllable.stop]
        )
        cuts = [syllable.start, *nucleus[1:], *([nucleus.stop] if has_coda else []), syllable.stop]
        morae = []
        for vowel, (first, stop) in enumerate(pairwise(cuts), nucleus.start):
            mora = self._interval(range(first, stop))
            if vowel in nucleus and _LONG.search(self.phones[vowel].name):
                middle = self.sounds[vowel].middle
                morae += [mora._replace(end=middle), Interval(middle, mora.end, "ː")]
            else:
                morae.append(mora)
        first = self.phones[syllable.start]
        if first.rank != VOWEL and _LONG.search(first.name):
            middle = self.sounds[syllable.start].middle
            closure = Interval(morae[0].start, middle, self.labels[syllable.start])
            morae[:1] = [closure, morae[0]._replace(start=middle)]
        return morae

    def _interval(self, places: range) -> Interval:
        return Interval(self.sounds[places[0]].start, self.sounds[places[-1]].end, self._text(places))

    def _between_pauses(self, words: list[range]) -> list[Interval]:
        run = range(words[0].start, words[-1].stop)
        nuclei: list[range] = []
        edges: set[int] = set()
        clitics = []
        for word in words:
            own = self._nuclei(word)
            nuclei += own
            if own or not self._leans_back(word):
                edges.add(word.start)
            if not own:
                clitics.append(self._text(word))
        if nuclei and not (self.rules.cross_words or self.rules.language):
            self.guesses[_CLITIC] += clitics
        nuclei = nuclei or self._hummed(run)
        cuts = [run.start, *(self._cut(a[-1], b[0], edges) for a, b in pairwise(nuclei)), run.stop]
        syllables = [range(*ends) for ends in pairwise(cuts)] if nuclei else []
        if self.settings["morae"]:
            return [mora for pair in zip(syllables, nuclei, strict=True) for mora in self._morae(*pair)]
        return [self._interval(syllable) for syllable in syllables]

    def build(self) -> list[Interval]:
        return [syllable for words in self.runs for syllable in self._between_pauses(words)]


def building_choices(settings: Settings) -> list[str]:
    """Return the options of syllable building that the user changed, spelt for a message."""
    return [str(option) for option in BUILDING_OPTIONS if settings.get(option.name) not in (None, False)]
