"""A fit as the things a phonetician works with: a PitchTier, tiers, a table and a sound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .core.contour import Contour
from .core.errors import Pyf0Error, UsageError, blaming, suggest, warn
from .core.fit import Fit
from .core.labels import Row
from .core.options import resolve
from .core.tiers import Annotation, IntervalTier, PointTier, Tier
from .core.units import Array
from .fitting import dense_contour, fit_utterance, settings_for
from .formats import grid_objects, praat_text
from .inputs import INPUT_OPTIONS, as_path, load, read_mono
from .models import get_model

# Praat's overlap-add takes a period longer than 20 ms for a gap in voicing.
LOWEST_TARGET_HZ = 50.0
_HIGHEST_TARGET_HZ = 2000.0
_NEAR_POINT = 0.05


def user_tiers(fit: Fit) -> list[Tier]:
    """The fit's tiers, without those that an earlier fit of the same model wrote."""
    model, annotation = get_model(fit.model), fit.annotation
    if annotation is None:
        return []
    earlier = annotation.has(model.globals_tier)
    return [tier for tier in annotation.tiers if not (earlier and model.owns(tier.name))]


def full_annotation(fit: Fit) -> Annotation:
    base = (fit.annotation or Annotation((), fit.start, fit.end)).covering(fit.start, fit.end)
    own = get_model(fit.model).to_tiers(fit.parameters, base.start, base.end)
    return replace(base, tiers=tuple(user_tiers(fit))).adding(own)


def labels_at(tiers: Sequence[Tier], start: float, end: float) -> Row:
    """An interval tier's label at the middle; a point tier's labels inside, or within 50 ms of a point."""
    labels: Row = {}
    for number, tier in enumerate(tiers, 1):
        column = f"tier_{tier.name.strip()}"
        column += f"_{number}" * (column in labels)
        if isinstance(tier, IntervalTier):
            labels[column] = tier.label_at((start + end) / 2)
        elif isinstance(tier, PointTier):
            reach = _NEAR_POINT * (start == end)
            labels[column] = " ".join(point.label for point in tier.between(start - reach, end + reach))
    return labels


def parameter_rows(fit: Fit) -> list[Row]:
    """A row for each command or target, with the labels of the user's tiers at that time."""
    model, tiers = get_model(fit.model), user_tiers(fit)
    rows = []
    for row in model.rows(fit.parameters):
        times = [row[name] for layout in model.layouts for name in layout.times if name in row]
        rows.append(row | (labels_at(tiers, min(times), max(times)) if times else {}))
    return rows


def target_contour(fit: Fit) -> Contour:
    targets = fit.parameters.get("targets")
    if not targets or "hz" not in targets[0]:
        raise UsageError(f"A {fit.model} fit has no point targets. Use its whole contour instead.")
    times, hz = np.array([[target["time"], target["hz"]] for target in targets]).T
    return Contour(times, hz, min(fit.start, times[0]), max(fit.end, times[-1]))


def _object(text: str, fit: Fit) -> Any:
    from .praat.objects import from_text

    return from_text(text, f"{fit.name}_{fit.model}" if fit.name else fit.model)


def to_pitch_tier(fit: Fit, *, targets: bool = False) -> Any:
    """The model's contour every 5 ms as a Parselmouth PitchTier or, with `targets`, only its point targets."""
    return _object(praat_text.format_pitch_tier(target_contour(fit) if targets else dense_contour(fit)), fit)


def to_textgrid(fit: Fit, *, library: str = "parselmouth") -> Any:
    """The user's tiers and the model's, as a TextGrid of `parselmouth`, `tgt` or `textgrid`."""
    makers = {
        "parselmouth": lambda annotation: _object(praat_text.format_textgrid(annotation), fit),
        "tgt": grid_objects.to_tgt,
        "textgrid": grid_objects.to_textgrid_package,
    }
    if library not in makers:
        raise UsageError(f'There is no library "{library}". {suggest(library, makers)}')
    return makers[library](full_annotation(fit))


def to_table(fit: Fit) -> Any:
    """A Parselmouth Table with a row for each command or target."""
    return _object(praat_text.format_table(parameter_rows(fit)), fit)


@dataclass(frozen=True)
class Resynthesis:
    """What overlap-add needs, whether Parselmouth or the user's Praat runs it. The tiers are file texts."""

    pitch_tier: str
    duration_tier: str | None
    floor: float
    ceiling: float
    notes: tuple[str, ...]


def _profile(fit: Fit, sound: Any, microprosody: bool | Fit) -> tuple[Array, Array]:
    stored = (microprosody if isinstance(microprosody, Fit) else fit).parameters.get("microprosody")
    if stored is None and isinstance(microprosody, Fit):
        raise UsageError("That fit holds no microprosodic profile. Give a MOMEL fit of the sound, or True.")
    if stored is None:
        momel = get_model("momel")
        settings = settings_for(momel, {})
        stored = fit_utterance(
            momel, load(sound, False, fit.measured, settings).utterance, settings
        ).parameters["microprosody"]
    return np.array(stored["times"]), np.array(stored["ratio"])


def duration_tier_text(fit: Fit, start: float, end: float) -> str:
    stretches = fit.parameters.get("durations")
    if not stretches:
        raise UsageError(
            "This fit holds no durations. Only a trained qta, td, am or fujisaki-tone predicts them; "
            "leave --durations out."
        )
    points: dict[float, float] = {}
    for part in stretches:
        first, last, margin = part["start"], part["end"], 1e-4
        points |= {first: 1.0, first + margin: part["factor"], last - margin: part["factor"], last: 1.0}
    times = np.array(sorted(points))
    return praat_text.format_real_tier(
        "DurationTier", times, np.array([points[t] for t in times]), start, end
    )


def plan_resynthesis(
    fit: Fit, sound: Any, microprosody: bool | Fit = False, durations: bool = False
) -> Resynthesis:
    if fit.end <= sound.xmin or fit.start >= sound.xmax:
        raise Pyf0Error(
            f"The contour runs from {fit.start:.3f} to {fit.end:.3f} s and the sound from {sound.xmin:.3f} to "
            f"{sound.xmax:.3f} s. Give the sound that it belongs to, with its times preserved."
        )
    contour = dense_contour(replace(fit, start=sound.xmin, end=sound.xmax))
    hz = contour.hz * (np.interp(contour.times, *_profile(fit, sound, microprosody)) if microprosody else 1)
    notes = [
        "The resynthesis has new durations, so the tiers keep to the original sound, not to it."
    ] * durations
    for beyond, where in ((hz < LOWEST_TARGET_HZ, "below 50"), (hz > _HIGHEST_TARGET_HZ, "above 2000")):
        if beyond.any():
            notes.append(
                f"The contour goes {where} Hz, first at {contour.times[beyond][0]:.3f} s. Overlap-add cannot follow "
                "that, so the resynthesis is clamped there."
            )
    # A hair above the limit, since a period of exactly 20 ms may round to more.
    clamped = replace(contour, hz=np.clip(hz, LOWEST_TARGET_HZ + 0.05, _HIGHEST_TARGET_HZ))
    own = fit.measured
    if own is None or own.is_sparse or not own.voiced.any():
        own = load(sound, False, None, resolve(INPUT_OPTIONS, {})).utterance.contour
    if not own.voiced.any():
        raise Pyf0Error(
            "Nothing in the sound is voiced, so it cannot carry a melody. Give a voiced recording."
        )
    lower, upper = np.percentile(own.hz[own.voiced], [25, 75]).tolist()
    return Resynthesis(
        praat_text.format_pitch_tier(clamped),
        duration_tier_text(fit, sound.xmin, sound.xmax) if durations else None,
        max(0.65 * lower, LOWEST_TARGET_HZ, 3.1 / sound.duration),
        max(2.2 * upper, 300.0),
        tuple(notes),
    )


def run_resynthesis(sound: Any, plan: Resynthesis) -> Any:
    from .praat.objects import from_text
    from .praat.resynthesis import overlap_add

    durations = from_text(plan.duration_tier) if plan.duration_tier else None
    return overlap_add(sound, from_text(plan.pitch_tier), plan.floor, plan.ceiling, durations)


def resynthesize(
    sound: Any,
    fit: Fit,
    *,
    channel: int | None = None,
    microprosody: bool | Fit = False,
    durations: bool = False,
) -> Any:
    """The sound with the model's melody, by overlap-add, as a mono Parselmouth Sound.

    `microprosody` puts the sound's microprosodic profile back: True, or the MOMEL fit to take it from.
    `durations` applies those of a prediction. Targets below 50 Hz are clamped with a warning.
    """
    notes: list[str] = []
    mono = read_mono(sound, channel or fit.settings.get("channel"), notes)
    with blaming(as_path(sound) or ""):
        plan = plan_resynthesis(fit, mono, microprosody, durations)
        warn([*notes, *plan.notes])
        return run_resynthesis(mono, plan)


def report_lines(fit: Fit) -> list[str]:
    """What to tell the user about one fit."""
    model, metrics = get_model(fit.model), fit.metrics
    counts = ", ".join(f"{len(fit.parameters[layout.key])} {layout.noun}" for layout in model.layouts)
    lines = [f"{fit.name or 'untitled'}: {model.title}, {counts}"]
    if metrics.n_frames:
        lines.append(
            f"RMSE {metrics.rmse_st:.2f} st ({metrics.rmse_hz:.1f} Hz), correlation {metrics.correlation:.3f}, "
            f"on {metrics.n_frames} voiced frames with {metrics.n_parameters} free parameters"
        )
    if metrics.n_set_aside:
        lines.append(
            f"Without the {metrics.n_set_aside} frames set aside as tracking errors: {metrics.rmse_st_kept:.2f} st"
        )
    return [lines[0], *(f"  {line}" for line in [*lines[1:], *model.remarks(fit.parameters), *fit.notes])]
