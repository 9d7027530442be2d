"""Keeps a fit's error, flags and notes true when a script or an edit of its file has changed the parameters."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..core.errors import UsageError, suggest
from ..core.fit import Fit
from ..core.metrics import Metrics
from ..core.model import Estimate, Parameters
from ..core.shapes import FitParameters
from ..core.support import without_stale_support
from ..models import get_model
from .fits import OUTSIDE_NOTE, assess
from .flags import error_findings, with_findings

CHANGED = "had its values changed afterwards"  # for `Fit.history`
_SAME_ERROR = 1e-4  # in the figure's own unit; files round the last digits


def _are_same_errors(first: Metrics, second: Metrics) -> bool:
    figures = [[each.rmse_st, each.rmse_hz, each.correlation, each.n_frames] for each in (first, second)]
    return np.allclose(figures[0], figures[1], rtol=_SAME_ERROR, atol=_SAME_ERROR, equal_nan=True)


def rescored(fit: Fit, earlier: Parameters | None = None) -> Fit:
    """Return the fit with the error, flags and notes of its present parameters.

    `earlier` are the parameters that its metrics were computed for, if they are known. If the error is another
    than before, no frame is set aside any more, since no fitter has judged these values.
    """
    model, before = get_model(fit.model), fit.metrics
    model.check(fit.parameters)
    metrics = assess(model, Estimate(fit.parameters), fit.measured, fit.settings)
    is_same = _are_same_errors(metrics, before)
    if earlier is not None:
        # A prediction counts the weights that it was trained with, which the model does not know.
        count = max(
            0, before.n_parameters + metrics.n_parameters - model.count_parameters(earlier, fit.settings)
        )
    else:
        count = metrics.n_parameters if fit.settings and not is_same else before.n_parameters
    if is_same:
        return replace(fit, metrics=replace(before, n_parameters=count))
    notes = [note for note in fit.notes if not note.endswith(OUTSIDE_NOTE)]
    notes += [f"{metrics.n_outside} {OUTSIDE_NOTE}"] if metrics.n_outside else []
    history = tuple(dict.fromkeys([*fit.history, CHANGED])) if fit.measured else fit.history
    fit = replace(fit, metrics=replace(metrics, n_parameters=count), notes=tuple(notes), history=history)
    return with_findings(fit, ["high_error"], error_findings(metrics))


def with_parameters(fit: Fit, values: Mapping[str, object]) -> Fit:
    """Return a new fit with these values in place of its own, as `Fit.with_parameters` does."""
    model = get_model(fit.model)
    known = list(dict.fromkeys([*fit.parameters, *(field.name for field in model.globals)]))
    for name in values:
        if name not in known:
            raise UsageError(f'A {model.name} fit has no parameter "{name}". {suggest(name, known)}')
    parameters = model.check(deepcopy({**fit.parameters, **values}))
    return without_stale_support(model, replace(fit, parameters=FitParameters(parameters)))
