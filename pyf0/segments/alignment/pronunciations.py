"""The words of a text with their pronunciations: from a dictionary, else from a table of letters or a language."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import islice, product
from pathlib import Path

from ...core.errors import UsageError, blaming
from ...core.options import Settings, pick
from ...core.spelling import spelt
from ...formats.files import check_readable, file_state
from ..languages import LANGUAGE, find_language
from ..phone_sets import alphabet_of, read_phone
from .dictionaries import Entries, format_dictionary, read_entries, spelt_out
from .espeak import espeak_pronunciations, voice_of
from .mandarin import is_mandarin_word, mandarin_pronunciations, pinyin_in_ipa
from .options import DICTIONARY, LETTERS, PRONUNCIATION_OPTIONS
from .phone_strings import (
    is_arpabet,
    looks_like_ipa,
    one_after_another,
    pronounced,
    split_ipa,
    with_marks_attached,
)
from .transcript import Pronunciation, Word
from .written_words import HAN, is_noise, lookup_form, written_words

__all__ = ["Lexicon", "format_dictionary"]

_SAMPLE = 500  # entries that tell the phone set
_MOST_WAYS = 8  # to say a word that is put together from parts


class Lexicon:
    """Gives the words of a text. Make one with `Lexicon.of`."""

    def __init__(self, language: str | None, dictionary: Entries, letters: Entries) -> None:
        self.code = find_language(language).codes[0] if language else None
        self.language = None if self.code == "ipa" else language
        self.dictionary, self.letters = dictionary, letters
        has_voice = self.language and self.code != "cmn" and not letters
        self.voice = voice_of(str(language)) if has_voice else None
        self.has_source = bool(dictionary or letters or self.voice or self.code in ("cmn", "ipa"))
        sample = [*islice(dictionary.values(), _SAMPLE), *letters.values()]
        labels = [label for ways in sample for label in ways[0]]
        self._alphabet = alphabet_of(labels) if labels else "IPA"
        self._tells_stress = any("ˈ" in label for label in labels)
        self._known: dict[str, Word] = {}

    @staticmethod
    def of(settings: Settings) -> Lexicon:
        """Return the lexicon of these options. Its files are read once, and again when they change."""
        chosen = pick(PRONUNCIATION_OPTIONS, settings)
        files = (_versioned(chosen[option.name]) for option in (DICTIONARY, LETTERS))
        return _lexicon(chosen["language"], *files, settings.get("encoding"))

    def words(self, text: str) -> list[Word]:
        """Return the text's words. A noise mark, or a word that no source has, gets no pronunciation."""
        self.check_can_read(text)
        if self._is_in_ipa:
            text = re.sub(r"[\[\]]", " ", re.sub(r"(?<=\w):", "ː", text))
        words = [self._word(spelling) for spelling in written_words(text, self._is_listed)]
        return list(map(_unstressed_if_unmarked, words)) if self._is_in_ipa and "ˈ" in text else words

    def check_can_read(self, text: str) -> None:
        """Refuse a text for which there is no source of pronunciations, unless it is plainly in IPA."""
        if self.has_source or looks_like_ipa(text):
            return
        others = f"{DICTIONARY} or {LETTERS}, or {spelt('language', 'ipa')} for a text in IPA."
        if self.language:
            name = find_language(self.language).names[0]
            raise UsageError(f"pyf0 has no pronunciations for {name}. Give {others}")
        raise UsageError(f"To align a text, pyf0 must know how it is said. Give {LANGUAGE}, {others}")

    @property
    def _is_in_ipa(self) -> bool:
        return self.code == "ipa" or not self.has_source

    def _is_listed(self, spelling: str) -> bool:
        if lookup_form(spelling) in self.dictionary:
            return True
        if self.code == "cmn":
            return is_mandarin_word(spelling)
        marks = {sign for sign in lookup_form(spelling[0] + spelling[-1]) if not sign.isalnum()}
        return bool(marks) and marks <= set("".join(self.letters))

    def _word(self, spelling: str) -> Word:
        if spelling not in self._known:
            ways: dict[tuple[str, ...], Pronunciation] = {}
            for way in [] if is_noise(spelling) else self._pronunciations(spelling):
                ways.setdefault(way.ipa, way)  # the search cannot tell apart what differs only in stress
            self._known[spelling] = Word(spelling, tuple(ways.values()))
        return self._known[spelling]

    def _pronunciations(self, spelling: str) -> list[Pronunciation]:
        form = lookup_form(spelling)
        by_rule = self._by_rule(spelling)
        if form in self.dictionary:
            # An entry that was given back unchanged keeps the syllables that it had.
            unchanged = {way.phones: way for way in by_rule}
            return [unchanged.get(each) or self._with_phones(each) for each in self.dictionary[form] if each]
        parts = self._parts(form)
        if len(parts) > 1 and any(part in self.dictionary for part in parts):
            ways = product(*(self._word(part).pronunciations for part in parts))
            return [self._joined(way, "'" in form) for way in islice(ways, _MOST_WAYS)]
        return by_rule

    def _joined(self, parts: tuple[Pronunciation, ...], has_clitic: bool) -> Pronunciation:
        """Put parts together. Each keeps its syllables, but a clitic shares one with its host."""
        whole = one_after_another(parts)
        if not has_clitic:
            return whole
        return whole._replace(syllables=self._with_phones(whole.phones).syllables)

    def _parts(self, form: str) -> list[str]:
        """Cut a word at its hyphens, into its characters, or at a clitic that the dictionary has (l', 's)."""
        if "-" in form:
            return [part for part in form.split("-") if part]
        if re.match(HAN, form):
            return [] if self.code == "cmn" and is_mandarin_word(form) else list(form)
        before, mark, after = form.partition("'")
        if before + mark in self.dictionary:
            return [before + mark, after]
        return [before, mark + after] if mark + after in self.dictionary else []

    def _by_rule(self, spelling: str) -> list[Pronunciation]:
        if self.letters:
            phones = spelt_out(spelling, self.letters)
            return [self._with_phones(tuple(phones))] if phones else []
        if self.code == "cmn":
            return mandarin_pronunciations(spelling)
        if self.voice:
            return espeak_pronunciations(spelling, self.voice, str(self.language))
        phones = split_ipa(lookup_form(spelling)) if self._is_in_ipa else []
        is_ipa = phones and all(read_phone(phone, "IPA").is_known for phone in phones)
        return [pronounced(phones, "IPA", self.language)] if is_ipa else []

    def _with_phones(self, phones: tuple[str, ...]) -> Pronunciation:
        """Return the pronunciation of an entry. Each has its own phone set, since corrected files mix them."""
        labels = with_marks_attached(phones) or list(phones)

        def fits(alphabet: str) -> bool:
            return all(read_phone(label, alphabet).is_known for label in labels)

        if (self._alphabet == "pinyin" or self.code == "cmn") and fits("pinyin"):
            return pronounced(labels, "pinyin", self.language)._replace(ipa=tuple(map(pinyin_in_ipa, labels)))
        if is_arpabet(labels) and (self._alphabet == "ARPAbet" or labels[0].isupper()):
            return pronounced(labels, "ARPAbet", self.language)
        if self._alphabet == "X-SAMPA" and fits("X-SAMPA"):
            return pronounced(labels, "X-SAMPA", self.language)
        return pronounced(labels, "IPA", self.language, self._tells_stress)


def _unstressed_if_unmarked(word: Word) -> Word:
    """Return a word of a text that marks stress, where no mark means none."""
    ways = (
        way._replace(syllables=tuple(each._replace(stress=each.stress or "0") for each in way.syllables))
        for way in word.pronunciations
    )
    return word._replace(pronunciations=tuple(ways))


_Version = tuple[Path, tuple[int, ...]] | None


def _versioned(name: str | None) -> _Version:
    if not name:
        return None
    path = Path(name).expanduser()
    with blaming(path):
        check_readable(path)
    return path, tuple(file_state(path))


@lru_cache(maxsize=2)
def _lexicon(language: str | None, dictionary: _Version, letters: _Version, encoding: str | None) -> Lexicon:
    return Lexicon(
        language,
        read_entries(dictionary[0], encoding) if dictionary else {},
        read_entries(letters[0], encoding, may_be_silent=True) if letters else {},
    )
