"""Ways in which real recordings are spoilt, applied to clean ones. Each keeps the times."""

from collections.abc import Callable

import numpy as np
from scipy import signal

Spoiler = Callable[[np.ndarray, float, np.random.Generator], np.ndarray]


def _mixed(speech: np.ndarray, noise: np.ndarray, db_under: float) -> np.ndarray:
    return speech + noise * speech.std() / noise.std() * 10 ** (-db_under / 20)


def _pink_noise(db_under: float) -> Spoiler:
    def spoil(speech: np.ndarray, rate: float, random: np.random.Generator) -> np.ndarray:
        hz = np.fft.rfftfreq(speech.size, 1 / rate).clip(min=30)
        spectrum = np.fft.rfft(random.normal(size=speech.size)) * hz**-0.5
        return _mixed(speech, np.fft.irfft(spectrum, speech.size), db_under)

    return spoil


def white_noise(db_under: float) -> Spoiler:
    return lambda speech, _, random: _mixed(speech, random.normal(size=speech.size), db_under)


def _hum(speech: np.ndarray, rate: float, _: np.random.Generator) -> np.ndarray:
    numbers = np.arange(1, 5)[:, None]
    phases = numbers * (2 * np.pi * 50 * np.arange(speech.size) / rate + 1)
    return _mixed(speech, (np.sin(phases) / numbers).sum(axis=0), 20)


def _buzz(speech: np.ndarray, rate: float, random: np.random.Generator) -> np.ndarray:
    """Even harmonics alone, as from a rectifier or a lamp, of a mains that wanders by 0.2 Hz."""
    times = np.arange(speech.size) / rate
    mains = random.choice([49.9, 60.1]) + 0.2 * np.sin(times + random.uniform(0, 2 * np.pi))
    numbers = np.arange(2, 30, 2)[:, None]
    phases = numbers * 2 * np.pi * np.cumsum(mains) / rate + random.uniform(0, 2 * np.pi, numbers.shape)
    return _mixed(speech, (np.sin(phases) / np.sqrt(numbers)).sum(axis=0), 15)


def _murmur(speech: np.ndarray, rate: float, random: np.random.Generator) -> np.ndarray:
    """Six other voices: the recording itself, backwards and at other speeds."""
    places = np.arange(speech.size)
    voices = [
        np.interp(random.uniform(0, speech.size) - speed * places, places, speech, period=speech.size)
        for speed in np.geomspace(0.7, 1.4, 6)
    ]
    return _mixed(speech, np.sum(voices, axis=0), 15)


def _rumble(speech: np.ndarray, rate: float, random: np.random.Generator) -> np.ndarray:
    low_pass = signal.butter(4, 40, fs=rate, output="sos")
    return _mixed(speech, signal.sosfilt(low_pass, random.normal(size=speech.size)), 3)


def _telephone(speech: np.ndarray, rate: float, _: np.random.Generator) -> np.ndarray:
    return signal.sosfiltfilt(signal.butter(4, (300, 3400), "bandpass", fs=rate, output="sos"), speech)


def _knock(speech: np.ndarray, rate: float, _: np.random.Generator) -> np.ndarray:
    times = np.arange(speech.size) / rate
    ringing = np.exp(-times / 0.008) * np.sin(2 * np.pi * 120 * times)
    return speech + 5 * np.abs(speech).max() * ringing


def _room(speech: np.ndarray, rate: float, random: np.random.Generator) -> np.ndarray:
    """An echo that starts after 5 ms, is 3 dB under the direct sound, and falls by 60 dB in half a second."""
    times = np.arange(round(rate / 2)) / rate
    echo = np.where(times < 0.005, 0, random.normal(size=times.size) * 1000 ** (-2 * times))
    return speech + 0.7 * signal.oaconvolve(speech, echo / np.linalg.norm(echo))[: speech.size]


SPOILERS: dict[str, Spoiler] = {
    "clean": lambda speech, *_: speech,
    "noise-10dB": _pink_noise(10),
    "noise-0dB": _pink_noise(0),
    "hum": _hum,
    "rumble": _rumble,
    "telephone": _telephone,
    "knock": _knock,
    "fade": lambda speech, *_: speech * np.geomspace(1, 0.1, speech.size),
    "room": _room,
    "buzz": _buzz,
    "murmur": _murmur,
}


def _hiss_and_delay(speech: np.ndarray, rate: float, random: np.random.Generator) -> np.ndarray:
    """White noise 30 dB under the speech, and all of it 3 ms later."""
    noisy = _mixed(speech, random.normal(size=speech.size), 30)
    return np.pad(noisy, (round(0.003 * rate), 0))[: speech.size]


# Only a little worse, so that a listener would transcribe the same melody.
WORSE: dict[str, Spoiler] = {"noise-20dB": _pink_noise(20), "delay": _hiss_and_delay, "telephone": _telephone}
