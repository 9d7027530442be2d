"""Every action of the editor has a button, and a key that arrives as itself in every Praat on Windows."""

import re

import numpy as np
import pytest
from editor_driver import Editor
from support import save_track

from pyf0.plugin.editor import actions, buttons_and_hints, checking, commands, keys_and_clicks

pytestmark = pytest.mark.usefixtures("no_editor_server")
# Lost, or taken for an arrow, whose codes on Windows are those of % & ' and (.
UNSAFE = re.compile(r"Page|Del|Alt-|Esc|Ctrl-[A-Za-z]|[(%&']")
TYPING = {"type", "erase", "enter"}
IN_SIDE_PANEL = {"less", "more"}  # the minus and plus beside a value, which the arrows stand for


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
    return editor.keys(next(button.key for button in buttons(editor) if button.action == "model momel"))


def test_every_action_has_a_button(editor):
    every = {*actions._ACTIONS, *keys_and_clicks._PLAIN.values(), *keys_and_clicks._WITH_COMMAND.values()}
    assert {button.action for button in buttons(fitted(editor))} == every - TYPING - IN_SIDE_PANEL


def test_every_button_shows_a_safe_key_that_does_the_same(editor):
    for bring_about in (lambda: editor, lambda: fitted(editor), lambda: editor.keys("$")):
        for button in buttons(bring_about()):
            assert button.key and not UNSAFE.search(button.key), button
            assert action_of_cap(editor, button.key) == button.action


def test_the_help_and_the_keys_for_checking_a_corpus_are_safe():
    named = [line.partition("\t")[0] for line in buttons_and_hints.HELP if "\t" in line]
    assert not [keys for keys in [*named, *checking.Checking.keys] if UNSAFE.search(keys)]
    assert set(checking.Checking.keys) & set(keys_and_clicks._PLAIN) == {"q"}


def test_items_are_stepped_through_and_let_go(editor):
    first = fitted(editor).keys(":").session.view.chosen.index
    assert editor.press("After").session.view.chosen.index == first + 1
    assert editor.keys(";").session.view.chosen.index == first
    assert editor.keys("_").session.view.chosen is None
