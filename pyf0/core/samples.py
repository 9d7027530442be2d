"""Samples that are read a range at a time, so that a long sound is never held whole."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .units import Array

BLOCK = 1 << 18  # samples worked on at once; 2 MB
_MOST_SHORT = 1 << 22  # samples that are simply held: 32 MB, or four minutes at 16 kHz


class Samples(Protocol):
    """One channel. An array is such a thing. What a slice gives must not be changed."""

    @property
    def size(self) -> int: ...

    def __getitem__(self, part: slice, /) -> Array: ...


@dataclass(frozen=True)
class OnDemand:
    """`read` gives the samples from one index up to another. Several threads may call it at once."""

    size: int
    read: Callable[[int, int], Array]

    def __getitem__(self, part: slice, /) -> Array:
        start, stop, _ = part.indices(self.size)
        return self.read(start, stop) if start < stop else self.read(0, 1)[:0]


def is_long(count: float) -> bool:
    return count > _MOST_SHORT


def derived(size: int, read: Callable[[int, int], Array]) -> Samples:
    """Return samples that are computed on demand.

    Few samples are computed once, and many whenever they are asked for.
    """
    return OnDemand(size, read) if is_long(size) else read(0, size)


def blocks(count: int, size: int = BLOCK) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def padded(samples: Samples, start: int, stop: int) -> Array:
    """Return a range that may stick out of the sound, where it is zero."""
    inside = samples[max(start, 0) : max(stop, 0)]
    if inside.size == stop - start:
        return inside
    result, before = np.zeros(stop - start, inside.dtype), max(-start, 0)
    result[before : before + inside.size] = inside
    return result
