"""Measured F0."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import Pyf0Error
from .findings import Finding
from .hand_work import HandWork
from .results import BaseResult, Table, call_above
from .units import FRAME_STEP, HIGHEST_HZ, LONGEST_SECONDS, LOWEST_HZ, Array, Floats

# Points further apart than this are targets or a stylisation, not frames.
SPARSE_STEP = 0.045
DOUBTFUL_CONFIDENCE = 0.5  # a frame with less confidence is drawn as doubtful


class TrackRecord(NamedTuple):
    """What `track_pitch` knows of a track: its name, the tracker and its settings, the other options, and its flags."""

    name: str
    tracking: Mapping[str, object]
    settings: Mapping[str, object]
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Contour(BaseResult):
    """F0 in Hz at increasing times in seconds, NaN where unvoiced, over the domain `start` to `end`.

    Where the sound was at hand, each frame has a `confidence` from 0 to 1, which is its weight in a fit, and a
    `faintness` in whole dB under the loudest voiced frame, NaN where that is not known. F0 `is_foreign` if it has
    a confidence although pyf0 did not track it. A voiced frame with a confidence of 0 is an octave error.
    `by_hand` says where the user drew the F0 or marked its pulses.
    """

    times: Floats
    hz: Floats
    start: float
    end: float
    confidence: NDArray[np.floating] | None = None
    faintness: NDArray[np.floating] | None = None
    is_foreign: bool = False
    by_hand: HandWork = HandWork()
    _record: TrackRecord = TrackRecord("", {}, {}, ())

    def __post_init__(self) -> None:
        self.times.setflags(write=False)
        self.hz.setflags(write=False)

    def _rows(self) -> Table:
        columns = {"time": self.times, "hz": self.hz, "confidence": self.confidence}
        known = {name: values.tolist() for name, values in columns.items() if values is not None}
        return [dict(zip(known, frame, strict=True)) for frame in zip(*known.values(), strict=True)]

    def _melody(self) -> Contour:
        return self

    def methods(self) -> str:
        return call_above("pyf0.fitting.methods:track_paragraph", self)

    def __repr__(self) -> str:
        hz = self.hz[self.voiced]
        span = f", {hz.min():.0f} to {hz.max():.0f} Hz" if hz.size else ""
        return (
            f"<Contour: {self.start:g} to {self.end:.3f} s, {hz.size} of {self.hz.size} frames voiced{span}>"
        )

    @classmethod
    def of(
        cls, times: ArrayLike, hz: ArrayLike, start: float | None = None, end: float | None = None
    ) -> Contour:
        """Check and copy outside data. Zero, negative and NaN values mean unvoiced."""
        at, values = np.array(times, dtype=float), np.array(hz, dtype=float)
        if at.ndim != 1 or at.shape != values.shape:
            raise Pyf0Error(
                f"There are {at.size} times and {values.size} F0 values. Give one of each a frame."
            )
        if not np.isfinite(at).all():
            raise Pyf0Error("A time is not a number. Give every F0 value its time in seconds.")
        backwards = np.flatnonzero(np.diff(at) <= 0)
        if backwards.size:
            before, after = at[backwards[0] : backwards[0] + 2]
            raise Pyf0Error(f"Time {after:g} s follows {before:g} s. Give one recording, with rising times.")
        values[~(values > 0)] = np.nan
        wild = np.flatnonzero((values < LOWEST_HZ) | (values > HIGHEST_HZ))
        if wild.size:
            raise Pyf0Error(
                f"F0 is {values[wild[0]]:g} at {at[wild[0]]:g} s. Give F0 in Hz, between {LOWEST_HZ:g} and "
                f"{HIGHEST_HZ:g}, with 0 for unvoiced."
            )
        edges = [*at[:1], *at[-1:], *(edge for edge in (start, end) if edge is not None)] or [0.0]
        first, last = float(min(edges)) + 0.0, float(max(edges))
        if not last - first <= LONGEST_SECONDS:
            raise Pyf0Error(
                f"It lasts {last - first:g} s, and the limit is {LONGEST_SECONDS / 3600:g} hours. "
                "Check that its times are in seconds, or cut it into parts."
            )
        return cls(at, values, first, last)

    @cached_property
    def voiced(self) -> Array:
        return ~np.isnan(self.hz)

    @cached_property
    def step(self) -> float:
        """The usual time from one frame to the next."""
        return float(np.median(np.diff(self.times))) if self.times.size > 1 else FRAME_STEP

    @property
    def is_sparse(self) -> bool:
        """Whether these are targets or a stylisation, with the melody running on between them."""
        return self.step > SPARSE_STEP

    @property
    def is_own_track(self) -> bool:
        """Whether pyf0 is known to have tracked this, whatever the user has corrected since."""
        return self.confidence is not None and not self.is_foreign

    def only_voiced(self) -> Contour:
        return self.only(self.voiced)

    def only(self, frames: Array | slice) -> Contour:
        """Return these frames alone, in the same domain."""
        confidence = None if self.confidence is None else self.confidence[frames]
        faintness = None if self.faintness is None else self.faintness[frames]
        return self._with_frames(self.times[frames], self.hz[frames], confidence, faintness)

    def _with_frames(
        self, times: Array, hz: Array, confidence: Array | None, faintness: Array | None
    ) -> Contour:
        return Contour(times, hz, self.start, self.end, confidence, faintness, self.is_foreign, self.by_hand)

    def hand_shares(self, start: float = -np.inf, end: float = np.inf) -> dict[str, float]:
        """Return the shares of the voiced frames between two times that were drawn, and taken from marked pulses."""
        frames = slice(*np.searchsorted(self.times, (start, end)))
        return self.by_hand.shares(self.times[frames][self.voiced[frames]])

    def shifted(self, seconds: float) -> Contour:
        """Return a copy that lies so much later, with its domain."""
        moved = replace(self, times=self.times + seconds, by_hand=self.by_hand.shifted(seconds))
        return replace(moved, start=self.start + seconds, end=self.end + seconds)

    def without(self, frames: Array) -> Contour:
        """Return a copy in which the masked frames are unvoiced."""
        confidence = None if self.confidence is None else np.where(frames, 0.0, self.confidence)
        return replace(self, hz=np.where(frames, np.nan, self.hz), confidence=confidence)

    def at(self, times: Array) -> Array:
        """Return Hz at any times: interpolated inside voiced stretches, NaN outside them."""
        known, hz = self.times[self.voiced], self.hz[self.voiced]
        if not known.size:
            return np.full(times.shape, np.nan)
        after = np.minimum(np.searchsorted(known, times), known.size - 1)
        before = np.maximum(after - 1, 0)
        distance = np.minimum(np.abs(known[after] - times), np.abs(known[before] - times))
        gap = np.inf if self.is_sparse else 1.6 * max(self.step, FRAME_STEP)
        bridged = (known[after] - known[before] <= gap) & (times >= known[0]) & (times <= known[-1])
        near = distance <= 0.49 * min(self.step, FRAME_STEP)
        return np.where(bridged | near, np.exp(np.interp(times, known, np.log(hz))), np.nan)

    def regular(self) -> Contour:
        """Return frames every 10 ms from the first voiced frame to the last, which is what the fitters work on."""
        known = self.times[self.voiced]
        if not known.size:
            return self.only_voiced()
        times = known[0] + FRAME_STEP * np.arange(int((known[-1] - known[0]) / FRAME_STEP + 0.25) + 1)
        hz, confidence = self.at(times), None
        if self.confidence is not None:
            confidence = np.round(np.interp(times, known, self.confidence[self.voiced]), 6) * ~np.isnan(hz)
            # A frame that is drawn towards an octave error is one too.
            confidence[np.interp(times, known, self.confidence[self.voiced] == 0) > 0.25] = 0
        faintness = None if self.faintness is None else np.interp(times, known, self.faintness[self.voiced])
        return self._with_frames(times, hz, confidence, faintness)


def runs(mask: Array) -> list[tuple[int, int]]:
    """Return the half-open index ranges over which `mask` is true."""
    padded = np.zeros(mask.size + 2, bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def spans_of(times: Array, mask: Array) -> list[tuple[float, float]]:
    """Return the stretches of time that the masked 10 ms frames cover."""
    half = FRAME_STEP / 2
    return [(float(times[first] - half), float(times[last - 1] + half)) for first, last in runs(mask)]
