"""The window with which every command on a study begins, and the words that the study gives that command."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...core.spelling import flag_of
from ...corpus.chosen_study import CONDITIONS_FILE, ChosenStudy, last_study, save_study
from ...corpus.name_parts import SPEAKER
from ...corpus.recent_folders import last_checked_folder
from ...fitting.methods import counted
from ..parsing import split
from ..questions import Asker, Question, text
from .choosing import choose_study, settle

Rows = Sequence[Question | str]
MORE_OPTIONS = text("more", "More options")
_OTHER_STUDY = "Other study..."


def ask_on_study(
    ask: Asker, title: str, rows_of: Callable[[ChosenStudy], Rows], buttons: Sequence[str] = ("Start",)
) -> tuple[ChosenStudy, dict[str, Any]]:
    """Ask a command's questions about the last study, or about another that the user chooses first."""
    study = last_study() or choose_study(ask)
    if not study.roles_hold:
        ask.window(
            title, [f"The names in {study.recordings.name} have changed. Say again what their parts are."]
        )
        study = settle(ask, study)
    while True:
        heading = f"Study: {study.recordings.name}, with {counted(len(study.jobs), 'recording')}."
        said = ask.window(title, [heading, *rows_of(study)], [*buttons, _OTHER_STUDY])
        if said["button"] != _OTHER_STUDY:
            return study, said
        study = choose_study(ask, asks_again=False)


def flags(**values: Any) -> list[str]:
    """Return options as words of a shell. An empty one is left out, and True is a switch."""
    return [flag_of(name) + ("" if value is True else f"={value}") for name, value in values.items() if value]


def work_elsewhere(ask: Asker, study: ChosenStudy, use: str = "Bring in") -> Path | None:
    """Return the other folder that holds the user's latest corrections, if there is one and it is to be used."""
    folder = last_checked_folder(study.recordings, study.results)
    if folder is None:
        return None
    rows = [
        "You have corrections or verdicts for these recordings in another folder:",
        f"      {folder}",
        "Left out, they have no effect on these results.",
    ]
    return folder if ask.window("Use your corrections?", rows, [use, "Leave out"])["button"] == use else None


def study_words(
    study: ChosenStudy, said: dict[str, Any], output: Path | None = None, aligns: bool = True
) -> list[str]:
    """Return the words for a run over the study. Call it after the last question, since it renews the conditions."""
    save_study(study)
    words = [str(study.recordings), *flags(output=output or study.results, textgrid=study.textgrids)]
    if study.conditions:
        words += flags(conditions=study.results / CONDITIONS_FILE, speakers=study.condition(SPEAKER))
    if aligns:
        words += flags(language=study.language, sentences=study.sentences, dictionary=study.dictionary)
    return words + split(said.get(MORE_OPTIONS.name, ""))
