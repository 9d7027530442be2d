"""The stimuli A0 to A4 of Hirst, Nicolas and Espesser, with an experiment for rating them.

As in the paper's section 6 there are three series, each with newly drawn values, and the first is practice.
"""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import Settings
from ..core.unused import about_options
from ..fitting.fits import fit_utterance, make_fit
from ..fitting.inputs import Recording
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..fitting.voice import voice_of
from ..formats.files import replacing, write_text
from ..models import get_model
from ..praat.sounds import write_wav
from .perception.experiment import Button, Experiment, format_experiment

_CODINGS = ("A1", "A2", "A3", "A4")
_VERSIONS = ("A0", *_CODINGS)
# The series in the order of playing: what each puts in its file names, and what it adds to the seed.
_SERIES = {"_practice": 2, "": 0, "_second": 1}
_SEED_COUNT = 1_000_000  # the seeds that a fit can hold
_BEST_SCORE = 20


def _experiment(stimuli: list[str]) -> str:
    """An ExperimentMFC in which the stimuli are played in this order, and scored out of 20."""
    width = 0.98 / (_BEST_SCORE + 1)
    scores = [Button(0.01 + n * width, 0.005 + (n + 1) * width, str(n)) for n in range(_BEST_SCORE + 1)]
    experiment = Experiment(
        [[name] for name in stimuli],
        scores,
        welcome="You will hear three series of five readings of one text.\n"
        "The first series is practice.\n\nClick to start.",
        question=f"How satisfactory does this reading sound, from 0 to {_BEST_SCORE}?",
        pause="Click for the next series, which counts.",
        break_after=len(_VERSIONS),
        order="CyclicNonRandom",  # Praat's own shuffling would mix the series
        replays=3,
    )
    return format_experiment(experiment)


def _playing_order(stem: str, seed: int) -> list[str]:
    """The names of all sounds, series after series, each series shuffled."""
    random = np.random.RandomState(seed)
    return [f"{stem}{series}_{version}" for series in _SERIES for version in random.permutation(_VERSIONS)]


def _versions(recording: Recording, settings: Settings, seed: int) -> list[Fit]:
    """A0 to A4, with the values that this seed draws."""
    model = get_model("intsint")
    fits = [
        fit_utterance(model, recording.utterance, {**settings, "coding": coding, "seed": seed})
        for coding in _CODINGS
    ]
    coded = fits[0]
    targets = [{"time": target["time"], "hz": target["target_hz"]} for target in coded.parameters["targets"]]
    reference = make_fit("momel", {"targets": targets}, start=coded.start, end=coded.end)
    return [reference, *fits]


def write_stimuli(recording: Recording, folder: Path, settings: Settings) -> tuple[list[Path], list[str]]:
    """Returns the first rated series and the experiment file, and a report with each coding's statistics."""
    if recording.sound is None:
        raise Pyf0Error("The stimuli are resyntheses. Select the Sound too.")
    # ExperimentMFC takes a comma in a name for a list of sounds.
    stem = re.sub(r"[^\w-]", "_", recording.utterance.name)
    seed = settings["seed"] or 0
    order = _playing_order(stem, seed)
    experiment = folder / f"{stem}.ExperimentMFC"
    for path in [*(folder / f"{name}.wav" for name in sorted(order)), experiment]:
        if path.exists():
            raise Pyf0Error(f"{path} exists, and listeners may have rated it. Give another folder.")

    fits = {
        series: _versions(recording, settings, (seed + added) % _SEED_COUNT)
        for series, added in _SERIES.items()
    }
    voice = voice_of(recording)
    plans = {
        folder / f"{stem}{series}_{version}.wav": plan_resynthesis(fit, voice)
        for series in _SERIES
        for version, fit in zip(_VERSIONS, fits[series], strict=True)
    }
    for path, plan in plans.items():
        with replacing(path) as partial:
            write_wav(run_resynthesis(recording.sound, plan), partial)
    write_text(experiment, _experiment(order))

    coded = fits[""][1:]
    lines = [
        f"Wrote three series of A0 to A4, and {experiment}. Select the ExperimentMFC and click Run.",
        "The first series is practice: leave its rows out of your results.",
        # An option is idle only if it is so in every coding.
        *(n for n in coded[0].notes if not about_options([n]) or all(n in fit.notes for fit in coded)),
        *(["--coding had no effect: the stimuli hold every coding."] * (settings["coding"] != "standard")),
        *(line for fit in coded for line in get_model("intsint").remarks(fit.parameters)),
    ]
    notes = dict.fromkeys(note for plan in plans.values() for note in plan.notes)
    first_rated = [folder / f"{stem}_{version}.wav" for version in _VERSIONS]
    return [*first_rated, experiment], [*lines, *(f"Warning: {note}" for note in notes)]
