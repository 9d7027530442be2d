"""The result of fitting, predicting or reading a model."""

from __future__ import annotations

import pickle
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .arguments import OptionValue
from .contour import Contour
from .findings import Finding
from .metrics import Metrics
from .results import BaseResult, Table, call_above
from .shapes import FitParameters, FitSettings
from .tiers import Annotation, Interval, IntervalTier
from .units import Floats
from .version import VERSION

_SCORED = "_scored_parameters"  # on a fit's Metrics: a copy of the parameters that they were computed for


def stretches_tier(model: str) -> str:
    """Return the name of the tier that keeps the stretches of a fit made with `within`."""
    return f"{model}-within"


def stretches_in(annotation: Annotation | None, model: str) -> tuple[Interval, ...]:
    if annotation is None or not annotation.has(stretches_tier(model)):
        return ()
    tier = annotation.find_as(stretches_tier(model), IntervalTier)
    return tuple(part for part in tier.intervals if part.label.strip())


@dataclass(frozen=True, repr=False)
class Fit(BaseResult):
    """A model's name and parameters, from which its contour is always computed.

    `start` and `end` are the input's domain in s. `metrics` are NaN and `measured` is None where nothing was
    measured (a prediction, a file of commands). `notes` report repairs and automatic choices, and repeat
    the `findings`, which are the flags with their times. `tracking` names the tracker and its settings.
    `support_checksum` stands for the values that support was found for, so that an edit can void it.
    `history` says what the user did to it, in clauses that go on from "the fit"; `made_by` is pyf0's version.

    The `metrics`, `findings`, `notes` and `history` always belong to the `parameters`, also after these were
    changed in place. `with_parameters` gives a changed copy.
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
    # None where no fitter has listed them, as in a prediction or an old file.
    _set_aside: tuple[float, ...] | None = field(default=None, repr=False, compare=False)
    _sound: tuple[Path, int] | tuple[Floats, float, float] | None = field(
        default=None, repr=False, compare=False
    )  # see fitting/remembered_sound.py

    def __post_init__(self) -> None:
        # New metrics are those of these parameters. Metrics from another fit remember what they were computed for.
        metrics = vars(self)["metrics"]
        if _SCORED not in vars(metrics):
            vars(self)["metrics"] = metrics = replace(metrics)
            vars(metrics)[_SCORED] = _copy_of(_scored_part(self.parameters))

    @property
    def set_aside(self) -> tuple[float, ...]:
        """The times of the measured frames that the fitter passed over. After an edit all count, and it is empty."""
        return self._set_aside if self._set_aside and self.metrics.n_set_aside else ()

    def _up_to_date(self) -> dict[str, Any]:
        """Return the fields, with those that follow from the parameters computed again if these have changed."""
        own, present = vars(self), _scored_part(self.parameters)
        for fields in (own, own.get("_rescored")):
            if fields and _are_equal(vars(fields["metrics"])[_SCORED], present):
                return fields
        stored = {name: value for name, value in own.items() if name != "_rescored"}
        stored["metrics"] = replace(own["metrics"])
        earlier = vars(own["metrics"])[_SCORED]
        own["_rescored"] = vars(call_above("pyf0.fitting.changed_fits:rescored", Fit(**stored), earlier))
        return own["_rescored"]

    def with_parameters(self, **values: object) -> Fit:
        """Return a copy with other parameters, and with their error: `fit.with_parameters(fb=80)`.

        The keywords are keys of `parameters`. A list of commands or targets is replaced whole.
        """
        return call_above("pyf0.fitting.changed_fits:with_parameters", self, values)

    def _rows(self) -> Table:
        return call_above("pyf0.fitting.objects:parameter_rows", self)

    def _melody(self) -> Fit:
        return self

    def methods(self) -> str:
        return call_above("pyf0.fitting.methods:fits_paragraph", [self])

    def __repr__(self) -> str:
        metrics, name = self.metrics, f' of "{self.name}"' if self.name else ""
        facts = [f"{self.start:g} to {self.end:.3f} s", f"{metrics.n_parameters} free parameters"]
        facts += [f"RMSE {metrics.rmse_st:.2f} st"] if metrics.n_frames else []
        facts += [f"flags: {' '.join(self.flags)}"] if self.flags else []
        return f"<Fit: {self.model}{name}, {', '.join(facts)}>"

    @property
    def flags(self) -> tuple[str, ...]:
        """Why the fit is worth a look, as in a summary."""
        return tuple(finding.flag for finding in self.findings)

    @property
    def stretches(self) -> tuple[Interval, ...]:
        """The stretches that `within` chose; none for a fit of the whole recording."""
        return stretches_in(self.annotation, self.model)


def _scored_part(parameters: FitParameters) -> dict[str, Any]:
    """Return the parameters without the microprosodic profile, which is long and no part of the contour."""
    return {key: value for key, value in parameters.items() if key != "microprosody"}


def _copy_of(parameters: dict[str, Any]) -> dict[str, Any]:
    return pickle.loads(pickle.dumps(parameters))  # ten times as fast as deepcopy, which counts in the editor


def _are_equal(first: dict[str, Any], second: dict[str, Any]) -> bool:
    try:
        return first == second
    except ValueError:  # they hold numpy arrays
        return repr(first) == repr(second)


def _following_parameters(name: str) -> property:
    """Return a property for a field that must be computed again after the parameters have changed."""

    def store(fit: Fit, value: object) -> None:
        vars(fit)[name] = value

    return property(lambda fit: fit._up_to_date()[name], store)


for _name in ("metrics", "findings", "notes", "history"):
    setattr(Fit, _name, _following_parameters(_name))
