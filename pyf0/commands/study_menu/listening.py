"""The questions of Make a listening test."""

from __future__ import annotations

import re

from ...core.errors import Pyf0Error
from ...core.tiers import fold
from ...corpus import name_parts as parts
from ...corpus.chosen_study import ChosenStudy
from ...stimuli.experiment import DISCRIMINATION, IDENTIFICATION
from ..questions import Asker, box, menu
from ..stimulus_questions import continuum_words, listener_rows
from .starting import Rows, ask_on_study, work_elsewhere

_MOST_OFFERED = 100  # recordings in a menu; with more, the speaker is asked for first


def _differences(study: ChosenStudy, first: int, second: int) -> list[str]:
    """Return the conditions in which two recordings differ, with those that a test is about first."""
    names = [name for name, cells in study.conditions.items() if cells[first] != cells[second]]
    return sorted(names, key=lambda name: fold(name) in (parts.SPEAKER, parts.ITEM, parts.REPETITION, "text"))


def _likely_pair(study: ChosenStudy, offered: list[int]) -> int:
    """Return the recording that differs from the first in as little as possible, but in a real condition."""

    def distance(other: int) -> tuple[int, bool, int]:
        names = list(map(fold, _differences(study, offered[0], other)))
        chance = (parts.SPEAKER in names) + (parts.ITEM in names)
        return chance, names in ([], [parts.REPETITION]), len(names)

    return min(offered[1:], key=distance)


def _pair_rows(study: ChosenStudy, offered: list[int]) -> Rows:
    if len(offered) < 2:
        return ["A listening test takes two recordings, and there are fewer."]
    choices = {study.jobs[row].name: row for row in offered}
    return [
        "The melody goes from one recording to another in equal steps. Choose two with the same words. "
        "The first gives the voice.",
        menu("first", "First recording", choices),
        menu("second", "Second recording", choices, _likely_pair(study, offered)),
    ]


def _first_rows(study: ChosenStudy) -> Rows:
    offered = [row for row, job in enumerate(study.jobs) if job.sound]
    if len(offered) > _MOST_OFFERED and (speaker := study.condition(parts.SPEAKER)):
        return [menu("speaker", "Speaker", sorted(set(study.conditions[speaker])))]
    return _pair_rows(study, offered)


def continuum(ask: Asker) -> list[str]:
    title = "Make a listening test"
    study, said = ask_on_study(ask, title, _first_rows, ["Next"])
    speakers = study.conditions.get(study.condition(parts.SPEAKER) or "", [""] * len(study.jobs))
    if "speaker" in said:
        offered = [
            row for row, job in enumerate(study.jobs) if job.sound and speakers[row] == said["speaker"]
        ]
        said = ask.window(title, _pair_rows(study, offered), ["Next"])
    if said.get("first") == said.get("second"):
        raise Pyf0Error("A listening test takes two different recordings. Choose it again.")
    pair = said["first"], said["second"]
    a, b = (study.jobs[row] for row in pair)
    differing = _differences(study, *pair)
    ends = [study.conditions[differing[0]][row] for row in pair] if differing else ["A", "B"]
    rows: Rows = [
        f"From {a.name} to {b.name}.",
        box("durations", "Change the durations too"),
        *listener_rows([",".join(end.replace(",", " ") for end in ends)]),
    ]
    said = ask.window("What the listeners do", rows, ["Make the test"])
    task = IDENTIFICATION if said["responses"] else DISCRIMINATION
    words = continuum_words(
        ask,
        said,
        durations=said["durations"],
        register=speakers[pair[0]] != speakers[pair[1]],
        output=study.results / re.sub(r"[^\w.-]+", "_", f"{task}_{a.name}_to_{b.name}"),
        study_folder=work_elsewhere(ask, study) or study.results,
        a_textgrid=study.textgrids and a.labels[0],
        b_textgrid=study.textgrids and b.labels[0],
    )
    return [str(a.recording), str(b.recording), *words]
