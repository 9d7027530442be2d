"""From the rows of a corpus and its design to the means, the tests, and what a reader must know about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..core.errors import UsageError
from ..core.labels import Row
from ..core.spelling import spelt
from .anova import analyses
from .statistics import means, scores_of, tests


class Design(NamedTuple):
    """Each file's row of `conditions` and its group, and the conditions that are `factors`.

    `unit` says what the groups are.
    """

    conditions: Mapping[str, Row]
    groups: Mapping[str, str]
    factors: Sequence[str]
    unit: str = "group(s)"


class Summary(NamedTuple):
    means: list[Row]
    tests: list[Row]
    anova: list[Row]
    remarks: list[str]
    observations: str  # a sentence that says what the tests counted


def design_of(
    conditions: Mapping[str, Row], groups: Mapping[str, str], factors: Sequence[str] | None
) -> Design:
    """Return the design. By default every condition that varies is a factor, unless it only names the groups."""
    columns = list(next(iter(conditions.values()), {}))
    for name in factors or []:
        if name not in columns:
            remedy = (
                f"Choose from: {', '.join(columns)}"
                if columns
                else f"Give their table with {spelt('conditions')}"
            )
            raise UsageError(f'{spelt("factors")} has "{name}", which is not a condition. {remedy}.')

    def is_factor(column: str) -> bool:
        pairs = {(groups[file], row[column]) for file, row in conditions.items()}
        n_levels = len({level for _, level in pairs})
        names_the_groups = len(pairs) == n_levels == len(set(groups.values()))
        return n_levels > 1 and not names_the_groups

    return Design(conditions, groups, factors or list(filter(is_factor, columns)))


def summarize(rows: Sequence[Row], design: Design) -> Summary:
    """Return the means, tests and remarks, from the scores of each model that could be fitted to each file."""
    factors = {name: {file: row[name] for file, row in design.conditions.items()} for name in design.factors}
    anova, untested = analyses(rows, design.groups, factors)
    files = scores_of(rows, "rmse_st").files
    n_scored, n_groups = len({row["file"] for row in rows}), len({design.groups[file] for file in files})
    remarks = []
    if len(files) < n_scored:
        remarks.append(
            f"Means and tests cover the {len(files)} of {n_scored} recordings that every model could fit."
        )
    observations = ""
    if n_groups == 1 < len(files):
        observations = f"There are no tests, since they take 2 or more {design.unit}, and there is 1."
        remarks.append(
            f"{observations} For tests that hold for these recordings alone, give {spelt('groups', 'file')}."
        )
    elif n_groups < len(files):
        observations = (
            f"The tests take each of the {n_groups} {design.unit}, not each recording, as one observation."
        )
        remarks.append(observations)
    elif len(files) > 1:
        observations = "The tests take the recordings as independent."
        remarks.append(
            f"{observations} If speakers or sentences recur, name them with {spelt('speakers')} or {spelt('groups')}."
        )
    if untested and not n_groups == 1 < len(files):
        remarks.append(
            f"Too few groups or repetitions, or no variance, to test: {', '.join(untested)}. "
            f"{spelt('factors')} chooses fewer conditions."
        )
    return Summary(means(rows, design.conditions), tests(rows, design.groups), anova, remarks, observations)
