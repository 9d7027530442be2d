"""Synthetic speech whose F0 is known at every sample, and ways to spoil it."""

import warnings

import numpy as np
from scipy import signal

import pyf0

RATE = 16000


def seconds(length):
    return np.arange(round(length * RATE)) / RATE


def resonate(source):
    for hz, width in ((600, 90), (1200, 110), (2600, 160), (3600, 250), (5000, 400)):
        radius = np.exp(-np.pi * width / RATE)
        poles = [1, -2 * radius * np.cos(2 * np.pi * hz / RATE), radius**2]
        source = signal.lfilter([sum(poles)], poles, source)
    return 0.3 * source / np.abs(source).max()


def vowel(hz):
    """With this F0 at each sample, and silent where that is 0."""
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    source = sum(np.sin(k * phase) / k * (k * hz < 7000) for k in range(1, 60))
    return resonate(source * np.convolve(hz > 0, np.hanning(160), "same"))


def sentence(level=130.0, depth=2.0):
    """The sound of five syllables between two pauses, and its F0 at each sample."""
    times = seconds(2.4)
    hz = level * 2 ** (depth * np.sin(5 * times) / 12)
    hz *= (times > 0.3) & (times < 2.2) & ((times - 0.3) % 0.38 < 0.3)
    return vowel(hz) + np.random.default_rng(0).normal(0, 1e-4, times.size), hz


def mixed(sound, noise, snr_db):
    return sound + noise * sound.std() / noise.std() * 10 ** (-snr_db / 20)


def hum(size, hz, drift=0.2, harmonics=range(1, 7)):
    phase = 2 * np.pi * np.cumsum(hz + drift * np.linspace(-0.5, 0.5, size)) / RATE
    return sum(np.sin(k * phase + k) / k for k in harmonics)


def white(size):
    return np.random.default_rng(1).normal(size=size)


def telephone(sound):
    return signal.sosfiltfilt(signal.butter(4, [300, 3400], "band", fs=RATE, output="sos"), sound)


def track(sound, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pyf0.track_pitch((sound, RATE), **options)


def fit(sound, model="momel", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pyf0.fit(model, (sound, RATE), **options)


def wrong_share(contour, hz):
    """Of the frames more than 20 ms from a change of voicing: those with the wrong voicing, or 3% off."""
    at = np.arange(400, hz.size - 400, 160)
    at = at[((hz[at - 320] > 0) == (hz[at] > 0)) & ((hz[at + 320] > 0) == (hz[at] > 0))]
    return np.mean(np.abs(np.nan_to_num(contour.at(at / RATE)) - hz[at]) > 0.03 * hz[at])
