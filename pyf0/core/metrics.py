"""How close a model's contour is to the measured frames."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .units import Array, to_semitones


@dataclass(frozen=True)
class Metrics:
    """Errors on the measured voiced frames, never on a smoothed contour.

    `rmse_st`, `rmse_hz` and `correlation` (of semitones) cover all `n_frames` frames, the `n_set_aside`
    that the fitter took for tracking errors included. The `_kept` figures leave those out. `n_outside`
    frames lie where the model says nothing (outside its syllables) and are in no figure.
    A figure that cannot be computed is NaN.
    """

    rmse_st: float
    rmse_hz: float
    correlation: float
    n_parameters: int
    n_frames: int
    n_set_aside: int
    rmse_st_kept: float
    rmse_hz_kept: float
    correlation_kept: float
    n_outside: int


def root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) if values.size else float("nan")


def correlation(first: Array, second: Array) -> float:
    """Return Pearson's r; NaN when either series is flat."""
    if first.size < 2 or min(np.ptp(first), np.ptp(second)) < 1e-9:
        return float("nan")
    first, second = first - first.mean(), second - second.mean()
    r = float((first * second).sum() / np.sqrt((first**2).sum() * (second**2).sum()))
    return min(max(r, -1.0), 1.0)


def errors(measured_hz: Array, model_hz: Array) -> tuple[float, float, float]:
    """Return RMSE in semitones, RMSE in Hz, and the correlation of the semitone values."""
    measured, model = to_semitones(measured_hz), to_semitones(model_hz)
    return (
        root_mean_square(measured - model),
        root_mean_square(measured_hz - model_hz),
        correlation(measured, model),
    )


def measure(
    measured_hz: Array, model_hz: Array, set_aside: Array, n_parameters: int, n_outside: int
) -> Metrics:
    of_all = errors(measured_hz, model_hz)
    kept = errors(measured_hz[~set_aside], model_hz[~set_aside]) if set_aside.any() else of_all
    counts = (n_parameters, int(measured_hz.size), int(set_aside.sum()))
    return Metrics(*of_all, *counts, *kept, n_outside)
