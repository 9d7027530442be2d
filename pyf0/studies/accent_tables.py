"""The measures of accents and boundary tones by condition: their tables, notes and method."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from ..annotation.measures import MEASURES
from ..annotation.speech import USER
from ..annotation.targets import DOUBTFUL, FOUND, MISSING
from ..core.labels import Row
from ..core.lists import group_by
from ..core.spelling import spelt
from ..fitting.methods import counted
from .accents import NUCLEAR, PRENUCLEAR, ROLE, TARGETS, TONES
from .losses import uneven
from .means import Grouping, value_means
from .study import Study, Token
from .tables import beside, check_cells

ANY_ACCENT = "accent"  # the role under which nuclear and prenuclear accents are compared or averaged
ACCENT_TITLES = {NUCLEAR: "Nuclear accents", PRENUCLEAR: "Prenuclear accents", ANY_ACCENT: "Accents"}
_STATES = (FOUND, DOUBTFUL, MISSING)

_Key = tuple[int, str, str]


def key_names(study: Study) -> tuple[str, str, str]:
    """Return the columns that say what a mean is of. Where the role is a condition, it only has a kind."""
    return "interval", "tone_kind" if ROLE in study.by else ROLE, "measure"


def _rows_of(tokens: Iterable[Token]) -> list[Row]:
    return [row for token in tokens for rows in token.tones for row in rows]


def _states_of(row: Row) -> list[str]:
    """Return the states of a tone's targets. A boundary tone has its edge, which may be its L or H too."""
    if not row["edge_state"]:
        return [row[f"{letter}_state"] for letter in TARGETS]
    inner = [letter for letter in TARGETS if row[f"{letter}_time"] not in (None, row["edge_time"])]
    return [row["edge_state"], *(row[f"{letter}_state"] for letter in inner)]


def _is_sure(row: Row) -> bool:
    return DOUBTFUL not in _states_of(row)


def _role(row: Row, pools: bool) -> str:
    return ANY_ACCENT if pools and row[ROLE] in (NUCLEAR, PRENUCLEAR) else str(row[ROLE])


def _values(token: Token, pools: bool, only_sure: bool) -> dict[_Key, float]:
    """Return a token's mean of each measure, by interval and role. What is missing has no value."""
    values = defaultdict(list)
    for number, rows in enumerate(token.tones, 1):
        for row in filter(_is_sure, rows) if only_sure else rows:
            for name in MEASURES:
                if row.get(name) is not None and np.isfinite(row[name]):
                    values[number, _role(row, pools), name].append(row[name])
    return {key: fmean(own) for key, own in values.items()}


def _in_order(values: Sequence[Mapping[_Key, float]]) -> list[dict[_Key, float]]:
    """Give every token the same keys, in an order that does not depend on which token comes first."""
    keys = sorted({key for own in values for key in own}, key=lambda key: (*key[:2], MEASURES.index(key[2])))
    return [{key: own.get(key, np.nan) for key in keys} for own in values]


def _with_sure(
    rows: Sequence[Row], sure: Sequence[Row], naming: Sequence[str], names: Sequence[str]
) -> list[Row]:
    """Put beside each row these columns of the same row from the tones that have no doubtful target."""
    twins = {tuple(row.get(name) for name in naming): row for row in sure}
    return [
        row | {f"sure_{name}": twins.get(tuple(map(row.get, naming)), {}).get(name) for name in names}
        for row in rows
    ]


def _compared(study: Study, tokens: Sequence[Token], pools: bool) -> dict[str, list[Row]]:
    grouping = Grouping(study, tokens)
    keys = key_names(study)

    def compare(only_sure: bool) -> tuple[list[Row], list[Row], list[Row]]:
        return value_means(grouping, _in_order([_values(token, pools, only_sure) for token in tokens]), keys)

    means, differences, effects = everything = compare(False)
    sure = everything if all(map(_is_sure, _rows_of(tokens))) else compare(True)
    naming = (*study.by, *keys, "factor", "versus", "effect")
    return {
        "tone_means.tsv": _with_sure(means, sure[0], naming, ("mean", "low", "high", "n_tokens")),
        "tone_differences.tsv": _with_sure(differences, sure[1], naming, ("difference", "low", "high")),
        "tone_effects.tsv": _with_sure(effects, sure[2], naming, ("p",)),
    }


def _count_rows(study: Study, tokens: Sequence[Token]) -> Iterable[Row]:
    for condition, own in sorted(group_by(tokens, study.condition_of).items()):
        for role, rows in sorted(group_by(_rows_of(own), lambda row: str(row[ROLE])).items()):
            row: Row = dict(zip(study.by, condition, strict=True)) | {ROLE: role, "n_tones": len(rows)}
            row["n_automatic"] = sum(each["source"] != USER for each in rows)
            for letter in TARGETS:
                states = Counter(each[f"{letter}_state"] for each in rows)
                row |= {f"n_{letter}_{state}": states[state] for state in _STATES}
                row[f"n_{letter}_corrected"] = sum(each[f"{letter}_source"] == USER for each in rows)
            edges = Counter(each["edge_state"] for each in rows)
            yield row | {f"n_edge_{state}": edges[state] for state in _STATES}


def tone_rows(tokens: Iterable[Token]) -> list[Row]:
    """Return the rows of tone_measures.tsv."""
    return [
        beside(token.cells | {"interval": number, ROLE: row[ROLE]}, _without_role(row), "tone_")
        | check_cells(token)
        for token in tokens
        for number, rows in enumerate(token.tones, 1)
        for row in rows
    ]


def _without_role(row: Row) -> Row:
    return {name: value for name, value in row.items() if name != ROLE}


def pools_accents(study: Study, chosen: str | None) -> bool:
    """Return whether nuclear and prenuclear accents share their rows: if all are asked for, or are compared."""
    return chosen == "accents" or ROLE in study.by


def with_tone_means(
    study: Study, tokens: Sequence[Token], chosen: str | None
) -> tuple[Study, dict[str, list[Row]]]:
    """Return the study with the means of these tokens' tones, and the tables. `chosen` is the option `tones`."""
    if not _rows_of(tokens):
        return study, {}
    tables = _compared(study, tokens, pools_accents(study, chosen))
    means, differences = tuple(tables["tone_means.tsv"]), tuple(tables["tone_differences.tsv"])
    tables["tone_counts.tsv"] = list(_count_rows(study, tokens))
    return replace(study, tone_means=means, tone_differences=differences), tables


def _target_states(tokens: Iterable[Token]) -> list[str]:
    states = (state for row in _rows_of(tokens) for state in _states_of(row))
    return [state for state in states if state in _STATES]


def _mixing_notes(study: Study, chosen: str | None) -> list[str]:
    """Say where nuclear and prenuclear accents meet in one mean."""
    if ROLE in study.by:
        return []
    remedy = f"For the last accent of each phrase, give {spelt(TONES.name, NUCLEAR)}."
    if chosen == "accents" and {NUCLEAR, PRENUCLEAR} <= {row[ROLE] for row in _rows_of(study.tokens)}:
        return [f"Nuclear and prenuclear accents are averaged together. {remedy}"]
    # A contour over several intervals, or a token with both kinds, has each in its own place.
    tokens = [token for token in study.tokens if token.is_around_point or token.vowel]
    kinds = ({row[ROLE] for row in _rows_of([token])} & {NUCLEAR, PRENUCLEAR} for token in tokens)
    if {NUCLEAR, PRENUCLEAR} <= {NUCLEAR if NUCLEAR in own else PRENUCLEAR for own in kinds if own}:
        return [
            "The mean contours hold nuclear and prenuclear accents alike, while tone_means.tsv keeps them apart. "
            f"{remedy} To have both, add {ROLE} to {spelt('by')}."
        ]
    return []


def tone_notes(study: Study, tokens: Sequence[Token], chosen: str | None) -> list[str]:
    notes, states = _mixing_notes(study, chosen), Counter(_target_states(tokens))
    if states[DOUBTFUL] or states[MISSING]:
        notes.append(
            f"Of {states.total()} targets, {states[MISSING]} are missing and enter no mean, and "
            f"{states[DOUBTFUL]} are doubtful and count. The columns sure_ in tone_differences.tsv show whether "
            "a result holds without these, and tone_counts.tsv has both by condition."
        )
    by_condition = {key: _target_states(own) for key, own in group_by(tokens, study.condition_of).items()}
    for state in (MISSING, DOUBTFUL):
        shares = {key: [float(each == state) for each in own] for key, own in by_condition.items()}
        if sentence := uneven(f"of the targets are {state}", shares):
            notes.append(f"{sentence} Report this beside the means of the tones.")
    return notes


def tone_sentences(study: Study, tokens: Sequence[Token], chosen: str | None) -> list[str]:
    """Return what a methods section says of the tones' measures."""
    rows, states = _rows_of(tokens), Counter(_target_states(tokens))
    if not rows:
        return []
    corrected = sum(row[f"{letter}_source"] == USER for row in rows for letter in TARGETS)
    roles = Counter(row[ROLE] for row in rows)
    kinds = ", ".join(f"{count} {role}" for role, count in sorted(roles.items()))
    apart = "averaged together" if chosen == "accents" and ROLE not in study.by else "averaged apart"
    return [
        f"The low and high targets of {counted(len(rows), 'tone')} ({kinds}) were located automatically, and "
        f"{corrected} were corrected by hand.",
        f"The last accent of a phrase counted as nuclear, and it and earlier ones were {apart}."
        * bool(roles[NUCLEAR] and roles[PRENUCLEAR]),
        f"Of {counted(states.total(), 'target')}, {states[MISSING]} could not be measured and entered no mean, and "
        f"{states[DOUBTFUL]} were doubtful and were included.",
    ]
