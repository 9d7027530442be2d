"""Putting changed rows into a fit, and bringing its errors, flags, notes and support up to date.

Only the stretch that the rows bear on is checked and synthesised again.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.findings import Span
from ...core.fit import Fit
from ...core.labels import Layout, Row
from ...core.metrics import measure
from ...core.model import Model, Parameters
from ...core.shapes import FitParameters
from ...core.support import without_support
from ...core.units import HIGHEST_HZ, LOWEST_HZ, SAME_TIME, Array
from ..contours import contour_at, described
from ..fits import OUTSIDE_NOTE
from ..flags import error_findings, with_findings
from ..stretch_fits import with_fresh_profile
from .work import Curve, Item, Work, measured_part

_FLAGGED_NOTE = "do not interpret their values."

_CORRECTED = "was corrected by hand, in its values or in its F0"  # for `Fit.history`


def marked_corrected(fit: Fit) -> Fit:
    """Record in the fit that its F0 was corrected by hand, for the methods paragraph."""
    return replace(fit, history=tuple(dict.fromkeys([*fit.history, _CORRECTED])))


def with_doubts(model: Model, parameters: Parameters, items: Iterable[Item], track: Contour) -> Parameters:
    """Return the parameters with the `flag` of each of these rows judged again."""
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
    """Return the work with these parameters and this track. `modelled` is their F0 at the track's times.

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


Reaches = dict[str, Array]
Places = dict[str, list[int]]  # for each list of rows, the indices of some


def layout_of(model: Model, key: str) -> Layout:
    for layout in model.layouts:
        if layout.key == key:
            return layout
    raise Pyf0Error(f"{model.title} has no {key.replace('_', ' ')}.")


def row_of(work: Work, item: Item) -> Row:
    rows = work.parameters[layout_of(work.model, item.key).key]
    if not 0 <= item.index < len(rows):
        raise Pyf0Error("That command or target is gone. Choose another.")
    return rows[item.index]


def reaches_of(model: Model, parameters: Parameters) -> Reaches:
    return {layout.key: model.reach(parameters, layout.key) for layout in model.layouts}


def hull(spans: Iterable[Array]) -> Span:
    """Return the span from the first start to the last end, and a hair more."""
    every = np.reshape(list(spans), (-1, 2))
    return float(every.min()) - 2 * SAME_TIME, float(every.max()) + 2 * SAME_TIME


def bearing_on(reaches: Reaches, stretch: Span) -> Places:
    """Return the rows that are enough to give the contour in this stretch."""
    return {
        key: np.flatnonzero((reach[:, 1] >= stretch[0]) & (reach[:, 0] <= stretch[1])).tolist()
        for key, reach in reaches.items()
    }


def part_of(parameters: Parameters, places: Places) -> Parameters:
    return parameters | {key: [parameters[key][index] for index in own] for key, own in places.items()}


def _usable(model: Model, parameters: Parameters, times: Array) -> Array:
    hz = contour_at(model, parameters, times)
    wild = np.flatnonzero((hz < LOWEST_HZ) | (hz > HIGHEST_HZ))
    if wild.size:
        raise Pyf0Error(
            f"That would take F0 to {hz[wild[0]]:.0f} Hz at {times[wild[0]]:.2f} s. Give a milder value."
        )
    return hz


def with_parameters(work: Work, parameters: Parameters) -> Work:
    """Return the work after a change that bears on the whole recording. The rows keep their places."""
    checked = work.model.check(parameters)
    modelled = _usable(work.model, checked, work.track.times)
    return replace(scored(work, checked, work.track, modelled), fit_edited=True)


def _require_unlocked(work: Work, key: str, indices: Iterable[int]) -> None:
    for index in indices:
        if Item(key, index) in work.locked:
            time = work.parameters[key][index][layout_of(work.model, key).times[0]]
            raise Pyf0Error(f"That would change what is locked at {time:.2f} s. Unlock it first.")


def revised(
    work: Work, key: str, changes: Mapping[int, Row | None], new: Sequence[Row] = ()
) -> tuple[Work, dict[int, Item]]:
    """Return the work with rows changed, deleted (None) or added, and where each of those now is.

    New rows are numbered on from the last old one.
    """
    model, old = work.model, work.parameters[key]
    layout = layout_of(model, key)
    _require_unlocked(work, key, changes)
    numbered = dict(enumerate([*old, *new])) | dict(changes)
    kept = {number: row for number, row in numbered.items() if row is not None}
    order = sorted(kept, key=lambda number: kept[number][layout.times[0]])
    place = {number: index for index, number in enumerate(order)}
    touched = [number for number in (*changes, *range(len(old), len(numbered))) if number in kept]

    def is_placed_anew(number: int) -> bool:
        return number >= len(old) or any(old[number][time] != kept[number][time] for time in layout.times)

    placed = [number for number in touched if is_placed_anew(number)]
    after_gaps = [number + 1 for number in changes if number not in kept and number + 1 in kept]
    rows = [kept[number] for number in order]
    if not rows:
        model.check(work.parameters | {key: []})  # says so if the model needs one
    shifted = [place[number] for number in placed + after_gaps]
    parameters = model.tidied(work.parameters | {key: rows}, key, shifted, work.parameters)
    followers = [n for n, row in zip(order, parameters[key], strict=True) if n < len(old) and row != kept[n]]
    _require_unlocked(work, key, followers)

    reach_before, reaches = model.reach(work.parameters, key), reaches_of(model, parameters)
    affected = [place[number] for number in touched + after_gaps + followers]
    stretch = hull([*reach_before[[*changes, *followers]], *reaches[key][affected]])
    places = bearing_on(reaches, stretch)
    part = model.check(part_of(parameters, places))
    for name, indices in places.items():
        parameters[name] = list(parameters[name])
        for index, row in zip(indices, part[name], strict=True):
            parameters[name][index] = row
    frames = slice(*np.searchsorted(work.track.times, stretch))
    modelled = work.modelled().copy()
    modelled[frames] = _usable(model, part, work.track.times[frames])
    parameters = with_doubts(model, parameters, [Item(key, place[number]) for number in placed], work.track)

    locked = frozenset(Item(key, place[item.index]) if item.key == key else item for item in work.locked)
    work = replace(scored(work, parameters, work.track, modelled), locked=locked, fit_edited=True)
    return work, {number: Item(key, place[number]) for number in touched}
