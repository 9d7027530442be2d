"""Bringing all that follows from the values up to date after an edit: errors, flags, notes and support."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.contour import Contour
from ...core.findings import Finding
from ...core.fit import Fit
from ...core.metrics import measure
from ...core.model import Parameters
from ...core.shapes import FitParameters
from ...core.support import without_support
from ...core.units import Array
from ..contours import described
from ..fits import OUTSIDE_NOTE
from ..flags import error_findings
from ..within import with_fresh_profile
from .work import Curve, Work, measured_part

_CORRECTED = "was corrected by hand, in its values or in its F0"  # for `Fit.history`


def with_findings(fit: Fit, flags: Sequence[str], fresh: Sequence[Finding]) -> Fit:
    """The fit with `fresh` in place of its findings of these flags, in its notes too."""
    stale = {finding.note for finding in fit.findings if finding.flag in flags}
    notes = [note for note in fit.notes if note not in stale]
    findings = [finding for finding in fit.findings if finding.flag not in flags]
    return replace(fit, findings=(*findings, *fresh), notes=(*notes, *(finding.note for finding in fresh)))


def scored(work: Work, parameters: Parameters, track: Contour, modelled: Array) -> Work:
    """The work with these parameters and this track. `modelled` is their F0 at the track's times.

    Every voiced frame counts: none is set aside, since no fitter has judged the result.
    """
    before, model = work.require_fit(), work.model
    measured = measured_part(before, track)
    parameters = FitParameters(without_support(model, parameters))
    if measured is not None:
        parameters = FitParameters(with_fresh_profile(parameters, measured))
    voiced = (measured or track).only_voiced()
    inside = described(model, parameters, voiced.times)
    frames = np.searchsorted(track.times, voiced.times[inside])
    # A prediction counts the weights that it was trained with, which the model does not know.
    more = model.count_parameters(parameters, before.settings)
    more -= model.count_parameters(before.parameters, before.settings)
    metrics = measure(
        voiced.hz[inside],
        modelled[frames],
        np.zeros(frames.size, bool),
        before.metrics.n_parameters + more,
        int((~inside).sum()),
    )
    notes = [note for note in before.notes if not note.endswith(OUTSIDE_NOTE)]
    if metrics.n_outside:
        notes.append(f"{metrics.n_outside} {OUTSIDE_NOTE}")
    fit = replace(
        before,
        history=tuple(dict.fromkeys([*before.history, _CORRECTED])),
        parameters=parameters,
        metrics=metrics,
        measured=measured,
        notes=tuple(notes),
        support_checksum="",
    )
    fit = with_findings(fit, ["high_error"], error_findings(metrics))
    return replace(work, fit=fit, track=track, curve=Curve(parameters, track.times, modelled))
