"""Telling two speakers on two channels from one speaker in stereo, on mixtures of real speech."""

import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from accuracy import Rows
from scipy.signal import fftconvolve, lfilter

import pyf0
from pyf0.praat.two_speakers import channels_of_two_speakers

_RATE = 16000
_PAIRS = 20
_RANDOM = np.random.default_rng(0)


def _room(samples: np.ndarray) -> np.ndarray:
    """Return the sound at a microphone where the echo, of 0.4 s, is as loud as the direct sound."""
    response = _RANDOM.normal(size=6400) * 10 ** np.linspace(0, -3, 6400)
    response /= np.linalg.norm(response)
    response[_RANDOM.integers(40)] += 1
    return fftconvolve(samples, response)[: samples.size] / np.sqrt(2)


def _egg(samples: np.ndarray) -> np.ndarray:
    """Return a stand-in for an electroglottogram: a wave of nearly even height wherever there is voice."""
    hz = np.nan_to_num(pyf0.track_pitch((samples, _RATE)).at(np.arange(samples.size) / _RATE))
    height = 0.2 * 10 ** (2 * np.sin(3 * np.arange(samples.size) / _RATE) / 20)
    return height * lfilter([0.2], [1, -0.8], (np.cumsum(hz) / _RATE % 1 - 0.5) * (hz > 0))


def _mp3(channels: list[np.ndarray]) -> list[np.ndarray]:
    file = io.BytesIO()
    soundfile.write(file, np.array(channels).T, _RATE, format="MP3")
    file.seek(0)
    return list(soundfile.read(file)[0].T)


def _leaking(a: np.ndarray, b: np.ndarray, db: float) -> list[np.ndarray]:
    return [a + _room(b) * 10 ** (-db / 20), b + _room(a) * 10 ** (-db / 20)]


def _turns(a: np.ndarray, b: np.ndarray, db: float) -> list[np.ndarray]:
    return _leaking(np.concatenate([a, 0 * b]), np.concatenate([0 * a, b]), db)


def _hum(size: int) -> np.ndarray:
    return 0.02 * (np.arange(size) * 100 / _RATE % 1 - 0.5)


_Mixture = Callable[[np.ndarray, np.ndarray], list[np.ndarray]]
_TWO: dict[str, _Mixture] = {
    "turns, crosstalk -30 dB": lambda a, b: _turns(a, b, 30),
    "turns, -12 dB": lambda a, b: _turns(a, b, 12),
    "turns, -6 dB": lambda a, b: _turns(a, b, 6),
    "turns, one channel 20 dB fainter": lambda a, b: list(np.array(_turns(a, b, 15)) * [[1], [0.1]]),
    "one speaks a tenth of the time": lambda a, b: _turns(np.tile(a, 9), b, 15),
    "overlapping, -30 dB": lambda a, b: _leaking(a, b, 30),
    "overlapping, -12 dB": lambda a, b: _leaking(a, b, 12),
    "four channels": lambda a, b: [np.zeros(2 * a.size), *_turns(a, b, 15), _hum(2 * a.size)],
}
_ONE: dict[str, _Mixture] = {
    "panned": lambda a, _: [a, a / 5],
    "delayed 20 ms": lambda a, _: [a, np.roll(a, 320)],
    "opposite phase": lambda a, _: [a, -a],
    "spaced in a room": lambda a, _: [_room(a), _room(a)],
    "near and far": lambda a, _: [a, _room(a) / 4],
    "one silent": lambda a, _: [a, 0 * a],
    "one noisy": lambda a, _: [a, a + _RANDOM.normal(0, a.std(), a.size)],
    "one only hum": lambda a, _: [a, _hum(a.size)],
    "MP3": lambda a, _: _mp3([a, _room(a) / 2]),
    "with an EGG": lambda a, _: [a, _egg(a)],
}


def _speech(path: Path) -> np.ndarray:
    samples = parselmouth.Sound(str(path)).convert_to_mono().resample(_RATE, 5).values[0]
    return 0.05 * samples / samples.std()


def two_speakers(data: Path) -> Rows:
    """How often pyf0 asks for a channel. The baseline asks where the channels correlate by less than 0.5."""
    folders = [
        sorted((data / name).glob("*.wav")) for name in ("laryngograph", "english", "keele", "mandarin")
    ]
    if not all(folders):
        return []
    pairs = []
    for number in range(_PAIRS):
        own = folders[number % 4], folders[(number + 1) % 4]
        a, b = (_speech(paths[_RANDOM.integers(len(paths))]) for paths in own)
        pairs.append((a, np.resize(b, a.size)))
    rows = []
    for name, mix in (_TWO | _ONE).items():
        mixed = [np.array(mix(a, b)) for a, b in pairs]
        mixed = [each + _RANDOM.normal(0, 3e-5, each.shape) for each in mixed]
        asked = sum(bool(channels_of_two_speakers(parselmouth.Sound(each, _RATE))) for each in mixed)
        baseline = sum(bool(np.abs(np.corrcoef(each)).min() < 0.5) for each in mixed)
        rows.append(
            {
                "mixture": name,
                "speakers": 1 + (name in _TWO),
                "of": _PAIRS,
                "asked": asked,
                "baseline": baseline,
            }
        )
    return rows
