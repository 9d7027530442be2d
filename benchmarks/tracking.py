"""The sections on tracking: against a laryngograph in spoilt recordings, against known fast turns, and its cost."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
import soundfile
import soxr
from accuracy import Rows, sets_in
from scipy import signal
from speed import cpu_seconds, one_core
from spoiling import SPOILERS, Spoiler

import pyf0
from pyf0.tracking import network

_REFERENCE_STEP = 0.015  # s between the laryngograph's values
_KEELE_STEP = 0.01
_RATE = 16000
TRACKERS: dict[str, Callable[[Any], pyf0.Contour]] = {
    "swiftf0": pyf0.track_pitch,
    "praat": lambda sound: pyf0.track_pitch(sound, tracker="praat"),
    "To Pitch": lambda sound: pyf0.track_pitch(sound.to_pitch()),
}


def _network_alone(sound: Any) -> pyf0.Contour:
    """SwiftF0 as it comes, with its own threshold of voicing."""
    heard = network.swift_f0().SwiftF0(threads=1).detect(sound.values[0], sound.sampling_frequency)
    hz = np.where(heard.confidence > 0.5, heard.pitch_hz, np.nan)
    return pyf0.Contour(heard.timestamps, hz, sound.xmin, sound.xmax)


def _read_at(contour: pyf0.Contour, times: np.ndarray) -> np.ndarray:
    """As from a PitchTier: interpolated, and 0 where no point is within half a frame."""
    points = contour.only_voiced()
    if not points.times.size:
        return np.zeros(times.size)
    is_near = np.abs(times[:, None] - points.times).min(axis=1) <= contour.step / 2 + 1e-5
    return is_near * np.interp(times, points.times, points.hz)


def _errors(paths: list[Path], step: float, spoil: Spoiler) -> dict[str, float]:
    """Each tracker's errors against references `step` seconds apart, which are negative where they are unsure."""
    trackers = TRACKERS | {"SwiftF0 alone": _network_alone}
    random, readings = np.random.default_rng(7), []
    for path in paths:
        clean, truth = parselmouth.Sound(str(path)), np.loadtxt(path.with_suffix(".f0ref"))
        rate = clean.sampling_frequency
        sound = parselmouth.Sound(spoil(clean.values[0], rate, random), rate)
        times = step * np.flatnonzero(truth >= 0)
        readings.append([truth[truth >= 0], *(_read_at(track(sound), times) for track in trackers.values())])
    truth, *found = np.hstack(readings)
    row = {}
    for name, hz in zip(trackers, found, strict=True):
        both = (truth > 0) & (hz > 0)
        ratio = hz[both] / truth[both]
        gross = np.abs(ratio - 1) > 0.2
        row[name] = 100 * (np.sum((truth > 0) != (hz > 0)) + gross.sum()) / truth.size
        row[f"{name} gross"] = 100 * gross.mean()
        row[f"{name} fine"] = np.median(np.abs(12 * np.log2(ratio[~gross])))
    return row


def spoilt(data: Path) -> Rows:
    """Percent of frames with wrong voicing or F0 over 20% off; percent of voiced ones that far off; median st."""
    sentences, readings = sorted(data.glob("laryngograph/*.wav")), sorted(data.glob("keele/*.wav"))
    cases = [(condition, sentences, _REFERENCE_STEP, spoil) for condition, spoil in SPOILERS.items()]
    cases.append(("keele", readings, _KEELE_STEP, SPOILERS["clean"]))
    return [{"condition": name} | _errors(paths, step, spoil) for name, paths, step, spoil in cases if paths]


def vowel(hz: np.ndarray, random: np.random.Generator) -> Any:
    phase = 2 * np.pi * np.cumsum(hz) / _RATE
    samples = np.sum([np.sin(k * phase) / k * (k * hz < 7000) for k in range(1, 50)], axis=0)
    for formant in (random.uniform(300, 800), random.uniform(1000, 2200), 2600, 3500):
        pole = np.exp((-np.pi * 110 + 2j * np.pi * formant) / _RATE)
        samples = signal.lfilter([1], [1, -2 * pole.real, abs(pole) ** 2], samples)
    return parselmouth.Sound(0.3 * samples / np.abs(samples).max(), _RATE)


def detail(_: Path) -> Rows:
    """Errors at 100 synthetic peaks and dips, 50 to 140 ms wide: the median and the 90th percentile."""
    random, times = np.random.default_rng(3), np.arange(0, 0.7, 1 / _RATE)
    errors: dict[str, list[list[float]]] = {name: [] for name in TRACKERS}
    for _number in range(100):
        level, width, turn = 90 * 3 ** random.random(), random.uniform(0.02, 0.06), random.uniform(0.35, 0.36)
        height = random.choice([-1, 1]) * random.uniform(2, 130 * width) / (2 if level < 110 else 1)
        shape = height * np.exp(-0.5 * ((times - turn) / width) ** 2)
        sound = vowel(level * 2 ** (shape / 12), random)
        for name, track in TRACKERS.items():
            points = track(sound).only_voiced()
            near = points.only(np.abs(points.times - turn) < 0.8 * width)
            semitones = 12 * np.log2(near.hz / level)
            parabola = np.polyfit(near.times - turn, semitones, 2)
            late = -parabola[1] / parabola[0] / 2
            fine = np.abs(semitones - np.interp(near.times, times, shape)).mean()
            errors[name].append([fine, abs(np.polyval(parabola, late) - height), 1000 * abs(late)])
    return [
        {"tracker": name, "percentile": share}
        | dict(zip(("fine st", "height st", "time ms"), np.percentile(own, share, axis=0), strict=True))
        for name, own in errors.items()
        for share in (50, 90)
    ]


def _cost_row(name: str, paths: list[Path]) -> dict[str, Any]:
    sounds = [parselmouth.Sound(str(path)) for path in paths]
    with one_core():
        praat = cpu_seconds(lambda sound: sound.to_pitch(), sounds)
        own = cpu_seconds(pyf0.track_pitch, paths)
    duration = sum(sound.duration for sound in sounds)
    return {
        "sounds": name,
        "kHz": sounds[0].sampling_frequency / 1000,
        "seconds each": duration / len(sounds),
        "times To Pitch": own / praat,
        "times real time": duration / own,
    }


def cost(data: Path) -> Rows:
    """CPU time on one core for reading and tracking, as a multiple of To Pitch on the sounds once they are read."""
    sets = sets_in(data, ("laryngograph", "english", "mandarin", "field"), "*.wav")
    rows = [_cost_row(name, paths) for name, paths in sets.items()]
    sentences = [soundfile.read(path) for path in next(iter(sets.values()), [])]
    with tempfile.TemporaryDirectory() as scratch:
        for rate in (16000, 48000) if sentences else ():
            short = [soxr.resample(samples, own_rate, rate) for samples, own_rate in sentences]
            long = [np.resize(np.concatenate(short), 6 * 60 * rate)]
            for name, sounds in (("resampled", short), ("joined", long)):
                paths = [Path(scratch) / f"{number}.wav" for number in range(len(sounds))]
                for path, samples in zip(paths, sounds, strict=True):
                    soundfile.write(path, samples, rate)
                rows.append(_cost_row(name, paths))
    return rows
