"""The editor's keys and clicks, on a planted contour with an octave error and a misplaced accent."""

import numpy as np
import parselmouth
import pytest
from editor_driver import Editor, fit
from support import GRID, MODELS, SOUND, buzz, save_track, semitones

import pyf0
from pyf0.commands.selection import Selected
from pyf0.plugin.editor.keys_and_clicks import action_of

pytestmark = pytest.mark.usefixtures("no_editor_server")
TIMES = np.arange(0.005, 2, 0.01)
ACCENTS = "accent_commands"


def planted(onset=0.5):
    accents = [{"t1": onset, "t2": onset + 0.3, "aa": 0.4}, {"t1": 1.3, "t2": 1.6, "aa": 0.3}]
    values = {"fb": 100, "alpha": 2, "beta": 20, "gamma": 0.9, "phrase_commands": [{"t0": -0.2, "ap": 0.3}]}
    return pyf0.make_fit("fujisaki", values | {ACCENTS: accents}, start=0, end=2)


TRUE_HZ = pyf0.synthesize(planted(), TIMES)


def opened(folder, onset=0.5, halved=(0, 0), sound=False):
    hz = np.where((halved[0] < TIMES) & (halved[1] > TIMES), TRUE_HZ / 2, TRUE_HZ)
    pyf0.save_fit(planted(onset), folder / "a.TextGrid")
    if sound:
        buzz(pyf0.synthesize(planted(), np.arange(32000) / 16000)).save(str(folder / "a.wav"), "WAV")
    source = folder / "a.wav" if sound else save_track(folder / "a.PitchTier", TIMES, hz)
    return Editor(folder, source, folder / "a.TextGrid")


def first_accent(editor):
    return [editor.parameters[ACCENTS][0][name] for name in ("t1", "t2", "aa")]


def test_an_octave_error_takes_one_click_and_one_key(tmp_path):
    editor = opened(tmp_path, halved=(1.0, 1.2))
    assert editor.error == pytest.approx(12 * 0.1**0.5, abs=0.01)
    editor.click(1.1, "f0", hz=TRUE_HZ[110] / 2).keys("*")
    assert editor.error < 0.01
    assert editor.texts("draft") == ["a_corrected", "a_edited_fujisaki", "a_edited_fujisaki"]
    assert editor.keys("z").error > 3 and editor.texts("drop_drafts") and not editor.texts("draft")
    assert editor.keys("y").error < 0.01


def test_an_accent_is_picked_up_and_put_down(tmp_path):
    editor = opened(tmp_path, onset=0.8)
    for time in (0.95, 0.95, 0.65):
        editor.click(time, "items", lane=ACCENTS)
    assert first_accent(editor) == pytest.approx([0.5, 0.8, 0.4]) and editor.error < 0.01
    editor.click(0.8, "items", lane=ACCENTS).click(1.0, "wave")
    assert first_accent(editor) == pytest.approx([0.5, 1.0, 0.4])


def test_support_tells_a_misplaced_accent_from_a_right_one(tmp_path):
    editor = opened(tmp_path, onset=0.9).keys("@")
    misplaced, right = editor.parameters[ACCENTS]
    assert misplaced["support"] < 0.5 and right["support"] > 0.8
    assert first_accent(editor) == pytest.approx([0.9, 1.2, 0.4])
    editor.click(1.0, "items", lane=ACCENTS).keys("→")
    assert "support" not in editor.parameters[ACCENTS][1]


def test_keys_move_size_and_type(tmp_path):
    editor = opened(tmp_path).click(0.6, "items", lane=ACCENTS)
    editor.keys("→→").keys("→", "shift").keys("←←←", "command").keys("0,255\b\r")
    assert first_accent(editor) == pytest.approx([0.49, 0.83, 0.25])
    assert first_accent(editor.keys("↑"))[2] > 0.25
    assert first_accent(editor.keys("=t2=0.9\r"))[1] == 0.9
    assert "locked" in editor.keys("l→").message and first_accent(editor)[0] == pytest.approx(0.49)
    assert editor.keys("\x1b→").parameters["fb"] > 100


def test_items_are_split_merged_deleted_and_added(tmp_path):
    editor = opened(tmp_path).click(0.6, "items", lane=ACCENTS)
    assert first_accent(editor.keys("|"))[1] == pytest.approx(0.6, abs=0.03)
    assert first_accent(editor.keys("←", "option").keys("m"))[:2] == pytest.approx([0.5, 0.8])
    assert first_accent(editor.keys("d"))[0] == 1.3
    editor.click(0.5, "wave").click(0.8, "wave", "shift").press("Add accent")
    assert first_accent(editor) == pytest.approx([0.5, 0.8, 0.4], abs=0.02)


def test_a_refit_leaves_what_is_locked(tmp_path):
    editor = opened(tmp_path, onset=0.56).click(1.4, "items", lane=ACCENTS).keys("0.29\rle")
    assert editor.parameters[ACCENTS][1]["aa"] == 0.29, editor.message
    assert first_accent(editor)[0] == pytest.approx(0.5, abs=0.01)


def test_the_selection_is_heard_as_it_was_and_as_the_model_has_it(tmp_path):
    editor = opened(tmp_path, sound=True).keys("200\r").click(0.5, "wave").click(1.0, "wave", "shift")
    for key, raised in (("\t", 0), (" ", 12)):
        (path,) = editor.keys(key).files("play")
        heard = parselmouth.Sound(str(path))
        assert heard.duration == pytest.approx(0.5, abs=0.001)
        pitch = heard.to_pitch()
        assert semitones(pitch.get_value_at_time(pitch.xmin + 0.2), TRUE_HZ[70]) == pytest.approx(
            raised, abs=0.3
        )


def test_another_candidate_changes_only_the_selection(tmp_path):
    editor = opened(tmp_path, sound=True).click(0.9, "wave").click(1.1, "wave", "shift")
    before = editor.session.work.track
    after = editor.keys("c").session.work.track
    changed = before.times[before.voiced & (before.hz != after.hz)]
    assert [changed[0], changed[-1]] == pytest.approx([0.9, 1.1], abs=0.02), editor.message


@pytest.mark.parametrize("model", MODELS)
def test_a_sound_without_a_fit_is_fitted_and_edited_with_any_model(tmp_path, model):
    editor = Editor(tmp_path, SOUND, GRID)
    assert "no fit yet" in editor.keys(" ").message
    declared = pyf0.models.get_model(model)
    editor.press("Model").press(declared.menu_name or declared.title)
    fitted = editor.error
    assert fitted == pytest.approx(pyf0.fit(model, SOUND).metrics.rmse_st)
    assert editor.keys("→→", "option").keys("↑").error != fitted, editor.message
    assert editor.keys("zz").session.work.fit is None


def test_zoom_and_scroll_have_praat_s_keys(tmp_path):
    editor = opened(tmp_path)

    def shown(keys, held="command"):
        view = editor.keys(keys, held).session.view
        return pytest.approx((view.start, view.end), abs=0.02)

    assert shown("i") == (0.5, 1.5)
    assert shown("\uff56", "") == (1, 2)
    assert shown("a") == (0, 2)
    assert shown("b") == (1, 2)
    assert shown("o") == (0, 2)


def test_keyboards_differ():
    assert action_of("\x1a", "command", False, {}) == "undo"
    assert action_of("[", "command option", False, {}) == "finer"
    assert action_of("\uffb7", "", False, {}) == "7"
    assert action_of("P", "", False, {}) == "play"


def test_closing_sends_the_work_once_and_leaves_no_file(tmp_path, no_editor_server):
    editor = (
        opened(tmp_path, halved=(1.0, 1.2)).click(1.1, "f0", hz=TRUE_HZ[110] / 2).keys("*").event("close")
    )
    assert editor.texts("object") == ["a_corrected", *["a_edited_fujisaki"] * 3] and not editor.files(
        "screen"
    )
    corrected = editor.files("object")[0].rename(tmp_path / "sent.PitchTier")
    assert pyf0.track_pitch(corrected).at(TIMES) == pytest.approx(TRUE_HZ, abs=0.01)
    assert not opened(tmp_path).keys("→o").keys("q").texts("object")
    assert not list(no_editor_server.iterdir())


def test_work_that_was_left_is_offered_once_for_the_same_input_only(tmp_path):
    opened(tmp_path).keys("123\r")
    assert not opened(tmp_path, onset=0.6).message
    again = opened(tmp_path)
    assert "Redo" in again.message and again.parameters["fb"] == 100
    assert again.keys("y").parameters["fb"] == 123
    again.keys("q")
    assert not opened(tmp_path).message


def test_a_fit_s_form_opens_the_editor_and_the_file_holds_the_edit(tmp_path):
    editor = Editor(tmp_path, SOUND, command=fit, words=["intsint"], flags=["--edit"])
    assert editor.keys("150\rs").texts("request") == ["young_man_edited.json"]
    editor.event("save", tmp_path / "mine.json")
    assert pyf0.load_fit(tmp_path / "mine.json").parameters["key"] == 150
    assert "mine.nonsense" in editor.event("save", tmp_path / "mine.nonsense").message


def test_sent_tiers_name_the_corrected_track_and_open_on_it_again(tmp_path):
    editor = Editor(tmp_path, SOUND, GRID, command=fit, words=["qta"], flags=["--edit"])
    error = editor.click(1.7, "wave").click(1.9, "wave", "shift").keys("/").error
    track, _, tiers, *_ = editor.keys("q").files("object")
    spare = Selected("PitchTier", 9, "renamed", track)
    again = Editor(tmp_path, SOUND, tiers.rename(tmp_path / "sent.TextGrid"), spares=[spare])
    assert again.error == pytest.approx(error, abs=0.001) and error > 2
