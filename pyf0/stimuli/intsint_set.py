"""The stimuli A0 to A4 of Hirst, Nicolas and Espesser, with an experiment for rating them.

As in the paper's section 6 there are three series, each with newly drawn values, and the first is practice.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.unused import about_options
from ..core.version import VERSION
from ..corpus.output_folder import OutputFolder
from ..fitting.fits import fit_utterance, make_fit
from ..fitting.inputs import Recording
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..fitting.voice import voice_of
from ..formats.files import digest_of
from ..models import get_model
from ..praat.sounds import write_wav
from .experiment import Experiment, ResponseButton, format_experiment
from .stimulus_names import free_stem, playable_name, recording_digest, samples_digest, tag_notes

_CODINGS = ("A1", "A2", "A3", "A4")
_VERSIONS = ("A0", *_CODINGS)
# The series in the order of playing: what each puts in its file names, and what it adds to the seed.
_SERIES = {"_practice": 2, "": 0, "_second": 1}
_SEED_COUNT = 1_000_000  # the seeds that a fit can hold
_BEST_SCORE = 20


def _experiment(stimuli: list[str]) -> str:
    """Return an ExperimentMFC in which the stimuli are played in this order, and scored out of 20."""
    width = 0.98 / (_BEST_SCORE + 1)
    scores = [
        ResponseButton(0.01 + n * width, 0.005 + (n + 1) * width, str(n)) for n in range(_BEST_SCORE + 1)
    ]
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
    """Return the names of all sounds, series after series, each series shuffled."""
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
    seed = settings["seed"] or 0
    fits = {
        series: _versions(recording, settings, (seed + added) % _SEED_COUNT)
        for series, added in _SERIES.items()
    }
    voice = voice_of(recording)
    plans = {
        f"{series}_{version}": plan_resynthesis(fit, voice)
        for series in _SERIES
        for version, fit in zip(_VERSIONS, fits[series], strict=True)
    }
    parameters = [fit.parameters for series in fits.values() for fit in series]
    digest = digest_of(VERSION, recording_digest(recording), samples_digest(voice.pulses), parameters, seed)
    usual = playable_name(recording.utterance.name)
    with OutputFolder.locked(folder) as output:
        stem = free_stem(output, usual, digest, lambda stem: _playing_order(stem, seed))
        experiment = folder / f"{stem}.ExperimentMFC"
        with output.writing(f"intsint stimuli/{stem}/{digest}") as files:
            for ending, plan in plans.items():
                write_wav(run_resynthesis(recording.sound, plan), files.path(f"{stem}{ending}.wav"))
            files.text(experiment.name, _experiment(_playing_order(stem, seed)))

    coded = fits[""][1:]
    unused_coding = f"{spelt('coding')} had no effect: the stimuli hold every coding."
    lines = [
        f"Wrote three series of A0 to A4, and {experiment}. Select the ExperimentMFC and click Run.",
        "The first series is practice: leave its rows out of your results.",
        *tag_notes(usual, stem),
        # An option is idle only if it is so in every coding.
        *(n for n in coded[0].notes if not about_options([n]) or all(n in fit.notes for fit in coded)),
        *([unused_coding] if settings["coding"] != "standard" else []),
        *(line for fit in coded for line in get_model("intsint").remarks(fit.parameters)),
    ]
    notes = dict.fromkeys(note for plan in plans.values() for note in plan.notes)
    first_rated = [folder / f"{stem}_{version}.wav" for version in _VERSIONS]
    return [*first_rated, experiment], [*lines, *(f"Warning: {note}" for note in notes)]
