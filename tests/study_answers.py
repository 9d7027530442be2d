"""Answering the windows of the menu Study a folder without Praat."""

from pyf0.commands import load_command
from pyf0.commands.parsing import praat_call
from pyf0.commands.questions import Asker, Chooser, Unanswered
from pyf0.commands.selection import Selection


def answered(asking, *replies):
    """Runs a function anew after each window, as the plugin does. Gives its result, and the windows by title.

    A reply is a path for a file chooser, or (title, {label: what is chosen}). Other windows get their defaults.
    """
    answers, windows, replies = [], {}, list(replies)
    for _ in range(20):
        asker = Asker(answers)
        try:
            result = asking(asker)
        except Unanswered as question:
            asked = question.asked
        else:
            assert not replies
            return result, windows
        if isinstance(asked, Chooser):
            answers = [*asker.answers, {"path": str(replies.pop(0))}]
            continue
        windows[asked.title] = asked
        is_meant = replies and isinstance(replies[0], tuple) and replies[0][0] == asked.title
        changes = dict(replies.pop(0)[1]) if is_meant else {}
        answer = {"button": changes.pop("button", asked.buttons[0])}
        for row in (row for row in asked.rows if not isinstance(row, str)):
            label = row.label.partition(" (")[0]
            answer[row.name] = row.default
            if label in changes:
                answer[row.name] = row.choices[changes.pop(label)] if row.choices else changes.pop(label)
        assert not changes
        answers = [*asker.answers, answer]
    raise AssertionError(f"the questions never end: {asked}")


def from_menu(name, script, *replies):
    """Runs a command of the menu. Gives its Result, and its windows."""
    command, nothing = load_command(name), Selection((), ())
    form = next(form for form in command.all_forms() if form.script == script)
    words, windows = answered(lambda ask: form.questions(ask, nothing), *replies)
    words += ["-j", "1"] * any(each.name == "jobs" for each in command.takes)
    return command.run(praat_call(command, words, {}, nothing)), windows


def comments(window):
    return "\n".join(row for row in window.rows if isinstance(row, str))
