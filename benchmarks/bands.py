"""How often the 95% intervals of pyf0 summarize hold the truth, and how often it finds an effect where none is.

Each column of a made matrix is a study of its own, with its own speakers, items and gaps. The baseline is the
t-test over the speakers' plain means, or with one speaker over the tokens.
"""

from __future__ import annotations

from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

from pyf0.studies.design import Design, crossed, group_means, numbered
from pyf0.studies.estimates import Estimates

N_STUDIES = 2000
MEAN = 88.0  # st, in both conditions


class Plan(NamedTuple):
    speakers: int = 12
    items: int = 8
    missing: bool = False  # a quarter of the items lack one condition
    nested: bool = False  # every item has one condition
    between: bool = False  # every speaker has one condition
    uneven: bool = (
        False  # a second factor, worth 4 st, is split 3 to 1 in one condition and 1 to 3 in the other
    )
    unequal: bool = False  # from none to five repetitions
    gaps: bool = False  # in one condition, the lower voices lose most of their tokens


PLANS = {
    "12 speakers, 8 items": Plan(),
    "missing items": Plan(missing=True),
    "nested items": Plan(items=12, nested=True),
    "unequal cells": Plan(unequal=True),
    "second factor split 3 to 1": Plan(uneven=True),
    "gaps in one condition": Plan(gaps=True),
    "two groups of 6": Plan(between=True),
    "4 speakers": Plan(speakers=4),
    "3 speakers, 4 items": Plan(speakers=3, items=4),
    "6 speakers, no items": Plan(speakers=6, items=1, unequal=True),
    "one speaker": Plan(speakers=1, items=12, unequal=True),
}


def made_tokens(plan: Plan, random: np.random.Generator) -> dict[str, tuple[str, ...]]:
    rows: list[list[str]] = []
    for speaker, item, level in product(range(plan.speakers), range(plan.items), (0, 1)):
        is_absent = plan.missing and level and item < plan.items / 4
        if is_absent or (plan.nested and item % 2 != level) or (plan.between and speaker % 2 != level):
            continue
        second = plan.uneven and ((speaker + item) % 4 == 0) != level
        for _ in range(random.integers(6) if plan.unequal else 1):
            rows.append([str(cell) for cell in (speaker, len(rows), item, level, second)])
    return dict(zip(("speaker", "file", "item", "level", "second"), zip(*rows, strict=True), strict=True))


def made_values(plan: Plan, tokens: dict, random: np.random.Generator, n_studies: int) -> np.ndarray:
    """Voices differ by 4 st and items by 1.5, and both differ in how they mark a condition."""
    speakers, files, items, levels = (numbered(tokens[name]) for name in ("speaker", "file", "item", "level"))

    def drawn(size: float, *groups: np.ndarray) -> np.ndarray:
        members = crossed(*groups)
        return random.normal(0, size * (groups[0].max() > 0), (members.max() + 1, n_studies))[members]

    registers = drawn(4, speakers)
    values = MEAN + registers + drawn(0.7, speakers, levels) + drawn(1.5, items) + drawn(0.5, items, levels)
    values += drawn(1, files)
    if plan.uneven:
        values += np.where(np.array(tokens["second"]) == "True", 2, -2)[:, np.newaxis]
    if plan.gaps:
        risk = np.where(registers < 0, 0.8, 0.1) * levels[:, np.newaxis]
        values[random.random(values.shape) < risk] = np.nan
    return values


def baseline_p(plan: Plan, design: Design, values: np.ndarray) -> np.ndarray:
    units = design.speakers if plan.speakers > 1 else np.arange(len(values))
    first, second = (
        group_means(values[design.cells == cell], units[design.cells == cell], units.max() + 1)
        for cell in (0, 1)
    )
    test = stats.ttest_ind if plan.between or plan.speakers == 1 else stats.ttest_rel
    return test(first, second, nan_policy="omit").pvalue


def outcome(plan: Plan, n_studies: int = N_STUDIES) -> dict[str, float]:
    random = np.random.default_rng(1)
    tokens = made_tokens(plan, random)
    values, design = made_values(plan, tokens, random, n_studies), Design.of_columns(tokens, ["level"])
    estimates = Estimates(values, design)
    shares = {}
    for name, found, truth in (
        ("mean", estimates.mean(1), MEAN),
        ("difference", estimates.difference(1, 0), 0),
    ):
        low, high = found.limits
        shares[name] = float(np.mean((low <= truth) & (truth <= high)))  # no interval counts as a miss
    f, freedom, _ = estimates.f_test(np.array([[1.0, -1.0]]))
    return shares | {
        "false_positives": float(np.mean(stats.f.sf(f, 1, freedom) < 0.05)),
        "baseline_false_positives": float(np.mean(baseline_p(plan, design, values) < 0.05)),
    }


def coverage(_: Path) -> list[dict]:
    """The share of made studies in which a 95% interval holds the truth, and in which a false effect is found."""
    return [{"design": name} | outcome(plan) for name, plan in PLANS.items()]
