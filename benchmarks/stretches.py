"""How often stretches.tsv has a stretch where there is no effect, and how often it finds one that is there.

The baseline is a 95% band of the differences between the same units, which counts if it leaves zero anywhere.
"""

from __future__ import annotations

import tempfile
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

import pyf0
from pyf0.studies.design import Design, unit_curves
from pyf0.studies.stretches import compare_curves

N_STUDIES = 400
POSITIONS = np.linspace(0, 1, 21)
EFFECT = 2 * np.exp(-(((POSITIONS - 0.7) / 0.15) ** 2))  # st


class Plan(NamedTuple):
    speakers: int = 10
    items: int = 6
    levels: str = "ab"
    nested: bool = False  # each condition has items of its own
    missing: bool = False  # the first condition lacks a high item, and half of its other tokens
    gaps: bool = False  # half of the last condition's tokens end unvoiced
    n_first: int = 0  # speakers in the first of two groups


PLANS = {
    "10 speakers": Plan(),
    "6 speakers": Plan(6),
    "four conditions": Plan(levels="abcd"),
    "a missing item, unequal cells": Plan(missing=True),
    "gaps in one condition": Plan(gaps=True),
    "nested items": Plan(nested=True),
    "three conditions with 4 items each": Plan(13, 4, "abc", nested=True),
    "groups of 4 and 8": Plan(12, n_first=4),
    "one speaker": Plan(1, 12),
    "one speaker, nested items": Plan(1, 12, nested=True),
}


def wiggle(random: np.random.Generator, size: float) -> np.ndarray:
    """A smooth curve with this standard deviation."""
    waves = np.cos(np.pi * np.arange(6)[:, np.newaxis] * POSITIONS)
    return size * random.normal(size=6) @ waves / np.sqrt(3.5)


def made_study(plan: Plan, effect: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, dict]:
    """The tokens' semitones and columns. The last condition has the effect."""
    items = {name: wiggle(random, 1.0) for name in product(["", *plan.levels], range(plan.items))}
    items["", 0] += 4 * plan.missing
    rows: list[tuple] = []
    for speaker in range(plan.speakers):
        voice = 90 + random.normal(0, 2) + wiggle(random, 1.0)
        for level in plan.levels[speaker >= plan.n_first] if plan.n_first else plan.levels:
            is_last = level == plan.levels[-1]
            usual = voice + wiggle(random, 0.7 * (plan.speakers > 1)) + effect * is_last
            for item in product([level * plan.nested], range(plan.items)):
                if plan.missing and level == "a" and (item[1] == 0 or random.random() < 0.5):
                    continue
                st = usual + items[item] + wiggle(random, 1.0)
                if plan.gaps and is_last and random.random() < 0.5:
                    st[-random.integers(2, 9) :] = np.nan
                rows.append((st, str(speaker), str(len(rows)), str(item), level))
    values, *columns = zip(*rows, strict=True)
    return np.array(values), dict(zip(("speaker", "file", "item", "level"), columns, strict=True))


def band_leaves_zero(parts: list[np.ndarray]) -> bool:
    """Whether Student's interval for the sum of the parts' means excludes zero at any position."""
    masked = [np.ma.masked_invalid(part) for part in parts]
    error = np.ma.sqrt(sum(part.var(axis=0, ddof=1) / part.count(axis=0) for part in masked))
    limit = stdtrit(sum(part.count(axis=0) - 1 for part in masked), 0.975) * error
    return bool(np.ma.filled(abs(sum(part.mean(axis=0) for part in masked)) > limit, False).any())


def findings(values: np.ndarray, columns: dict) -> tuple[bool, bool]:
    """Whether any pair has a stretch, and whether any pair's band leaves zero."""
    design = Design.of_columns(columns, ["level"])
    pairs = [("level", *pair) for pair in combinations(design.conditions, 2)]
    outcomes = compare_curves(values, design, pairs)
    assert not any(outcome.obstacle for outcome in outcomes)
    leaves_zero = False
    for _, *pair in pairs:
        first, second, is_paired, *_ = unit_curves(values, design, *pair)
        leaves_zero = leaves_zero or band_leaves_zero([first - second] if is_paired else [first, -second])
    return any(outcome.clusters for outcome in outcomes), leaves_zero


def made_row(name: str, n_studies: int = N_STUDIES) -> dict:
    random, plan = np.random.default_rng(1), PLANS[name]
    false, band = np.mean([findings(*made_study(plan, 0 * EFFECT, random)) for _ in range(n_studies)], axis=0)
    found = np.mean([findings(*made_study(plan, EFFECT, random))[0] for _ in range(n_studies // 8)])
    return {"design": name, "false": false, "false_by_band": band, "found": found}


def tunes_rows(data: Path, output: Path) -> list[dict]:
    """False findings when each speaker's contexts are shuffled within each item, and the true findings."""
    options: dict = {"tier": "woi", "across": "file", "by": "context", "conditions": data / "tunes.csv"}
    study = pyf0.summarize(data / "tunes", output, jobs=1, **options)
    values, random = np.where(study.measured, study.st, np.nan), np.random.default_rng(1)
    columns = {name: [token.cells[name] for token in study.tokens] for name in ("speaker", "file", "item")}
    contexts = np.array([token.cells["context"] for token in study.tokens])
    blocks = np.array([f"{token.speaker} {token.cells['item']}" for token in study.tokens])
    results = []
    for _ in range(N_STUDIES):
        for block in np.unique(blocks):
            contexts[blocks == block] = random.permutation(contexts[blocks == block])
        results.append(findings(values, columns | {"level": contexts.tolist()}))
    false, band = np.mean(results, axis=0)
    return [{"design": "tunes, shuffled", "false": false, "false_by_band": band}] + [
        {"design": f"tunes: {row['context']} - {row['versus']}"}
        | {name: row[name] for name in ("from", "to", "p", "difference_st")}
        for row in study.stretches
    ]


def false_findings(data: Path) -> list[dict]:
    """The share of studies without an effect in which one is found, and of those with one."""
    rows = [made_row(name) for name in PLANS]
    if (data / "tunes.csv").exists():
        with tempfile.TemporaryDirectory() as scratch:
            rows += tunes_rows(data, Path(scratch))
    return rows
