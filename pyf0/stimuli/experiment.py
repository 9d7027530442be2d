"""Listening experiments: Praat's ExperimentMFC file, and the same trials as a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..core.errors import UsageError
from ..core.labels import Row
from ..core.options import Option, Settings
from ..core.praat_spelling import unstyled
from ..core.spelling import spelt
from ..formats.praat_text import quote

IDENTIFICATION, DISCRIMINATION = TASKS = ("identification", "discrimination")
EXPERIMENT_OPTIONS = (
    Option("experiment", str, IDENTIFICATION, "the listeners' task", choices=TASKS),
    Option("responses", list, None, "the words on the buttons; by default A,B or same,different"),
    Option("question", str, None, "the question above the buttons"),
    Option(
        "repetitions",
        int,
        5,
        "how often each stimulus or pair is played; there is a break after every 50 trials",
        low=1,
        high=100,
    ),
    Option(
        "distance",
        int,
        2,
        "steps between the sounds of a pair that differs",
        low=1,
        high=98,
        needs=(f"experiment={DISCRIMINATION}",),
    ),
)
_RESPONSES = {IDENTIFICATION: ("A", "B"), DISCRIMINATION: ("same", "different")}
_QUESTIONS = {IDENTIFICATION: "Which did you hear?", DISCRIMINATION: "Were the two the same?"}
_MOST_RESPONSES = 9  # each has a digit for its key
_PAIR_GAP = 0.5  # s
_TRIALS_IN_A_BLOCK = 50

Place = tuple[int, ...]  # a stimulus's step along each dimension, from 1


class ResponseButton(NamedTuple):
    left: float
    right: float
    text: str
    size: int = 14
    key: str = ""


@dataclass(frozen=True)
class Experiment:
    """Each trial names the sounds that it plays: wav files beside the experiment, without their ending."""

    trials: Sequence[Sequence[str]]
    buttons: Sequence[ResponseButton]
    welcome: str
    question: str
    pause: str
    break_after: int
    repetitions: int = 1
    order: str = "CyclicNonRandom"
    gap: float = 0
    replays: int = 0


def format_experiment(experiment: Experiment) -> str:
    buttons = [
        f"{b.left:.4f} {b.right:.4f} 0.4 0.55 {quote(unstyled(b.text))} {b.size} {quote(b.key)} {quote(b.text)}"
        for b in experiment.buttons
    ]
    replay = '0.35 0.65 0.1 0.2 "Play again" ""' if experiment.replays else '0 0 0 0 "" ""'
    lines = [
        '"ooTextFile"\n"ExperimentMFC 7"\nblankWhilePlaying? <no>\nstimuliAreSounds? <yes>',
        'stimulusFileNameHead = ""\nstimulusFileNameTail = ".wav"',
        'stimulusCarrierBefore = ""\nstimulusCarrierAfter = ""',
        "stimulusInitialSilenceDuration = 0.5",
        f"stimulusMedialSilenceDuration = {experiment.gap:g}",
        "stimulusFinalSilenceDuration = 0.2",
        f"numberOfDifferentStimuli = {len(experiment.trials)}",
        *(f'{quote(",".join(sounds))} ""' for sounds in experiment.trials),
        f"numberOfReplicationsPerStimulus = {experiment.repetitions}",
        f"breakAfterEvery = {experiment.break_after}\nrandomize = <{experiment.order}>",
        f"startText = {quote(unstyled(experiment.welcome))}",
        f"runText = {quote(unstyled(experiment.question))}",
        f'pauseText = {quote(experiment.pause)}\nendText = "That was all. Thank you.\nPlease close this window."',
        f"maximumNumberOfReplays = {experiment.replays}\nreplayButton = {replay}",
        'okButton = 0 0 0 0 "" ""\noopsButton = 0 0 0 0 "" ""',
        'responsesAreSounds? <no> "" "" "" "" 0 0 0',
        f"numberOfDifferentResponses = {len(buttons)}",
        *buttons,
        "numberOfGoodnessCategories = 0",
    ]
    return "\n".join(lines) + "\n"


def responses_of(settings: Settings) -> Sequence[str]:
    words = settings["responses"] or _RESPONSES[settings["experiment"]]
    if not all(words) or len(set(words)) != len(words) or not 2 <= len(words) <= _MOST_RESPONSES:
        raise UsageError(
            f'{spelt("responses")} is "{",".join(words)}". Give 2 to {_MOST_RESPONSES} different words with commas '
            "between them, such as statement,question."
        )
    return words


def _distance(settings: Settings, most_steps: int) -> int:
    """Return the steps between a pair's sounds. The default gives way to a short continuum."""
    distance = int(settings["distance"])
    if distance >= most_steps and distance != EXPERIMENT_OPTIONS[-1].default:
        raise UsageError(
            f"No two of {most_steps} steps lie {distance} apart. Give a lower {spelt('distance')}."
        )
    return min(distance, most_steps - 1)


def trials_of(places: Sequence[Place], settings: Settings) -> list[tuple[Place, ...]]:
    """Return each stimulus alone or, for discrimination, with itself and with those at the distance."""
    if settings["experiment"] == IDENTIFICATION:
        return [(place,) for place in places]
    distance = _distance(settings, max(map(max, places)))

    def is_pair(first: Place, second: Place) -> bool:
        apart = [abs(one - other) for one, other in zip(first, second, strict=True) if one != other]
        return apart in ([], [distance])

    return [(first, second) for first in places for second in places if is_pair(first, second)]


def experiment_of(names: Mapping[Place, str], settings: Settings) -> Experiment:
    task, words = settings["experiment"], responses_of(settings)
    trials = [[names[place] for place in trial] for trial in trials_of(list(names), settings)]
    width = 0.9 / len(words)
    size = 24 if len(words) <= 3 else 14
    buttons = [
        ResponseButton(0.06 + index * width, 0.04 + (index + 1) * width, word, size, str(index + 1))
        for index, word in enumerate(words)
    ]
    heard = "recordings" if task == IDENTIFICATION else "pairs of recordings"
    return Experiment(
        trials,
        buttons,
        welcome=f"You will hear {len(trials) * settings['repetitions']} {heard}.\n"
        f"Answer with a click, or with the keys 1 to {len(words)}.\n\nClick to start.",
        question=settings["question"] or _QUESTIONS[task],
        pause="Take a short break. Click to go on.",
        break_after=_TRIALS_IN_A_BLOCK,
        repetitions=settings["repetitions"],
        order="PermuteBalancedNoDoublets",
        gap=_PAIR_GAP * (task == DISCRIMINATION),
    )


def trial_rows(names: Mapping[Place, str], settings: Settings) -> list[Row]:
    """Return a row for each different trial. `stimulus` is what Praat's results call it."""
    rows = []
    for trial in trials_of(list(names), settings):
        row: Row = {"stimulus": ",".join(names[place] for place in trial)}
        for prefix, place in zip(("first_", "second_") if len(trial) == 2 else ("",), trial, strict=True):
            row[f"{prefix}file"] = f"{names[place]}.wav"
            row |= {prefix + column: step for column, step in step_columns(place).items()}
        rows.append(row | ({"same": trial[0] == trial[1]} if len(trial) == 2 else {}))
    return rows


def step_columns(place: Place) -> dict[str, int]:
    return dict(zip(("step", "step_2"), place, strict=False))
