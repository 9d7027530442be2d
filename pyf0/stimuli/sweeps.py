"""A fit with one or two of its parameters moved in equal steps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.errors import Pyf0Error, UsageError, suggest
from ..core.fit import Fit
from ..core.labels import Layout, Row, parse_number
from ..core.model import Model
from ..core.tiers import fold
from ..fitting.editing.placing import placed, span_of
from ..fitting.editing.revising import revised, with_parameters
from ..fitting.editing.values import own_fields
from ..fitting.editing.work import Work
from ..models import get_model

_SWEEP = re.compile(r"(?P<name>\w+)(@(?P<which>.+?))?\s*(?P<added>\+)?=(?P<first>[^:=]+):(?P<last>[^:=]+)")
_FORM = (
    "Write NAME@WHICH=FROM:TO, or += to add to the fitted value, such as hz@3=90:140 or time@3+=-0.05:0.05."
)
_WHOLE = "time"  # of an interval: its start, with its end following
_IN_HERTZ = ("hz", "fb", "key")  # their steps are equal in semitones
_NEAR = 0.15  # s; a time that names a command or target lies no further from it


@dataclass(frozen=True)
class Sweep:
    """One parameter's values. Without a `layout` it belongs to the whole fit; `index` counts from 0."""

    name: str
    layout: Layout | None
    index: int
    fitted: float
    values: tuple[float, ...]

    @property
    def column(self) -> str:
        return f"{self.name}_{self.index + 1}" if self.layout else self.name

    def describe(self, fit: Fit) -> str:
        owner = ""
        if self.layout:
            start = span_of(self.layout, fit.parameters[self.layout.key][self.index])[0]
            owner = f" of number {self.index + 1} of the {self.layout.noun} (at {start:.3f} s)"
        return (
            f"{self.name}{owner} runs from {self.values[0]:.4g} to {self.values[-1]:.4g} in {len(self.values)} "
            f"steps; the fit has {self.fitted:.4g}."
        )


def _names_in(layout: Layout) -> list[str]:
    numbers = [field.name for field in own_fields(layout) if not field.choices]
    return list(dict.fromkeys([*numbers, *layout.times, _WHOLE]))


def _label(row: Row) -> str:
    return str(row.get("label") or row.get("syllable") or row.get("tone") or "")


def _index(which: str, layout: Layout, rows: Sequence[Row]) -> int:
    """The row that has this number or label, or that lies at this time."""
    spans = [span_of(layout, row) for row in rows]
    time = parse_number(which[:-1]) if which.endswith("s") else None
    if time is not None:
        distances = [max(start - time, time - end, 0) for start, end in spans]
        found = [index for index, far in enumerate(distances) if far == min(*distances, _NEAR)]
    elif which.isdecimal():
        found = [int(which) - 1] if 1 <= int(which) <= len(rows) else []
    else:
        found = [index for index, row in enumerate(rows) if fold(_label(row)) == fold(which)]
    if len(found) == 1:
        return found[0]
    listed = (found or range(len(rows)))[:30]
    listing = "; ".join(f"{i + 1} {_label(rows[i])}".strip() + f" at {spans[i][0]:.2f} s" for i in listed)
    raise UsageError(
        f'"{which}" names {len(found) or "none"} of the {len(rows)} {layout.noun}. '
        f"Give a number after the @: {listing or 'there are none'}."
    )


def _locate(model: Model, fit: Fit, name: str, which: str | None) -> tuple[Layout | None, int, float]:
    """The parameter's list and row, and its fitted value."""
    knobs = {knob.name: knob.value for knob in model.knobs(fit.parameters)}
    if which is None and name in knobs:
        return None, 0, knobs[name]
    # Of Fujisaki's two kinds, `time` means the accent commands; phrase commands have t0.
    layout = next((own for own in reversed(model.layouts) if name in _names_in(own)), None)
    if layout is None or which is None:
        known = [*dict.fromkeys(f"{n}@WHICH" for own in model.layouts for n in _names_in(own)), *knobs]
        asked = name if which is None else f"{name}@{which}"
        hint = suggest(name if name in knobs else f"{name}@WHICH", known)
        raise UsageError(f'A {fit.model} fit has no "{asked}" to vary. {hint}')
    rows = fit.parameters[layout.key]
    index = _index(which.strip(), layout, rows)
    fitted = {**fit.parameters, **rows[index]}.get(layout.times[0] if name == _WHOLE else name)
    if fitted is None:
        raise UsageError(f"Number {index + 1} of the {layout.noun} has no {name}. Vary another value.")
    return layout, index, float(fitted)


def _sweep(text: str, fit: Fit, steps: int) -> Sweep:
    parts = _SWEEP.fullmatch(text.strip())
    first, last = (parse_number(parts["first"]), parse_number(parts["last"])) if parts else (None, None)
    if parts is None or first is None or last is None:
        raise UsageError(f'--vary has "{text}". {_FORM}')
    if first == last:
        raise UsageError(f'--vary has "{text}", so all steps would be the same. Give two different values.')
    name = parts["name"].lower()
    layout, index, fitted = _locate(get_model(fit.model), fit, name, parts["which"])
    if parts["added"]:
        first, last = fitted + first, fitted + last
    if name in _IN_HERTZ and min(first, last) <= 0:
        raise UsageError(f'--vary "{text}" takes {name} to {min(first, last):g} Hz. {_FORM}')
    values = np.geomspace(first, last, steps) if name in _IN_HERTZ else np.linspace(first, last, steps)
    return Sweep(name, layout, index, fitted, tuple((np.round(values, 9) + 0.0).tolist()))


def sweeps_of(texts: Sequence[str], fit: Fit, steps: Sequence[int]) -> list[Sweep]:
    sweeps = [_sweep(text, fit, count) for text, count in zip(texts, steps, strict=True)]
    if len({sweep.column for sweep in sweeps}) < len(sweeps):
        raise UsageError(f"--vary names {sweeps[0].column} twice. Give two different parameters.")
    return sweeps


def _with_row_value(work: Work, sweep: Sweep, layout: Layout, value: float) -> Work:
    row = work.parameters[layout.key][sweep.index]
    start, end = span_of(layout, row)
    if sweep.name == _WHOLE or layout.times == (sweep.name,):
        changes = placed(work.require_fit(), layout, sweep.index, value, value + end - start)
    elif sweep.name in layout.times:
        changes = placed(work.require_fit(), layout, sweep.index, *span_of(layout, row | {sweep.name: value}))
    else:
        field = next(field for field in layout.fields if field.name == sweep.name)
        changes = {sweep.index: row | {sweep.name: field.check(value)}}
    work, places = revised(work, layout.key, changes)
    if places[sweep.index].index != sweep.index:
        raise Pyf0Error("That takes it past its neighbour. Give a narrower range.")
    return work


def _value_in(work: Work, sweep: Sweep, layout: Layout) -> float:
    return float(
        work.parameters[layout.key][sweep.index][layout.times[0] if sweep.name == _WHOLE else sweep.name]
    )


def fit_at(fit: Fit, sweeps: Sequence[Sweep], values: Sequence[float]) -> Fit:
    """The fit with these values. A boundary that two targets share moves for both, as in the editor."""
    work, chosen = Work.of(fit), list(zip(sweeps, values, strict=True))
    try:
        for sweep, value in chosen:
            work = _with_row_value(work, sweep, sweep.layout, value) if sweep.layout else work
        for sweep, value in chosen:
            if sweep.layout and not np.isclose(
                _value_in(work, sweep, sweep.layout), value, rtol=0, atol=1e-6
            ):
                raise Pyf0Error(f"{sweep.column} cannot keep its value then. Vary independent parameters.")
        turned = {sweep.name: value for sweep, value in chosen if sweep.layout is None}
        if turned:
            knobs = {knob.name: knob.value for knob in work.model.knobs(work.parameters)}
            work = with_parameters(work, work.model.turned(work.parameters, knobs | turned))
    except Pyf0Error as error:
        setting = " and ".join(f"{sweep.column} = {value:g}" for sweep, value in chosen)
        raise UsageError(f"--vary cannot reach {setting}. {error}") from None
    return work.require_fit()
