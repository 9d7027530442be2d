"""The stretches of time in which two conditions differ: what is shuffled in each design, and the rows of the table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.lists import first_few, group_by
from ..core.units import Floats
from .design import Condition, Design, UnitCurves, crossed, group_means, unit_curves, without_items_and_others
from .drawn_curves import column
from .permutations import Cluster, Grouped, Paired, Sample, can_reach_alpha, significant_clusters
from .study import Study

STRETCH_COLUMNS = ("factor", "versus", "from", "to", "p", "difference_st", "paired", "tested_over")
METHOD = (
    "Stretches in which two conditions differ were found by a cluster permutation test, with the error held at 5% "
    "over all positions and comparisons."
)


class Outcome(NamedTuple):
    """One comparison's stretches, and the kinds of unit that it was tested `over`. `obstacle` says why it was not."""

    clusters: list[Cluster]
    is_paired: bool
    over: str
    obstacle: str


def _sample(curves: UnitCurves, kind: str) -> Sample:
    if curves.is_paired:
        return Paired([(kind, unit) for unit in curves.first_units], curves.differences)
    units = np.concatenate([curves.first_units, curves.second_units])
    # A unit on both sides belongs to neither group.
    is_kept = np.bincount(units)[units] == 1
    names = [(kind, unit) for unit in units[is_kept]]
    n_first = int(is_kept[: len(curves.first)].sum())
    return Grouped(names, np.vstack([curves.first, curves.second])[is_kept], n_first)


def _mean(curves: Floats) -> Floats:
    return group_means(curves, np.zeros(len(curves), int), 1)[0]


class _Sampling:
    """The curves of a study's units and items, for any two of its conditions."""

    def __init__(self, values: Floats, design: Design) -> None:
        self.design, self.bare = design, replace(design, items=None, others={})
        self.has_speakers = design.over == "speakers"
        # One speaker has too few tokens of an item to take its effect out: their errors would go with it.
        known = design if self.has_speakers else replace(design, items=None)
        self.adjusted = without_items_and_others(design.counted(values), known)
        self.of_items = self.adjusted
        if self.has_speakers:
            own_cells = crossed(design.units, design.cells)
            self.of_items = values - group_means(self.adjusted, own_cells)[own_cells]

    def samples(self, factor: str, first: Condition, second: Condition) -> dict[str, Sample]:
        """Return what a difference must hold over, by the name of its units."""
        design = self.design
        units = unit_curves(self.adjusted, self.bare, first, second)
        samples = {design.over: _sample(units, design.over)}
        is_nested = factor not in design.within_items
        if design.items is None or (self.has_speakers and not is_nested):
            return samples
        by_item = replace(self.bare, units=design.items, within_speakers=design.within_items)
        items = unit_curves(self.of_items, by_item, first, second)
        is_token_a_unit = design.units.max() + 1 == design.units.size
        if is_token_a_unit and not self.has_speakers and can_reach_alpha(alone := _sample(items, "items")):
            return {"items": alone}
        if not is_nested:
            return samples
        # The units have the difference already. The items only say how much of it could be their own.
        first_items, second_items = (own - _mean(own) for own in (items.first, items.second))
        return samples | {"items": _sample(items._replace(first=first_items, second=second_items), "items")}

    def obstacle(self, samples: dict[str, Sample], first: Condition, second: Condition) -> str:
        design = self.design
        voices = (design.speakers[design.cells == design.conditions.index(own)] for own in (first, second))
        if not self.has_speakers and not np.intersect1d(*voices).size:
            return "each condition has one speaker of its own"
        for kind, sample in samples.items():
            if not can_reach_alpha(sample):
                needed = "6 with both conditions" if isinstance(sample, Paired) else "4 in each condition"
                return f"too few {kind} can never reach 5% (it takes {needed})"
        return ""


def compare_curves(
    values: Floats, design: Design, pairs: Sequence[tuple[str, Condition, Condition]]
) -> list[Outcome]:
    """Test pairs of conditions, each with the factor in which it differs. `values` has a row for each token."""
    sampling = _Sampling(values, design)
    outcomes, testable = [], []
    for factor, first, second in pairs:
        samples = sampling.samples(factor, first, second)
        obstacle = sampling.obstacle(samples, first, second)
        is_paired = any(isinstance(sample, Paired) for sample in samples.values())
        outcomes.append(Outcome([], is_paired, " and ".join(samples), obstacle))
        if not obstacle:
            testable.append(list(samples.values()))
    found = iter(significant_clusters(testable))
    return [own if own.obstacle else own._replace(clusters=next(found)) for own in outcomes]


def pair_of(row: Row, by: Sequence[str]) -> tuple[str, Condition, Condition]:
    """Return the factor and the two conditions of a row of differences.tsv or stretches.tsv."""
    factor = row["factor"]
    first = tuple(row[name] for name in by)
    return factor, first, tuple(row["versus"] if name == factor else row[name] for name in by)


def with_stretches(study: Study) -> Study:
    """Return the study with the stretches of its differences, and with the pairs that could not be tested."""
    if not study.differences:
        return study
    design = Design.of(study.tokens, study.by)
    curves = group_by(study.differences, lambda row: pair_of(row, study.by))
    pairs = [pair for pair in curves if set(pair[1:]) <= set(design.conditions)]
    outcomes = compare_curves(np.where(study.measured, study.st, np.nan), design, pairs)
    rows = []
    for pair, outcome in zip(pairs, outcomes, strict=True):
        for first, last, p in outcome.clusters:
            inside = curves[pair][first:last]
            size = float(_mean(column(inside, "difference_st")[:, np.newaxis])[0])
            row = {name: inside[0][name] for name in (*study.by, "factor", "versus")}
            row |= {
                "from": inside[0]["position"],
                "to": inside[-1]["position"],
                "p": p,
                "difference_st": size,
            }
            rows.append(row | {"paired": outcome.is_paired, "tested_over": outcome.over})
    untested = {pair: own.obstacle for pair, own in zip(pairs, outcomes, strict=True) if own.obstacle}
    return replace(study, stretches=tuple(rows), untested=untested)


def stretch_notes(study: Study) -> list[str]:
    """Return a note for each reason why some pairs were not tested."""
    return [
        f"No stretches were looked for in {first_few(' '.join(a) + ' against ' + ' '.join(b) for _, a, b in pairs)}, "
        f"since {obstacle}. That is no sign that they are alike."
        for obstacle, pairs in group_by(study.untested, study.untested.__getitem__).items()
    ]
