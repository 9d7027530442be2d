"""The editor's own copy of the sound: the stretches that are played, and the outline that is drawn."""

from __future__ import annotations

import uuid
import wave
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.fit import Fit
from ...core.samples import BLOCK, Samples, blocks
from ...core.units import Array
from ...fitting.resynthesis import plan_on_pulses
from ...fitting.voice import Voice

if TYPE_CHECKING:
    from ...praat.mono import Mono

_MARGIN = 0.1  # s around a stretch that is resynthesised, so that its first and last periods are whole
_FULL_SCALE = 32767
_BLOCK = 0.001  # s; short enough to show the periods of a voice


@dataclass(frozen=True)
class Audio:
    """Mono samples in a file, of which only the wanted part is read. `voice` is the F0 that they really have."""

    path: Path
    rate: float
    start: float
    end: float
    voice: Contour

    @classmethod
    def of(cls, voice: Voice, folder: Path) -> Audio:
        sound, path = voice.sound, folder / f"{uuid.uuid4().hex}.samples"
        with path.open("wb") as file:
            for part in blocks(sound.n_samples):
                file.write(sound.samples[part].astype(np.float32).tobytes())
        return cls(path, sound.sampling_frequency, sound.xmin, sound.xmax, voice.contour)

    def overlaps(self, start: float, end: float) -> bool:
        return min(end, self.end) - max(start, self.start) > _BLOCK

    def samples(self, start: float, end: float) -> tuple[Array, float]:
        """Return the samples between two times, and the time at which they begin."""
        first, last = (
            round((min(max(t, self.start), self.end) - self.start) * self.rate) for t in (start, end)
        )
        if last <= first:
            raise Pyf0Error("There is no sound here. Select a stretch of the recording.")
        samples = np.fromfile(self.path, np.float32, last - first, offset=first * np.float32().itemsize)
        return samples.astype(float), self.start + first / self.rate

    def sound(self, start: float, end: float) -> Mono:
        """Return a stretch as a sound that keeps its times."""
        from ...praat.mono import Mono

        samples, begins = self.samples(start, end)
        return Mono.starting(samples, self.rate, begins)

    def resynthesis(self, fit: Fit, voice: Contour, start: float, end: float) -> tuple[Any, tuple[str, ...]]:
        """Return a stretch with the fit's melody, and what to say about it. `voice` says where the periods are."""
        from ...praat.resynthesis import overlap_add

        sound = self.sound(start - _MARGIN, end + _MARGIN)
        near = voice.only((voice.times >= sound.xmin) & (voice.times <= sound.xmax))
        heard = replace(fit, start=sound.xmin, end=sound.xmax)
        plan = plan_on_pulses(heard, Voice(sound, near).pulses, sound.xmin, sound.xmax)
        whole = overlap_add(sound, plan.manipulation)
        return whole.extract_part(
            max(start, whole.xmin), min(end, whole.xmax), preserve_times=True
        ), plan.notes


def write_for_playing(samples: Array, rate: float, path: Path) -> None:
    """Write a WAV file without Parselmouth, which takes longer to load than a key may."""
    peak = max(float(np.abs(samples).max()), 1.0)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, round(rate), 0, "NONE", ""))
        file.writeframes(np.round(samples / peak * _FULL_SCALE).astype("<i2").tobytes())


@dataclass(frozen=True)
class Waveform:
    """The lowest and highest sample of each block of `step` seconds from `start`."""

    start: float
    step: float
    lows: Array
    highs: Array

    @classmethod
    def of(cls, samples: Samples, start: float, sampling_rate: float) -> Waveform:
        size = max(1, round(_BLOCK * sampling_rate))
        lows, highs = np.empty((2, -(-samples.size // size)), np.float32)
        for part in blocks(lows.size, max(BLOCK // size, 1)):
            block = samples[part.start * size : part.stop * size]
            firsts = np.arange(0, block.size, size)
            lows[part], highs[part] = np.minimum.reduceat(block, firsts), np.maximum.reduceat(block, firsts)
        return cls(start, size / sampling_rate, lows, highs)

    def outline(self, start: float, end: float, columns: int) -> tuple[Array, Array, Array]:
        """Return the times, lows and highs of at most so many columns. No peak is lost between them."""
        first = max(0, int(np.ceil((start - self.start) / self.step)))
        last = min(self.lows.size, int((end - self.start) / self.step))
        if last <= first:
            return np.empty(0), np.empty(0), np.empty(0)
        edges = np.unique(np.linspace(0, last - first, columns + 1).astype(int))
        times = self.start + (first + (edges[:-1] + edges[1:]) / 2) * self.step
        lows = np.minimum.reduceat(self.lows[first:last], edges[:-1])
        return times, lows, np.maximum.reduceat(self.highs[first:last], edges[:-1])
