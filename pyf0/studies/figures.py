"""The figures of a study, each as a chart with its caption."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.lists import group_by
from ..pictures.charts import MOST_PENS, Chart, Pen, Plot, Series, pen_for
from .accent_tables import ACCENT_TITLES, key_names
from .accents import TARGETS
from .chao import ABOUT_LEVELS, CHAO, CHAO_TITLE, LEVELS, chao_curves, numerals
from .clusters import cluster_name
from .drawn_curves import ENOUGH, column, difference_curve, mean_curve
from .shapes import Shapes
from .stretches import pair_of
from .study import SCALES, Study

FIGURE_NAMES = ("means", "differences", "alignment", "components", "scores", "clusters", "parameters")
PLOT_SCALES = SCALES | {CHAO: CHAO_TITLE}
_MOST_PLOTS = 24  # fill a journal's page
_MOST_MEMBERS = 30  # contours drawn behind a cluster's centre; more would hide each other
_MOST_STANDS = 12  # along the x axis of a parameter
_TIME = "Normalised time"
_FROM_VOWEL = "Time from the vowel's onset (ms)"
_BLACK, _MEMBER = Pen("#000000"), Pen("#c4c4c4", width=0.4)

Key = tuple[str, ...]


class Figure(NamedTuple):
    """`name` is one of FIGURE_NAMES, and the stem of its file."""

    name: str
    title: str
    chart: Chart
    description: str

    @property
    def caption(self) -> str:
        return (
            self.description
            + " An interval that reaches the frame goes on beyond it." * self.chart.cuts_intervals
        )


def _key(row: Row, names: Sequence[str]) -> Key:
    return tuple(str(row[name]) for name in names)


def _title(names: Sequence[str], values: Key) -> str:
    return ", ".join(f"{name}: {value}" for name, value in zip(names, values, strict=True))


def _n_tokens(row: Row) -> int:
    """Return the number of tokens behind a row. A difference counts its smaller side."""
    return int(min(row["n_measured"], row["n_versus"]) if "versus" in row else row["n_tokens"])


def _largest(groups: dict[Key, list[Row]], table: str) -> tuple[dict[Key, list[Row]], str]:
    """Return the groups with the most tokens that fit in a figure, and a sentence if some are left out."""
    if len(groups) <= _MOST_PLOTS:
        return groups, ""
    sizes = Counter({key: sum(map(_n_tokens, rows)) for key, rows in groups.items()})
    kept = dict(sizes.most_common(_MOST_PLOTS))
    remark = f" Of {len(groups)} panels, the {_MOST_PLOTS} with the most tokens are shown; {table} has all."
    return {key: rows for key, rows in groups.items() if key in kept}, remark


class _Colouring(NamedTuple):
    """Which condition is told by colour: the first with few enough levels. The `others` get panels."""

    name: str
    pens: dict[str, Pen]
    others: tuple[str, ...]

    @classmethod
    def of(cls, study: Study, grey: bool) -> _Colouring:
        for name in study.by:
            levels = dict.fromkeys(str(row[name]) for row in study.means)
            if len(levels) <= MOST_PENS:
                pens = {level: pen_for(number, grey) for number, level in enumerate(levels)}
                return cls(name, pens, tuple(other for other in study.by if other != name))
        return cls("", {"": _BLACK}, study.by)

    def level(self, row: Row) -> str:
        return str(row[self.name]) if self.name else ""

    def split(self, rows: Sequence[Row]) -> list[tuple[str, Pen, list[int]]]:
        """Return, for each level among the rows, its name in the legend, its pen, and the places of its rows."""
        places = group_by(range(len(rows)), lambda place: self.level(rows[place]))
        return [(level, pen, places[level]) for level, pen in self.pens.items() if level in places]


def _timed_plot(
    title: str, series: Iterable[Series], landmarks: np.ndarray, study: Study, zero_line: bool = False
) -> Plot:
    middles = (landmarks[:-1] + landmarks[1:]) / 2
    labels = tuple(pair for pair in zip(middles.tolist(), study.landmark_labels, strict=False) if pair[1])
    return Plot(title, tuple(series), tuple(landmarks[1:-1].tolist()), labels, zero_line)


def _timed_chart(plots: Sequence[Plot], y_title: str, study: Study, legend_title: str = "") -> Chart:
    """Return the chart of plots over the study's positions."""
    x_title = f"{_TIME} (voiced part)" if study.is_over_voiced_part else _TIME
    if study.is_from_vowel:
        x_title, plots = _FROM_VOWEL, [replace(plot, rules=(0.0,)) for plot in plots]
    ends = float(study.positions[0]), float(study.positions[-1])
    return Chart(tuple(plots), x_title, y_title, ends, legend_title=legend_title)


def _divides_speakers(study: Study, name: str) -> bool:
    """Return whether a condition sorts the speakers into groups: most of them have one of its levels only."""
    levels = [
        {token.cells[name] for token in own}
        for own in group_by(study.tokens, lambda token: token.speaker).values()
    ]
    return len(set().union(*levels)) > 1 and 2 * sum(len(own) == 1 for own in levels) > len(levels)


def usual_scale(study: Study) -> str:
    """Return `norm`, unless that would take a difference between groups of speakers out of the figure."""
    return "st" if any(_divides_speakers(study, name) for name in study.by if name != "speaker") else "norm"


def means_figure(study: Study, scale: str, grey: bool) -> Figure:
    colouring = _Colouring.of(study, grey)
    panels, remark = _largest(group_by(study.means, lambda row: _key(row, colouring.others)), "means.tsv")
    on_levels = chao_curves(study) if scale == CHAO else {}
    plots = []
    for key, rows in panels.items():
        curves, tones = [], []
        for name, pen, places in colouring.split(rows):
            own = [rows[place] for place in places]
            curve = on_levels[_key(own[0], study.by)] if on_levels else mean_curve(own, scale)
            curves.append(Series(name, pen, *curve))
            tones.append(f"{name} [{numerals(curve.y) or '?'}]".strip() if on_levels else name)
        title = _title(colouring.others, key)
        if len(panels) == 1:
            curves = [curve._replace(name=tone) for curve, tone in zip(curves, tones, strict=True)]
        elif on_levels:  # one legend cannot hold the numerals of several panels
            title += f". {', '.join(tones)}"
        plots.append(_timed_plot(title, curves, study.landmarks, study))
    chart = _timed_chart(plots, PLOT_SCALES[scale], study, colouring.name)
    caption = f"{study.interval} {ENOUGH}"
    if on_levels:
        chart, caption = replace(chart, y_levels=LEVELS), f"{caption} {ABOUT_LEVELS}"
    return Figure("means", "Mean contours", chart, caption + remark)


def differences_figure(study: Study) -> Figure | None:
    def title(row: Row) -> Key:
        factor = row["factor"]
        others = [name for name in study.by if name != factor]
        contrast = f"{factor}: {row[factor]} − {row['versus']}"
        return (", ".join(filter(None, [contrast, _title(others, _key(row, others))])),)

    panels, remark = _largest(group_by(study.differences, title), "differences.tsv")
    stretches = group_by(study.stretches, title)
    plots = []
    for key, rows in panels.items():
        footnote = "not tested" if pair_of(rows[0], study.by) in study.untested else ""
        curve = Series("", _BLACK, *difference_curve(rows))
        plot = _timed_plot(key[0], [curve], study.landmarks, study, zero_line=True)
        spans = tuple((row["from"], row["to"]) for row in stretches.get(key, ()))
        plots.append(replace(plot, spans=spans, footnote=footnote))
    caption = (
        "One condition minus another. Black bars mark the stretches in which they differ (cluster permutation "
        "test, p < 0.05 over all positions and comparisons; see stretches.tsv). A band shows how precise the "
        "difference is at each position alone. It often leaves zero somewhere by chance, and is no test."
    )
    chart = _timed_chart(plots, "Difference (semitones)", study)
    return Figure("differences", "Differences", chart, caption + remark) if plots else None


def _target_series(name: str, pen: Pen, rows: Sequence[Row]) -> list[Series]:
    """Return one condition's L and H as points with a bar in either direction, and the line that joins them."""
    of = {row["measure"]: row for row in rows}
    letters = [own for own in TARGETS if {f"{own}_delay_ms", f"{own}_range"} <= set(of)]
    delays, heights = ([of[f"{own}_{what}"] for own in letters] for what in ("delay_ms", "range"))
    x, y, gaps = column(delays, "mean"), column(heights, "mean"), np.full(len(letters), np.nan)
    across = np.column_stack([column(delays, "low"), column(delays, "high"), gaps]).ravel()
    return [
        Series("", pen._replace(dashed=True, width=0.6), x, y),
        Series("", pen._replace(dashed=False, width=1.0), across, np.repeat(y, 3) + 0 * across),
        Series(name, pen, x, y, column(heights, "low"), column(heights, "high"), points=True),
    ]


def _target_labels(rows: Sequence[Row]) -> tuple[tuple[float, str], ...]:
    """Return the letters L and H, each at the mean time of its points."""
    labels = []
    for letter in TARGETS:
        delays = column([row for row in rows if row["measure"] == f"{letter}_delay_ms"], "mean")
        if np.isfinite(delays).any():
            labels.append((float(np.nanmean(delays)), letter.upper()))
    return tuple(sorted(labels))


def _alignment(study: Study, grey: bool) -> Figure | None:
    colouring, role = _Colouring.of(study, grey), key_names(study)[1]
    drawn = {f"{letter}_{what}" for letter in TARGETS for what in ("delay_ms", "range")}
    rows = [row for row in study.tone_means if row["measure"] in drawn and row[role] in ACCENT_TITLES]
    has_intervals = len({row["interval"] for row in rows}) > 1
    names = (*colouring.others, *["interval"] * has_intervals)
    panels, remark = _largest(group_by(rows, lambda row: _key(row, (role, *names))), "tone_means.tsv")
    plots = []
    for key, own in panels.items():
        series = [
            one
            for name, pen, places in colouring.split(own)
            for one in _target_series(name, pen, [own[place] for place in places])
        ]
        title = ", ".join(filter(None, [ACCENT_TITLES[key[0]], _title(names, key[1:])]))
        plots.append(Plot(title, tuple(series), rules=(0.0,), labels=_target_labels(own)))
    chart = Chart(
        tuple(plots), _FROM_VOWEL, "Height in the speaker's range (0–1)", legend_title=colouring.name
    )
    # The vowel's onset stays in view, however late the targets are.
    first, last = chart.x_limits()
    room = (last - first) / 20
    chart = replace(chart, x_range=(min(first, -room), max(last, room)))
    caption = (
        "The mean valley (L, below) and peak (H, above) of the accents, with 95% confidence intervals for their "
        "time and height. The vertical line is the onset of the accented vowel. The speaker's range runs from "
        "the 5th to the 95th percentile of F0. Missing targets are left out, and doubtful ones count. "
        "Where a bar is lacking, why_na in tone_means.tsv says why."
    )
    return Figure("alignment", "Alignment of valleys and peaks", chart, caption + remark) if plots else None


def _component_title(number: int, shares: np.ndarray) -> str:
    return f"PC{number + 1} ({shares[number]:.0%} of the variance)"


def _components(study: Study, shapes: Shapes, grey: bool) -> Figure | None:
    found, x = shapes.components, shapes.positions
    if found is None or not len(found.curves):
        return None
    higher = Pen("#777777") if grey else pen_for(0, grey)
    lower = (higher if grey else pen_for(1, grey))._replace(dashed=True)
    plots = []
    for number, effect in enumerate(found.curves * found.deviations[:, np.newaxis]):
        curves = [
            Series("mean", _BLACK, x, found.mean),
            Series("score +1 sd", higher, x, found.mean + effect),
            Series("score −1 sd", lower, x, found.mean - effect),
        ]
        plots.append(_timed_plot(_component_title(number, found.shares), curves, shapes.landmarks, study))
    caption = (
        "The mean of all tokens, and what a score of one standard deviation on each component does to it."
    )
    return Figure(
        "components", "Principal components", Chart(tuple(plots), _TIME, shapes.unit, (0, 1)), caption
    )


def _scores(study: Study, shapes: Shapes, grey: bool) -> Figure | None:
    found = shapes.components
    if found is None or len(found.curves) < 2:
        return None
    colouring = _Colouring.of(study, grey)
    cells = [study.tokens[index].cells for index in shapes.tokens]
    dots = tuple(
        Series(name, pen, found.scores[places, 0], found.scores[places, 1], points=True)
        for name, pen, places in colouring.split(cells)
    )
    x_title, y_title = (_component_title(number, found.shares) for number in (0, 1))
    chart = Chart(
        (Plot("", dots, rules=(0.0,), zero_line=True),), x_title, y_title, legend_title=colouring.name
    )
    return Figure(
        "scores", "Scores", chart, "A point for each token: its scores on the first two components."
    )


def _clusters(study: Study, shapes: Shapes) -> Figure | None:
    found, x = shapes.clusters, shapes.positions
    if found is None:
        return None
    plots = []
    for number, centre in enumerate(found.centres[:_MOST_PLOTS], 1):
        members = shapes.contours[found.labels == number]
        shown = np.unique(np.linspace(0, len(members) - 1, _MOST_MEMBERS).round().astype(int))
        curves = [*(Series("", _MEMBER, x, members[row]) for row in shown), Series("", _BLACK, x, centre)]
        plots.append(
            _timed_plot(f"{cluster_name(number)} (n = {len(members)})", curves, shapes.landmarks, study)
        )
    caption = f"The mean of each cluster, in front of up to {_MOST_MEMBERS} of its tokens."
    if len(found.centres) > _MOST_PLOTS:
        caption += f" The {_MOST_PLOTS} largest of {len(found.centres)} clusters are shown."
    return Figure("clusters", "Clusters", Chart(tuple(plots), _TIME, shapes.unit, (0, 1)), caption)


def _parameters(study: Study, grey: bool) -> Figure | None:
    if not study.parameter_means:
        return None
    colouring, model = _Colouring.of(study, grey), study.parameter_means[0]["model"]
    groups = group_by(study.parameter_means, lambda row: _key(row, ("kind", "parameter")))
    panels, remark = _largest(groups, "parameter_means.tsv")
    # The other conditions stand along the x axis, and the levels that have pens side by side at each.
    columns = group_by(study.parameter_means, lambda row: _key(row, colouring.others))
    stands = {key: place for place, key in enumerate(list(columns)[:_MOST_STANDS])}
    if colouring.others:
        remark += f" Along the x axis: {' and '.join(colouring.others)}"
        remark += f", the first {len(stands)} of {len(columns)}." if len(stands) < len(columns) else "."
    shifts = np.linspace(-0.4, 0.4, len(colouring.pens) + 2)[1:-1]
    shift_of = dict(zip(colouring.pens, shifts, strict=True))
    labels = tuple((float(place), " ".join(key)) for key, place in stands.items())
    plots = []
    for key, all_rows in sorted(panels.items()):
        rows = [row for row in all_rows if _key(row, colouring.others) in stands]
        x = np.array([stands[_key(row, colouring.others)] + shift_of[colouring.level(row)] for row in rows])
        mean, low, high = (column(rows, name) for name in ("mean", "low", "high"))
        points = tuple(
            Series(name, pen, x[own], mean[own], low[own], high[own], points=True)
            for name, pen, own in colouring.split(rows)
        )
        plots.append(Plot(": ".join(key), points, labels=labels))
    chart = Chart(
        tuple(plots), "", f"Parameters of {model}", (-0.5, len(stands) - 0.5), False, colouring.name
    )
    caption = (
        "The mean of each parameter by condition, in the model's own units, with its 95% confidence interval."
    )
    return Figure("parameters", "Parameters", chart, caption + remark)


def figures_of(study: Study, shapes: Shapes, scale: str, grey: bool) -> list[Figure]:
    """Return the figures for which the study has data, the means first."""
    figures = [
        means_figure(study, scale, grey),
        differences_figure(study),
        _alignment(study, grey),
        _components(study, shapes, grey),
        _scores(study, shapes, grey),
        _clusters(study, shapes),
        _parameters(study, grey),
    ]
    return [figure for figure in figures if figure]
