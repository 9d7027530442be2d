"""The contour of a fit, which is always computed from its parameters."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError
from ..core.fit import Fit
from ..core.model import Model, Parameters
from ..core.tiers import index_within
from ..core.units import Array, Floats
from ..models import get_model

TIER_STEP = 0.005  # s between the points of a written PitchTier


def contour_at(model: Model, parameters: Parameters, times: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        hz = model.synthesize(parameters, times)
    wrong = np.flatnonzero(~(np.isfinite(hz) & (hz > 0)))
    if wrong.size:
        raise Pyf0Error(
            f"The parameters give no usable F0 at {times[wrong[0]]:.3f} s. Check the values there."
        )
    return hz


def described(model: Model, parameters: Parameters, times: Array) -> Array:
    """Return which of these times the model speaks about."""
    spans = model.spans(parameters)
    return np.ones(times.size, bool) if spans is None else index_within(spans, times) >= 0


def chosen_times(fit: Fit, times: Array) -> Array:
    """Return which of these times lie in the stretches that `within` chose; all do in a fit of the whole recording."""
    return index_within(fit.stretches, times) >= 0 if fit.stretches else np.ones(times.size, bool)


def described_times(fit: Fit, times: Array) -> Array:
    """Return which of these times the fit speaks about."""
    return chosen_times(fit, times) & described(get_model(fit.model), fit.parameters, times)


def synthesize(fit: Fit, times: ArrayLike) -> Floats:
    """Return the model's F0 at any times.

    Parameters
    ----------
    fit
        A fit, a prediction or the result of `make_fit`.
    times
        In s, in any order and shape.

    Returns
    -------
    numpy.ndarray
        F0 in Hz, in the shape of `times`.

    Examples
    --------
    >>> fit = pyf0.make_fit("momel", {"targets": [{"time": 0.2, "hz": 100}, {"time": 0.8, "hz": 140}]})
    >>> pyf0.synthesize(fit, [0.2, 0.5, 0.8]).round().tolist()
    [100.0, 120.0, 140.0]
    """
    at = np.asarray(times, dtype=float)
    if not np.isfinite(at).all():
        raise UsageError("A time is not a number. Give times in seconds.")
    order = np.argsort(at, axis=None, kind="stable")
    hz = np.empty(at.size)
    hz[order] = contour_at(get_model(fit.model), fit.parameters, at.ravel()[order])
    return hz.reshape(at.shape)


def dense_contour(fit: Fit) -> Contour:
    """Return the contour every 5 ms and at its corners. The same parameters give the same points in any domain."""
    model = get_model(fit.model)
    grid = np.arange(np.ceil(fit.start / TIER_STEP), fit.end / TIER_STEP) * TIER_STEP
    times = np.sort(np.concatenate([grid, model.corners(fit.parameters)]))
    times = np.concatenate([[fit.start], times[(times > fit.start) & (times < fit.end - 1e-6)], [fit.end]])
    times = times[np.diff(times, prepend=-np.inf) > 1e-6]
    return Contour(times, contour_at(model, fit.parameters, times), fit.start, fit.end)
