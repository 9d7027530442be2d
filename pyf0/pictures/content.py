"""What a figure for a journal shows of a fit, or of several fits side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.errors import UsageError
from ..core.fit import Fit, stretches_tier
from ..core.model import Trace
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, TONE_TIERS, WORD_TIERS
from ..core.tiers import IntervalTier, Point, PointTier, Tier, shown
from ..core.units import to_semitones
from ..fitting.objects import full_annotation
from ..models import all_models
from .layout import (
    COLOURS,
    DOUBTFUL,
    MEASURED,
    Coloured,
    Panel,
    Picture,
    fit_picture,
    measured_trace,
    model_trace,
)
from .sound import Signal
from .style import Style
from .tier_labels import labels_between

MODEL, UNMEASURED = "model", "model, no F0 measured"
_MOST_TIERS = 4
_MEASURED_DOTS = "#666666"
_FAINT = "#efbf99"  # the model's colour at 40%
_DOUBTFUL_RINGS = "#8a63b8"
_COMPARED_HEIGHT = 1.5
_SAME_END = 0.05  # s; more than encoding a sound anew adds to it
_NONE = "none"
# Traces that share a panel differ in lightness or in their kind of line.
_GREYS = {COLOURS[0]: "#000000", COLOURS[1]: "#555555", COLOURS[2]: "#333333", COLOURS[3]: "#aaaaaa"}
_GREYS |= {_FAINT: "#b4b4b4", _MEASURED_DOTS: "#888888", _DOUBTFUL_RINGS: "#777777"}


def _printed(traces: Coloured, fit: Fit) -> Coloured:
    """Restyle traces for print: doubtful frames as rings, and the model faint where nothing was measured."""
    printed: Coloured = []
    for trace, colour in traces:
        if trace.name == MODEL and fit.measured is not None:
            is_measured = ~np.isnan(fit.measured.at(trace.times))
            printed.append((trace._replace(values=np.where(is_measured, trace.values, np.nan)), colour))
            # The faint line runs one point further, to meet the full one.
            is_faint = np.convolve(~is_measured, np.ones(3))[1:-1] > 0
            printed.append(
                (Trace(UNMEASURED, trace.times, np.where(is_faint, trace.values, np.nan), "thin"), _FAINT)
            )
        elif colour == DOUBTFUL:
            printed.append((trace._replace(style="rings"), _DOUBTFUL_RINGS))
        else:
            printed.append((trace, _MEASURED_DOTS if colour == MEASURED else colour))
    return printed


def _of_one(fit: Fit) -> Picture:
    picture = fit_picture(fit)
    f0, *others = picture.panels
    # Tones such as INTSINT's are set like a tier, where they cannot cover each other or the contour.
    tones = tuple(
        PointTier(f"{fit.model} {trace.name}", tuple(map(Point, trace.times.tolist(), trace.labels)))
        for trace, _ in f0.traces
        if trace.labels
    )
    return replace(picture, panels=[replace(f0, traces=_printed(f0.traces, fit)), *others], tiers=tones)


def _of_several(fits: Mapping[str, Fit]) -> Picture:
    first = next(iter(fits.values()))
    panels = []
    for name, fit in fits.items():
        measured = measured_trace(first.measured, first.findings, fit.set_aside)
        traces = _printed(
            [*measured, (model_trace(fit, MODEL), COLOURS[0])], replace(fit, measured=first.measured)
        )
        panels.append(Panel("F0 (Hz)", traces, _COMPARED_HEIGHT, title=name))
    return Picture(first.name, first.start, first.end, panels)


def as_shown(tier: Tier) -> Tier:
    """Return the tier with Praat's trigraphs as the letters that they stand for."""
    if isinstance(tier, IntervalTier):
        return IntervalTier(shown(tier.name), tuple(i._replace(label=shown(i.label)) for i in tier.intervals))
    return PointTier(
        shown(tier.name), tuple(point._replace(label=shown(point.label)) for point in tier.points)
    )


def _chosen_tiers(fit: Fit, picture: Picture, style: Style) -> tuple[list[Tier], list[str]]:
    """Return the tiers, and a note on any that were left out unasked."""
    if style.tiers is not None:
        names = [] if style.tiers in ([_NONE], [""]) else style.tiers
        return [full_annotation(fit).find(name) for name in names], []
    if fit.annotation is None:
        return [], []
    own = [
        tier
        for tier in fit.annotation.tiers
        if not any(model.owns(tier.name) or tier.name == stretches_tier(model.name) for model in all_models())
        and any(part.label.strip() for part in labels_between(tier, picture.start, picture.end))
    ]
    usual = fit.annotation.all_usual(WORD_TIERS, SYLLABLE_TIERS, TONE_TIERS, PHONE_TIERS)
    kept = sorted(own, key=lambda tier: tier not in usual)[:_MOST_TIERS]
    others = ", ".join(f'"{tier.name}"' for tier in own if tier not in kept)
    notes = [f"The figure leaves out {others}. Name the tiers that it should show."] if others else []
    return [tier for tier in own if tier in kept], notes


def _sound_notes(fit: Fit, signal: Signal | None, style: Style) -> list[str]:
    if signal is None:
        note = "The figure has no spectrogram, since there is no sound. Give the recording."
        return [note] if style.signal == "spectrogram" else []
    end = signal.first_time + signal.samples.size / signal.rate
    if fit.tracking and fit.measured is not None and abs(end - fit.measured.end) > _SAME_END:
        return [
            f"The figure's sound ends at {end:.2f} s, and the fitted one at {fit.measured.end:.2f} s. "
            "Check that it is the same recording."
        ]
    return []


def _in_time(picture: Picture, style: Style) -> Picture:
    start = picture.start if style.start is None else style.start
    end = picture.end if style.end is None else style.end
    if start >= picture.end or end <= picture.start:
        raise UsageError(
            f"The figure's times lie outside the fit, which runs from {max(picture.start, 0):g} to "
            f"{picture.end:g} s. Give a start and an end in that range."
        )
    return replace(picture, start=start, end=end)


def _f0_bounds(picture: Picture, style: Style) -> tuple[float, float]:
    """Return one range for all panels of F0, from the time that is shown."""
    traces = []
    for panel in picture.panels:
        for trace, colour in panel.traces if panel.is_log else ():
            inside = (trace.times >= picture.start) & (trace.times <= picture.end)
            kind = "dots" if trace.style == "rings" else trace.style
            traces.append((Trace("", trace.times[inside], trace.values[inside], kind), colour))
    low, high = Panel("F0 (Hz)", traces).limits()
    low, high = style.bottom or low, style.top or high
    if low < high:
        return low, high
    return (low, 2 * low) if style.bottom else (high / 2, high)


def _on_scale(panel: Panel, bounds: tuple[float, float], style: Style) -> Panel:
    if style.scale == "hz":
        return replace(panel, bounds=bounds)
    low, high = to_semitones(np.array(bounds) / style.reference).tolist()
    traces = [
        (t._replace(values=to_semitones(t.values / style.reference)), colour) for t, colour in panel.traces
    ]
    return replace(panel, unit=f"F0 (st re {style.reference:g} Hz)", traces=traces, bounds=(low, high))


def _in_grey(panel: Panel) -> Panel:
    def grey(colour: str) -> str:
        return _GREYS.get(colour, "#" + colour[3:5] * 3)  # green carries most of a colour's lightness

    return replace(panel, traces=[(trace, grey(colour)) for trace, colour in panel.traces])


def styled(picture: Picture, style: Style, signal: Signal | None = None) -> Picture:
    """Return the picture with the style's time, scale, colours and title."""
    picture = _in_time(picture, style)
    bounds = _f0_bounds(picture, style)
    panels = [
        _on_scale(panel, bounds, style) if panel.is_log else panel
        for panel in picture.panels
        if panel.is_log or style.commands
    ]
    return replace(
        picture,
        title={None: picture.title, _NONE: ""}.get(style.title, style.title or ""),
        panels=list(map(_in_grey, panels)) if style.grey else panels,
        signal=None if style.signal == _NONE else signal,
    )


def figure_of(fits: Fit | Mapping[str, Fit], style: Style, signal: Signal | None = None) -> Picture:
    """Return the picture of one fit with its commands, or of several fits of one recording, a panel each."""
    first = fits if isinstance(fits, Fit) else next(iter(fits.values()))
    picture = styled(_of_one(fits) if isinstance(fits, Fit) else _of_several(fits), style, signal)
    tiers, notes = _chosen_tiers(first, picture, style)
    notes += _sound_notes(first, picture.signal, style)
    return replace(
        picture, tiers=(*picture.tiers, *map(as_shown, tiers)), stretches=first.stretches, notes=tuple(notes)
    )
