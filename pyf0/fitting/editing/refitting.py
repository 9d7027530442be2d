"""Fitting again around what the user has settled.

With nothing locked or selected, this is the model's own refit. Otherwise the global values stay too, since a
command means something else under another baseline, and the free rows are fitted a few at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...core.errors import Pyf0Error
from ...core.findings import Span
from ...core.fit import Fit
from ...core.model import Model, Parameters
from ...core.options import Settings
from ...core.utterance import Utterance
from ...models import get_model
from ...segments.stretches import utterance_within
from ..fits import earlier_settings, fit_utterance, settings_for
from ..support import with_support
from .limits import own_fields, span_of
from .revision import layout_of, marked_corrected, revised, row_of
from .row_fitting import settled
from .work import Item, Work, items_within, measured_part

_TOGETHER, _STRIDE = 14, 10  # rows that are solved at once, and after how many the next such window starts
_MANY = 60  # free rows; with more, the model's own refit is much the quicker
_NEIGHBOURS = 2  # rows on either side of a held one that must be fitted around it
_OF_THE_FIT = ("octave_jumps", "little_voicing", "high_error")  # flags that each fit finds for itself


def can_fit(model: Model) -> bool:
    return type(model).fit is not Model.fit


def _has_own_refit(model: Model) -> bool:
    return type(model).refit is not Model.refit


def _utterance(work: Work) -> Utterance:
    """Rebuild the utterance from what the work knows of its recording."""
    fit = work.fit
    if fit is None:
        return Utterance(work.track)
    utterance = Utterance(
        work.track,
        fit.annotation,
        name=fit.name,
        source=fit.source,
        tracked=bool(fit.tracking),
        notes=tuple(finding.note for finding in fit.findings if finding.flag not in _OF_THE_FIT),
        tracking=fit.tracking,
        findings=tuple(finding for finding in fit.findings if finding.flag not in _OF_THE_FIT),
    )
    return utterance_within(utterance, fit.stretches) if fit.stretches else utterance


def _on_track(work: Work, utterance: Utterance | None) -> Utterance:
    utterance = replace(utterance, contour=work.track) if utterance else _utterance(work)
    return utterance_within(utterance, utterance.stretches) if utterance.stretches else utterance


def fitted(work: Work, model: str, utterance: Utterance | None = None, **options: Any) -> Work:
    """Return a fresh fit of the track as corrected. `utterance` brings the tiers, the power and the name."""
    chosen = get_model(model)
    fit = fit_utterance(chosen, _on_track(work, utterance), settings_for(chosen, options))
    fit = marked_corrected(fit) if work.track_edited else fit
    return replace(Work.of(fit, work.track), track_edited=work.track_edited)


def supported(work: Work, utterance: Utterance | None = None) -> Work:
    """Return the same values, each row with its support on the track as corrected."""
    fit = work.require_fit()
    if not can_fit(work.model):
        raise Pyf0Error(f"{work.model.title} is not fitted to F0, so it has no support.")
    result = with_support(fit, _on_track(work, utterance))
    if result.parameters is fit.parameters:
        raise Pyf0Error(result.notes[-1])
    return replace(work, fit=result)


def _own_refit(work: Work, changed: Settings) -> Fit:
    """Run the model's own refit. A model with no rows has nothing to start from, and is fitted afresh."""
    model, earlier = work.model, earlier_settings(work.require_fit())
    known = {option.name for option in model.options}
    settings = earlier | {name: value for name, value in changed.items() if name in known}
    start = work.parameters if _has_own_refit(model) else None
    return fit_utterance(model, _utterance(work), settings, start, settings)


def _is_selected(work: Work, item: Item, selection: Span) -> bool:
    """Return whether half of the item, or half of the selection, lies in the other."""
    start, end = span_of(layout_of(work.model, item.key), row_of(work, item))
    shared = min(end, selection[1]) - max(start, selection[0])
    return shared >= min(end - start, selection[1] - selection[0]) / 2


def _free_items(work: Work, selection: Span | None) -> list[Item]:
    """Return the unlocked items in the selection, in order of time."""
    items = items_within(work, *(selection or (-float("inf"), float("inf"))))
    items = [item for item in items if selection is None or _is_selected(work, item, selection)]
    if not items:
        raise Pyf0Error("No command or target lies there. Select a stretch that holds one, or add one.")
    free = [item for item in items if item not in work.locked]
    if not free:
        raise Pyf0Error("Everything there is locked. Unlock what should be refitted.")
    return sorted(free, key=lambda item: row_of(work, item)[layout_of(work.model, item.key).times[0]])


def _roughed_out(work: Work, free: Sequence[Item]) -> tuple[Parameters, list[Item]]:
    """Return the parameters with the model's own refit far from the held rows, and the rows that are still to fit."""
    model, parameters = work.model, work.parameters
    count = sum(len(parameters[layout.key]) for layout in model.layouts)
    has_choices = any(field.choices for layout in model.layouts for field in own_fields(layout))
    if len(free) <= max(_MANY, count / 2) or has_choices or not _has_own_refit(model):
        return parameters, list(free)
    held = {field.name: parameters[field.name] for field in model.globals if field.name in parameters}
    try:
        found = _own_refit(work, held | {f"fit_{name}": False for name in held} | {"move_boundaries": 0.0})
    except Pyf0Error:  # a global value of the user's may be beyond what its option takes
        return parameters, list(free)
    lists, is_free, left = (
        {layout.key: list(parameters[layout.key]) for layout in model.layouts},
        set(free),
        [],
    )
    for key, index in free:
        around = range(max(index - _NEIGHBOURS, 0), min(index + _NEIGHBOURS + 1, len(lists[key])))
        if all((key, other) in is_free for other in around):
            lists[key][index] = found.parameters[key][index]
        else:
            left.append(Item(key, index))
    return parameters | lists, left


def _windows(free: Sequence[Item]) -> list[list[Item]]:
    """Divide the free rows into overlapping groups that lie together."""
    runs: list[list[Item]] = []
    last: dict[str, int] = {}
    for item in free:
        if not runs or item.index - last.get(item.key, item.index) > _TOGETHER:
            runs.append([])
            last = {}
        runs[-1].append(item)
        last[item.key] = item.index
    overlap = _TOGETHER - _STRIDE
    return [run[at : at + _TOGETHER] for run in runs for at in range(0, max(len(run) - overlap, 1), _STRIDE)]


def _with_rows(work: Work, parameters: Parameters, free: Sequence[Item]) -> Work:
    for layout in work.model.layouts:
        old, new = work.parameters[layout.key], parameters[layout.key]
        changes = {index: new[index] for key, index in free if key == layout.key and new[index] != old[index]}
        if changes:
            work, _ = revised(work, layout.key, changes)
    return work


def _anchors(work: Work, result: Work) -> set[Item]:
    """Return the earlier rows whose change has shifted a locked row, as happens to a relative tone."""
    anchors = set()
    for key, index in work.locked:
        layout = layout_of(work.model, key)
        old, new = work.parameters[key][index], result.parameters[key][index]
        if old.get("hz") != new.get("hz"):
            ends = work.model.reach(work.parameters, key)[:index, 1].tolist()
            anchors |= {Item(key, earlier) for earlier, end in enumerate(ends) if end > old[layout.times[0]]}
    return anchors


def refitted(work: Work, selection: Span | None = None) -> Work:
    """Fit again. What is locked, and what lies outside the selection, keeps its values exactly."""
    fit, model = work.require_fit(), work.model
    if not can_fit(model):
        raise Pyf0Error(
            f"{model.title} is predicted, not fitted, so it cannot be refitted. Edit its targets."
        )
    track = measured_part(fit, work.track)
    if track is None:
        raise Pyf0Error("There is no measured F0 to fit. Open the editor with the Sound selected too.")
    selection = (min(selection), max(selection)) if selection and selection[0] != selection[1] else None
    if selection is None and not work.locked and (_has_own_refit(model) or not model.layouts):
        again = _own_refit(work, {})
        again = replace(again, history=tuple(dict.fromkeys([*fit.history, *again.history])))
        return replace(Work.of(again, work.track), fit_edited=True, track_edited=work.track_edited)
    free = _free_items(work, selection)
    while True:
        parameters, left = _roughed_out(work, free)
        for window in _windows(left):
            parameters = settled(model, parameters, window, track, fit.settings)
        result = _with_rows(work, parameters, free)
        anchors = _anchors(work, result)
        if anchors.isdisjoint(free):
            return result
        free = [item for item in free if item not in anchors]


def sized(work: Work, item: Item) -> Work:
    """Return the work with this row's values, but not its times, fitted to the F0 where there is any."""
    fit = work.require_fit()
    track = measured_part(fit, work.track)
    if track is None:
        return work
    parameters = settled(work.model, work.parameters, [item], track, fit.settings, is_new=True)
    return _with_rows(work, parameters, [item])
