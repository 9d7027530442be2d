"""Reading, checking and writing sounds."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import Pyf0Error, loading
from ..core.units import LONGEST_SECONDS, Array
from .objects import name_for_praat, read_object

with loading():
    import parselmouth

MOST_SAMPLES = 1_000_000_000
LOWEST_RATE = 4000
_BLOCK = 1 << 20


def _check_size(samples: int, seconds: float) -> None:
    if samples > MOST_SAMPLES or seconds > LONGEST_SECONDS:
        raise Pyf0Error(
            f"The sound has {samples:,} samples in {seconds / 3600:.1f} hours; the limits are {MOST_SAMPLES:,} "
            f"and {LONGEST_SECONDS / 3600:g} hours. Cut it into parts."
        )


def read_sound(path: Path) -> Any:
    """Any sound that Praat reads. The embedded Praat predates Ogg, so libsndfile reads that."""
    is_ogg = path.suffix.lower() in (".ogg", ".opus", ".oga")
    if is_ogg or path.stat().st_size > 20_000_000:
        with loading():
            import soundfile

        try:
            header = soundfile.info(str(path))
            _check_size(header.frames * header.channels, header.duration)
            if is_ogg:
                samples, rate = soundfile.read(str(path), always_2d=True)
                return make_sound(samples.T, rate)
        except soundfile.SoundFileError:
            pass  # Praat knows formats that libsndfile does not, and has the last word.
    sound = read_object(path)
    if not isinstance(sound, parselmouth.Sound):
        raise Pyf0Error(
            f"It holds a {getattr(sound, 'class_name', 'collection')}. Give a sound, Pitch or PitchTier."
        )
    return sound


def make_sound(samples: Array, rate: float, start: float = 0.0) -> Any:
    if not samples.size or not rate > 0:
        raise Pyf0Error("The sound has no samples or no sampling rate. Give (samples, rate).")
    return parselmouth.Sound(samples, sampling_frequency=float(rate), start_time=start)


def choose_channel(sound: Any, channel: int | None) -> int:
    """The channel to use, counted from 1; 0 means their mean, which is right unless they cancel."""
    if channel is not None and channel > sound.n_channels:
        raise Pyf0Error(f"There is no channel {channel}. Give a --channel from 1 to {sound.n_channels}.")
    if channel or sound.n_channels == 1:
        return channel or 0
    sample = sound.values[:, :: max(sound.n_samples // _BLOCK, 1)]
    energy = sample.var(axis=1)
    return (
        int(energy.argmax()) + 1 if sample.mean(axis=0).var() < 0.1 * energy.max() / len(energy) ** 2 else 0
    )


def to_mono(sound: Any, channel: int | None, notes: list[str]) -> Any:
    """A checked mono sound. The user's own object is returned where it is that already; never change it."""
    _check_size(sound.n_samples * sound.n_channels, sound.duration)
    if sound.sampling_frequency < LOWEST_RATE:
        raise Pyf0Error(
            f"The sampling rate is {sound.sampling_frequency:g} Hz. Use at least {LOWEST_RATE} Hz."
        )
    if not np.isfinite(sound.values.sum()):
        first = int(np.argmin(np.isfinite(sound.values).all(axis=0)))
        raise Pyf0Error(
            f"The sample at {sound.x1 + first * sound.dx:.3f} s is not a number. Export the sound again, "
            "or set that part to zero."
        )
    chosen = choose_channel(sound, channel)
    if sound.n_channels == 1:
        return sound
    if channel is None:
        done = (
            f"The channels cancel each other, so channel {chosen} was used"
            if chosen
            else "The channels were mixed"
        )
        notes.append(f"{done}; --channel chooses one.")
    return sound.extract_channel(chosen) if chosen else sound.convert_to_mono()


def write_wav(sound: Any, path: Path) -> None:
    """16-bit WAV, scaled down where it would clip."""
    if np.abs(sound.values).max() > 0.999:
        sound = sound.copy()
        sound.scale_peak(0.99)
    with name_for_praat(path) as name:
        sound.save(name, "WAV")
