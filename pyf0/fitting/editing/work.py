"""What is being corrected: a track, its fit and what is locked. Each edit makes a new Work."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.fit import Fit
from ...core.model import Model, Parameters
from ...core.units import Array
from ...formats.fit_file import completed, fit_content
from ...models import get_model
from ...prepare.stretches import contour_within
from ..contours import contour_at
from ..fits import make_fit


class Item(NamedTuple):
    """A command or target: `fit.parameters[key][index]`."""

    key: str
    index: int  # type: ignore[assignment]


class Curve(NamedTuple):
    """The F0 that these parameters give at these times."""

    parameters: Parameters
    times: Array
    hz: Array


@dataclass(frozen=True, eq=False)
class Work:
    """`fit` is None for a sound that has none yet. `track` is the measured F0 as corrected.

    `curve` spares an edit the synthesis of the whole recording. It is used only while it belongs to the fit.
    """

    fit: Fit | None
    track: Contour
    locked: frozenset[Item] = frozenset()
    fit_edited: bool = False
    track_edited: bool = False
    curve: Curve | None = field(default=None, repr=False)

    @classmethod
    def of(cls, fit: Fit | None, track: Contour | None = None) -> Work:
        """Ready for a quick first edit. The track is the fit's own unless one is given."""
        if track is None:
            if fit is None:
                raise Pyf0Error("There is neither F0 nor a fit to edit. Select a Sound.")
            track = fit.measured or Contour.of([], [], fit.start, fit.end)
        work = cls(fit, track)
        return replace(work, curve=Curve(fit.parameters, track.times, work.modelled())) if fit else work

    def require_fit(self) -> Fit:
        if self.fit is None:
            raise Pyf0Error("There is no fit yet. Fit a model first.")
        return self.fit

    @property
    def model(self) -> Model:
        return get_model(self.require_fit().model)

    @property
    def parameters(self) -> Parameters:
        return self.require_fit().parameters

    def modelled(self) -> Array:
        """The model's Hz at each of the track's times."""
        curve = self.curve
        if curve and curve.parameters is self.parameters and curve.times is self.track.times:
            return curve.hz
        return contour_at(self.model, self.parameters, self.track.times)


class History:
    """Every state since the editor opened, for undo and redo."""

    def __init__(self, work: Work) -> None:
        self._states = [work]
        self._place = 0

    @property
    def work(self) -> Work:
        return self._states[self._place]

    @property
    def can_undo(self) -> bool:
        return self._place > 0

    @property
    def can_redo(self) -> bool:
        return self._place < len(self._states) - 1

    def push(self, work: Work) -> Work:
        """Take the result of an edit. What was undone can no longer be redone."""
        if work is not self.work:
            self._place += 1
            self._states[self._place :] = [work]
        return work

    def undo(self) -> Work:
        if not self.can_undo:
            raise Pyf0Error("There is nothing to undo.")
        self._place -= 1
        return self.work

    def redo(self) -> Work:
        if not self.can_redo:
            raise Pyf0Error("There is nothing to redo.")
        self._place += 1
        return self.work


def items_within(work: Work, start: float, end: float) -> list[Item]:
    """Those that lie in the stretch, wholly or partly, kind by kind."""
    found = []
    for layout in work.model.layouts:
        first, last = layout.times[0], layout.times[-1]
        rows = enumerate(work.parameters[layout.key])
        found += [Item(layout.key, index) for index, row in rows if row[first] <= end and row[last] >= start]
    return found


def measured_part(fit: Fit, track: Contour) -> Contour | None:
    """The frames that the fit is scored on."""
    if not track.times.size:
        return None
    return contour_within(track, fit.stretches) if fit.stretches else track


def work_content(work: Work) -> dict[str, Any]:
    """As plain data for `format_json`, which writes NaN as null."""
    track = work.track
    columns = {name: getattr(track, name) for name in ("times", "hz", "confidence", "faintness")}
    frames = {name: values.tolist() for name, values in columns.items() if values is not None}
    return {
        "fit": fit_content(replace(work.fit, measured=None)) if work.fit else None,
        "track": {"start": track.start, "end": track.end, **frames},
        "locked": [list(item) for item in sorted(work.locked)],
        "fit_edited": work.fit_edited,
        "track_edited": work.track_edited,
    }


def work_of(content: dict[str, Any]) -> Work:
    """The Work that `work_content` was given."""
    frames, stored = content["track"], content["fit"]
    track = Contour.of(frames["times"], frames["hz"], frames["start"], frames["end"])
    extras: dict[str, Any] = {
        name: np.array(frames[name], float).reshape(track.times.shape)
        for name in ("confidence", "faintness")
        if name in frames
    }
    track, fit = replace(track, **extras), None
    if stored:
        bare = make_fit(stored["model"], stored["parameters"], start=stored["start"], end=stored["end"])
        fit = completed(bare, stored)
        with_support: Any = get_model(fit.model).check(stored["parameters"])
        fit = replace(fit, parameters=with_support, measured=measured_part(fit, track))
    return replace(
        Work.of(fit, track),
        locked=frozenset(Item(key, index) for key, index in content["locked"]),
        fit_edited=bool(content["fit_edited"]),
        track_edited=bool(content["track_edited"]),
    )
