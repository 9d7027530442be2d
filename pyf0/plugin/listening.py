"""Saving the answers of a listening test, for procedures/listening.proc."""

from __future__ import annotations

from pathlib import Path

from ..commands.result import Result
from ..core.errors import Pyf0Error
from ..stimuli import answers
from .exchange import Answer, Request


def save_answers(request: Request, answer: Answer) -> None:
    """The words are the experiment's file, the listener, and three for each trial that was answered."""
    file, listener, *cells = request.words
    experiment = Path(file)
    if not experiment.is_file():
        raise Pyf0Error(
            f"The experiment's file {file} is not there, so nothing was saved. Select the ExperimentMFC, click "
            "Extract results and then Collect to Table, and save that Table."
        )
    trials = list(map(answers.Trial, cells[::3], cells[1::3], map(float, cells[2::3])))
    sitting = answers.save_answers(experiment, listener, trials)
    tables = [experiment.with_name(name) for name in (answers.ANSWERS, answers.SHARES)]
    report = [
        f"{len(trials)} answers were saved as sitting {sitting}.",
        f"{tables[0]} has those of all listeners, and {answers.SHARES} the share of each response by stimulus.",
        "The next listener begins with pyf0 > Run the listening test, on the ExperimentMFC.",
    ]
    answer.add(Result(report=report, tables=tables))
