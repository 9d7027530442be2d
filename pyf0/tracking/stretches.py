"""Measuring chosen stretches of a sound, each by itself, so that the rest costs and changes nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.findings import Finding, merged
from ..core.options import Settings
from ..core.power import Power
from ..core.tiers import Interval, index_within
from ..praat.measures import short_term_power
from ..praat.mono import Mono
from ..runtime.progress import steps
from ..runtime.threads import side_by_side
from .bands import measure_bands
from .creak import creak_findings
from .hum import remove_hum
from .signals import TrackedSignal, loud_power
from .tracker import Track, track, tracker_in_use

_CONTEXT = 0.08  # s on each side; holds half an analysis window at the lowest floor, 20 Hz
_SHORTEST = 0.05  # s; a shorter sound holds no creak
_LONGEST_SHARE = 30.0  # s; a longer stretch is itself shared among the cores


def _part(sound: Mono, stretch: Interval) -> Mono:
    return sound.part(stretch.start - _CONTEXT, stretch.end + _CONTEXT)


def track_stretches(
    sound: Mono, stretches: Sequence[Interval], settings: Settings, notes: list[str]
) -> Track:
    """F0 of each stretch in a range of its own. The method gives the lowest floor and highest top among them."""

    said: list[str] = []

    def tracked(stretch: Interval) -> Track:
        return track(_part(sound, stretch), settings, said)

    may_use_threads = tracker_in_use(settings)[0] != "praat"
    short = [stretch for stretch in stretches if may_use_threads and stretch.duration <= _LONGEST_SHARE]
    done = dict(zip(short, side_by_side(tracked, short, "Tracking"), strict=True))
    rest = [stretch for stretch in stretches if stretch not in done]
    done |= {stretch: tracked(stretch) for stretch in steps(rest, "Tracking")}
    tracks = [done[stretch] for stretch in stretches]
    notes += dict.fromkeys(said)
    parts = [
        own.contour.only(index_within([stretch], own.contour.times) >= 0)
        for own, stretch in zip(tracks, stretches, strict=True)
    ]
    times, hz, confidence = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("times", "hz", "confidence")
    )
    widest = {
        "pitch_floor": min(own.method["pitch_floor"] for own in tracks),
        "pitch_top": max(own.method["pitch_top"] for own in tracks),
    }
    return Track(
        Contour(times, hz, sound.xmin, sound.xmax, confidence),
        tracks[0].method | widest,
        merged(finding for own in tracks for finding in own.findings),
    )


def creak_in(sound: Mono, stretches: Sequence[Interval]) -> tuple[Finding, ...]:
    """The flag `creak` as tracking would give it, for a sound whose F0 is given. No stretches mean all of it."""
    findings: list[Finding] = []
    for part in (_part(sound, stretch) for stretch in stretches) if stretches else [sound]:
        if part.duration >= _SHORTEST:
            signal = TrackedSignal.of(part)
            hums = remove_hum(signal, loud_power(signal))
            findings += creak_findings(part, signal, measure_bands(signal), hums)
    return merged(findings)


def power_of_stretches(sound: Mono, stretches: Sequence[Interval], frame: float) -> Power:
    """Power inside the stretches alone, so that a louder speaker beside them does not set the level."""
    series: dict[str, list[Any]] = {field.name: [] for field in fields(Power)}
    for stretch in steps(stretches, "Measuring loudness"):
        power = short_term_power(_part(sound, stretch), frame)
        inside = index_within([stretch], power.times) >= 0
        for name, parts in series.items():
            parts.append(getattr(power, name)[inside])
    return Power(**{name: np.concatenate(parts) for name, parts in series.items()})
