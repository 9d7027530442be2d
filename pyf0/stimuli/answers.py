"""Listeners' answers to an experiment: a file for each sitting, and one table of all, joined to the stimuli."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..core.labels import Row
from ..corpus.output_folder import OutputFolder
from ..formats.tables import read_rows
from .continuum_files import TABLE, TRIALS

ANSWERS, SHARES = "answers.tsv", "answer_shares.tsv"
_SITTINGS = "answers"  # a subfolder; its files cannot be made again, so each is written once
_TEXTS = ("listener", "response")
_NEGATIVE = re.compile(r"-\d+(\.\d+)?(e[-+]\d+)?")


class Trial(NamedTuple):
    stimulus: str
    response: str
    reaction_time: float  # s


def _rows_in(path: Path) -> list[Row]:
    """Return a table's rows for writing again. A negative number must not stay a text, which would be escaped."""
    return [
        {
            name: float(cell) if name not in _TEXTS and _NEGATIVE.fullmatch(cell) else cell
            for name, cell in row.items()
        }
        for row in read_rows(path)
    ]


def _by_stimulus(path: Path) -> dict[str, Row]:
    return {row["stimulus"]: row for row in _rows_in(path) if "stimulus" in row} if path.is_file() else {}


def _answer_rows(experiment: Path, listener: str, sitting: int, trials: Sequence[Trial]) -> list[Row]:
    """Return the answers with their stimuli's steps and values, since a later continuum replaces those tables."""
    steps, values = (_by_stimulus(experiment.with_name(name)) for name in (TRIALS, TABLE))
    whose = {"listener": listener or f"listener {sitting}", "sitting": sitting, "experiment": experiment.stem}
    return [
        {**whose, "trial": number, **trial._asdict()}
        | steps.get(trial.stimulus, {})
        | values.get(trial.stimulus, {})
        for number, trial in enumerate(trials, 1)
    ]


def share_rows(answers: Sequence[Row]) -> list[Row]:
    """Return, for each stimulus, how often each of its experiment's responses was given."""
    given = Counter((row["experiment"], row["stimulus"], row["response"]) for row in answers)
    heard = Counter((row["experiment"], row["stimulus"]) for row in answers)
    responses = sorted({(experiment, response) for experiment, _, response in given})
    return [
        {"experiment": experiment, "stimulus": stimulus, "response": response}
        | {"n": (n := given[experiment, stimulus, response]), "of": total, "share": n / total}
        for (experiment, stimulus), total in sorted(heard.items())
        for own, response in responses
        if own == experiment
    ]


def save_answers(experiment: Path, listener: str, trials: Sequence[Trial]) -> int:
    """Store a sitting beside its experiment, and renew the tables of all sittings. Returns its number."""
    folder = experiment.parent
    with OutputFolder.locked(folder) as output:
        earlier = sorted((folder / _SITTINGS).glob("sitting_*.tsv"))
        names = ((number, f"{_SITTINGS}/sitting_{number:03}.tsv") for number in count(len(earlier) + 1))
        sitting, name = next(each for each in names if not (folder / each[1]).exists())
        with output.writing(name) as files:
            files.table(name, _answer_rows(experiment, listener, sitting, trials))
        answers = [row for path in (*earlier, folder / name) for row in _rows_in(path)]
        with output.writing(ANSWERS) as files:
            files.table(ANSWERS, answers)
            files.table(SHARES, share_rows(answers))
    return sitting
