"""The result of fitting, predicting or reading a model."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .contour import Contour
from .metrics import Metrics
from .model import Parameters
from .tiers import Annotation


@dataclass(frozen=True)
class Fit:
    """A model's name and parameters, from which its contour is always computed.

    `start` and `end` are the input's time domain. `metrics` are NaN and `measured` is None where nothing was
    measured (a prediction, a file of commands). `notes` report repairs and automatic choices.
    """

    model: str
    parameters: Parameters = field(repr=False)
    metrics: Metrics
    start: float
    end: float
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    name: str = ""
    source: str = ""
    notes: tuple[str, ...] = ()
    measured: Contour | None = field(default=None, repr=False, compare=False)
    annotation: Annotation | None = field(default=None, repr=False)
