"""F0 tracks made from known Fujisaki commands: planted.py FOLDER [--seed N] [--count N].

A sentence is built from phrases, words and syllables, and its commands are tied to them. The contour then gets
the faults of a real track: voiceless gaps, pauses, microprosody, jitter and octave errors.
Each NAME.PitchTier has its commands in NAME.truth.json.
"""

import argparse
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import pyf0
from pyf0.core.units import FRAME_STEP, Array
from pyf0.formats.praat_text import format_pitch_tier

SEED, COUNT = 2718, 150  # of the published figures; tune on other seeds

# A pair is the range from which a value is drawn evenly.
_FB = (65.0, 190.0)  # Hz; men and women
_PHRASES, _WORDS, _SYLLABLES = (2, 4), (2, 3), (2, 4)  # in a sentence, a phrase and a word
_SYLLABLE = (0.13, 0.24)  # s
_MARGIN = 0.45  # s of silence at either end
_PAUSE = (0.25, 0.6)  # s
_PAUSE_SHARE = 0.5  # of the phrase boundaries

_PHRASE_LEAD = (0.12, 0.3)  # s from the command to its phrase
_AP_AFTER_PAUSE, _AP_IN_SPEECH = (0.25, 0.6), (0.12, 0.35)
_ACCENTED_SHARE = 0.85  # of the words after a phrase's first
_ACCENT_LEAD = (0.0, 0.06)  # s from each edge of the command to its syllable boundary
_AA = (0.12, 0.55)

_CONSONANTS = {"voiceless": 0.4, "voiced obstruent": 0.25, "sonorant": 0.35}  # shares of the syllable onsets
_CONSONANT_SHARE = (0.3, 0.5)  # of the syllable's duration
_RAISING, _LOWERING = (0.02, 0.09), (0.0, 0.05)  # log F0, after and before a voiceless consonant
_FADING = 0.02  # s; the time constant of both
_DIP = (0.02, 0.07)  # log F0, in a voiced obstruent
_JITTER = 0.011  # log F0, or a fifth of a semitone
_JITTER_MEMORY = 0.7  # the correlation of one frame's jitter with the next one's
_OCTAVE_ERRORS = 0.2  # for each second of voicing
_ERROR_FRAMES = (1, 5)

Truth = dict[str, Any]


class Syllable(NamedTuple):
    start: float
    end: float


def _whole_number(random: np.random.Generator, limits: tuple[int, int]) -> int:
    return int(random.integers(*limits, endpoint=True))


def _word(random: np.random.Generator, start: float) -> list[Syllable]:
    durations = random.uniform(*_SYLLABLE, _whole_number(random, _SYLLABLES))
    edges = (start + np.cumsum([0, *durations])).tolist()
    return [Syllable(*pair) for pair in zip(edges, edges[1:], strict=False)]


def _accent(random: np.random.Generator, word: list[Syllable]) -> dict[str, float]:
    """One or two syllables are high. The word's last is not, so that commands never touch."""
    first = int(random.integers(len(word) - 1))
    last = min(first + int(random.integers(2)), len(word) - 2)
    return {
        "t1": word[first].start - random.uniform(*_ACCENT_LEAD),
        "t2": word[last].end - random.uniform(*_ACCENT_LEAD),
        "aa": random.uniform(*_AA),
    }


def _sentence(random: np.random.Generator) -> tuple[Truth, list[Syllable]]:
    phrases, accents = [], []
    syllables: list[Syllable] = []
    now = _MARGIN
    for number in range(_whole_number(random, _PHRASES)):
        sizes = _AP_IN_SPEECH if number else _AP_AFTER_PAUSE
        if number and random.random() < _PAUSE_SHARE:
            now += random.uniform(*_PAUSE)
            sizes = _AP_AFTER_PAUSE
        phrases.append({"t0": now - random.uniform(*_PHRASE_LEAD), "ap": random.uniform(*sizes)})
        for place in range(_whole_number(random, _WORDS)):
            word = _word(random, now)
            if place == 0 or random.random() < _ACCENTED_SHARE:
                accents.append(_accent(random, word))
            syllables += word
            now = word[-1].end
    return {"fb": random.uniform(*_FB), "phrase_commands": phrases, "accent_commands": accents}, syllables


def _segmental_effects(random: np.random.Generator, times: Array, syllables: list[Syllable]) -> Array:
    """What the consonants add to log F0, and NaN where there is no voicing."""
    effect = np.zeros(times.size)
    voiced = np.zeros(times.size, bool)
    for start, end in syllables:
        vowel_start = start + random.uniform(*_CONSONANT_SHARE) * (end - start)
        consonant = random.choice(list(_CONSONANTS), p=list(_CONSONANTS.values()))
        voicing_start = vowel_start if consonant == "voiceless" else start
        voiced |= (times >= voicing_start) & (times < end)
        if consonant == "voiceless":
            after, before = times >= vowel_start, times < start
            effect[after] += random.uniform(*_RAISING) * np.exp((vowel_start - times[after]) / _FADING)
            effect[before] -= random.uniform(*_LOWERING) * np.exp((times[before] - start) / _FADING)
        elif consonant == "voiced obstruent":
            progress = np.clip((times - start) / (vowel_start - start), 0, 1)
            effect -= random.uniform(*_DIP) * np.sin(np.pi * progress) ** 2
    return np.where(voiced, effect, np.nan)


def _jitter(random: np.random.Generator, n_frames: int) -> Array:
    from scipy.signal import lfilter

    shocks = random.normal(0, _JITTER * np.sqrt(1 - _JITTER_MEMORY**2), n_frames)
    return np.asarray(lfilter([1], [1, -_JITTER_MEMORY], shocks))


def _octave_errors(random: np.random.Generator, voiced: Array) -> Array:
    """A factor for each frame: 1, or a half or 2 in short bursts."""
    factors = np.ones(voiced.size)
    for _ in range(random.poisson(_OCTAVE_ERRORS * voiced.sum() * FRAME_STEP)):
        first = random.choice(np.flatnonzero(voiced))
        factors[first : first + _whole_number(random, _ERROR_FRAMES)] = random.choice([0.5, 2.0])
    return factors


def track(random: np.random.Generator) -> tuple[pyf0.Contour, Truth]:
    truth, syllables = _sentence(random)
    end = syllables[-1].end + _MARGIN
    times = np.arange(FRAME_STEP / 2, end, FRAME_STEP)
    clean = pyf0.synthesize(pyf0.make_fit("fujisaki", truth), times)
    hz = clean * np.exp(_segmental_effects(random, times, syllables) + _jitter(random, times.size))
    hz *= _octave_errors(random, ~np.isnan(hz))
    return pyf0.Contour.of(times, hz, 0, end), truth


def write(folder: Path, seed: int = SEED, count: int = COUNT) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(seed)
    for number in range(count):
        contour, truth = track(random)
        (folder / f"planted{number:03}.PitchTier").write_text(format_pitch_tier(contour))
        (folder / f"planted{number:03}.truth.json").write_text(json.dumps(truth))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--count", type=int, default=COUNT)
    parsed = parser.parse_args()
    write(parsed.folder, parsed.seed, parsed.count)
