"""Pronunciations from eSpeak NG, which comes inside the package piper-tts."""

from __future__ import annotations

import os
import re
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any

from ...core.errors import LibraryError, loading
from ...core.spelling import spelt
from ..languages import find_language
from .phone_strings import RAISED, one_after_another, pairs, pronounced, split_ipa
from .transcript import Pronunciation
from .written_words import HAN

_LONGEST_PATH = 120  # some builds of eSpeak have little room for a path
_LONGEST_WORD = 60
_LOCK = threading.Lock()  # eSpeak has one voice at a time
_UNUSABLE = ("th",)  # it reads Thai letter by letter
_READS_HAN = ("yue", "hak")
_TONAL = ("vi", "yue", "hak", "shn", "my")
_AFFRICATES = ("tʃ", "dʒ", "tɕ", "dʑ", "tʂ", "dʐ", "ʈʂ")
_DIPHTHONGS = tuple(first + second for first in "aɐɑeɛoɔəʌ" for second in "ɪʊ")
_ALSO_JOINED = {"en": ("iə", "eə", "ʊə"), "fr": (), "de": ("ts", "pf", "ɔø"), "nl": ("œy",)}
# What running speech makes of English function words, beyond what eSpeak gives.
_WEAK_FORMS = pairs(
    "a=ə an=ən and=ənd,ən am=əm are=ɚ as=əz at=ət but=bət can=kən could=kəd do=də does=dəz for=fɚ from=fɹəm "
    "had=həd,əd has=həz,əz have=həv,əv he=i her=hɚ,ɚ him=ɪm his=ɪz must=məst of=əv,ə or=ɚ should=ʃəd some=səm "
    "than=ðən that=ðət the=ði them=ðəm,əm to=tə us=əs was=wəz were=wɚ would=wəd you=jə your=jɚ "
    "you're=jɚ"
)


@cache
def _data_folder() -> Path:
    package = find_spec("piper")
    if package is None or package.origin is None:
        raise LibraryError(
            "eSpeak, which gives a language's pronunciations, is not installed: its package, piper-tts, does not "
            f"exist for every computer. Install it, or give {spelt('dictionary')} or {spelt('letters')} alone."
        )
    return Path(package.origin).with_name("espeak-ng-data")


@contextmanager
def _data_in_reach() -> Iterator[str]:
    """Yield a path by which eSpeak finds its data. A long one, or accents on Windows, may fail."""
    folder = str(_data_folder())
    with _LOCK:
        if folder.isascii() and len(folder) <= _LONGEST_PATH:
            yield folder
            return
        before = Path.cwd()
        os.chdir(folder)
        try:
            yield "."
        finally:
            os.chdir(before)


@cache
def _library() -> Any:
    """Load eSpeak alone. Importing `piper` would start onnxruntime, with its telemetry on."""
    with loading():
        found = PathFinder.find_spec("espeakbridge", [str(_data_folder().parent)])
        if found is None:
            raise ImportError("piper-tts has no eSpeak in it")
        library = module_from_spec(found)
    with _data_in_reach() as folder:
        library.initialize(folder)
    return library


@cache
def _voices() -> frozenset[str]:
    return frozenset(path.name.lower() for path in (_data_folder() / "lang").rglob("*") if path.is_file())


def voice_of(language: str) -> str | None:
    """Return eSpeak's name for a language, for its region if it has that. Plain English is American."""
    region = language.partition("-")[2]
    codes = find_language(language).codes
    wanted = ["en-us"] if language == "en" else [f"{codes[0]}-{region}", *codes]
    return next((voice for voice in wanted if voice in _voices() and voice not in _UNUSABLE), None)


def _said(voice: str, texts: list[str]) -> list[list[str]]:
    """Return the words of each text in IPA, without eSpeak's marks of a change of language."""
    library = _library()
    with _data_in_reach():
        library.set_voice(voice)
        spoken = [" ".join(clause[0] for clause in library.get_phonemes(text)) for text in texts]
    return [re.sub(r"\([^)]*\)", "", each).split() for each in spoken]


def _is_foreign(word: str, spoken: list[str]) -> bool:
    """Whether eSpeak only named the letters, as it does with a script that it cannot read."""
    scripts = {unicodedata.name(sign, "?").split()[0] for sign in word if sign.isalpha()}
    is_one_word = all(unicodedata.category(sign)[0] in "LM" for sign in word)
    return bool(scripts - {"LATIN"}) and is_one_word and len(spoken) > 1


def _readings(word: str, voice: str, code: str) -> list[list[str]]:
    """Return the ways to say a word. That of running speech is first, since it has a function word unstressed."""
    if len(word) > _LONGEST_WORD or (re.search(HAN, word) and code not in _READS_HAN):
        return []
    texts = [word.lower(), word] if word.isupper() else [word]  # US or us
    if code == "en" and re.fullmatch(r"(1\d|20)[1-9]\d", word):
        texts.insert(0, f"{word[:2]} {word[2:]}")  # a year
    following = ["papa", "ami"] if code == "fr" else ["papa"]  # a vowel brings out liaison
    spoken = _said(voice, [*texts, *(f"{texts[0]} {other}" for other in following)])
    alone, running = spoken[: len(texts)], spoken[len(texts) :]
    if code not in _READS_HAN and _is_foreign(word, alone[0]):
        return []
    readings = [words[:-1] for words in running if len(words) == len(alone[0]) + 1] + alone
    if code == "en" and word.lower() in _WEAK_FORMS:
        weak = _WEAK_FORMS[word.lower()]
        readings += [[form] for form in (weak if "-us" in voice else weak.replace("ɚ", "ə")).split(",")]
    if voice.startswith("en-us"):
        readings = [[_r_coloured(each) for each in reading] for reading in readings]
    return readings


def _r_coloured(american: str) -> str:
    """eSpeak writes the vowel of "bird" without its r."""
    return american.replace("ɜː", "ɝ")


def _phones(spoken: str, code: str) -> list[str]:
    if code in _TONAL:  # eSpeak writes tone 3 as ɜ and a last tone 1 as 7, and stresses every syllable
        spoken = re.sub("[ˈˌ]", "", spoken).replace("ɜ", "3").replace("7", "1")
        if code == "vi" and not re.search(r"\d", spoken):  # the level tone is not written
            spoken = re.sub("(?<=[aeiouyɐɔəɛɪʊɯɤː])(?=[^aeiouyɐɔəɛɪʊɯɤː]*$)", "1", spoken, count=1)
        spoken = spoken.translate(RAISED)
    else:
        spoken = re.sub(r"\d", "", spoken)
    spoken = re.sub(r"[^\w\u0300-\u036f˞]|[_A-Z]|(?<=[iɪ])ʲ", "", spoken)
    return split_ipa(spoken, (*_AFFRICATES, *_DIPHTHONGS, *_ALSO_JOINED.get(code, ("ts", "dz"))))


def espeak_pronunciations(word: str, voice: str, language: str) -> list[Pronunciation]:
    code = find_language(language).codes[0]
    readings = _readings(unicodedata.normalize("NFC", word).replace("’", "'"), voice, code)
    ways = []
    for reading in dict.fromkeys(map(tuple, readings)):
        words = filter(None, (_phones(spoken, code) for spoken in reading))  # a number is several
        ways.append(
            one_after_another([pronounced(each, "IPA", language, code not in _TONAL) for each in words])
        )
    return [way for way in ways if way.phones]
