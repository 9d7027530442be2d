"""What is being corrected: a track, its fit and what is locked. Each edit makes a new Work."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.fit import Fit
from ...core.model import Model, Parameters
from ...core.units import Array
from ...models import get_model
from ...segments.stretches import contour_within
from ..contours import contour_at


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
        """Return work that is ready for a quick first edit. The track is the fit's own unless one is given."""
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
        """Return the model's Hz at each of the track's times."""
        curve = self.curve
        if curve and curve.parameters is self.parameters and curve.times is self.track.times:
            return curve.hz
        return contour_at(self.model, self.parameters, self.track.times)


def items_within(work: Work, start: float, end: float) -> list[Item]:
    """Return the items that lie in the stretch, wholly or partly, kind by kind."""
    found = []
    for layout in work.model.layouts:
        first, last = layout.times[0], layout.times[-1]
        rows = enumerate(work.parameters[layout.key])
        found += [Item(layout.key, index) for index, row in rows if row[first] <= end and row[last] >= start]
    return found


def measured_part(fit: Fit, track: Contour) -> Contour | None:
    """Return the frames that the fit is scored on."""
    if not track.times.size:
        return None
    return contour_within(track, fit.stretches) if fit.stretches else track
