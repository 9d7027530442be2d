"""The inaudible mark by which pyf0 knows the sounds that it made, under any name.

Praat drops a file's metadata, so the mark is in the samples: as 16-bit numbers, the first 64 are odd and even in a
fixed pattern. That moves each by one step at most. It survives saving in any lossless format, but not scaling,
resampling or cutting off the start. procedures/answer.proc sets the same mark in Praat.
"""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ..core.errors import Pyf0Error, loading
from ..core.samples import Samples
from ..core.units import Array
from .sound_files.headers import open_praat
from .sound_files.kinds import kind_of_sound

_LENGTH = 64  # samples; a recording has the pattern once in 2^64
_PATTERN = np.arange(1, _LENGTH + 1) ** 3 % 101 % 2
_STEPS = 2**15  # from silence to full scale
_LOSSLESS = ("WAV", "W64", "AIFF", "CAF", "FLAC", "AU", "NIST")


def marked(samples: Array) -> Array:
    """Set the mark in the samples of one channel, in place, and return them."""
    start = samples[:_LENGTH]
    odd = _PATTERN[: start.size]
    start[:] = (2 * np.rint((start * _STEPS - odd) / 2) + odd) / _STEPS
    return samples


def is_marked(samples: Samples) -> bool:
    start = samples[:_LENGTH]
    return bool(np.isfinite(start).all()) and np.array_equal(np.rint(start * _STEPS) % 2, _PATTERN)


def _start_of(path: Path) -> Array:
    """The first samples of the first channel, or none if the format cannot hold the mark."""
    kind = kind_of_sound(path)
    if kind == "Praat" and (sound := open_praat(path)) and sound.read:
        return sound.read(0, min(_LENGTH, sound.length))[0]
    if kind not in _LOSSLESS:
        return np.empty(0)
    with loading():
        import soundfile

    # soundfile cannot encode every name that a Unix folder may hold.
    name = str(path) if os.name == "nt" else os.fsencode(path)
    return np.asarray(soundfile.read(name, _LENGTH, always_2d=True)[0][:, 0])


def is_marked_file(path: Path) -> bool:
    """Whether a sound file has the mark. Only its start is read."""
    try:
        return path.is_file() and is_marked(_start_of(path))
    except (Pyf0Error, OSError, RuntimeError, ValueError):
        return False  # reading it in earnest will give the cause
