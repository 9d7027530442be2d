"""Reading, checking and writing sounds."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import Pyf0Error, loading
from ..core.units import Array
from .objects import name_for_praat, read_object
from .sound_files.kinds import check_ending, kind_of_sound
from .sound_files.plain_headers import check_praat
from .sound_files.source import NotForThisReader, SoundFile, Undecodable, check_size

with loading():
    import parselmouth

LOWEST_RATE = 4000
_BLOCK = 1 << 20
_LEAST_COUNTED_PEAK = 256  # whole numbers beyond this are a converter's steps, even in an array of floats


def _gathered(file: SoundFile) -> Any:
    if not file.length:
        raise Pyf0Error("The file holds no samples. Record or save it again.")
    # Zeros that are never written to take no memory, so the sound is held only once.
    sound = make_sound(np.zeros((file.channels, file.length)), file.rate)
    samples, done = sound.values, 0
    for block in file.blocks():
        samples[:, done : done + block.shape[1]] = block
        done += block.shape[1]
    return sound


def _read_by_praat(path: Path) -> Any:
    sound = read_object(path)
    if not isinstance(sound, parselmouth.Sound):
        raise Pyf0Error(
            f"It holds a {getattr(sound, 'class_name', 'collection')}. Give a sound, Pitch or PitchTier."
        )
    return sound


def read_sound(path: Path, notes: list[str] | None = None) -> Any:
    """The sound in a sound or video file, whatever its ending."""
    kind = kind_of_sound(path)
    if kind == "Praat":
        check_praat(path)
        return _read_by_praat(path)
    if kind is None:
        check_ending(path)
    from .sound_files.opening import open_sound  # a click in Praat needs no decoder

    is_mp3 = kind is None and path.suffix.lower() == ".mp3"
    try:
        file = open_sound(path, kind)
    except NotForThisReader:
        return _read_by_praat(path)
    except Undecodable:
        if not is_mp3:
            raise
        return _read_by_praat(path)  # which passes over junk between frames
    if is_mp3:
        # Decoders start an MP3 at different samples, and labels are mostly made on Praat's reading.
        with suppress(Pyf0Error):
            return _read_by_praat(path)
    if notes is not None:
        notes += file.notes
    return _gathered(file)


def opens_in_praat(path: Path) -> bool:
    """Whether even an old Praat, such as the embedded one, opens the file and finds all of its sound."""
    notes: list[str] = []
    try:
        return read_sound(path, notes).n_samples == _read_by_praat(path).n_samples and not notes
    except Pyf0Error:
        return False


def _at_full_scale_one(samples: Array) -> Array:
    """Integers, as scipy and wave give them, count a converter's steps."""
    kind, bits = samples.dtype.kind, 8 * samples.dtype.itemsize
    values = np.asarray(samples, dtype=float)
    if kind in "iu" and bits <= 32:
        return values / 2 ** (bits - 1) - (kind == "u")
    peak = max(values.max(initial=0), -values.min(initial=0))
    if kind in "iu" or (_LEAST_COUNTED_PEAK < peak < np.inf and not (values % 1).any()):
        # A list, or an array that was converted, no longer tells its depth.
        return values / next((full for full in (2**15, 2**23, 2**31) if peak <= full), 2**63)
    return values


def sound_of_array(samples: Any, rate: float) -> Any:
    """A user's samples, with the channels in rows or in columns."""
    values = _at_full_scale_one(np.asarray(samples))
    return make_sound(values.T if values.ndim == 2 and len(values) > values.shape[1] else values, rate)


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
    check_size(sound.n_samples * sound.n_channels, sound.duration)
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


def write_for_praat(sound: Any, path: Path) -> None:
    """In Praat's own format, which loses nothing."""
    with name_for_praat(path) as name:
        sound.save_as_binary_file(name)
