"""Sounds that stay in their files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.errors import Pyf0Error, blaming
from ..core.samples import BLOCK, OnDemand, blocks
from ..core.units import Array
from ..runtime.progress import stage
from ..runtime.threads import side_by_side
from .mono import Mono
from .scratch import stored
from .sound_files.source import SoundReader


def check_numbers(samples: Array, first_time: float, step: float) -> None:
    """Raise an error if a sample is not a usable number. `samples` has a row for each channel."""
    if not np.isfinite(samples.sum()):
        first = int(np.argmin(np.isfinite(samples).all(axis=0)))
        raise Pyf0Error(
            f"The sample at {first_time + first * step:.3f} s is not a number. Export the sound again, "
            "or set that part to zero."
        )


def blocks_with_places(file: SoundReader) -> Iterator[tuple[int, Array]]:
    """All of a file's blocks, each with the index of its first sample."""
    with stage("Reading", file.length) as reading:
        done = 0
        for block in file.blocks():
            yield done, block
            done += block.shape[1]
            reading.advance(block.shape[1])


def _mixed(block: Array, channel: int) -> Array:
    if channel or len(block) == 1:
        return np.ascontiguousarray(block[max(channel - 1, 0)])
    return sum(block[1:], block[0]) / len(block)  # much quicker than a mean across interleaved channels


def stamp_of(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class LongSound:
    """All the channels of a file. What it shares with a Parselmouth Sound has the same name."""

    path: Path
    file: SoundReader
    stamp: tuple[int, int]  # of the file when it was opened

    @property
    def n_channels(self) -> int:
        return self.file.channels

    @property
    def n_samples(self) -> int:
        return self.file.length

    @property
    def sampling_frequency(self) -> float:
        return self.file.rate

    @property
    def xmin(self) -> float:
        return self._times[0]

    @property
    def xmax(self) -> float:
        return self._times[1]

    @property
    def _times(self) -> tuple[float, float, float, float]:
        rate = self.file.rate
        return self.file.times or (0.0, self.file.length / rate, 0.5 / rate, 1 / rate)

    def _checked(self, first: int, block: Array) -> Array:
        *_, x1, dx = self._times
        check_numbers(block, x1 + first * dx, dx)
        return block

    def _read(self, first: int, last: int) -> Array:
        assert self.file.read
        with blaming(self.path):
            if stamp_of(self.path) != self.stamp:
                raise Pyf0Error("The file changed while it was being read. Try again when it is finished.")
            return self._checked(first, self.file.read(first, last))

    def every(self, stride: int) -> Array:
        """Return every `stride`th sample, with a row for each channel."""

        def picked(first: int, block: Array) -> Array:
            return block[:, -first % stride :: stride].copy()

        def of_part(part: slice) -> Array:
            return picked(part.start, self._read(part.start, part.stop))

        if self.file.read:
            parts = blocks(self.n_samples, BLOCK // self.n_channels)
            return np.hstack(list(side_by_side(of_part, parts, "Reading")))
        return np.hstack(
            [picked(at, self._checked(at, block)) for at, block in blocks_with_places(self.file)]
        )

    def excerpts(self, starts: list[int], length: int) -> Iterator[Array]:
        """Yield `length` samples of all channels from each of these rising, non-overlapping places."""
        if self.file.read:
            yield from (self._read(start, start + length) for start in starts)
            return
        waiting, parts = starts[::-1], []
        for at, block in blocks_with_places(self.file):
            while waiting and waiting[-1] < at + block.shape[1]:
                start = waiting[-1] - at
                parts.append(block[:, max(start, 0) : start + length].copy())
                if start + length > block.shape[1]:
                    break
                yield np.hstack(parts)
                waiting, parts = waiting[:-1], []

    def mono(self, channel: int) -> Mono:
        """One channel, counted from 1; 0 means their mean. What can only be decoded in order is decoded now."""

        def read(first: int, last: int) -> Array:
            parts = blocks(last - first, 4 * BLOCK // self.n_channels)
            mixed = [_mixed(self._read(first + part.start, first + part.stop), channel) for part in parts]
            return mixed[0] if len(mixed) == 1 else np.concatenate(mixed)

        if self.file.read:
            return Mono(OnDemand(self.n_samples, read), *self._times)
        copy = stored(
            _mixed(self._checked(at, block), channel) for at, block in blocks_with_places(self.file)
        )
        return Mono(OnDemand(copy.size, lambda first, last: copy[first:last].astype(float)), *self._times)
