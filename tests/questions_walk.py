"""The guide's study of questions and statements, from an empty folder to the results, with the mouse alone."""

from study_walk import Checking, StudyWalk

from pyf0.plugin.editor.geometry import TimeAxis

MOVED_BY = 0.8  # hundredths of the editor's width, which is about 20 ms


def walk(screen, folder, pictures=None):
    """Returns the folder of results, the corrected recording, and the time to which its last peak was moved."""
    user = StudyWalk(screen, pictures)
    user.write_examples(folder)
    results = user.choose_study(folder / "questions")

    user.start("Align the texts")
    user.go_on("pyf0: Align the texts")
    user.report()
    user.start("Find accents")
    user.go_on("pyf0: Find accents", "questions-find")
    user.report()

    user.start("Check recordings")
    user.go_on("pyf0: Check recordings")
    name, peak = correct_the_last_accent(user)

    user.start("Compare conditions")
    user.go_on("pyf0: Compare conditions", "questions-compare")
    user.report()
    return results, name, peak


def correct_the_last_accent(user):
    editor = Checking(user.screen)
    name = editor.session().source.name
    accent = max((mark.x, mark.y) for mark in editor.texts() if "*" in mark.text)
    editor.click(*accent, until="another label")
    user.look(editor.TITLE, "questions-label")
    editor.press("L+H*", until="is yours")

    x, y = min(editor.places("H") + editor.places("H?"), key=lambda place: abs(place[0] - accent[0]))
    editor.click(x, y, until="The H of L+H*")
    editor.press("Move", until="Click where it should go")
    editor.click(x + MOVED_BY, y, until="is yours")
    user.look(editor.TITLE, "questions-target")
    view = editor.session().view
    peak = TimeAxis(view.start, view.end).time(x + MOVED_BY)

    editor.press("Accept", until="2 of 48")
    editor.close()
    return name, peak
