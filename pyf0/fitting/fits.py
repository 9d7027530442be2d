"""Fitting a model to one recording, and scoring it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError, blaming, warn
from ..core.fit import Fit, stretches_in, stretches_tier
from ..core.metrics import Metrics, measure
from ..core.model import Estimate, Model, Parameters
from ..core.options import Settings, pick, resolve
from ..core.shapes import FitParameters, FitSettings
from ..core.spelling import spelt
from ..core.support import without_support
from ..core.tiers import Annotation, IntervalTier, Tier, fold, index_within
from ..core.units import FRAME_STEP, LONGEST_SECONDS, Array
from ..core.unused import Watched, about_options
from ..core.utterance import Utterance
from ..formats.files import code_page
from ..models import get_model
from ..runtime.cores import one_thread_if_long
from ..segments.pauses import PAUSES
from ..segments.stretches import contour_within, utterance_within
from ..tracking.frames import require_voicing
from ..tracking.options import TRACKING_OPTIONS
from .auto_alignment import load_or_align
from .contours import contour_at, described
from .flags import fit_findings
from .inputs import INPUT_OPTIONS, Recording
from .origin import known_settings, origin_of
from .stretch_fits import between_targets, confined, fit_apart

OUTSIDE_NOTE = "voiced frames lie outside the modelled stretches and are not in the error."
REFITTED = "started from given values, not from a fresh search"  # for `Fit.history`


def settings_for(model: Model, options: Settings) -> dict[str, Any]:
    settings = resolve((*model.options, *INPUT_OPTIONS), options)
    check_settings(model, settings)
    return settings


def check_settings(model: Model, settings: Settings) -> None:
    if conflict := model.conflict(settings):
        raise UsageError(conflict)
    if settings.get("encoding"):
        code_page(settings["encoding"])


def load_and_warn(source: Any, textgrid: Any, pitch: Any, settings: Settings) -> Recording:
    recording = load_or_align(source, textgrid, pitch, settings)
    warn(recording.utterance.notes, recording.utterance.name)
    return recording


def warn_of_options(fit: Fit, utterance: Utterance) -> None:
    """Warn of the options that had no effect on the fit. Loading has warned of the utterance's own notes."""
    warn([note for note in about_options(fit.notes) if note not in utterance.notes], fit.name)


def _is_set_aside(estimate: Estimate, times: Array) -> Array:
    """Mark the measured frames that lie in the 10 ms frames which the fitter passed over."""
    around = [(time - FRAME_STEP / 2, time + FRAME_STEP / 2 - 1e-6) for time in estimate.set_aside.tolist()]
    return index_within(around, times) >= 0


def assess(model: Model, estimate: Estimate, contour: Contour | None, settings: Settings) -> Metrics:
    voiced = contour.only_voiced() if contour else Contour.of([], [])
    inside = described(model, estimate.parameters, voiced.times)
    times = voiced.times[inside]
    return measure(
        voiced.hz[inside],
        contour_at(model, estimate.parameters, times),
        _is_set_aside(estimate, times),
        model.count_parameters(estimate.parameters, settings),
        int((~inside).sum()),
    )


def with_tiers(
    annotation: Annotation | None, tiers: Iterable[Tier], start: float, end: float
) -> Annotation | None:
    tiers = tuple(tiers)
    return (annotation or Annotation((), start, end)).adding(tiers) if tiers else annotation


def _estimate(
    model: Model, utterance: Utterance, settings: Settings, start: Parameters | None
) -> tuple[Estimate, Utterance]:
    """Return what the model found, and the part of the utterance that it describes."""
    if start is not None and not utterance.stretches:
        # Edited tiers carry no settings, but they do carry their stretches.
        earlier = stretches_in(utterance.annotation, model.name)
        utterance = utterance_within(utterance, earlier) if earlier else utterance
    if not utterance.stretches:
        estimate = (
            model.fit(utterance, settings) if start is None else model.refit(utterance, settings, start)
        )
        return estimate, utterance
    require_voicing(utterance.contour, 1)
    if start is not None:
        return confined(model, model.refit(utterance, settings, start), utterance.stretches), utterance
    estimate = fit_apart(model, utterance, settings)
    if estimate.parameters.get("placement") == "points":
        stretches = between_targets(utterance.stretches, estimate.parameters)
        if not stretches:
            raise Pyf0Error(
                f"No chosen stretch holds two targets. Add targets, or give another {spelt('within')}."
            )
        contour = contour_within(utterance.contour, stretches)
        utterance = replace(utterance, contour=contour, stretches=tuple(stretches))
        estimate = fit_apart(model, utterance, settings)
    return estimate, utterance


def fitted_parameters(model: Model, utterance: Utterance, settings: Settings) -> Parameters:
    """Return the parameters of `fit_utterance`, without the time that its errors, flags and tiers take."""
    with one_thread_if_long(utterance.contour):
        estimate, _ = _estimate(model, utterance, pick(model.options, settings), None)
    return estimate.parameters


def _annotation_of_fit(model: Model, utterance: Utterance, made: Iterable[Tier]) -> Annotation | None:
    """Return the user's whole tiers with those made for this fit. An earlier fit's stretches no longer hold."""
    annotation, name = utterance.whole_annotation or utterance.annotation, stretches_tier(model.name)
    if annotation is not None:
        annotation = replace(annotation, tiers=tuple(t for t in annotation.tiers if fold(t.name) != name))
    if utterance.stretches:
        made = (*made, IntervalTier(name, utterance.stretches))
    return with_tiers(annotation, made, utterance.contour.start, utterance.contour.end)


def fit_utterance(
    model: Model,
    utterance: Utterance,
    settings: Settings,
    start: Parameters | None = None,
    inherited: Settings | None = None,
) -> Fit:
    """Fit the model, and return the Fit with its errors, flags and notes.

    With `start`, refit from those parameters. `inherited` are the settings that came with them.
    """
    own = pick(model.options, settings)
    check_settings(model, own)
    start = None if start is None else without_support(model, start)
    watched = Watched(own)
    if utterance.stretches:
        watched.read.add(PAUSES.name)  # they were chosen with it
    if utterance.aligned:
        watched.read.add("language")  # the labels were made with it
    with blaming(utterance.where), one_thread_if_long(utterance.contour):
        estimate, utterance = _estimate(model, utterance, watched, start)
        contour = utterance.contour
        metrics = assess(model, estimate, contour, own)
        if not metrics.n_frames:
            raise Pyf0Error(
                "No voiced frame lies where the labels are. Check that the TextGrid belongs to this sound."
            )
    notes = [*utterance.notes, *estimate.notes]
    notes += watched.notes(model.options, "this fit" if start is None else "a refit", inherited)
    if metrics.n_outside:
        notes.append(f"{metrics.n_outside} {OUTSIDE_NOTE}")
    unused = () if utterance.tracked else [option.name for option in TRACKING_OPTIONS]
    used = {name: value for name, value in settings.items() if name not in unused}
    if "tracker" in used and utterance.tracking:
        used["tracker"] = utterance.tracking["tracker"]
    result = Fit(
        model.name,
        FitParameters(estimate.parameters),
        metrics,
        contour.start,
        contour.end,
        FitSettings(used),
        utterance.name,
        utterance.source,
        tuple(notes),
        contour,
        _annotation_of_fit(model, utterance, estimate.tiers),
        utterance.tracking,
        history=() if start is None else (REFITTED,),
        _set_aside=tuple(contour.times[contour.voiced & _is_set_aside(estimate, contour.times)].tolist()),
    )
    findings = fit_findings(result, estimate.set_aside)
    notes += [finding.note for finding in findings]
    return replace(result, notes=tuple(notes), findings=(*utterance.findings, *findings))


def earlier_settings(start: Fit) -> dict[str, Any]:
    """Return the settings that a refit starts from.

    Edited tiers keep only the tracking, the model's options and the stretches.
    """
    settings = origin_of(start).settings | known_settings(start)
    if "method" in start.parameters:
        settings.setdefault("method", start.parameters["method"])
    if start.stretches and not settings.get("within"):
        settings["within"] = stretches_tier(start.model)
    return settings


def make_fit(
    model: str, parameters: Mapping[str, object], *, start: float | None = None, end: float | None = None
) -> Fit:
    """Return a fit from parameters alone, for synthesis.

    Parameters
    ----------
    model
        The model's name.
    parameters
        Its global values and its commands or targets, with the keys and units of `Fit.parameters`.
    start, end
        The domain in s. By default it runs from 0 to 0.5 s after the last command or target.

    Returns
    -------
    Fit
        The checked parameters. Nothing was measured, so the errors are NaN.

    Examples
    --------
    >>> fit = pyf0.make_fit("momel", {"targets": [{"time": 0.2, "hz": 100}, {"time": 0.8, "hz": 140}]})
    >>> fit.start, fit.end
    (0.0, 1.3)
    """
    chosen = get_model(model)
    checked = without_support(chosen, chosen.check(parameters))
    times = [row[time] for layout in chosen.layouts for row in checked[layout.key] for time in layout.times]
    start = 0.0 if start is None else float(start)
    end = max([start, *times]) + 0.5 if end is None else float(end)
    if not 0 < end - start <= LONGEST_SECONDS:
        raise Pyf0Error(
            f"The contour would run from {start:g} to {end:g} s. Check that the times are in seconds."
        )
    return Fit(model, FitParameters(checked), assess(chosen, Estimate(checked), None, {}), start, end)


def measured_against(fit: Fit, contour: Contour) -> Fit:
    """Return a prediction or an edited fit, with its error on this F0."""
    contour = contour_within(contour, fit.stretches) if fit.stretches else contour
    metrics = assess(get_model(fit.model), Estimate(fit.parameters), contour, fit.settings)
    return replace(fit, measured=contour, metrics=replace(metrics, n_parameters=fit.metrics.n_parameters))
