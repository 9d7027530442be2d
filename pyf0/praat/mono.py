"""The one channel that is analysed, whether it is held in memory or stays in its file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import Pyf0Error, loading
from ..core.samples import Samples, blocks, derived
from ..core.units import Array
from ..runtime.progress import steps
from ..runtime.threads import side_by_side
from .sound_files.source import check_held

with loading():
    import parselmouth


def _check_not_empty(count: int, rate: float) -> None:
    if not count > 0 or not rate > 0:
        raise Pyf0Error("The sound has no samples or no sampling rate. Give (samples, rate).")


def make_sound(samples: Array, rate: float, start: float = 0.0) -> Any:
    _check_not_empty(samples.size, rate)
    return parselmouth.Sound(samples, sampling_frequency=float(rate), start_time=start)


class Overview(NamedTuple):
    """The sum and the extremes of each block of samples."""

    sums: Array
    lows: Array
    highs: Array


@dataclass(frozen=True, eq=False)
class Mono:
    """Checked samples, with their times under Praat's names: the domain, the first sample's and the step.

    `held` is the Parselmouth Sound that they lie in, if any. It may be the user's own; never change it.
    `rivals` are the recording's other channels, if they hold another speaker.
    """

    samples: Samples
    xmin: float
    xmax: float
    x1: float
    dx: float
    held: Any = None
    rivals: tuple[Mono, ...] = ()

    @classmethod
    def of(cls, sound: Any) -> Mono:
        """From a Parselmouth Sound of one channel."""
        return cls(sound.values[0], sound.xmin, sound.xmax, sound.x1, sound.dx, sound)

    @classmethod
    def starting(cls, samples: Samples, rate: float, start: float = 0.0) -> Mono:
        _check_not_empty(samples.size, rate)
        return cls(samples, start, start + samples.size / rate, start + 0.5 / rate, 1 / rate)

    @property
    def n_samples(self) -> int:
        return self.samples.size

    @property
    def duration(self) -> float:
        return self.xmax - self.xmin

    @property
    def sampling_frequency(self) -> float:
        return 1 / self.dx

    @cached_property
    def overview(self) -> Overview:
        def of_block(part: slice) -> tuple[float, float, float]:
            block = self.samples[part]
            return block.sum(), block.min(), block.max()

        return Overview(*np.array(list(side_by_side(of_block, blocks(self.n_samples), "Reading"))).T)

    @property
    def mean(self) -> float:
        return float(self.overview.sums.sum() / self.n_samples)

    @property
    def peak(self) -> float:
        return float(max(self.overview.highs.max(), -self.overview.lows.min()))

    def index(self, time: float) -> int:
        """How many samples lie before this time."""
        return min(max(round((time - self.xmin) / self.dx), 0), self.n_samples)

    def part(self, start: float, end: float) -> Mono:
        """The samples between two times, at their own times."""
        first = self.index(start)
        samples = derived(self.index(end) - first, lambda a, b: self.samples[first + a : first + b])
        own = Mono.starting(samples, self.sampling_frequency, self.xmin + first * self.dx)
        return replace(own, rivals=tuple(rival.part(start, end) for rival in self.rivals))

    def shifted(self, seconds: float) -> Mono:
        """The same samples, so much later."""
        rivals = tuple(rival.shifted(seconds) for rival in self.rivals)
        return Mono(
            self.samples, self.xmin + seconds, self.xmax + seconds, self.x1 + seconds, self.dx, None, rivals
        )

    def whole(self) -> Any:
        """As a Parselmouth Sound, for what only Praat does."""
        if self.held is not None:
            return self.held
        check_held(self.n_samples)
        # Zeros that are never written to take no memory, so the sound is held only once.
        sound = make_sound(np.zeros(self.n_samples), self.sampling_frequency, self.x1 - self.dx / 2)
        for part in steps(blocks(self.n_samples), "Reading"):
            sound.values[0, part] = self.samples[part]
        return sound
