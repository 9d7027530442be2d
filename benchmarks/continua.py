"""The section on continua."""

import csv
import tempfile
import warnings
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np
import parselmouth
from accuracy import TUNED_ON, Rows
from parselmouth.praat import call

import pyf0
from pyf0.core.units import to_semitones

_PAIRS = 40
_STEPS = 5
_RANGE = (60, 700)  # Hz; for all of these speakers


def _unseen_pairs(data: Path) -> list[tuple[Path, Path]]:
    """One speaker's two renditions of one sentence."""
    if not (data / "tunes.csv").exists():
        return []
    with (data / "tunes.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["speaker"] not in TUNED_ON]
    pairs = [
        (data / f"tunes/{a['file']}.wav", data / f"tunes/{b['file']}.wav")
        for a, b in combinations(rows, 2)
        if (a["speaker"], a["item"]) == (b["speaker"], b["item"])
    ]
    return [pairs[index] for index in np.random.default_rng(1).permutation(len(pairs))[:_PAIRS]]


def _distance(sound: parselmouth.Sound, tier: parselmouth.Data) -> float:
    pitch = sound.to_pitch(0.01, *_RANGE)
    hz = pitch.selected_array["frequency"]
    intended = [call(tier, "Get value at time", time) for time in pitch.xs()[hz > 0]]
    return float(np.median(abs(to_semitones(hz[hz > 0] / intended))))


def _by_praat(original: Path, tier: parselmouth.Data) -> parselmouth.Sound:
    manipulation = call(parselmouth.Sound(str(original)), "To Manipulation", 0.01, *_RANGE)
    call([manipulation, tier], "Replace pitch tier")
    return call(manipulation, "Get resynthesis (overlap-add)")


def _continua(a: Path, b: Path) -> Iterator[tuple[str, list[tuple[float, float, bool]]]]:
    """For each way, each step's distance from its PitchTier, its level, and whether it has a warning."""
    for name, durations in (("pyf0", False), ("pyf0, durations", True)):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", pyf0.Pyf0Warning)
            rows = pyf0.continuum(a, b, folder, steps=_STEPS, durations=durations)
            tiers = [parselmouth.read(f"{folder}/{row['stimulus']}.PitchTier") for row in rows]
            ways = {name: [parselmouth.Sound(f"{folder}/{row['file']}") for row in rows]}
        if not durations:
            ways["baseline"] = [_by_praat(a, tier) for tier in tiers]
        for way, sounds in ways.items():
            steps = zip(sounds, tiers, rows, strict=True)
            yield (
                way,
                [(_distance(s, t), s.get_intensity(), way == name and bool(r["notes"])) for s, t, r in steps],
            )


def realised(data: Path) -> Rows:
    """Semitones between each step's PitchTier and its wav by Praat's To Pitch, and dB between a continuum's steps."""
    found: dict[str, list] = {}
    for pair in _unseen_pairs(data):
        try:
            for name, steps in _continua(*pair):
                found.setdefault(name, []).append(steps)
        except pyf0.Pyf0Error as error:
            print(error)
    rows = []
    for name, continua in found.items():
        distances, levels, warned = np.moveaxis(np.array(continua, float), 2, 0)
        spread, missed = np.ptp(levels, axis=1), distances > 0.2
        rows.append(
            {
                "by": name,
                "stimuli": distances.size,
                "median_st": np.median(distances),
                "worst_st": distances.max(),
            }
            | {
                "over_0.2": int(missed.sum()),
                "of_those_warned": int(warned[missed].sum()),
                "warned": int(warned.sum()),
            }
            | {"median_spread_db": np.median(spread), "worst_spread_db": spread.max()}
        )
    return rows
