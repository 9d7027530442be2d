"""The panels and traces that show a fit, its support or a method's stages, before they have a place on a page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..core.contour import DOUBTFUL_CONFIDENCE, Contour
from ..core.findings import DOUBTFUL_FLAGS, Finding, joined_spans
from ..core.fit import Fit
from ..core.model import Model, Parameters, Trace
from ..core.support import FIRM, supported_rows, without_stale_support
from ..core.tiers import Interval, Tier, index_within
from ..core.units import Array, to_hertz
from ..fitting.contours import chosen_times, dense_contour, described_times
from ..models import get_model
from .sound import Signal

if TYPE_CHECKING:
    from ..models.fujisaki.narusawa import Stages

_FIRM_COLOUR, _WEAK_COLOUR, _GUIDE_COLOUR, _BAR_COLOUR = "#009e73", "#cc79a7", "#bbbbbb", "#000000"
_PEN_UP = (np.nan, np.nan)
_INSET = 0.05  # of a target's length, left out at each end so that neighbours stay apart

Coloured = list[tuple[Trace, str]]
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b", "#8c510a")
_ROUNDING = 1e-5  # s
MEASURED, DOUBTFUL, SET_ASIDE = "#555555", "#c9a8dc", "#56b4e9"
DRAWN = "#009e73"
_SUPPORT_AXIS = (-0.08, 1.45)  # 0 to 1, with room above for the panel's name


def _trace(name: str, points: Sequence[tuple[float, float]], style: str = "line") -> Trace:
    times, values = np.array(points, float).reshape(-1, 2).T
    return Trace(name, times, values, style)


def support_traces(model: Model, parameters: Parameters, start: float, end: float) -> Coloured:
    """Return each row at the height of its support: a stem for a point, and a line for a stretch."""
    firm: list[tuple[float, float]] = []
    weak: list[tuple[float, float]] = []
    for layout in model.layouts:
        for row in parameters[layout.key]:
            first, last, support = row[layout.times[0]], row[layout.times[-1]], row["support"]
            inset = _INSET * (last - first)
            from_height = support if len(layout.times) == 2 else 0.0
            points = firm if support >= FIRM else weak
            points += [(first + inset, from_height), (last - inset, support), _PEN_UP]
    guide = _trace("", [(start, FIRM), (end, FIRM)], "dashed")
    return [
        (guide, _GUIDE_COLOUR),
        (_trace("firm", firm), _FIRM_COLOUR),
        (_trace("not firm", weak), _WEAK_COLOUR),
    ]


def _bars(
    model: Model, parameters: Parameters, name: str, place: float, convert: Callable[[Array], Array]
) -> list[tuple[float, float]]:
    """Return an upright bar for each interval of this value. `place` is 0 at a row's start, 1 at its end."""
    points = []
    for layout in model.layouts:
        for row in parameters[layout.key]:
            if f"{name}_low" in row:
                stop = row[layout.times[-1]] - row.get("hold_end", 0.0)
                time = (1 - place) * row[layout.times[0]] + place * stop
                low, high = convert(np.array([row[f"{name}_low"], row[f"{name}_high"]]))
                points += [(time, low), (time, high), _PEN_UP]
    return points


def _as_intervals(points: Sequence[tuple[float, float]]) -> Coloured:
    return [(_trace("90% interval", points, "thin"), _BAR_COLOUR)] if points else []


def f0_intervals(model: Model, parameters: Parameters) -> Coloured:
    """Return bars for the intervals of the targets' F0. That of a qTA target stands at its end."""
    of_points = _bars(model, parameters, "hz", 0, np.asarray)
    return _as_intervals(of_points + _bars(model, parameters, "height", 1, to_hertz))


def size_intervals(model: Model, parameters: Parameters) -> Coloured:
    of_phrases = _bars(model, parameters, "ap", 0, np.asarray)
    return _as_intervals(of_phrases + _bars(model, parameters, "aa", 0.5, np.asarray))


@dataclass(frozen=True)
class Panel:
    """Traces with their colours. A panel in Hz has a logarithmic axis."""

    unit: str
    traces: list[tuple[Trace, str]]
    height: float = 1.0
    bounds: tuple[float, float] | None = None  # of the axis, where they do not follow from the traces
    title: str = ""

    @property
    def is_log(self) -> bool:
        return self.unit.endswith("(Hz)")

    def limits(self) -> tuple[float, float]:
        """Return the range of the measured F0. What a model does where nothing is voiced may widen it only so far."""
        if self.bounds:
            return self.bounds
        everything = np.concatenate(
            [[] if self.is_log else [0.0], *(trace.values for trace, _ in self.traces)]
        )
        if not np.isfinite(everything).any():
            return 100.0, 200.0
        low, high = float(np.nanmin(everything)), float(np.nanmax(everything))
        if not self.is_log:
            margin = 0.08 * (high - low) or 0.1
            return low - margin, high + margin
        measured = [t.values for t, _ in self.traces if t.style == "dots" and np.isfinite(t.values).any()]
        lines = [t.values for t, _ in self.traces if t.style == "line" and np.isfinite(t.values).any()]
        usual = [*(f(v) for v in measured for f in (np.nanmin, np.nanmax)), *map(np.nanmedian, lines)]
        if measured:
            low, high = max(low, float(min(usual)) / 1.35), min(high, float(max(usual)) * 1.25)
        return low / 1.12, high * 1.06


@dataclass(frozen=True)
class Picture:
    title: str
    start: float
    end: float
    panels: list[Panel]
    tiers: tuple[Tier, ...] = ()
    signal: Signal | None = None
    stretches: tuple[Interval, ...] = ()  # those that were fitted, if not all of it was
    notes: tuple[str, ...] = ()


def doubtful_frames(frames: Contour, findings: Sequence[Finding]) -> Array:
    """Return which frames have low confidence, or lie in a stretch flagged as creak or halving.

    What the user made by hand is not in doubt.
    """
    spans = joined_spans(span for own in findings if own.flag in DOUBTFUL_FLAGS for span in own.spans)
    doubtful = index_within(spans, frames.times) >= 0
    if frames.confidence is not None:
        doubtful |= frames.confidence < DOUBTFUL_CONFIDENCE
    return doubtful & ~frames.by_hand.holds(frames.times)


def set_aside_frames(frames: Contour, set_aside: Sequence[float]) -> Array:
    """Return which frames are at these times, which a file may have rounded."""
    return index_within([(time - _ROUNDING, time + _ROUNDING) for time in set_aside], frames.times) >= 0


def measured_trace(
    contour: Contour | None, findings: Sequence[Finding] = (), set_aside: Sequence[float] = ()
) -> list[tuple[Trace, str]]:
    """Return the measured F0. Frames that are doubtful, set aside or drawn by hand get colours of their own."""
    if contour is None:
        return []
    unused = set_aside_frames(contour, set_aside)
    doubtful = doubtful_frames(contour, findings) & contour.voiced & ~unused
    drawn = contour.by_hand.is_drawn(contour.times) & contour.voiced
    measured = contour.without(doubtful | unused | drawn)
    traces = [(Trace("measured", contour.times, measured.hz, "dots"), MEASURED)]
    if drawn.any():
        traces.append((Trace("drawn by hand", contour.times, contour.without(~drawn).hz, "rings"), DRAWN))
    if doubtful.any():
        traces.append((Trace("doubtful", contour.times, contour.without(~doubtful).hz, "dots"), DOUBTFUL))
    if unused.any():
        traces.append((Trace("set aside", contour.times, contour.without(~unused).hz, "dots"), SET_ASIDE))
    return traces


def model_trace(fit: Fit, name: str) -> Trace:
    contour = dense_contour(fit)
    shown = described_times(fit, contour.times)
    return Trace(name, contour.times, np.where(shown, contour.hz, np.nan))


def _chosen_part(fit: Fit, trace: Trace) -> Trace:
    """Return a line without what lies between the fit's stretches. Marks stay, as the edge targets lie just outside."""
    if trace.style == "marks":
        return trace
    return trace._replace(values=np.where(chosen_times(fit, trace.times), trace.values, np.nan))


def fit_picture(fit: Fit) -> Picture:
    model, contour = get_model(fit.model), model_trace(fit, "model")
    fit = without_stale_support(model, fit)
    overlays = [
        (_chosen_part(fit, trace), COLOURS[1]) for trace in model.overlays(fit.parameters, contour.times)
    ]
    overlays += f0_intervals(model, fit.parameters)
    panels = [
        Panel(
            "F0 (Hz)",
            [*measured_trace(fit.measured, fit.findings, fit.set_aside), *overlays, (contour, COLOURS[0])],
            3,
        )
    ]
    commands = model.commands(fit.parameters)
    if commands:
        panels.append(
            Panel("Commands", [*zip(commands, COLOURS, strict=False), *size_intervals(model, fit.parameters)])
        )
    start = min(
        [fit.start, *(max(trace.times[0], fit.start - 1) - 0.03 for trace in commands if trace.times.size)]
    )
    if supported_rows(model, fit.parameters):
        panels.append(
            Panel("Support", support_traces(model, fit.parameters, start, fit.end), bounds=_SUPPORT_AXIS)
        )
    title = f"{fit.name}: {model.title}" if fit.name else model.title
    error = f", RMSE {fit.metrics.rmse_st:.2f} st" * bool(fit.metrics.n_frames)
    flags = f" (flags: {', '.join(fit.flags)})" * bool(fit.flags)
    return Picture(title + error + flags, start, fit.end, panels)


def stages_picture(stages: Stages) -> Picture:
    model, times = get_model("fujisaki"), stages.times

    def panel(unit: str, name: str, values: Array, style: str = "line", under: Array | None = None) -> Panel:
        background = [] if under is None else [(Trace("", times, under, "dots"), MEASURED)]
        return Panel(unit, [*background, (Trace(name, times, values, style), COLOURS[0])], title=name)

    def commands(title: str, *traces: Trace) -> Panel:
        return Panel("Size", list(zip(traces, COLOURS, strict=False)), title=title)

    accents, phrases = model.commands(stages.first_approximation)
    clean = stages.without_microprosody
    panels = [
        panel("F0 (Hz)", "measured", stages.measured, "dots"),
        panel("F0 (Hz)", "gross errors corrected", stages.corrected, "dots"),
        panel("F0 (Hz)", "microprosody removed", clean, "dots"),
        panel("F0 (Hz)", "interpolated", stages.interpolated, under=clean),
        panel("F0 (Hz)", "smoothed", stages.smoothed, under=clean),
        panel("1/s", "derivative", stages.derivative),
        commands("first accent commands", accents),
        panel("ln F0", "residual", stages.residual),
        panel("s", "integral of the residual", stages.integral),
        commands("first phrase commands", phrases._replace(name="first phrase commands")),
        panel(
            "F0 (Hz)", "first approximation", model.synthesize(stages.first_approximation, times), under=clean
        ),
        panel("F0 (Hz)", "final approximation", model.synthesize(stages.final, times), under=clean),
        commands("final commands", *model.commands(stages.final)),
    ]
    return Picture("The stages of Narusawa's method", times[0] - 0.6, times[-1] + 0.2, panels)
