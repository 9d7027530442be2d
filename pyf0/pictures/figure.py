"""Pictures by matplotlib, without pyplot, so that no window or global state is involved."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ..core.arguments import (
    FilePath,
)
from ..core.errors import UsageError, loading, suggest
from ..core.fit import Fit
from ..formats.files import replacing
from .layout import Panel, Picture, fit_picture, overlay_picture, stages_picture, ticks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..models.fujisaki.narusawa import Stages

_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.5},
    "thin": {"linewidth": 0.9},
    "dashed": {"linewidth": 1.1, "linestyle": "--"},
    "dots": {"linestyle": "", "marker": ".", "markersize": 3.5},
    "marks": {"linestyle": "", "marker": "o", "markersize": 6, "fillstyle": "none"},
}
_WIDE_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS", "WenQuanYi Zen Hei")


class SeveralFits(Protocol):
    """A Comparison, or anything else with fits by name."""

    @property
    def fits(self) -> Mapping[str, Fit]: ...


def _draw_panel(axes: Any, panel: Panel, many: bool) -> None:
    for trace, colour in panel.traces:
        axes.plot(trace.times, trace.values, color=colour, label=trace.name or None, **_STYLES[trace.style])
        for label, time, value in zip(trace.labels[:200], trace.times, trace.values, strict=False):
            axes.annotate(label, (time, value), (0, 6), textcoords="offset points", ha="center", color=colour)
    low, high = panel.limits()
    if panel.is_log:
        axes.set_yscale("log")
        axes.minorticks_off()
        marks = ticks(low, high, 3 if many else 6)
        axes.set_yticks(marks, [f"{mark:g}" for mark in marks])
    axes.set_ylim(low, high)
    axes.set_ylabel(panel.unit)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=9, fontsize=8, frameon=False)


def draw(picture: Picture, path: Path | None = None) -> Figure:
    with loading():
        from matplotlib import font_manager, rc_context
        from matplotlib.figure import Figure

    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]
    # A dollar sign in a label is text, not mathematics.
    with rc_context({"text.parse_math": False, "font.family": fonts}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        heights = [panel.height for panel in picture.panels]
        figure = Figure(figsize=(11, 1.2 + 1.15 * sum(heights)), layout="constrained")
        rows = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axes, panel in zip(rows, picture.panels, strict=True):
            _draw_panel(axes, panel, len(heights) > 3)
        for start, end, label in picture.labels:
            rows[0].axvspan(start, end, facecolor="none", edgecolor="#dddddd", zorder=0)
            place = rows[0].get_xaxis_transform()
            rows[0].text(
                (start + end) / 2, 0.015, label[:30], transform=place, ha="center", fontsize=8, clip_on=True
            )
        figure.suptitle(picture.title)
        rows[-1].set(xlim=(picture.start, picture.end), xlabel="Time (s)")
        if path is not None:
            kind, known = path.suffix[1:].lower(), ("png", "pdf", "svg", "eps", "jpg")
            if kind not in known:
                raise UsageError(f"{path}: This ending names no picture format. {suggest(kind, known)}")
            with replacing(path) as partial:
                figure.savefig(partial, format=kind, dpi=120)
    return figure


def plot(result: Fit | SeveralFits | Stages, path: FilePath | None = None) -> Figure:
    """Draw F0 in Hz against time in s. No window opens.

    Parameters
    ----------
    result
        A Fit, a Comparison, or the result of `fujisaki_stages`.
    path
        Where to save the picture: `.png`, `.pdf`, `.svg`, `.eps` or `.jpg`.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, to change or save again.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> figure = pyf0.plot(fit, "out/momel.png")
    >>> figure.axes[-1].get_xlabel()
    'Time (s)'
    """
    if isinstance(result, Fit):
        picture = fit_picture(result)
    else:
        picture = overlay_picture(result.fits) if hasattr(result, "fits") else stages_picture(result)
    return draw(picture, None if path is None else Path(path))
