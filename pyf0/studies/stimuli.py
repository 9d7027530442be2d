"""The stimuli A0 to A4 of Hirst, Nicolas and Espesser, with an experiment for rating them."""

from __future__ import annotations

import re
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..fitting.fits import fit_utterance, make_fit
from ..fitting.inputs import Recording
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..fitting.voice import voice_of
from ..formats.files import replacing, write_text
from ..formats.praat_text import quote
from ..models import get_model
from ..praat.sounds import write_wav

_CODINGS = ("A1", "A2", "A3", "A4")
_BEST_SCORE = 20


def _experiment(stimuli: list[str]) -> str:
    """An ExperimentMFC in which each version is played twice, in random order, and scored out of 20."""
    width = 0.98 / (_BEST_SCORE + 1)
    scores = [
        f'{0.01 + n * width:.4f} {0.005 + (n + 1) * width:.4f} 0.4 0.55 "{n}" 14 "" "{n}"'
        for n in range(_BEST_SCORE + 1)
    ]
    lines = [
        '"ooTextFile"\n"ExperimentMFC 7"\nblankWhilePlaying? <no>\nstimuliAreSounds? <yes>',
        'stimulusFileNameHead = ""\nstimulusFileNameTail = ".wav"',
        'stimulusCarrierBefore = ""\nstimulusCarrierAfter = ""',
        "stimulusInitialSilenceDuration = 0.5\nstimulusMedialSilenceDuration = 0\nstimulusFinalSilenceDuration = 0.2",
        f"numberOfDifferentStimuli = {len(stimuli)}",
        *(f'{quote(name)} ""' for name in stimuli),
        "numberOfReplicationsPerStimulus = 2\nbreakAfterEvery = 0\nrandomize = <PermuteBalancedNoDoublets>",
        'startText = "You will hear several readings of one text.\n\nClick to start."',
        f'runText = "How satisfactory does this reading sound, from 0 to {_BEST_SCORE}?"',
        'pauseText = "Click to go on."\nendText = "That was all. Thank you."',
        'maximumNumberOfReplays = 3\nreplayButton = 0.35 0.65 0.1 0.2 "Play again" ""',
        'okButton = 0 0 0 0 "" ""\noopsButton = 0 0 0 0 "" ""',
        'responsesAreSounds? <no> "" "" "" "" 0 0 0',
        f"numberOfDifferentResponses = {len(scores)}",
        *scores,
        "numberOfGoodnessCategories = 0",
    ]
    return "\n".join(lines) + "\n"


def write_stimuli(recording: Recording, folder: Path, settings: Settings) -> tuple[list[Path], list[str]]:
    """Returns the sounds and the experiment file, and a report with each coding's statistics."""
    if recording.sound is None:
        raise Pyf0Error("The stimuli are resyntheses. Select the Sound too.")
    model, utterance = get_model("intsint"), recording.utterance
    # ExperimentMFC takes a comma in a name for a list of sounds.
    stem = re.sub(r"[^\w-]", "_", utterance.name)
    paths = [
        *(folder / f"{stem}_{coding}.wav" for coding in ("A0", *_CODINGS)),
        folder / f"{stem}.ExperimentMFC",
    ]
    if existing := [path for path in paths if path.exists()]:
        raise Pyf0Error(f"{existing[0]} exists, and listeners may have rated it. Give another folder.")
    fits = [fit_utterance(model, utterance, {**settings, "coding": coding}) for coding in _CODINGS]
    targets = [
        {"time": target["time"], "hz": target["target_hz"]} for target in fits[0].parameters["targets"]
    ]
    reference = make_fit("momel", {"targets": targets}, start=fits[0].start, end=fits[0].end)
    voice = voice_of(recording)
    plans = [plan_resynthesis(fit, voice) for fit in (reference, *fits)]
    for path, plan in zip(paths, plans, strict=False):
        with replacing(path) as partial:
            write_wav(run_resynthesis(recording.sound, plan), partial)
    write_text(paths[-1], _experiment([path.stem for path in paths[:-1]]))
    lines = [f"Wrote A0 to A4 and {paths[-1]}. Select the ExperimentMFC and click Run.", *fits[0].notes]
    lines += [line for fit in fits for line in model.remarks(fit.parameters)]
    notes = dict.fromkeys(note for plan in plans for note in plan.notes)
    return paths, [*lines, *(f"Warning: {note}" for note in notes)]
