"""The names that people and aligners give their tiers. In each list, an earlier name is preferred."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from .praat_spelling import without_trigraphs

SYLLABLE_TIERS = (
    *("syllable", "syllables", "syll", "sylls", "syl", "syllabe", "syllabes", "silbe", "silben"),
    *("sílaba", "sílabas", "sillaba", "sillabe", "syllalign", "mas", "音节", "音節", "syls", "syllabs"),
    *("lettergreep", "lettergrepen", "stavelse", "stavelser", "tavu", "tavut", "sylaba", "sylaby"),
    *("slabika", "slabiky", "szótag", "hece", "silp", "слог", "слоги", "음절", "σ", "position"),
)
PHONE_TIERS = (
    *("phones", "phone", "phon", "phons", "phonemes", "phoneme", "segments", "segment", "phonalign"),
    *("mau", "phonetic", "音素", "phn", "laute", "laut", "segmente", "fonema", "fonemas", "fonemi", "foni"),
    *("fones", "fonos", "fonemen", "foneem", "fonem", "fonemy", "segmentos", "segmenti", "äänne"),
    *("äänteet", "hláska", "hlásky", "звуки", "фонемы", "음소", "声韵母", "seg", "segs"),
)
WORD_TIERS = (
    *("words", "ort-mau", "ort", "tokensalign", "text", "word", "mots", "wörter", "palabras", "mot"),
    *("wort", "woerter", "palabra", "palavras", "palavra", "parole", "parola", "woorden", "woord"),
    *("ord", "sana", "sanat", "słowa", "slova", "slovo", "слова", "слово", "kelime", "词"),
    *("詞", "单词", "単語", "단어", "어절", "wrd", "tokens", "ortho", "orthography", "orthographic"),
)
TONE_TIERS = (
    *("tones", "tone", "tobi", "intonation", "gtobi", "ktobi", "jtobi", "sptobi", "todi", "tonal"),
    *("töne", "tons", "tonos", "toni", "tonen", "pitch accents", "pitch accent"),
)
BREAK_TIERS = ("breaks", "break", "break index", "break indices", "bi")
STRESS_LABELS = ("1", "2", "s", "stressed", "primary", "secondary", "yes", "true", "+", "'", "ˈ", "ˌ")
STRESS_TIERS = ("stress", "lexical stress", "word stress", "syllable stress", "betonung", "klemtoon")

# These mean too many things to count as one word of a longer name.
_ONLY_ALONE = {
    *("position", "text", "ort", "mas", "mau", "bi", "ord", "seg", "segment", "target", "targets"),
}
# Words that say who spoke or who labelled, and not what is labelled.
_NEUTRAL = {
    *("speaker", "spk", "spkr", "talker", "sprecher", "locuteur", "hablante", "channel", "left", "right"),
    *("child", "mother", "interviewer", "interviewee", "participant", "subject", "tier", "level"),
    *("layer", "label", "labels", "align", "aligned", "alignment", "auto", "automatic", "manual"),
    *("corrected", "checked", "mfa", "maus", "fave", "sppas", "htk", "kaldi", "ipa", "sampa", "arpabet"),
    *("arpa", "pinyin", "tobi", "mae", "cat", "ame", "index", "indices"),
}
# Words that make a tier a choice among the units, a property of them, or a copy that was put aside.
_NOT_THE_UNITS = {
    *("old", "older", "misc", "unit", "units", "other", "model", "target", "targets", "key", "final"),
    *("first", "last", "initial", "nuclear", "stressed", "accented", "accent", "accents", "focus"),
    *("focused", "prosodic", "phrase", "phrases", "boundary", "lexical", "type", "class", "count"),
    *("number", "duration", "structure", "gloss", "pos", "translation", "notes", "comments", "kan"),
    *("onset", "coda", "rhyme", "nucleus", "position", "prominence", "error", "errors"),
}
_WORD = re.compile(r"[^\W\d_]+|\d+")
_NEW_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")  # as in SpeakerWords, but not ToBI
_SPEAKER_APART = re.compile(r" - |@")  # "A - words" from MFA and FAVE, "words@A" from ELAN
_LONGEST_CODE = 2  # letters; such as the A of "A words" or the K of "K-ToBI"


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """Return a name's words, without case and accents."""
    letters = unicodedata.normalize("NFD", _NEW_CAPITAL.sub(" ", without_trigraphs(name)).casefold())
    return tuple(_WORD.findall("".join(letter for letter in letters if not unicodedata.combining(letter))))


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return "".join(words_of(name))


_UNIT_WORDS = frozenset(
    map(_key, (*SYLLABLE_TIERS, *PHONE_TIERS, *WORD_TIERS, *TONE_TIERS, *BREAK_TIERS, "stress"))
)


@lru_cache(maxsize=4096)
def _keys_of_parts(name: str) -> frozenset[str]:
    return frozenset(map(_key, [name, *_SPEAKER_APART.split(name)]))


def is_called(name: str, usual: str) -> bool:
    """Return whether a tier has this usual name, alone or with a speaker's as aligners write it."""
    return _key(usual) in _keys_of_parts(name)


def speaker_words(name: str) -> frozenset[str]:
    """Return what is left of a name without the words for what is labelled."""
    return frozenset(words_of(name)) - _UNIT_WORDS


def is_called_loosely(name: str, usual: Sequence[str], all_names: Sequence[str]) -> bool:
    """Return whether a name is a usual one with a speaker or a method: "ToBI Tones", "spk1_phones", "words (Anna)"."""
    words, known = set(words_of(name)), set(map(_key, usual))
    if not words & (known - _ONLY_ALONE):
        return False
    rest = words - known - _NEUTRAL
    is_of_a_fit = any(
        other.endswith("-model") and name.startswith(other[: -len("model")]) for other in all_names
    )
    if is_of_a_fit or rest & (_UNIT_WORDS | _NOT_THE_UNITS) or any(word.startswith("older") for word in rest):
        return False
    unknown = {word for word in rest if len(word) > _LONGEST_CODE and not word.isdecimal()}
    # A person's name is set apart, or is on a further tier of that person.
    is_set_apart = bool(re.search(r"[:_(\[./-]", name))
    is_shared = any(other != name and unknown <= set(words_of(other)) for other in all_names)
    return not unknown or is_set_apart or is_shared


Matches = tuple[tuple[str, tuple[int, ...]], ...]  # usual names, each with the places of its tiers


@lru_cache(maxsize=1024)  # a corpus has the same tiers in every file
def matches_of(usual: tuple[str, ...], names: tuple[str, ...], places: tuple[int, ...]) -> Matches:
    """Return for each usual name in turn those of the `places` that have it, and last those named more freely."""
    matches = [(each, tuple(place for place in places if is_called(names[place], each))) for each in usual]
    taken = {place for _, own in matches for place in own}
    free = [place for place in places if place not in taken]
    if loose := tuple(place for place in free if is_called_loosely(names[place], usual, names)):
        matches.append((usual[0], loose))
    return tuple(match for match in matches if match[1])
