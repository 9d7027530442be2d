"""The editor shows the buttons that apply. Their keys arrive as themselves in every Praat on Windows."""

import re

import numpy as np
import pytest
from editor_driver import Editor
from support import save_track

from pyf0.plugin.editor import buttons_and_hints, checking, commands, keys_and_clicks
from pyf0.plugin.editor.controls import button_bar

pytestmark = pytest.mark.usefixtures("no_editor_server")
# Lost, or taken for an arrow, whose codes on Windows are those of % & ' and (.
UNSAFE = re.compile(r"Page|Del|Alt-|Esc|Ctrl-[A-Za-z]|[(%&']")


@pytest.fixture
def editor(tmp_path):
    times = np.arange(0.005, 1, 0.01)
    return Editor(tmp_path, save_track(tmp_path / "a.PitchTier", times, 150 + 30 * np.sin(6 * times)))


def buttons(editor):
    return [button for group in buttons_and_hints.button_groups(editor.session) for button in group.buttons]


def action_of_cap(editor, cap):
    held, _, key = cap.rpartition("-")
    held = {"": "", "Ctrl": "command", "Shift": "shift"}[held]
    key = {"Tab": "\t", "Space": " "}.get(key, key)
    return commands._action(editor.session, f"key {held}", [str(ord(key))])


def fitted(editor):
    return editor.press("Model").press("MOMEL")


def states(editor):
    yield editor
    yield editor.press("Select a stretch").click(0.2, "wave").click(0.4, "wave")
    yield editor.press("Model")
    yield editor.press("MOMEL")
    yield editor.press("Deselect")
    yield editor.keys(":")
    yield editor.keys("_$")


def test_few_buttons_are_in_sight_and_the_fixed_row_never_moves(editor):
    places = set()
    for state in states(editor):
        groups = buttons_and_hints.button_groups(state.session)
        assert sum(len(group.buttons) for group in groups if not (group.is_fixed or group.are_tabs)) <= 11
        bar = button_bar(groups)
        places.add((max(own.box.top for own in bar), *(own.box for own in bar[-8:])))
    assert len(places) == 1


def test_a_stretch_is_selected_with_the_mouse_alone(editor):
    editor.press("Select a stretch").click(0.4, "wave").click(0.2, "wave")
    assert editor.session.view.selection == pytest.approx((0.2, 0.4))


def test_a_key_that_a_button_shows_is_safe_and_does_the_same(editor):
    for state in states(editor):
        for button in filter(lambda button: button.key, buttons(state)):
            assert not UNSAFE.search(button.key), button
            assert action_of_cap(editor, button.key) == button.action


def test_the_help_and_the_keys_for_checking_a_corpus_are_safe():
    named = [line.partition("\t")[0] for line in buttons_and_hints.HELP if "\t" in line]
    assert not [keys for keys in [*named, *checking.Checking.keys] if UNSAFE.search(keys)]
    assert set(checking.Checking.keys) & set(keys_and_clicks._PLAIN) == {"q"}


def test_items_are_stepped_through_and_let_go(editor):
    first = fitted(editor).keys(":").session.view.chosen.index
    assert editor.press("The one after").session.view.chosen.index == first + 1
    assert editor.keys(";").session.view.chosen.index == first
    assert editor.keys("_").session.view.chosen is None
