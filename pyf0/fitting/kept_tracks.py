"""Tracks kept in a folder, so that another model or another run does not track the same sound again.

A track is used only if the sound's bytes, the channel, the stretches, the options and the tracker are as they
were. Corrections are laid over it afterwards, and so are never part of it.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..core.contour import Contour
from ..core.findings import Finding
from ..core.options import Settings
from ..core.tiers import Interval
from ..core.version import VERSION
from ..formats.files import Checksums, checksum, digest_of, replacing
from ..tracking.options import TRACKING_OPTIONS

if TYPE_CHECKING:
    from ..praat.mono import Mono
    from ..tracking.tracker import Track

# Where tracks are looked for, and the checksums that are known already.
_store: ContextVar[tuple[tuple[Path, ...], Checksums] | None] = ContextVar("tracks", default=None)


@dataclass(frozen=True)
class SoundOrigin:
    """What a mono sound is read from. `modified` tells whether the file has been saved again since."""

    path: Path
    channel: int | None
    modified: int | None

    @classmethod
    def before_reading(cls, path: Path, channel: int | None) -> SoundOrigin:
        return cls(path, channel, _modified(path))

    @property
    def is_as_read(self) -> bool:
        return self.modified == _modified(self.path)


def _modified(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return None  # reading it will give the cause


@contextmanager
def keeping_tracks(folder: Path, known: Checksums | None = None) -> Iterator[None]:
    """Keep new tracks in this folder. Within another such block, this folder is only read."""
    outer, outer_known = _store.get() or ((), {})
    token = _store.set(((*outer, folder), {**outer_known, **(known or {})}))
    try:
        yield
    finally:
        _store.reset(token)


def _write(path: Path, signature: str, found: Track, notes: list[str]) -> None:
    contour = found.contour
    assert contour.confidence is not None
    about = json.dumps([signature, contour.start, contour.end, found.method, found.findings, notes])
    # Without room for it, the sound is merely tracked again.
    with suppress(OSError), replacing(path) as partial, partial.open("wb") as file:
        np.savez_compressed(
            file, about=about, times=contour.times, hz=contour.hz, confidence=contour.confidence
        )


def _read(path: Path, signature: str, notes: list[str]) -> Track | None:
    from ..tracking.tracker import Track

    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            kept_signature, start, end, method, findings, said = json.loads(arrays["about"].item())
            contour = Contour(arrays["times"], arrays["hz"], start, end, arrays["confidence"])
    except Exception:  # it is missing, or damaged in one of an archive's many ways
        return None
    if kept_signature != signature:
        return None
    notes += said
    findings = (Finding(flag, text, tuple(map(tuple, spans))) for flag, text, spans in findings)
    return Track(contour, method, tuple(findings))


def _track(sound: Mono, stretches: Sequence[Interval], settings: Settings, notes: list[str]) -> Track:
    from ..tracking.stretches import track_stretches
    from ..tracking.tracker import track

    return track_stretches(sound, stretches, settings, notes) if stretches else track(sound, settings, notes)


def track_once(
    sound: Mono, file: SoundOrigin | None, stretches: Sequence[Interval], settings: Settings, notes: list[str]
) -> Track:
    """Return the track of a mono sound, or of its stretches if there are any."""
    from ..tracking.tracker import tracker_in_use

    folders, known = _store.get() or ((), {})
    if file is None or not folders or not file.is_as_read:
        return _track(sound, stretches, settings, notes)
    options = {option.name: settings[option.name] for option in TRACKING_OPTIONS}
    options["tracker"] = tracker_in_use(settings)  # named or not
    # The name leaves out what the user edits, so that an outdated track is replaced.
    name = digest_of(checksum(file.path, known), file.channel, options) + ".npz"
    spans = [(stretch.start, stretch.end) for stretch in stretches]
    signature = digest_of(VERSION, spans, sound.xmin, sound.n_samples)  # an MP3 has several readings
    for folder in folders:
        if kept := _read(folder / name, signature, notes):
            return kept
    said: list[str] = []
    found = _track(sound, stretches, settings, said)
    if file.is_as_read:
        _write(folders[0] / name, signature, found, said)
    notes += said
    return found
