"""Inputs whose right answers are known, made without pyf0's own equations."""

import csv
import os
import re
from pathlib import Path

import numpy as np
import parselmouth
import pytest

from pyf0.core.tiers import Annotation, Interval, IntervalTier, Point, PointTier
from pyf0.corpus.corrections import CorrectedTrack, Identity, free_path, save_check
from pyf0.corpus.corrections import save_track as save_corrected_track
from pyf0.formats.files import checksum
from pyf0.formats.praat_text import format_textgrid

ROOT = Path(__file__).parents[1]
SPEECH = ROOT / "examples/speech"
SOUND = SPEECH / "young_man.wav"
GRID = SPEECH / "young_man.TextGrid"
MODELS = ["fujisaki", "fujisaki-tone", "qta", "td", "am", "momel", "intsint"]


def require(available, what):
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def semitones(first, second=1.0):
    return 12 * np.log2(np.asarray(first) / second)


def intervals(name, edges, labels=None):
    labels = labels or ["a"] * (len(edges) - 1)
    return IntervalTier(
        name,
        tuple(Interval(float(a), float(b), c) for a, b, c in zip(edges, edges[1:], labels, strict=False)),
    )


def points(name, *marks):
    return PointTier(name, tuple(Point(*mark) for mark in marks))


def grid(*tiers, start=0.0, end=None):
    ends = [(tier.intervals if isinstance(tier, IntervalTier) else tier.points)[-1][-2] for tier in tiers]
    return Annotation(tiers, start, end or max(ends))


def save_grid(path, annotation):
    path.write_text(format_textgrid(annotation), encoding="utf-8")
    return path


def save_track(path, times, hz):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = "".join(f"{t:.4f} {v:.4f}\n" for t, v in zip(times, hz, strict=True) if v > 0)
    path.write_text(f'"ooTextFile"\n"PitchTier"\n0 {times[-1] + 0.01} {rows.count(chr(10))}\n{rows}')
    return path


def melody(seconds=1.5, level=150.0):
    times = np.arange(0.005, seconds, 0.01)
    return times, level * 2 ** (np.sin(7 * times) / 4 - times / 8 / seconds)


def take(name, seconds=1.5):
    """A melody of its own for each name or number, since identical recordings count once in a corpus."""
    random = np.random.default_rng(list(str(name).encode()))
    level, speed, phase = random.uniform([120, 5, 0], [220, 9, 2 * np.pi])
    times = np.arange(0.005, seconds, 0.01)
    return times, level * 2 ** (np.sin(speed * times + phase) / 4 - times / 8 / seconds)


def buzz(hz, rate=16000, start=0.0):
    """A vowel-like sound with this F0 at each sample."""
    phase = 2 * np.pi * np.cumsum(hz) / rate
    return parselmouth.Sound(0.2 * sum(np.sin(k * phase) / k for k in range(1, 9)), rate, start)


def tier_points(tier):
    """A PitchTier's times and values, as Praat reads them."""
    tier = parselmouth.read(str(tier)) if isinstance(tier, Path) else tier
    return parselmouth.praat.call(
        parselmouth.praat.call(tier, "Down to TableOfReal", "Hertz"), "To Matrix"
    ).values.T


def read_table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def integrate(order, pieces, times, level):
    """A critically damped system by numerical integration. `pieces` are (start, end, rate, goal).

    `goal(t)` gives the target and its slope; the equation is (d/dt + rate) ** order (y - target) = 0.
    """
    from scipy.integrate import solve_ivp

    state, values = [level, *[0.0] * (order - 1)], np.full(times.size, np.nan)
    for start, end, rate, goal in pieces:
        factors = np.poly([-rate] * order)[::-1][:-1]

        def change(t, y, factors=factors, goal=goal):
            target = np.array([*goal(t), *[0.0] * order])
            return [*y[1:], target[order] - factors @ (y - target[:order])]

        solution = solve_ivp(change, (start, end), state, dense_output=True, rtol=1e-10, atol=1e-10)
        inside = (times >= start) & (times <= end)
        values[inside], state = solution.sol(times[inside])[0], solution.y[:, -1]
    return values


def target_contour(targets, times, order=3, onset=90.0):
    """Hz for targets (start, end, height at the end, slope, rate)."""
    pieces = [(s, e, rate, lambda t, e=e, b=b, m=m: (b + m * (t - e), m)) for s, e, b, m, rate in targets]
    return 2 ** (integrate(order, pieces, times, onset) / 12)


def store_correction(out, recording, name, correction):
    """Save a Track or a Check for a recording, as the editor would."""
    whose, is_track = Identity(checksum(recording), None, name), isinstance(correction, CorrectedTrack)
    path = free_path(out, name, "" if is_track else correction.fit.model)
    (save_corrected_track if is_track else save_check)(path, whose, correction)


SAID = {
    "young_man": "he was not an ill disposed young man",
    "cold_hearted": "unless to be rather cold hearted and rather selfish is to be ill disposed",
}


def sounds_with_texts(folder):
    """The example sounds, each with its text and no labels."""
    folder.mkdir()
    for name, text in SAID.items():
        (folder / f"{name}.wav").write_bytes((ROOT / f"examples/speech/{name}.wav").read_bytes())
        (folder / f"{name}.txt").write_text(text)
    return folder


def with_second_end_at(path, time):
    """Move the end of the second word in a TextGrid, on every tier that has a boundary there."""
    from pyf0.fitting.inputs import read_annotation

    words = [each for each in read_annotation(path, []).find("words").intervals if each.label]
    text = path.read_text(encoding="utf-8")
    moved = re.sub(r"(?<== )[\d.]+", lambda m: str(time) if float(m[0]) == words[1].end else m[0], text)
    assert moved != text
    path.write_text(moved, encoding="utf-8")
