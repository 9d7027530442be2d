"""The sections on keeping the real melody: what octave repair sets aside, and the ends of steep glides."""

from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from accuracy import Rows
from scipy import signal
from tracking import TRACKERS, vowel

import pyf0
from pyf0.tracking.cleaning import gross_errors

_REFERENCE_STEPS = {"laryngograph": 0.015, "keele": 0.01}  # s
_RATE = 16000
_GLIDE_END = 0.45  # s
_FADES = {"breath": 0.06, "stop": 0.015, "silence": 0.04}  # s in which the voice dies away, by what follows


def _counts(contour: pyf0.Contour, truth: np.ndarray, step: float) -> list[int]:
    track = contour.regular()
    true_hz = truth[np.minimum(np.rint(track.times / step).astype(int), truth.size - 1)]
    both, set_aside = track.voiced & (true_hz > 0), gross_errors(track, None, octave_repair=True)
    wrong = both & (np.abs(track.hz - true_hz) > 0.2 * true_hz)
    return [np.sum(both & ~wrong & set_aside), np.sum(wrong & set_aside), np.sum(wrong & ~set_aside)]


def octave_repair(data: Path) -> Rows:
    """Frames against the laryngograph: right ones set aside, and those over 20% off that are caught or kept."""
    counts: dict[str, list[list[int]]] = {}
    for folder, step in _REFERENCE_STEPS.items():
        for path in sorted(data.glob(f"{folder}/*.wav")):
            sound, truth = parselmouth.Sound(str(path)), np.loadtxt(path.with_suffix(".f0ref"))
            tracks = {name: track(sound) for name, track in TRACKERS.items()}
            tracks["swiftf0, by its contour"] = pyf0.Contour.of(tracks["swiftf0"].times, tracks["swiftf0"].hz)
            for name, contour in tracks.items():
                counts.setdefault(name, []).append(_counts(contour, truth, step))
    columns = ("right set aside", "errors caught", "errors kept")
    return [
        {"tracker": name} | dict(zip(columns, np.sum(own, axis=0).tolist(), strict=True))
        for name, own in counts.items()
    ]


def _glide(direction: int, ending: str, random: np.random.Generator) -> tuple[Any, float]:
    """A vowel that ends in a glide of 6 to 12 st, and its F0 where the voice has faded by 12 dB."""
    times, fade = np.arange(0, 0.7, 1 / _RATE), _FADES[ending]
    level = random.uniform(90, 220) * (1 if direction > 0 else 1.6)
    length, size = random.uniform(0.1, 0.2), random.uniform(6, 12)
    way = np.clip((times - _GLIDE_END) / length + 1, 0, 1)
    hz = level * 2 ** (direction * size * way**1.5 / 12)
    loudness = np.clip((_GLIDE_END - times) / fade, 0, 1)
    samples = vowel(hz, random).values[0] * loudness + random.normal(0, 3e-4, times.size)
    noise = signal.lfilter([1], [1, -0.8], random.normal(0, 0.01, times.size))
    if ending == "breath":
        samples += noise * np.exp(-(((times - _GLIDE_END) / 0.08) ** 2))
    if ending == "stop":
        samples += 3 * noise * (np.abs(times - _GLIDE_END - 0.08) < 0.008)
    return parselmouth.Sound(samples, _RATE), float(np.interp(_GLIDE_END - fade / 4, times, hz))


def glides(_: Path) -> Rows:
    """By how many st the track's last frame misses the end of 30 synthetic glides: median and 90th percentile."""
    random, rows = np.random.default_rng(5), []
    for shape, direction in (("rise", 1), ("fall", -1)):
        for ending in _FADES:
            cases = [_glide(direction, ending, random) for _number in range(30)]
            row: dict[str, Any] = {"glide": shape, "ends in": ending}
            for name, track in TRACKERS.items():
                misses = [abs(12 * np.log2(track(sound).only_voiced().hz[-1] / end)) for sound, end in cases]
                row[name], row[f"{name} 90%"] = np.percentile(misses, [50, 90])
            rows.append(row)
    return rows
