"""A long MP3 on the time axis that Praat gives it.

Praat reads one only whole, and its LongSound gives other samples. So libsndfile decodes it, shifted to agree with
Praat on its beginning.
"""

from __future__ import annotations

import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.errors import loading
from ..core.units import Array
from .encoder_delay import shifted
from .objects import name_for_praat
from .sound_files.kinds import skip_tag
from .sound_files.source import SoundReader

with loading():
    import parselmouth

_FURTHEST = (
    4 * 1152
)  # samples by which decoders differ at either end: a header's frame, the delay and padding
_HEADER_BYTES = 64  # within which the first frame says that it is a header
_LAME_DELAY = (1105, 1152)  # samples before the sound, and the most after it
_AUDIBLE = 0.003  # of full scale; well over the rounding of Praat's decoder
_COMPARED = 8192  # samples
_ALIKE = 0.01  # the most by which the two readings differ, as a share of their power
_BYTES_A_SECOND = 40_000  # at the highest bit rate
_LONGEST_SILENCE = 60.0  # s at the beginning


def _first_sound(file: SoundReader) -> tuple[int, Array] | None:
    """Where the first audible samples begin, and those samples, of the first channel that has any."""
    done = 0
    for block in file.blocks():
        heard = np.flatnonzero(np.abs(block[:, _FURTHEST:-_COMPARED]).max(axis=0) > _AUDIBLE)
        if heard.size:
            first = _FURTHEST + int(heard[0])
            return done + first, block[:, first : first + _COMPARED]
        done += block.shape[1]
        if done > _LONGEST_SILENCE * file.rate:
            break
    return None


def _praat_s_beginning(path: Path, seconds: float) -> Array:
    with tempfile.TemporaryDirectory() as folder, path.open("rb") as file:
        copy = Path(folder) / "beginning.mp3"
        size = skip_tag(file) + round(seconds * _BYTES_A_SECOND)
        file.seek(0)
        copy.write_bytes(file.read(size))
        with name_for_praat(copy) as name:
            return np.asarray(parselmouth.read(name).values)


def praat_delay(path: Path, file: SoundReader) -> int | None:
    """The samples by which Praat's reading is later."""
    found = _first_sound(file)
    if found is None:
        return None
    first, ours = found
    theirs = _praat_s_beginning(path, (first + _COMPARED + _FURTHEST) / file.rate + 1)
    around = theirs[:, first - _FURTHEST : first + _COMPARED + _FURTHEST]
    if around.shape != (file.channels, _COMPARED + 2 * _FURTHEST):
        return None
    channel = int(np.abs(ours).max(axis=1).argmax())
    own, other = ours[channel], around[channel]
    errors = np.convolve(other**2, np.ones(_COMPARED), "valid") - 2 * np.correlate(other, own) + own @ own
    return int(errors.argmin()) - _FURTHEST if errors.min() < _ALIKE * (own @ own) else None


def with_usual_delay(path: Path, file: SoundReader) -> SoundReader:
    """Return the MP3 with LAME's delay as the likely one, unless its first frame states the delay."""
    with path.open("rb") as raw:
        raw.seek(skip_tag(raw))
        first_frame = raw.read(_HEADER_BYTES)
    is_stated = b"Xing" in first_frame or b"Info" in first_frame
    return file if is_stated else replace(file, usual_delays=(_LAME_DELAY,))


def as_praat_reads(path: Path, file: SoundReader) -> SoundReader | None:
    """Return the MP3 on Praat's time axis, or None if the two decoders disagree, as on joined files."""
    try:
        with warnings.catch_warnings(), name_for_praat(path) as name:
            warnings.simplefilter("ignore", parselmouth.PraatWarning)  # of the times in any MP3
            long_sound = parselmouth.praat.call("Open long sound file", name)
            length = int(parselmouth.praat.call(long_sound, "Get number of samples"))
            delay = praat_delay(path, file)
    except parselmouth.PraatError:
        return None
    if delay is None or abs(length - delay - file.length) > _FURTHEST:
        return None
    return shifted(file, delay, length)
