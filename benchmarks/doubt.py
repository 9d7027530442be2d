"""The sections on texts that are not what was said, and on the cost of a long reading."""

import time
import tracemalloc
from pathlib import Path
from statistics import fmean

import numpy as np
import parselmouth
from accuracy import Rows

from pyf0.praat.sounds import read_sound, sound_of_array, to_mono
from pyf0.segments.alignment.aligner import Utterance, align_together, train
from pyf0.segments.alignment.features import features_of
from pyf0.segments.alignment.pronunciations import Lexicon
from pyf0.segments.alignment.search import search

_LANGUAGES = {"english": "en-us", "mandarin": "cmn", "dutch": "nl"}
_SWAPPED_IN = 5  # one file in so many has a wrong text
_MINUTES = (2, 10)


def _utterances(folder: Path, language: str) -> list[Utterance]:
    lexicon = Lexicon.of({"language": language})
    return [
        Utterance(
            features_of(to_mono(read_sound(path), None, [])),
            lexicon.words(path.with_suffix(".txt").read_text("utf-8")),
        )
        for path in sorted(folder.glob("*.wav"))
    ]


def _swapped(by_length: list[Utterance], index: int) -> Utterance:
    """An utterance with the text of the next in length that shares at most a third of its words."""
    own = {word.text.lower() for word in by_length[index].words}
    others = [*by_length[index + 1 :], *by_length[:index][::-1]]
    other = next(
        one for one in others if len(own & {word.text.lower() for word in one.words}) <= len(own) / 3
    )
    return by_length[index]._replace(words=other.words)


def _percent(flags: list[bool]) -> int:
    return round(100 * np.mean(flags))


def wrong_texts(data: Path) -> Rows:
    """Per cent of right and of swapped sentences flagged, in a corpus and alone; and of words doubted."""
    rows = []
    for name, language in _LANGUAGES.items():
        right = sorted(
            _utterances(data / "transcribed" / name, language), key=lambda one: one.features.times.size
        )
        if not right:
            continue
        wrong = [_swapped(right, index) for index in range(len(right))]
        flags: dict[bool, list[bool]] = {False: [], True: []}
        for turn in range(_SWAPPED_IN):
            is_swapped = [index % _SWAPPED_IN == turn for index in range(len(right))]
            corpus = [pair[swap] for *pair, swap in zip(right, wrong, is_swapped, strict=True)]
            for swap, alignment in zip(is_swapped, align_together(corpus), strict=True):
                flags[swap].append(alignment.wrong_text)
        models = train(right)
        doubted: dict[bool, list[bool]] = {False: [], True: []}
        for one, other in zip(right, wrong, strict=True):
            middle = len(one.words) // 2
            words = [*one.words[:middle], other.words[-1], *one.words[middle + 1 :]]
            for index, word in enumerate(search(one.features, words, models).words):
                doubted[index == middle].append(word.confidence < 0.5)
        rows.append(
            {
                "set": name,
                "files": len(right),
                "right": _percent(flags[False]),
                "swapped": _percent(flags[True]),
                "right_alone": _percent([align_together([one])[0].wrong_text for one in right]),
                "swapped_alone": _percent([align_together([one])[0].wrong_text for one in wrong]),
                "right_words": _percent(doubted[False]),
                "replaced_words": _percent(doubted[True]),
            }
        )
    return rows


def long_reading(data: Path) -> Rows:
    """English sentences joined, with one text: CPU time, memory, and words within their own sentence."""
    paths = sorted((data / "transcribed" / "english").glob("*.wav"))
    if not paths:
        return []
    lexicon = Lexicon.of({"language": _LANGUAGES["english"]})
    sounds = [parselmouth.Sound(str(path)) for path in paths]
    texts = [lexicon.words(path.with_suffix(".txt").read_text("utf-8")) for path in paths]
    rows = []
    for minutes in _MINUTES:
        samples: list[np.ndarray] = []
        words, spans, now = [], [], 0.0
        while now < 60 * minutes:
            index = len(samples) % len(paths)
            samples.append(sounds[index].values[0] / sounds[index].values.std() / 20)
            words += texts[index]
            spans += [(now, now + sounds[index].duration)] * len(texts[index])
            now += sounds[index].duration
        sound = sound_of_array(np.concatenate(samples), sounds[0].sampling_frequency)
        mono = to_mono(sound, None, [])
        began = time.process_time()
        sound.to_pitch()
        tracked = time.process_time()
        utterance = Utterance(features_of(mono), words)
        models = train([utterance])
        found = search(utterance.features, words, models)
        aligned = time.process_time()
        tracemalloc.start()
        search(features_of(mono), words, models)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        pairs = zip(found.words, spans, strict=True)
        placed = [word.is_read and start <= fmean(word.edges) <= end for word, (start, end) in pairs]
        rows.append(
            {
                "minutes": minutes,
                "seconds": round(aligned - tracked, 1),
                "times_to_pitch": round((aligned - tracked) / (tracked - began), 1),
                "megabytes": round(peak / 1e6),
                "in_own_sentence": round(100 * np.mean(placed), 1),
            }
        )
    return rows
