"""How firm each command or target is, and an interval for each of its values, for any model.

1. Make other tracks that the same speech might have given (support_tracks.py), and fit each afresh.
2. Find each row again in those fits (support_matching.py). Its support is how well it comes back.
3. Widen the scatter of each value into a 90% interval (by the rules in support_matching.py).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.labels import Field, Layout, Row
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.shapes import FitParameters
from ..core.support import checksum
from ..core.units import Array
from ..core.utterance import Utterance
from ..models import get_model
from ..runtime.progress import steps
from .fits import fitted_parameters
from .support_matching import SIGNED, Rule, distances, partners, rules_for, scaled
from .support_tracks import other_tracks, usual_error

SUPPORT = Option(
    "support", bool, False, "say how firm each command or target is, with 90% intervals; nine times slower"
)

# In tolerances. A near miss counts in part, since so few tracks would otherwise give a jumpy share.
_SURELY_BACK, _SURELY_GONE = 0.5, 1.5
_LENIENCY = 1.6  # the other tracks move a value about this much more than a slightly worse recording does
_MOST_IF_FLAGGED = 0.5  # a row that its fitter flags owes its steadiness to the priors, not to the frames
_POOLING = 0.5  # the share of a value's variance that is taken from the fit's other rows, to steady it
_NO_SCATTER = 1e-9  # a value that moves less was given, not fitted


def with_support(fit: Fit, utterance: Utterance) -> Fit:
    """Return the same fit with `support`, NAME_low and NAME_high in each row, or with a note on why it has none."""
    model = get_model(fit.model)
    if not any(fit.parameters[layout.key] for layout in model.layouts):
        return _noted(fit, "there are no commands or targets.")
    if utterance.contour.is_sparse:
        return _noted(fit, "the F0 is a few points, not a track. Give the sound or its Pitch.")
    others = _other_fits(fit, utterance)
    if len(others) > 1 and all(checksum(model, other) == checksum(model, fit.parameters) for other in others):
        return _noted(fit, "the values do not depend on the measured F0, as when a tier gives them.")
    error = usual_error(fit, utterance.contour)
    lists = {
        layout.key: _supported(
            layout, fit.parameters[layout.key], [other[layout.key] for other in others], error
        )
        for layout in model.layouts
    }
    parameters = FitParameters(fit.parameters | lists)
    return replace(fit, parameters=parameters, support_checksum=checksum(model, parameters))


def _noted(fit: Fit, reason: str) -> Fit:
    return replace(fit, notes=(*fit.notes, f"No support is given: {reason}"))


def _other_fits(fit: Fit, utterance: Utterance) -> list[Parameters]:
    others = [replace(utterance, contour=track) for track in other_tracks(fit, utterance.contour)]
    return [_other_fit(fit.model, fit.settings, other) for other in steps(others, "Finding support")]


def _other_fit(name: str, settings: Settings, utterance: Utterance) -> Parameters:
    model = get_model(name)
    try:
        return fitted_parameters(model, utterance, settings)
    except Pyf0Error:  # too little voicing is left, so nothing comes back
        return {layout.key: [] for layout in model.layouts}


def _supported(
    layout: Layout, rows: Sequence[Row], others: Sequence[Sequence[Row]], error: float
) -> list[Row]:
    if not rows:
        return []
    found = [partners(layout, rows, other) for other in others]
    apart = np.array([distances(layout, rows, own, _LENIENCY) for own in found])
    support = np.clip((_SURELY_GONE - apart) / (_SURELY_GONE - _SURELY_BACK), 0, 1).mean(axis=0)
    flagged = np.array([bool(row.get("flag")) for row in rows])
    support[flagged] = np.minimum(support[flagged], _MOST_IF_FLAGGED)
    result = [row | {"support": round(value, 2)} for row, value in zip(rows, support.tolist(), strict=True)]

    fields = {field.name: field for field in layout.fields}
    for name, rule in rules_for(layout, rows).items():
        values = scaled(rows, name, rule)
        moves = np.array([scaled(own, name, rule) for own in found]) - values
        halves = _half_widths(moves, rule, flagged, error)
        for row, half in zip(result, halves.tolist(), strict=True):
            if name in row and np.isfinite(half):
                row[f"{name}_low"], row[f"{name}_high"] = _interval(row[name], half, rule, fields.get(name))
    return result


def _half_widths(moves: Array, rule: Rule, flagged: Array, error: float) -> Array:
    """Return half the width of each row's 90% interval.

    `moves` has a line for each other fit and a column for each row, with NaN where the row is not found.
    """
    counts = np.isfinite(moves).sum(axis=0)
    if not counts.any():
        return np.full(counts.size, np.nan)
    variances = np.nansum(moves**2, axis=0) / np.maximum(counts, 1)
    if variances.max() < _NO_SCATTER**2:
        return np.zeros(counts.size)
    usual = np.median(variances[counts > 0])
    # Where the scatter cannot be seen, the row is taken to be as loose as the loosest.
    variances[flagged | (counts < 2)] = variances.max()
    scatter = np.sqrt((1 - _POOLING) * variances + _POOLING * usual)
    return np.hypot(rule.widening * scatter, rule.unseen * error)


def _interval(value: float, half: float, rule: Rule, field: Field | None) -> tuple[float, float]:
    """Return the ends of the interval, within the field's limits and, for a command, on its own side of 0."""
    low, high = (value / np.exp(half), value * np.exp(half)) if rule.ratio else (value - half, value + half)
    if field is not None:
        low, high = max(low, field.low), min(high, field.high)
        if field.name in SIGNED:
            low, high = (max(low, 0.0), high) if value > 0 else (low, min(high, 0.0))
    return float(low), float(high)
