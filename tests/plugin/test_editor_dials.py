"""The editor's global values and rules, by the keys of the released explorer."""

import pytest
from editor_driver import Editor
from support import MODELS, ROOT, SOUND, SPEECH

import pyf0
from pyf0.commands.questions import Asker, Unanswered
from pyf0.plugin.editor import buttons_and_hints, entry_points
from pyf0.plugin.editor.dials import distances

pytestmark = pytest.mark.usefixtures("no_editor_server")
HAT = ROOT / "examples/tree/hat_model.py"


def opened(folder, model):
    pyf0.save_fit(pyf0.fit(model, SOUND), folder / "fit.json")
    return Editor(folder, command=entry_points.edit_file, words=[str(folder / "fit.json")])


def tree(folder, *files, model=HAT):
    words = [str(SPEECH / "young_man.TextGrid"), "", str(model), "words"]
    return Editor(folder, *files, command=entry_points.explore_tree, words=words)


def l2(editor):
    return distances(*editor.session.step.dials.series)[0]


@pytest.mark.parametrize("model", MODELS)
def test_any_fit_can_be_spoilt_and_fitted_back(tmp_path, model):
    editor = opened(tmp_path, model)
    first, parameters = l2(editor), editor.parameters
    assert l2(editor.keys("k]→→")) > first + 2 and "To the kept" in buttons_and_hints.readings(editor.session)
    assert l2(editor.keys("f")) <= first + 0.01
    assert editor.keys("x").parameters == parameters


def test_without_automatic_redraw_the_contour_waits(tmp_path):
    editor = opened(tmp_path, "intsint").keys("a150\r")
    assert buttons_and_hints.side_rows(editor.session)[0].value == "150" and editor.parameters["key"] != 150
    assert buttons_and_hints.hint(editor.session).startswith("Click Redraw now")
    assert editor.keys("r").parameters["key"] == 150


def test_a_value_that_the_model_cannot_take_is_refused(tmp_path):
    editor = opened(tmp_path, "intsint")
    before = editor.parameters
    assert editor.keys("-5\r").parameters == before and "key is -5" in editor.message


def test_a_tree_keeps_its_rules_through_a_correction_of_the_track(tmp_path):
    editor = tree(tmp_path, SOUND).keys("→↓4\r↑↑t")
    editor.click(0.2, "wave").click(1.0, "wave", "shift").keys("v")
    assert editor.session.step.tree.measured.voiced.sum() < pyf0.track_pitch(SOUND).voiced.sum() - 20
    assert "follows from its values and rules" in editor.keys("d").message
    editor.event("save", tmp_path / "mine.def")
    assert (tmp_path / "mine.def").read_text() == "set Floor 85\nset Peak 4\nset Decay 0.9\napply SkipShort\n"
    editor.keys("zz").event("save", tmp_path / "mine.def")
    assert "apply" not in (tmp_path / "mine.def").read_text()


def test_each_command_runs_the_users_model_file_once(tmp_path):
    model, runs = tmp_path / "model.py", tmp_path / "runs"
    counting = f"with open({str(runs)!r}, 'a') as file:\n    file.write('x')\n"
    model.write_text(f"{HAT.read_text(encoding='utf-8')}\n{counting}", encoding="utf-8")
    editor = tree(tmp_path, model=model)
    assert runs.read_text() == "x"
    editor.keys("→")
    assert runs.read_text() == "xx"


def test_the_waiting_python_ends_by_itself_and_leaves_no_unread_answer(tmp_path):
    from pyf0.plugin.editor.server import watch

    (tmp_path / "key.alive").touch()
    (tmp_path / "key.claim").touch()  # Praat has given up, and deleted the job
    watch(str(tmp_path / "key"), idle_seconds=0.1)
    assert not tmp_path.exists()


def test_of_several_fits_in_a_textgrid_the_user_chooses_one(tmp_path):
    first = tmp_path / "one.TextGrid"
    pyf0.save_fit(pyf0.fit("intsint", SOUND), first)
    assert Editor(tmp_path, first).session.work.fit.model == "intsint"  # its MOMEL tier is no second fit
    pyf0.save_fit(pyf0.fit("fujisaki", SOUND, textgrid=first), tmp_path / "two.TextGrid")
    with pytest.raises(Unanswered) as question:
        Editor(tmp_path, tmp_path / "two.TextGrid")
    models = question.value.asked.rows[-1]
    assert (set(models.choices.values()), models.default) == ({"intsint", "fujisaki"}, "fujisaki")
    editor = Editor(tmp_path, tmp_path / "two.TextGrid", asker=Asker([{"model": "intsint"}]))
    assert editor.session.work.fit.model == "intsint"


def test_the_whole_model_is_changed_and_fitted_back_by_mouse(tmp_path):
    editor = opened(tmp_path, "intsint")
    before = editor.parameters["range"]
    step = editor.press("+").parameters["range"] - before
    assert editor.press("Larger steps").press("+").parameters["range"] == pytest.approx(before + 3 * step)
    spoilt = l2(editor)
    assert l2(editor.press("Fit these values to the F0")) < spoilt
