"""A fit as the things a phonetician works with: a PitchTier, tiers, a table and a report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, overload

import numpy as np

from ..core.arguments import (
    PraatResult,
    TextgridResult,
    TgtResult,
)
from ..core.boundary_points import point_labels, side_of, time_in_owner
from ..core.contour import Contour, spans_of
from ..core.creak import Creak
from ..core.errors import UsageError, suggest
from ..core.findings import joined_spans
from ..core.fit import Fit
from ..core.labels import Row
from ..core.results import BaseResult
from ..core.support import FIRM, supported_rows, without_stale_support
from ..core.tiers import Annotation, Interval, IntervalTier, PointTier, Tier
from ..core.utterance import Utterance
from ..formats import grid_objects, praat_text
from ..models import get_model
from ..segments.pauses import PAUSES, spoken
from ..segments.syllables import known_syllables
from .contours import dense_contour
from .origin import with_remark

_NEAR_POINT = 0.05


def user_tiers(fit: Fit) -> list[Tier]:
    """Return the fit's tiers, without those that an earlier fit of the same model wrote."""
    model, annotation = get_model(fit.model), fit.annotation
    if annotation is None:
        return []
    earlier = annotation.has(model.globals_tier)
    return [tier for tier in annotation.tiers if not (earlier and model.owns(tier.name))]


def full_annotation(fit: Fit) -> Annotation:
    base = (fit.annotation or Annotation((), fit.start, fit.end)).covering(fit.start, fit.end)
    own = get_model(fit.model).to_tiers(fit.parameters, base.start, base.end)
    tiers = replace(base, tiers=tuple(user_tiers(fit))).adding(with_remark(own, fit))
    tiers = fit.measured.by_hand.added_to(tiers) if fit.measured else tiers
    return Creak(fit.findings).added_to(tiers)


def creak_grid(utterance: Utterance) -> Annotation:
    """Return the tier of a recording's creak by itself."""
    start, end = utterance.contour.start, utterance.contour.end
    return Annotation((Creak(utterance.findings).tier(start, end),), start, end)


def _by_column(tiers: Sequence[Tier], labels: Sequence[str]) -> Row:
    row: Row = {}
    for number, (tier, label) in enumerate(zip(tiers, labels, strict=True), 1):
        column = f"tier_{tier.name.strip()}"
        row[column + f"_{number}" * (column in row)] = label
    return row


def labels_at(tiers: Sequence[Tier], start: float, end: float, units: IntervalTier) -> Row:
    """Return for a span of `units` an interval tier's label at the middle, and a point tier's labels in it."""
    labels = [
        tier.label_at((start + end) / 2)
        if isinstance(tier, IntervalTier)
        else " ".join(point_labels(tier, start, end, units))
        for tier in tiers
    ]
    return _by_column(tiers, labels)


def _label_of_target(tier: Tier, speech: Tier, time: float, label: str) -> str:
    """Return the label of the interval that owns a point target, or the points' within 50 ms of it."""
    if isinstance(tier, PointTier):
        return " ".join(point.label for point in tier.between(time - _NEAR_POINT, time + _NEAR_POINT))
    assert isinstance(speech, IntervalTier)
    return tier.label_at(time_in_owner(time, side_of(label), speech))


def parameter_rows(fit: Fit) -> list[Row]:
    """Return a row for each command or target, with the labels of the user's tiers for its syllable, else its time."""
    model, tiers = get_model(fit.model), user_tiers(fit)
    fit = without_stale_support(model, fit)
    pauses = fit.settings.get("pauses", PAUSES.default)
    without_pauses = [
        replace(tier, intervals=tuple(spoken(tier, pauses, fit.measured)))
        if isinstance(tier, IntervalTier)
        else tier
        for tier in tiers
    ]
    units = known_syllables(fit.annotation, fit.settings, fit.measured)
    syllables = model.syllables_of(fit.parameters, units)
    if not units.intervals:
        units = IntervalTier("", tuple(sorted({syllable for syllable in syllables if syllable})))
    rows = []
    for row, syllable in zip(model.rows(fit.parameters), syllables, strict=True):
        times = [row[name] for layout in model.layouts for name in layout.times if name in row]
        if syllable:
            times = [syllable.start, syllable.end]
        if len(set(times)) == 1:
            pairs = zip(tiers, without_pauses, strict=True)
            labels = [_label_of_target(*pair, times[0], row.get("label") or "") for pair in pairs]
            row = row | _by_column(tiers, labels)
        elif times:
            row = row | labels_at(tiers, min(times), max(times), units)
        rows.append(row)
    return rows


def target_contour(fit: Fit) -> Contour:
    targets = fit.parameters.get("targets")
    if not targets or "hz" not in targets[0]:
        raise UsageError(f"A {fit.model} fit has no point targets. Use its whole contour instead.")
    times, hz = np.array([[target["time"], target["hz"]] for target in targets]).T
    return Contour(times, hz, min(fit.start, times[0]), max(fit.end, times[-1]))


def melody_of(result: BaseResult) -> Fit | Contour:
    """Return the one fit or contour that a result holds."""
    melody = result._melody()
    if melody is None:
        raise UsageError(
            f"This {type(result).__name__} holds no single contour. Give one of its fits, if it has any, "
            "or take its table: to_table(), to_dataframe() or a .tsv file."
        )
    return melody


def points_of(result: BaseResult, targets: bool = False) -> Contour:
    """Return the points of a result's PitchTier: a track's frames, or a fit's contour or `targets`."""
    melody = melody_of(result)
    if isinstance(melody, Fit):
        return target_contour(melody) if targets else dense_contour(melody)
    if targets:
        raise UsageError("Measured F0 has no targets. Fit momel to it, or use its whole contour.")
    return melody


def tiers_of(result: BaseResult) -> Annotation:
    """Return a fit's tiers or, for a track, a tier of its voiced stretches and one for each flag with times."""
    melody = melody_of(result)
    if isinstance(melody, Fit):
        return full_annotation(melody)
    frames = melody.regular()
    spans = {"voiced": joined_spans(spans_of(frames.times, frames.voiced))}
    spans |= {finding.flag: finding.spans for finding in melody._record.findings if finding.spans}
    tiers = [
        IntervalTier(name, tuple(Interval(max(a, melody.start), min(b, melody.end), name) for a, b in own))
        for name, own in spans.items()
    ]
    return Annotation(tuple(tiers), melody.start, melody.end)


def _object(text: str, result: BaseResult) -> PraatResult:
    """Return the Parselmouth object in this text, named after the result."""
    from ..praat.objects import from_text

    melody = result._melody()
    parts = (
        [melody.name, melody.model] if isinstance(melody, Fit) else [melody._record.name] if melody else []
    )
    return from_text(text, "_".join(filter(None, parts)) or type(result).__name__.lower())


def to_pitch_tier(fit: BaseResult, *, targets: bool = False) -> PraatResult:
    """Return the model's contour as a Parselmouth PitchTier.

    Parameters
    ----------
    fit
        A fit, a track, or another result that holds one contour.
    targets
        Give only the point targets, for a model that has them.

    Returns
    -------
    parselmouth.Data
        A PitchTier in Hz, with a point every 5 ms or at each target.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> pyf0.to_pitch_tier(fit, targets=True).class_name
    'PitchTier'
    """
    return _object(praat_text.format_pitch_tier(points_of(fit, targets)), fit)


@overload
def to_textgrid(fit: BaseResult, *, library: Literal["parselmouth"] = ...) -> PraatResult: ...
@overload
def to_textgrid(fit: BaseResult, *, library: Literal["tgt"]) -> TgtResult: ...
@overload
def to_textgrid(fit: BaseResult, *, library: Literal["textgrid"]) -> TextgridResult: ...
@overload
def to_textgrid(fit: BaseResult, *, library: str) -> PraatResult | TgtResult | TextgridResult: ...
def to_textgrid(fit: BaseResult, *, library: str = "parselmouth") -> PraatResult | TgtResult | TextgridResult:
    """Return your tiers and the model's, as a TextGrid that `load_fit` reads back.

    Parameters
    ----------
    fit
        A fit, or another result that holds one contour. A track gives its voiced stretches and its flags.
    library
        Whose TextGrid to make: "parselmouth", "tgt" or "textgrid".

    Returns
    -------
    TextGrid
        An object of that library, with the parameters in its labels.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> pyf0.to_textgrid(fit, library="tgt").get_tier_names()
    ['words', 'phones', 'syllable', 'Momel', 'momel-model']
    """
    makers = {
        "parselmouth": lambda annotation: _object(praat_text.format_textgrid(annotation), fit),
        "tgt": grid_objects.to_tgt,
        "textgrid": grid_objects.to_textgrid_package,
    }
    if library not in makers:
        raise UsageError(f'There is no library "{library}". {suggest(library, makers)}')
    return makers[library](tiers_of(fit))


def to_table(fit: BaseResult) -> PraatResult:
    """Return the parameters as a Parselmouth Table.

    Parameters
    ----------
    fit
        Any result. One that is no fit gives the rows of its `to_dataframe()`.

    Returns
    -------
    parselmouth.Data
        A Table with a row for each command or target, and the labels of your tiers for its syllable or time.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> pyf0.to_table(fit).save_as_text_file("momel.Table")
    """
    return _object(praat_text.format_table(fit._rows()), fit)


def _counted(count: int, plural: str) -> str:
    return f"{count} {plural.removesuffix('s') if count == 1 else plural}"


def report_lines(fit: Fit) -> list[str]:
    """Return what to tell the user about one fit."""
    model, metrics = get_model(fit.model), fit.metrics
    counts = ", ".join(_counted(len(fit.parameters[layout.key]), layout.noun) for layout in model.layouts)
    lines = [f"{fit.name or 'untitled'}: {model.title}, {counts}"]
    if metrics.n_frames:
        is_flat = math.isnan(metrics.correlation)
        correlation = (
            "no correlation (a contour is flat)" if is_flat else f"correlation {metrics.correlation:.3f}"
        )
        lines.append(
            f"RMSE {metrics.rmse_st:.2f} st ({metrics.rmse_hz:.1f} Hz), {correlation}, "
            f"on {_counted(metrics.n_frames, 'voiced frames')} with {_counted(metrics.n_parameters, 'free parameters')}"
        )
    if metrics.n_set_aside:
        lines.append(
            f"Without the {_counted(metrics.n_set_aside, 'frames')} set aside as tracking errors: "
            f"{metrics.rmse_st_kept:.2f} st"
        )
    if supported := supported_rows(model, without_stale_support(model, fit).parameters):
        firm = sum(row["support"] >= FIRM for row in supported)
        lines.append(f"Support: {firm} of {len(supported)} are firm ({FIRM} or more)")
    return [lines[0], *(f"  {line}" for line in [*lines[1:], *model.remarks(fit.parameters), *fit.notes])]
