"""Reading, checking and writing sounds."""

from __future__ import annotations

import wave
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import Pyf0Error, loading
from ..core.samples import blocks, is_long
from ..core.spelling import spelt
from ..core.units import Array
from ..runtime.progress import steps
from . import mp3
from .encoder_delay import is_length, reading_of_length, samples_to_drop
from .long_sounds import LongSound, blocks_with_places, check_numbers, stamp_of
from .mark import is_marked, marked
from .mono import Mono, make_sound
from .objects import read_object, saving_in_praat
from .sound_files.headers import check_praat, open_praat
from .sound_files.kinds import check_ending, kind_of_sound
from .sound_files.source import NotForThisReader, SoundReader, Undecodable, check_held, check_size
from .two_speakers import channels_of_two_speakers

with loading():
    import parselmouth

LOWEST_RATE = 4000
_COMPARED = 1 << 20  # samples, spread over the sound, by which the channels are compared
_CLIPS, _SAFE_PEAK = 0.999, 0.99
_MOST_IN_WAV = 2**31 - 32  # samples of 16 bits
_LEAST_COUNTED_PEAK = 256  # whole numbers beyond this are a converter's steps, even in an array of floats


def _gathered(file: SoundReader) -> Any:
    if not file.length:
        raise Pyf0Error("The file holds no samples. Record or save it again.")
    check_held(file.channels * file.length)
    # Zeros that are never written to take no memory, so the sound is held only once.
    sound = make_sound(
        np.zeros((file.channels, file.length)), file.rate, file.times[0] if file.times else 0.0
    )
    for first, block in blocks_with_places(file):
        sound.values[:, first : first + block.shape[1]] = block
    return sound


def _read_by_praat(path: Path) -> Any:
    sound = read_object(path)
    if not isinstance(sound, parselmouth.Sound):
        raise Pyf0Error(
            f"It holds a {getattr(sound, 'class_name', 'collection')}. Give a sound, Pitch or PitchTier."
        )
    return sound


def _is_long(file: SoundReader) -> bool:
    return is_long(file.length * file.channels)


def _opened(path: Path) -> SoundReader | None:
    """Open a sound file for reading in blocks, or return None if Praat must read it."""
    kind = kind_of_sound(path)
    if kind == "Praat":
        file = open_praat(path)
        if file and _is_long(file):
            return file
        check_praat(path)
        return None
    if kind is None:
        check_ending(path)
    from .sound_files.opening import open_sound  # a click in Praat needs no decoder

    try:
        return open_sound(path, kind)
    except NotForThisReader:
        return None
    except Undecodable:
        if not is_mp3(path):
            raise
        return None  # Praat passes over junk between frames


def is_mp3(path: Path) -> bool:
    return path.suffix.lower() == ".mp3" and kind_of_sound(path) is None


def _as_praat_reads_mp3(path: Path, file: SoundReader, stamp: tuple[int, int]) -> Any:
    """Return Praat's reading of an MP3, or None if it has none."""
    with suppress(Pyf0Error):
        aligned = mp3.as_praat_reads(path, file) if _is_long(file) else None
        return LongSound(path, aligned, stamp) if aligned else _read_by_praat(path)
    return None


def sound_in(
    path: Path, notes: list[str] | None = None, seconds: float | None = None, as_praat: bool = True
) -> Any:
    """The sound in a sound or video file, whatever its ending: a LongSound, or else a Parselmouth Sound.

    Decoders start a compressed sound at different samples. It is read so that it lasts `seconds`, if any reading
    does. Otherwise an MP3 is read as Praat reads it or, without `as_praat`, as other programs do.
    """
    stamp, file = stamp_of(path), _opened(path)
    if file is None:
        return _read_by_praat(path)
    if is_mp3(path):
        file = mp3.with_usual_delay(path, file)
    wanted = reading_of_length(file, seconds) if seconds and (file.usual_delays or is_mp3(path)) else None
    praats = _as_praat_reads_mp3(path, file, stamp) if is_mp3(path) and as_praat else None
    if praats is not None and (wanted is None or _is_praats_length(seconds or 0, praats.xmax, file)):
        return praats
    file = wanted or file
    if notes is not None:
        notes += file.notes
    return LongSound(path, file, stamp) if _is_long(file) else _gathered(file)


def _is_praats_length(seconds: float, praats: float, file: SoundReader) -> bool:
    """Whether a length is that of Praat's reading, as it is or rounded, and not the decoder's."""
    return is_length(seconds, praats) and abs(seconds - praats) <= abs(seconds - file.length / file.rate)


def offset_between_readings(path: Path, old_seconds: float, new_seconds: float) -> float:
    """Return how much later a moment is in the new reading of an MP3 than in the old, or 0 if that is not known."""
    file = _opened(path) if is_mp3(path) else None
    if file is None:
        return 0.0
    file, praats = mp3.with_usual_delay(path, file), sound_in(path).xmax

    def delay(seconds: float) -> int | None:
        if _is_praats_length(seconds, praats, file):
            return mp3.praat_delay(path, file)
        dropped = samples_to_drop(file, seconds)
        return None if dropped is None else -dropped

    old, new = delay(old_seconds), delay(new_seconds)
    return 0.0 if old is None or new is None else (new - old) / file.rate


def read_sound(path: Path, notes: list[str] | None = None, seconds: float | None = None) -> Any:
    """Return a sound or video file as a Parselmouth Sound, however long it is."""
    sound = sound_in(path, notes, seconds)
    if not isinstance(sound, LongSound):
        return sound
    return _gathered(sound.file)


def opens_in_praat(path: Path, seconds: float | None = None) -> bool:
    """Whether even an old Praat, such as the embedded one, opens the file and finds all of its sound."""
    notes: list[str] = []
    try:
        return sound_in(path, notes, seconds).n_samples == _read_by_praat(path).n_samples and not notes
    except Pyf0Error:
        return False


def _at_full_scale_one(samples: Array) -> Array:
    """Scale integer samples, as scipy and wave give them, so that full scale is 1."""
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
    """Make a Parselmouth Sound of a user's samples, with the channels in rows or in columns."""
    values = _at_full_scale_one(np.asarray(samples))
    return make_sound(values.T if values.ndim == 2 and len(values) > values.shape[1] else values, rate)


def choose_channel(sound: Any, channel: int | None) -> int:
    """The channel to use, counted from 1; 0 means their mean, which is right unless they cancel."""
    if channel is not None and channel > sound.n_channels:
        raise Pyf0Error(
            f"There is no channel {channel}. Give a {spelt('channel')} from 1 to {sound.n_channels}."
        )
    if channel or sound.n_channels == 1:
        return channel or 0
    stride = max(sound.n_samples // _COMPARED, 1)
    sample = sound.every(stride) if isinstance(sound, LongSound) else sound.values[:, ::stride]
    energy = sample.var(axis=1)
    return (
        int(energy.argmax()) + 1 if sample.mean(axis=0).var() < 0.1 * energy.max() / len(energy) ** 2 else 0
    )


def _channel(sound: Any, number: int) -> Mono:
    if isinstance(sound, LongSound):
        return sound.mono(number)
    if sound.n_channels == 1:
        return Mono.of(sound)
    return Mono.of(sound.extract_channel(number) if number else sound.convert_to_mono())


def to_mono(sound: Any, channel: int | None, notes: list[str]) -> Mono:
    """The checked channel of a Parselmouth Sound or a LongSound. The latter's samples are checked as they are read."""
    if isinstance(sound, Mono):
        return sound
    check_size(sound.n_samples * sound.n_channels, sound.n_samples / sound.sampling_frequency)
    if sound.sampling_frequency < LOWEST_RATE:
        raise Pyf0Error(
            f"The sampling rate is {sound.sampling_frequency:g} Hz. Use at least {LOWEST_RATE} Hz."
        )
    if not isinstance(sound, LongSound):
        check_numbers(sound.values, sound.x1, sound.dx)
    chosen = choose_channel(sound, channel)
    if channel is None and sound.n_channels > 1:
        done = (
            f"The channels cancel each other, so channel {chosen} was used"
            if chosen
            else "The channels were mixed"
        )
        notes.append(f"{done}; {spelt('channel')} chooses one.")
    mono = _channel(sound, chosen)
    if not (channel and channels_of_two_speakers(sound)):
        return mono
    others = [number for number in range(1, sound.n_channels + 1) if number != chosen]
    return replace(mono, rivals=tuple(_channel(sound, number) for number in others))


def write_wav(sound: Any, path: Path) -> None:
    """Write a Mono or a Parselmouth Sound of one channel as 16-bit WAV, scaled down where it would clip.

    Praat would write the same file, but would not say that a failure is due to a full disk. A sound that has
    pyf0's mark keeps it.
    """
    sound = sound if isinstance(sound, Mono) else Mono.of(sound)
    if sound.n_samples > _MOST_IN_WAV:
        raise Pyf0Error("The sound is over the 4 GB that a WAV file allows. Cut the recording into parts.")
    gain = _SAFE_PEAK / sound.peak if sound.peak > _CLIPS else 1.0
    with path.open("wb") as raw, wave.open(raw, "wb") as file:
        file.setparams((1, 2, round(sound.sampling_frequency), sound.n_samples, "NONE", ""))
        for part in steps(blocks(sound.n_samples), "Writing"):
            samples = sound.samples[part] * gain
            if part.start == 0 and is_marked(sound.samples):
                marked(samples)
            file.writeframesraw(np.rint(samples * 2**15).astype(np.int16).tobytes())


def write_for_praat(sound: Any, path: Path) -> None:
    """Write a sound in Praat's own format, which loses nothing."""
    with saving_in_praat(path) as name:
        sound.save_as_binary_file(name)
