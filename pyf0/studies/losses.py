"""What each condition lost to missing voice, creak and tokens left out. Losing them unevenly is itself a result."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from ..core.labels import Row
from ..core.lists import group_by
from .study import Study, Token

# Each share, and what a note calls it.
_SHARES = {
    "left_out_share": "of the tokens are left out",
    "voiced_share": "of the time is voiced",
    "creak_share": "of the time creaks",
    "no_final_share": "of the intervals have no final F0",
}
_UNEVEN = 0.1  # between the highest and the lowest share
_CHANCE = 0.05


def _shares(token: Token, is_left_out: bool) -> dict[str, float]:
    durations = [part.duration for part in token.parts]
    shares = {"left_out_share": float(is_left_out)}
    for name in ("voiced_share", "creak_share"):
        shares[name] = float(np.average([own[name] for own in token.measures], weights=durations))
    return shares | {
        "no_final_share": sum(math.isnan(own["final_st"]) for own in token.measures) / len(durations)
    }


def uneven(what: str, shares: dict[tuple[str, ...], list[float]]) -> str:
    """Return a sentence if a share differs between conditions by much, and by more than chance."""
    means = {condition: float(np.mean(own)) for condition, own in shares.items() if own}
    ordered = sorted(means, key=means.__getitem__)
    if not ordered or means[ordered[-1]] - means[ordered[0]] < _UNEVEN:
        return ""
    from scipy.stats import kruskal

    if kruskal(*filter(None, shares.values())).pvalue > _CHANCE:
        return ""
    low, high = ordered[0], ordered[-1]
    return (
        f'The conditions are uneven: {means[high]:.0%} {what} in "{" ".join(high)}", and {means[low]:.0%} '
        f'in "{" ".join(low)}".'
    )


def losses(study: Study, tokens: Sequence[Token], left_out: Collection[Token]) -> tuple[list[Row], list[str]]:
    """Return the rows of voicing.tsv and its notes. `tokens` are all that were found, and each counts once."""
    names = {token.name for token in left_out}
    rows: list[Row] = []
    shares: dict[str, dict[tuple[str, ...], list[float]]] = {name: {} for name in _SHARES}
    for condition, own in sorted(group_by(tokens, study.condition_of).items()):
        each = [_shares(token, token.name in names) for token in own]
        row: Row = dict(zip(study.by, condition, strict=True))
        row |= {"n_found": len(own), "n_left_out": sum(token.name in names for token in own)}
        for name in _SHARES:
            known = shares[name][condition] = [one[name] for one in each if not math.isnan(one[name])]
            row[name] = float(np.mean(known)) if known else math.nan
        rows.append(row)
    found = filter(None, (uneven(_SHARES[name], own) for name, own in shares.items()))
    advice = "The means show only what was measured, so report this too. See voicing.tsv."
    return rows, [f"{sentence} {advice}" for sentence in found]
