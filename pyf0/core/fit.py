"""The result of fitting, predicting or reading a model."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from .arguments import OptionValue
from .contour import Contour
from .findings import Finding
from .metrics import Metrics
from .results import Result
from .shapes import FitParameters, FitSettings
from .tiers import Annotation, Interval, IntervalTier
from .units import Floats
from .version import VERSION


def stretches_tier(model: str) -> str:
    """The name of the tier that keeps the stretches of a fit made with `within`."""
    return f"{model}-within"


def stretches_in(annotation: Annotation | None, model: str) -> tuple[Interval, ...]:
    if annotation is None or not annotation.has(stretches_tier(model)):
        return ()
    tier = annotation.find_as(stretches_tier(model), IntervalTier)
    return tuple(part for part in tier.intervals if part.label.strip())


@dataclass(frozen=True)
class Fit(Result):
    """A model's name and parameters, from which its contour is always computed.

    `start` and `end` are the input's domain in s. `metrics` are NaN and `measured` is None where nothing was
    measured (a prediction, a file of commands). `notes` report repairs and automatic choices, and repeat
    the `findings`, which are the flags with their times. `tracking` names the tracker and its settings.
    `support_checksum` stands for the values that support was found for, so that an edit can void it.
    `history` says what the user did to it, in clauses that go on from "the fit"; `made_by` is pyf0's version.
    """

    model: str
    parameters: FitParameters = field(repr=False)
    metrics: Metrics
    start: float
    end: float
    settings: FitSettings = field(default_factory=FitSettings, repr=False)
    name: str = ""
    source: str = ""
    notes: tuple[str, ...] = ()
    measured: Contour | None = field(default=None, repr=False, compare=False)
    annotation: Annotation | None = field(default=None, repr=False)
    tracking: dict[str, OptionValue] = field(default_factory=dict, repr=False)
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    support_checksum: str = field(default="", repr=False)
    history: tuple[str, ...] = field(default=(), repr=False, compare=False)
    made_by: str = field(default=VERSION, repr=False, compare=False)
    _sound: tuple[Path, int] | tuple[Floats, float, float] | None = field(
        default=None, repr=False, compare=False
    )  # see fitting/remembered_sound.py

    @property
    def flags(self) -> tuple[str, ...]:
        """Why the fit is worth a look, as in a summary."""
        return tuple(finding.flag for finding in self.findings)

    @property
    def stretches(self) -> tuple[Interval, ...]:
        """The stretches that `within` chose; none for a fit of the whole recording."""
        return stretches_in(self.annotation, self.model)
