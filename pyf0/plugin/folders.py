"""What Praat asks about a study's folders without running a command on them."""

from __future__ import annotations

from ..commands.questions import Asker, box, menu
from ..commands.study_menu import choosing
from ..commands.study_menu.starting import Rows, ask_on_study, work_elsewhere
from ..corpus.chosen_study import ChosenStudy
from .exchange import Answer, Request

_MOST_OFFERED = 500  # recordings in a menu


def choose_study(request: Request, answer: Answer) -> None:
    study = choosing.choose_study(request.asker)
    answer.tell(
        [
            f"The study is {study.recordings}. Its results go to {study.results}.",
            "Go on under Open > pyf0: study a folder, with Find accents and tones or Compare conditions.",
            *choosing.description(study),
        ]
    )


def folder_to_check(ask: Asker, title: str) -> tuple[str, str]:
    """Ask for the output folder to check, and for the recording to start at, which may be ""."""

    def rows(study: ChosenStudy) -> Rows:
        names = {job.name: job.name for job in study.jobs[:_MOST_OFFERED]}
        return [
            menu("start", "Start at", {"the worst unchecked one": ""} | names),
            box("elsewhere", "Check another folder of results"),
        ]

    study, said = ask_on_study(ask, title, rows)
    if said["elsewhere"]:
        return str(ask.path("folder", "Choose the folder of results")), said["start"]
    return str(work_elsewhere(ask, study, "Check there") or study.results), said["start"]


def ask_for_alignments(request: Request, answer: Answer) -> None:
    folder, start = folder_to_check(request.asker, "Check alignments")
    answer.do("request", folder)
    answer.do("state", start)
