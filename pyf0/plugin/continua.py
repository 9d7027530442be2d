"""Continua on the selected Sound."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..core.errors import Pyf0Error
from ..fitting.files import open_fit
from ..formats.praat_text import format_table
from ..stimuli.continuum import ALL_OPTIONS, Continuum, make_continuum
from .exchange import Answer, Group, Request


def _folder(request: Request) -> Path:
    if not request.words[0]:
        raise Pyf0Error("No folder is given. Name one for the stimuli.")
    return Path(request.words[0])


def _show(made: Continuum, answer: Answer) -> None:
    for row in made.rows:
        answer.do("open", str(made.experiment.with_name(row["file"])))
    answer.object(format_table(made.rows), "stimuli")
    answer.do("open", str(made.experiment))
    answer.tell([*made.lines, "To run the experiment, select the ExperimentMFC alone and click Run."])
    answer.notes(made.notes)


def _a_and_b(request: Request) -> tuple[Group, Group]:
    groups = request.groups()
    if len(groups) == 1 and groups[0].sound and groups[0].pitch:
        return groups[0]._replace(pitch=None), groups[0]._replace(sound=None, grid=None)
    if len(groups) != 2:
        raise Pyf0Error(
            f"A continuum takes two renditions, and the selection has {len(groups)}. Select two Sounds with "
            "different names, or a Sound and a PitchTier. A TextGrid belongs to the Sound of its name."
        )
    upper, lower = sorted(groups, key=lambda group: group.first.id)
    return (upper, lower) if request.words[1] == "upper" else (lower, upper)


def continuum(request: Request, answer: Answer) -> None:
    settings = request.settings("continuum", ALL_OPTIONS)
    a, b = _a_and_b(request)
    _show(make_continuum(a.load(settings), b.load(settings), _folder(request), settings), answer)


def continuum_of_fit(request: Request, answer: Answer) -> None:
    settings = request.settings("continuum", ALL_OPTIONS)
    group = request.only_group()
    if group.grid is None or group.sound is None:
        raise Pyf0Error("Select the original Sound together with the TextGrid of its fit.")
    if not settings["vary"]:
        raise Pyf0Error("No parameter is given. Name one with its range, such as hz@3=90:140.")
    fit = open_fit(group.grid.path, settings["model"], {}, settings["encoding"], [])
    recording = group.load_for(fit, settings)
    recording = replace(recording, utterance=replace(recording.utterance, annotation=fit.annotation))
    _show(make_continuum(recording, fit, _folder(request), settings), answer)
