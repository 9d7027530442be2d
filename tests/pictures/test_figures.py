"""Figures, judged by what matplotlib really draws and by the files that it writes."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.text import Text
from support import buzz, grid, intervals, points, read_table, require, save_grid

import pyf0
from pyf0.core.contour import Contour
from pyf0.core.errors import Pyf0Warning, UsageError
from pyf0.pictures import page as marks
from pyf0.pictures.content import figure_of
from pyf0.pictures.fonts import estimated_width, fonts_for
from pyf0.pictures.paging import lay_out
from pyf0.pictures.rows import clipped_line
from pyf0.pictures.sound import Signal, darkness, waveform
from pyf0.pictures.style import style_of

LABELS = ["ə", "t͡ʃʰ", "ˈɹ̩ː", "WWW", "$a_1$", "L+H*", "unconstitutionally", "ǻ̰"]


def level(*tiers, seconds=2.0, hz=200.0):
    """A level model, measured but for 0.8 to 1.2 s."""
    targets = [{"time": 0.1, "hz": hz}, {"time": seconds - 0.1, "hz": hz}]
    fit = pyf0.make_fit("momel", {"targets": targets}, start=0, end=seconds)
    times = np.arange(0.005, seconds, 0.01)
    measured = Contour.of(times, np.where(abs(times - 1) < 0.2, 0, hz), 0, seconds)
    return replace(fit, measured=measured, annotation=grid(*tiers) if tiers else None)


def drawn_texts(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    texts = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    return [(text.get_text(), text.get_window_extent(renderer)) for text in texts]


def lines(axes, name):
    return [line for line in axes.lines if line.get_label() == name]


@pytest.mark.slow
@pytest.mark.parametrize(
    "style",
    [{}, {"width": "column", "scale": "semitones"}, {"width": 60, "font_size": 12, "signal": "spectrogram"}],
)
def test_no_label_overlaps_vanishes_or_leaves_the_page(style):
    random = np.random.default_rng(len(style))
    edges = [0, 0.002, *np.sort(random.uniform(0.01, 1.99, 37)), 1.998, 2]
    phones = [f"{LABELS[n % len(LABELS)]}{n}" for n in range(40)]
    sentence = [f"w{n}" for n in range(60)]
    fit = level(
        intervals("the phones of the second speaker", edges, phones),
        intervals("text", [0, 0.1, 2], [" ".join(sentence), "Q" * 200]),
        points("tones", (0, "%H"), (1, "H*"), (1.001, "!H*"), (2, "L-L%")),
    )
    figure = pyf0.plot(replace(fit, name="long_name_" * 20), sound=buzz([200.0] * 32000), dpi=150, **style)
    texts = drawn_texts(figure)
    assert [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.overlaps(other)] == []
    assert [text for text, box in texts if figure.bbox.count_contains(box.corners()) < 4] == []
    run_on = "".join(text.replace(" ", "") for text, _ in texts)
    assert [
        label for label in [*phones, "".join(sentence), "Q" * 200, "!H*", "%H"] if label not in run_on
    ] == []


def test_a_label_and_its_boundaries_stand_at_their_times():
    figure = pyf0.plot(level(intervals("words", [0, 1.2, 1.6, 2], ["", "here", ""])))
    box, tier = dict(drawn_texts(figure))["here"], figure.axes[-1]
    assert tier.transData.inverted().transform(box.corners().mean(0))[0] == pytest.approx(1.4, abs=0.005)
    assert set(tier.lines[0].get_xdata().round(6)) >= {1.2, 1.6}


@pytest.mark.parametrize(
    ("style", "value", "title"),
    [({}, 200, "F0 (Hz)"), ({"scale": "semitones", "reference": 100}, 12, "F0 (st re 100 Hz)")],
)
def test_the_model_is_at_its_value_and_faint_where_nothing_was_measured(style, value, title):
    (axes,) = pyf0.plot(level(), **style).axes
    (full,), (faint,) = lines(axes, "model"), lines(axes, "model, no F0 measured")
    assert axes.get_ylabel() == title
    assert (np.nanmin(full.get_ydata()), np.nanmax(full.get_ydata())) == pytest.approx((value, value))
    assert not (abs(full.get_xdata() - 1) < 0.19).any()
    inner = faint.get_xdata()[abs(faint.get_xdata() - 1) < 0.9]
    assert (inner.min(), inner.max()) == pytest.approx((0.8, 1.2), abs=0.011)
    assert sum(to_rgb(faint.get_color())) > sum(to_rgb(full.get_color())) + 0.8


def test_the_time_and_f0_ranges_are_those_asked_for():
    fit = level(intervals("words", [0, 1, 2], ["early", "late"]))
    figure = pyf0.plot(fit, start=1.25, end=1.75, bottom=80, top=320, title="Mine")
    texts = dict(drawn_texts(figure))
    assert (figure.axes[0].get_xlim(), figure.axes[0].get_ylim()) == ((1.25, 1.75), (80, 320))
    assert {"late", "Mine"} <= set(texts) and "early" not in texts


def test_each_compared_model_has_a_panel_on_the_same_axis():
    figure = pyf0.plot(pyf0.Comparison({"low": level(hz=180), "high": level(hz=220)}, [], {}))
    heights = [np.nanmax(line.get_ydata()) for axes in figure.axes for line in lines(axes, "model")]
    assert len(figure.axes) == 2 and heights == pytest.approx([180, 220])
    assert figure.axes[0].get_ylim() == figure.axes[1].get_ylim()
    assert {"low", "high"} <= set(dict(drawn_texts(figure)))


@pytest.mark.slow
def test_a_long_recording_runs_on_in_rows_and_pages(tmp_path):
    words = [f"word{n}" for n in range(120)]
    fit, style = level(intervals("words", np.linspace(0, 40, 121).tolist(), words), seconds=40), style_of({})
    pages = lay_out(figure_of(fit, style), style)
    rows = [(frame.start, frame.end) for page in pages for frame in page.frames if frame.time_title]
    assert len(pages) > 1 and all(page.height <= 235 for page in pages)
    assert [0, *(end for _, end in rows)] == [*(start for start, _ in rows), 40]
    assert set(words) <= {
        mark.text for page in pages for mark in page.marks() if isinstance(mark, marks.Text)
    }
    pyf0.plot(fit, tmp_path / "long.pdf", row_seconds=8)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "long.pdf").read_bytes())) == 2
    with pytest.warns(Pyf0Warning, match="2 pages"):
        pyf0.plot(fit, tmp_path / "long.svg", row_seconds=8)
    assert "word119" in (tmp_path / "long.page2.svg").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "edges"),
    [
        ("pdf", rb"/MediaBox \[ (\S+) \S+ (\S+)"),
        ("svg", rb'pt" viewBox="(\S+) \S+ (\S+)'),
        ("eps", rb"HiResBoundingBox: (\S+) \S+ (\S+)"),
    ],
)
def test_a_column_is_84_mm_wide_whatever_the_users_settings(ending, edges, tmp_path):
    import matplotlib

    with matplotlib.rc_context({"savefig.bbox": "tight", "text.usetex": True}):
        pyf0.plot(level(intervals("words", [0, 2], ["ʃ"])), tmp_path / f"a.{ending}", width="column")
    content = (tmp_path / f"a.{ending}").read_bytes()
    left, right = map(float, re.search(edges, content).groups())
    assert (right - left) / 72 * 25.4 == pytest.approx(84, abs=0.01)
    assert b"/Type3" not in content and b"pyf0-partial" not in content


def test_chinese_finds_a_font_and_a_letter_without_one_is_named(tmp_path, caplog):
    fonts = fonts_for("ɕʲ妈麻")
    require(not fonts.missing, "a Chinese font")
    assert fonts_for("ɕʲ").families == ("DejaVu Sans",)
    # Without the font, both would be the same box.
    for number, letter in enumerate("妈麻"):
        pyf0.plot(level(intervals("字", [0, 2], [letter])), tmp_path / f"{number}.png", dpi=100)
    assert (imread(tmp_path / "0.png") != imread(tmp_path / "1.png")).any()
    with pytest.warns(Pyf0Warning, match=r"No font on this computer has . \(U\+10FFF0\)"):
        pyf0.plot(level(intervals("words", [0, 2], ["a\U0010fff0"])))
    assert not caplog.records


def test_estimated_widths_leave_room_for_a_wide_font():
    fonts = fonts_for("")
    for label in [*LABELS, "measured", "0.25", "HH IY W AH Z"]:
        assert estimated_width(label, 8) > 0.9 * fonts.width(label, 8), label


def test_a_line_is_cut_at_the_frame():
    x, y = clipped_line(
        np.array([-1.0, 1, 3, 5, 5]), np.array([1.0, 1, 3, 1, np.nan]), marks.Box(0, 10, 0, 2)
    )
    expected = [[0, 1, 2, np.nan, 4, 5], [1, 1, 2, np.nan, 2, 1]]
    np.testing.assert_allclose([x, y], expected, atol=1e-5)


def test_a_tone_shows_at_its_time_and_frequency():
    times = 10 + np.arange(16000) / 16000
    signal = Signal(np.sin(2 * np.pi * 2000 * times) * (times >= 10.5), 16000, 10)
    image = darkness(signal, 10, 11, 5000, 100)
    assert not image[:, :49].any() and image[:, 75].argmax() / (len(image) - 1) == pytest.approx(
        0.4, abs=0.01
    )
    at, values = waveform(signal, 10, 11, 100)
    assert at[values > 0.99].min() == pytest.approx(10.505, abs=0.001) and values.min() == pytest.approx(-1)


@pytest.mark.parametrize(
    ("style", "message"),
    [
        ({"width": "colum"}, "column or page"),
        ({"start": 2, "end": 1}, "lower start"),
        ({"start": 5}, "from 0 to 2 s"),
        ({"gray": True}, "grey"),
    ],
)
def test_a_wrong_style_is_explained(style, message):
    with pytest.raises(UsageError, match=message):
        pyf0.plot(level(), **style)


@pytest.mark.slow
def test_from_the_shell(cli, tmp_path):
    sound, out = tmp_path / "a.wav", tmp_path / "out"
    buzz(np.linspace(150, 200, 16000)).save(str(sound), "WAV")
    save_grid(tmp_path / "a.TextGrid", grid(intervals("words", [0, 1], ["\\sh"])))
    fit = ("fit", "momel", sound, "-o", out, "-j", 1, "--plot")
    cli(*fit, "--plot-grey", "--plot-width", 127, "--plot-dpi", 100)
    image = imread(out / "a.momel.png")
    assert image.shape[1] == 500 and np.ptp(image[..., :3], axis=2).max() == 0
    cli("plot", out / "a.momel.json", "-o", tmp_path / "f.png", "--grey", "--width", 127, "--dpi", 100)
    assert abs(imread(tmp_path / "f.png") - image).max() < 0.1

    cli(
        "plot",
        out / "a.momel.TextGrid",
        "--sound",
        sound,
        "-o",
        tmp_path / "f.svg",
        "--signal",
        "spectrogram",
    )
    svg = (tmp_path / "f.svg").read_text(encoding="utf-8")
    assert "<image" in svg and "<!-- ʃ -->" in svg and "<!-- measured -->" in svg
    assert "no picture format" in cli("plot", out / "a.momel.json", "-o", sound, status=2)

    buzz([150.0] * 8000).save(str(tmp_path / "other.wav"), "WAV")
    printed = cli("plot", out / "a.momel.json", "--sound", tmp_path / "other.wav", "-o", tmp_path / "f.svg")
    assert "ends at 0.50 s, and the fitted one at 1.00 s" in printed

    cli(*fit, "--plot-tiers", "phones")
    (row,) = read_table(out / "momel.summary.tsv")
    assert row["status"] == "ok" and 'No figure was drawn. There is no tier "phones"' in row["notes"]

    cli(
        "compare",
        sound,
        "-o",
        out,
        "-j",
        1,
        "--models",
        "momel,intsint",
        "--folds",
        0,
        "--plot-format",
        "pdf",
        "--plot-scale",
        "semitones",
    )
    assert (out / "a.comparison.pdf").read_bytes().startswith(b"%PDF")
    assert (out / "report.html").read_text(encoding="utf-8").count("F0 (st re 1 Hz)") == 2


@pytest.mark.slow
def test_a_comparison_without_figures_still_draws_in_its_page(cli, tmp_path):
    buzz([150.0] * 8000).save(str(tmp_path / "a.wav"), "WAV")
    cli("compare", tmp_path / "a.wav", "-o", tmp_path / "out", "--models=momel", "--folds=0", "--no-figures")
    assert not list(tmp_path.glob("out/*.comparison.*"))
    assert "F0 (Hz)" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
