"""Bringing all that follows from the values up to date after an edit: errors, flags, notes and support."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...core.contour import Contour
from ...core.findings import Finding
from ...core.fit import Fit
from ...core.metrics import measure
from ...core.model import Model, Parameters
from ...core.shapes import FitParameters
from ...core.support import without_support
from ...core.units import Array
from ..contours import described
from ..fits import OUTSIDE_NOTE
from ..flags import error_findings
from ..stretch_fits import with_fresh_profile
from .work import Curve, Item, Work, measured_part

_FLAGGED_NOTE = "do not interpret their values."

_CORRECTED = "was corrected by hand, in its values or in its F0"  # for `Fit.history`


def marked_corrected(fit: Fit) -> Fit:
    """So that the methods paragraph says so."""
    return replace(fit, history=tuple(dict.fromkeys([*fit.history, _CORRECTED])))


def with_findings(fit: Fit, flags: Sequence[str], fresh: Sequence[Finding]) -> Fit:
    """The fit with `fresh` in place of its findings of these flags, in its notes too."""
    stale = {finding.note for finding in fit.findings if finding.flag in flags}
    notes = [note for note in fit.notes if note not in stale]
    findings = [finding for finding in fit.findings if finding.flag not in flags]
    return replace(fit, findings=(*findings, *fresh), notes=(*notes, *(finding.note for finding in fresh)))


def with_doubts(model: Model, parameters: Parameters, items: Iterable[Item], track: Contour) -> Parameters:
    """The parameters with the `flag` of each of these rows judged again."""
    flagged = [layout.key for layout in model.layouts if any(field.name == "flag" for field in layout.fields)]
    if not flagged or not track.times.size or track.is_sparse or type(model).doubt is Model.doubt:
        return parameters
    voiced, lists = track.times[track.voiced], {key: list(parameters[key]) for key in flagged}
    for key, index in items:
        if key in lists:
            row = {name: value for name, value in lists[key][index].items() if name != "flag"}
            flag = model.doubt(parameters, key, row, voiced)
            lists[key][index] = row | {"flag": flag} if flag else row
    return parameters | lists


def _counting_notes(model: Model, parameters: Parameters, n_outside: int) -> list[str]:
    notes = [f"{n_outside} {OUTSIDE_NOTE}"] if n_outside else []
    for layout in model.layouts:
        flags = [row["flag"] for row in parameters[layout.key] if "flag" in row]
        if flags:
            count = f"{len(flags)} of {len(parameters[layout.key])} {layout.noun}"
            notes.append(f"{count} are flagged as {' or '.join(sorted(set(flags)))}; {_FLAGGED_NOTE}")
    return notes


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
    notes = [note for note in before.notes if not note.endswith((OUTSIDE_NOTE, _FLAGGED_NOTE))]
    notes += _counting_notes(model, parameters, metrics.n_outside)
    fit = replace(
        marked_corrected(before),
        parameters=parameters,
        metrics=metrics,
        measured=measured,
        notes=tuple(notes),
        support_checksum="",
    )
    fit = with_findings(fit, ["high_error"], error_findings(metrics))
    return replace(work, fit=fit, track=track, curve=Curve(parameters, track.times, modelled))
