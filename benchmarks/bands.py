"""How often the 95% intervals of pyf0 summarize hold a planted mean and a planted difference.

The baseline takes tokens as independent, as a mean with its standard error in a spreadsheet does.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

from pyf0.studies.estimates import difference, means_by_condition

N_STUDIES = 1000
POSITIONS = np.linspace(0, 1, 7)
TRUTH = {"a": 88 + 2 * POSITIONS, "b": 88 + 3 * np.sin(np.pi * POSITIONS)}


class Design(NamedTuple):
    speakers: int
    unvoiced: bool = False  # many tokens, and some speakers always, start late
    lacking: bool = False  # a third of the speakers have one condition only
    between: bool = False  # every speaker has one condition


DESIGNS = {
    "4 speakers": Design(4),
    "12 speakers": Design(12),
    "12, unvoiced onsets": Design(12, unvoiced=True),
    "12, some lack a condition": Design(12, lacking=True),
    "12, both": Design(12, unvoiced=True, lacking=True),
    "two groups of 6": Design(12, between=True),
    "one speaker, 20 files": Design(1, unvoiced=True),
}


def wiggle(random: np.random.Generator, size: float) -> np.ndarray:
    return size * (random.normal() + random.normal() * (2 * POSITIONS - 1))


def made_study(design: Design, random: np.random.Generator) -> list[tuple[np.ndarray, str, str, str]]:
    """Tokens as (semitones, condition, speaker, file). Voices differ by 4 st, and in how they mark a condition."""
    tokens, is_alone = [], design.speakers == 1
    for speaker in range(design.speakers):
        register = 0 if is_alone else random.normal(0, 4)
        is_late = design.unvoiced and not is_alone and random.random() < 0.3
        files = [wiggle(random, 1.0 * is_alone) for _ in range(20)]
        has_one = design.between or (design.lacking and speaker % 3 == 0)
        for condition in ["ab"[speaker % 2]] if has_one else "ab":
            habit = wiggle(random, 0.0 if is_alone else 0.7)
            for _ in range(60 if is_alone else random.integers(2, 16)):
                file = random.integers(len(files))
                st = TRUTH[condition] + register + habit + files[file] + wiggle(random, 0.8)
                if is_late or (design.unvoiced and random.random() < 0.4):
                    st[: random.integers(1, 4)] = np.nan
                tokens.append((st, condition, str(speaker), f"{speaker}_{file}"))
    return tokens


def holds(limits: tuple[np.ndarray, np.ndarray], truth: np.ndarray) -> np.ndarray:
    return (limits[0] <= truth) & (truth <= limits[1])


def outcome(design: Design, random: np.random.Generator) -> list[np.ndarray]:
    values, conditions, speakers, files = zip(*made_study(design, random), strict=True)
    matrix = np.array(values)
    means = means_by_condition(matrix, conditions, speakers, files)
    own = matrix[np.array(conditions) == "b"]
    n = np.isfinite(own).sum(axis=0)
    half = stats.t.ppf(0.975, n - 1) * np.nanstd(own, axis=0, ddof=1) / np.sqrt(n)
    plain = np.nanmean(own, axis=0)
    return [
        holds(means["b"].limits, TRUTH["b"]),
        holds(difference(means["b"], means["a"]).limits, TRUTH["b"] - TRUTH["a"]),
        holds((plain - half, plain + half), TRUTH["b"]),
    ]


def coverage(_: Path) -> list[dict]:
    """The share of positions, in made studies, at which a 95% interval holds the truth."""
    rows = []
    for name, design in DESIGNS.items():
        random = np.random.default_rng(1)
        shares = np.mean([outcome(design, random) for _ in range(N_STUDIES)], axis=0)
        rows.append(
            {"design": name, "mean": shares[0].mean(), "at_onset": shares[0, 0]}
            | {"difference": shares[1].mean(), "baseline": shares[2].mean()}
        )
    return rows
