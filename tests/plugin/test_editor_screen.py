"""What the editor draws, and what it finds under a click. Planted values are read back from the marks."""

from dataclasses import replace

import numpy as np
import pytest
from editor_driver import Editor
from support import grid, intervals, points, save_track

import pyf0
from pyf0.core.contour import Contour
from pyf0.core.findings import Finding
from pyf0.fitting.editing.work import Item, Work
from pyf0.pictures.demo_window import screen_table
from pyf0.pictures.page import Dots, Line, Patch, Text
from pyf0.plugin.editor import commands, curves, lanes
from pyf0.plugin.editor.audio import Waveform
from pyf0.plugin.editor.controls import Button, ButtonGroup, SideRow
from pyf0.plugin.editor.geometry import LEFT, RIGHT, text_width
from pyf0.plugin.editor.screen import draw, hit
from pyf0.plugin.editor.view import View

PARAMETERS = {
    **{"fb": 100, "alpha": 2, "beta": 20, "gamma": 0.9},
    "phrase_commands": [{"t0": -0.2, "ap": 0.31}],
    "accent_commands": [{"t1": 0.5, "t2": 0.9, "aa": 0.42}, {"t1": 1.4, "t2": 1.7, "aa": 0.23}],
}
FIT = pyf0.make_fit("fujisaki", PARAMETERS, start=0, end=2)
TIMES = np.arange(0.005, 2, 0.01)
FIRST_ACCENT = Item("accent_commands", 0)
GROUPS = [ButtonGroup("F0", [Button(f"act{n}", f"Button {n}", "k") for n in range(30)])]


def work(halved=(0, 0), silent=(1.0, 1.3)):
    hz = pyf0.synthesize(FIT, TIMES)
    hz[(halved[0] < TIMES) & (halved[1] > TIMES)] /= 2
    hz[(silent[0] < TIMES) & (silent[1] > TIMES)] = np.nan
    return Work(FIT, Contour.of(TIMES, hz, 0, 2))


def x_of(time, end=2):
    return LEFT + (RIGHT - LEFT) * time / end


def drawn_points(marks, colour, kind):
    return np.vstack(
        [np.column_stack(mark[:2]) for mark in marks if (mark.colour, type(mark)) == (colour, kind)]
    )


def texts(marks):
    return [mark for mark in marks if isinstance(mark, Text)]


def written(marks, text):
    return next(mark for mark in texts(marks) if mark.text == text)


def test_frames_that_the_fitter_set_aside_have_their_own_colour():
    track = work(halved=(0.6, 0.64)).track
    marks = draw(Work(pyf0.fit("momel", track), track), View.of(0, 2), None, GROUPS, [])
    assert drawn_points(marks, curves.SET_ASIDE, Dots)[:, 0] == pytest.approx(x_of(TIMES[60:64]))
    assert written(marks, "set aside")


def test_a_click_on_a_drawn_frame_gives_its_time_and_pitch():
    planted, view = work(), View.of(0, 2)
    frames = planted.track.only_voiced()
    dots = drawn_points(draw(planted, view, None, GROUPS, []), curves.MEASURED, Dots)
    hits = [hit(planted, view, GROUPS, [], x, y) for x, y in dots[::10]]
    assert [one.time for one in hits] == pytest.approx(frames.times[::10], abs=1e-3)
    assert [one.value for one in hits] == pytest.approx(frames.hz[::10], rel=1e-3)


def test_one_click_finds_the_whole_of_an_octave_error():
    planted, view = work(halved=(0.6, 0.8)), View.of(0, 2)
    x, y = drawn_points(draw(planted, view, None, [], []), curves.MEASURED, Dots)[65]
    assert hit(planted, view, [], [], x, y).interval[:2] == pytest.approx((0.6, 0.8))
    assert hit(planted, view, [], [], x, y + 8).interval is None


def test_a_patchy_octave_error_is_one_run():
    planted, view = work(halved=(0.6, 0.8), silent=(0.7, 0.73)), View.of(0, 2)
    x, y = drawn_points(draw(planted, view, None, [], []), curves.MEASURED, Dots)[65]
    assert hit(planted, view, [], [], x, y).interval[:2] == pytest.approx((0.6, 0.8))


@pytest.mark.usefixtures("no_editor_server")
def test_flagged_stretches_are_found_in_turn_and_stay_answered_in_a_fit(tmp_path):
    times = np.arange(0.005, 30, 0.01)
    hz = 150 + 10 * np.sin(times)
    hz[1500:1508] /= 2
    hz[2500:2508] /= 2
    editor = Editor(tmp_path, save_track(tmp_path / "a.PitchTier", times, hz))
    assert editor.keys("!").session.view.selection[0] == pytest.approx(15, abs=0.02)  # by its jump alone
    session, flag = editor.session, Finding("halving", "from {times}", ((15, 15.08), (25, 25.08)))
    flagged = replace(session.source.utterance, findings=(flag,), notes=(flag.note,))
    replace(session, source=replace(session.source, utterance=flagged)).save()
    editor.keys("w").click(1, "wave")
    places = [editor.keys("!").session.view.selection[0] for _ in range(3)]
    assert places == pytest.approx([15, 25, 15], abs=0.02)
    assert "1 of 2" in editor.message
    assert drawn_points(commands.marks_of(editor.session), curves.DOUBTFUL, Dots).shape == (8, 2)
    editor.click(15.04, "f0", hz=hz[1504]).keys("*!")
    assert "1 of 1" in editor.message
    (halving,) = [
        own for own in editor.press("Model").press("MOMEL").session.work.fit.findings if own.flag == "halving"
    ]
    assert halving.spans == (pytest.approx((25, 25.08), abs=0.02),)
    assert [note for note in editor.session.work.fit.notes if "halving" in note] == [halving.note]


def test_the_model_is_faint_where_nothing_was_measured():
    firm = drawn_points(draw(work(), View.of(0, 2), None, [], []), curves.MODEL, Line)[:, 0]
    gap = np.diff(firm).argmax()
    assert firm[gap : gap + 2] == pytest.approx([x_of(1.0), x_of(1.3)], abs=0.6)


def test_frames_of_low_confidence_are_marked():
    track = replace(work().track, confidence=np.where((TIMES > 0.2) & (TIMES < 0.3), 0.2, 1.0))
    marked = drawn_points(draw(Work(None, track), View.of(0, 2), None, [], []), curves.DOUBTFUL, Dots)
    assert marked[:, 0] == pytest.approx(x_of(TIMES[20:30]), abs=0.01)


@pytest.mark.parametrize(
    ("time", "chosen", "item", "edge"),
    [
        (0.7, None, FIRST_ACCENT, ""),
        (0.5, None, FIRST_ACCENT, ""),
        (0.5, FIRST_ACCENT, FIRST_ACCENT, "start"),
        (0.91, FIRST_ACCENT, FIRST_ACCENT, "end"),
        (1.15, FIRST_ACCENT, None, ""),
        (1.5, FIRST_ACCENT, Item("accent_commands", 1), ""),
    ],
)
def test_commands_and_the_chosen_one_s_edges_can_be_clicked(time, chosen, item, edge):
    view = replace(View.of(0, 2), chosen=chosen)
    y = written(draw(work(), view, None, [], []), "accent").y
    found = hit(work(), view, [], [], x_of(time), y)
    assert (found.panel, found.field, found.item, found.edge) == ("items", "accent_commands", item, edge)


def test_a_command_before_the_recording_stands_at_its_edge():
    label = written(draw(work(), View.of(0, 2), None, [], []), "← 0.31")
    assert hit(work(), View.of(0, 2), [], [], LEFT + 0.3, label.y).item == Item("phrase_commands", 0)


@pytest.mark.parametrize("support", [0.05, 0.38, 1.0])
@pytest.mark.parametrize("lock", ["", " locked"])
def test_a_command_at_the_edge_keeps_its_whole_label(support, lock):
    parameters = FIT.parameters | {"phrase_commands": [{"t0": -0.2, "ap": 0.64, "support": support}]}
    locked = frozenset([Item("phrase_commands", 0)] * bool(lock))
    marks = draw(Work(replace(FIT, parameters=parameters), work().track, locked), View.of(0, 2), None, [], [])
    label = written(marks, f"← 0.64{lock} ({support:.0%})")
    assert label.x - text_width(label.text) / 2 == pytest.approx(LEFT, abs=0.2)


def test_a_target_is_chosen_by_its_mark_on_the_contour():
    fit = pyf0.make_fit("momel", {"targets": [{"time": t, "hz": 100 + 30 * t} for t in (0.2, 0.9, 1.6)]})
    planted, view = Work(fit, work().track), View.of(0, 2)
    marks = drawn_points(draw(planted, view, None, [], []), curves.COMPONENT, Dots)[:3]
    assert [hit(planted, view, [], [], x, y).item.index for x, y in marks] == [0, 1, 2]


@pytest.mark.usefixtures("no_editor_server")
def test_a_tone_that_is_put_down_higher_becomes_the_tone_of_that_height(tmp_path):
    targets = [{"time": time, "tone": tone} for time, tone in ((0.2, "T"), (0.9, "B"), (1.6, "B"))]
    fit = pyf0.make_fit("intsint", {"key": 140, "range": 1, "targets": targets}, start=0, end=2)
    pyf0.save_fit(fit, tmp_path / "a.TextGrid")
    track = save_track(tmp_path / "a.PitchTier", TIMES, np.linspace(200, 100, TIMES.size))
    editor = Editor(tmp_path, track, tmp_path / "a.TextGrid").click(0.9, "items").click(0.9, "items")
    moved = editor.click(1.1, "f0", hz=166).parameters["targets"][1]
    assert (moved["time"], moved["tone"]) == (1.1, "D")  # a quarter of the way down from 198 Hz to 99 Hz


def test_weak_support_and_locks_are_shown():
    first, second = PARAMETERS["accent_commands"]
    parameters = FIT.parameters | {"accent_commands": [first | {"support": 0.4}, second]}
    planted = Work(replace(FIT, parameters=parameters), work().track, frozenset([Item("accent_commands", 1)]))
    marks = draw(planted, View.of(0, 2), None, [], [])
    assert written(marks, "0.42 (40%)").x == pytest.approx(x_of(0.7))
    assert written(marks, "0.23 locked").x == pytest.approx(x_of(1.55))
    assert drawn_points(marks, lanes.WEAK[0], Patch)[0, 0] == pytest.approx(x_of(0.5), abs=0.01)


def test_every_button_row_and_value_answers_where_it_is_written():
    view, rows = (
        replace(View.of(0, 2), chosen=FIRST_ACCENT),
        [SideRow("fb", "100"), SideRow("Skip", "on", "rule")],
    )
    marks = draw(work(), view, None, GROUPS, rows)

    def under(text):
        return hit(work(), view, GROUPS, rows, *written(marks, text)[:2])

    assert [under(f"Button {n}").action for n in range(30)] == [f"act{n}" for n in range(30)]
    assert (under("0.900").panel, under("0.900").field) == ("field", "t2")
    assert (under("+").row, under("+").action) == (0, "more")
    assert written(marks, "fb") == written(draw(work(), View.of(0, 2), None, GROUPS, rows), "fb")
    assert (under("on").row, under("on").action) == (1, "toggle")
    assert (under("fb").row, under("fb").action) == (0, "select")


def test_each_of_many_rows_can_be_reached():
    view, rows, seen = View.of(0, 2), [SideRow(f"knob{n}", "1") for n in range(50)], set()
    for _ in range(5):
        marks = draw(work(), view, None, GROUPS, rows)
        seen |= {mark.text for mark in texts(marks)}
        view.row = hit(work(), view, GROUPS, rows, *written(marks, "More")[:2]).row
    assert seen >= {row.name for row in rows}


@pytest.mark.parametrize("seed", range(8))
def test_labels_stay_apart_and_on_the_axis(seed):
    random = np.random.default_rng(seed)
    edges = np.sort(random.uniform(0, 2, 30))
    labels = random.choice(["a", "ʃɪp", "普通话", "extraordinarily long", "WWW"], 29).tolist()
    tiers = grid(intervals("words", edges, labels), points("tones", *zip(edges, labels, strict=False)), end=2)
    marks = draw(work(), View.of(0, 2), None, [], [], annotation=tiers)
    for name in ("words", "tones"):
        row = [s for s in texts(marks) if s.align == "centre" and s.y == written(marks, name).y]
        sides = [s.x + side * text_width(s.text) / 2 for s in row for side in (-1, 1)]
        assert len(row) > 10
        assert [LEFT, *sides, RIGHT] == sorted([LEFT, *sides, RIGHT])


def test_a_click_on_a_tier_gives_the_interval():
    tiers = grid(intervals("words", [0.2, 0.8, 1.5], ["one", "two"]), end=2)
    label = written(draw(work(), View.of(0, 2), None, [], [], annotation=tiers), "two")
    assert hit(work(), View.of(0, 2), [], [], label.x, label.y, tiers).interval == (0.8, 1.5, "two")


def test_a_label_is_never_taken_for_a_style():
    assert r'"L\% \_ \# \bsH ""x"""' in screen_table([Text(0, 0, 'L%_#\\H "x"')])


def test_ten_minutes_take_few_marks_and_keep_one_stray_frame_and_one_click():
    times = np.arange(0.005, 600, 0.01)
    hz = 120 + 20 * np.sin(7 * times)
    hz[30_000] = 400
    samples = np.zeros(600 * 2000)
    samples[450 * 2000] = 1
    accents = [{"t1": t, "t2": t + 0.2, "aa": 0.3} for t in np.arange(0, 599, 0.5)]
    fit, view = pyf0.make_fit("fujisaki", PARAMETERS | {"accent_commands": accents}), View.of(0, 600)
    view.show_all()
    marks = draw(Work(fit, Contour.of(times, hz)), view, Waveform.of(samples, 0, 2000), [], [])
    assert len(marks) < 100
    assert len(screen_table(marks)) < 150_000
    for colour, kind, time in ((curves.MEASURED, Dots, 300), (curves.WAVE, Patch, 450)):
        shown = drawn_points(marks, colour, kind)
        assert shown[shown[:, 1].argmax(), 0] == pytest.approx(x_of(time, 600), abs=0.1)


def test_the_view_zooms_on_the_selection_and_stays_in_the_recording():
    view = View.of(5, 65)
    view.select(9, 7)
    view.zoom(0.5)
    assert (view.start, view.end) == (5.5, 10.5)
    view.scroll(-1)
    assert (view.start, view.end) == (5, 10)
    view.centre_on(100)
    assert (view.start, view.end) == (60, 65)
    view.extend_selection(6)
    assert view.selection == (6, 9)
    view.show_selection()
    assert (view.start, view.end) == pytest.approx((5.7, 9.3))
    view.zoom(1000)
    assert (view.start, view.end) == (5, 65)
