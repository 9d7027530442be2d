"""Charts: values land where the axes say, and nothing leaves the page."""

import numpy as np
import pytest

from pyf0.pictures.canvas import page_figure
from pyf0.pictures.charts import MOST_PENS, Chart, Plot, Series, chart_page, pen_for
from pyf0.pictures.fonts import fonts_for
from pyf0.pictures.page import Patch
from pyf0.pictures.style import style_of

X = np.linspace(0, 1, 11)


def chart(half_width, n_plots=1, name="a"):
    series = Series(name, pen_for(0, False), X, 2 * X, 2 * X - half_width, 2 * X + half_width)
    plot = Plot("a title of several words", (series,), (0.5,), ((0.25, "first"), (0.75, "second")))
    return Chart((plot,) * n_plots, "Time", "F0 (semitones re speaker's mean)", (0, 1), legend_title="focus")


def figure(shown, width="page"):
    fonts = fonts_for(shown.text)
    return page_figure(chart_page(shown, style_of({"width": width}), fonts.width), fonts, 100)


def test_a_curve_and_its_band_are_drawn_at_their_values():
    (axes,) = figure(chart(0.5)).axes
    (curve,) = [line for line in axes.lines if line.get_label() == "a"]
    assert curve.get_ydata() == pytest.approx(2 * X)
    x, y = axes.patches[0].get_xy().T
    assert np.abs(y - 2 * x) == pytest.approx(0.5)


def test_a_band_has_a_gap_where_it_is_unknown():
    page = chart_page(chart(np.where(X == 0.5, np.nan, 0.5)), style_of({}))
    assert [mark.x.size for mark in page.marks() if isinstance(mark, Patch)] == [10, 10]


def test_a_band_that_leaves_the_frame_is_filled_up_to_its_edge():
    (axes,) = figure(chart(np.where(X == 0.5, 90, 0.5))).axes
    x, y = axes.patches[0].get_xy().T
    top = axes.get_ylim()[1]
    # The upper edge rises from 1.3 at x = 0.4 to 91 at x = 0.5.
    assert x[np.isclose(y, top)].min() == pytest.approx(0.4 + 0.1 * (top - 1.3) / (91 - 1.3))


def test_a_wide_band_lies_under_a_narrow_one():
    both = tuple(
        Series(str(n), pen_for(n, False), X, X, X - half, X + half) for n, half in enumerate((0.1, 1))
    )
    (axes,) = figure(Chart((Plot("", both),), "Time", "F0", (0, 1))).axes
    assert [np.ptp(patch.get_xy()[:, 1]) for patch in axes.patches[:2]] == pytest.approx([3, 1.2])


def test_one_huge_interval_does_not_flatten_the_curve():
    wild = chart(np.where(X == 0.5, 90, 0.5))
    low, high = wild.y_limits(wild.plots[0])
    assert -1 < low < -0.5 and 2.5 < high < 3
    assert wild.cuts_intervals and not chart(90).cuts_intervals


@pytest.mark.slow
@pytest.mark.parametrize(("width", "n_plots"), [("column", 1), ("column", 3), ("page", 7)])
def test_no_text_leaves_the_page_or_touches_another(width, n_plots):
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    drawn = figure(chart(0.5, n_plots, "a very long name " * 12), width)
    FigureCanvasAgg(drawn).draw()
    numbers = [text for axes in drawn.axes for text in (*axes.get_xticklabels(), *axes.get_yticklabels())]
    boxes = [text.get_window_extent() for text in (*drawn.texts, *numbers) if text.get_text()]
    assert all(drawn.bbox.contains(*box.p0) and drawn.bbox.contains(*box.p1) for box in boxes)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_grey_pens_all_differ():
    assert len({pen_for(number, True) for number in range(MOST_PENS)}) == MOST_PENS
