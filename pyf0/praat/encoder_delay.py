"""Which reading of a compressed sound has a given length.

An encoder puts silence before the sound and after it, and decoders differ in how much of it they drop. Labels are as
long as the reading that they were made on, so their length tells where their time 0 lies.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.units import SAME_LENGTH, Array
from .sound_files.source import SoundReader

_ROUNDING = 1.3e-4  # s; a sample at 8 kHz, or the fourth decimal


def _shifted_blocks(file: SoundReader, delay: int, length: int) -> Iterator[Array]:
    start = delay  # of the next block, in the new reading
    yield np.zeros((file.channels, max(delay, 0)))
    for block in file.blocks():
        yield block[:, max(-start, 0) : max(length - start, 0)]
        start += block.shape[1]
    yield np.zeros((file.channels, max(length - start, 0)))


def shifted(file: SoundReader, delay: int, length: int) -> SoundReader:
    """Return the sound `delay` samples later, cut or filled up to `length` samples."""
    return replace(file, length=length, blocks=lambda: _shifted_blocks(file, delay, length), notes=())


def is_length(stated: float, true: float) -> bool:
    """Return whether a stated length is the true one, as it is or rounded."""
    return abs(stated - true) < _ROUNDING or stated in (round(true, 2), round(true, 3))


def samples_to_drop(file: SoundReader, seconds: float) -> int | None:
    """Return the samples that lie before time 0 in a reading of this length, or None if there is no such reading."""
    excess = file.length - round(seconds * file.rate)
    if is_length(seconds, file.length / file.rate):
        return 0
    for delay, padding in file.usual_delays:
        if delay <= excess <= delay + padding:
            return delay
    return 0 if abs(excess) <= SAME_LENGTH * file.rate else None


def reading_of_length(file: SoundReader, seconds: float) -> SoundReader | None:
    """Return the sound as it was before it was encoded, or as it is decoded, if either lasts this long."""
    dropped = samples_to_drop(file, seconds)
    if dropped is None:
        return None
    return shifted(file, -dropped, round(seconds * file.rate)) if dropped else replace(file, notes=())
