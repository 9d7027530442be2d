"""Stimuli in equal steps, and an experiment that plays them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..core.fit import Fit
from ..core.options import Option, Settings, pick
from ..fitting.inputs import Recording
from ..stimuli.continuum import ALL_OPTIONS, CONTINUUM_OPTIONS, continuum_of, make_continuum
from ..stimuli.experiment import EXPERIMENT_OPTIONS
from ..stimuli.transfer import READING_OPTIONS
from . import forms
from .arguments import OUTPUT, QUIET, Argument, positional
from .declaration import Call, Command, OnObjects
from .forms import Form, named
from .parsing import gathered
from .result import Result
from .selection import Selection
from .stimulus_questions import ask_along, ask_between, fit_in, renditions_in
from .study_menu import questions

_START_FROM = Option(
    "start_from",
    str,
    "upper",
    "which of the two in the list of objects gives the voice",
    choices=("upper", "lower"),
)
_STUDY_FOLDER = Option(
    "study_folder", str, None, "an output folder whose corrections and alignments are used"
)


def _with_all_varied(words: list[str]) -> list[str]:
    """Join the values of `vary`, which given twice means both parameters and not only the last."""
    varied, others = gathered(words, "vary")
    return [*others, f"{named(ALL_OPTIONS, 'vary').flag}={','.join(varied)}"] if varied else others


def _two_renditions(selection: Selection, start_from: str, settings: Settings) -> tuple[Recording, Recording]:
    groups = renditions_in(selection, start_from)
    return groups[0].load(settings), groups[1].load(settings)


def _recording_and_fit(selection: Selection, settings: Settings) -> tuple[Recording, Fit]:
    fit = fit_in(selection, settings["model"], settings["encoding"])
    recording = selection.only_group().load_for(fit, settings)
    return replace(recording, utterance=replace(recording.utterance, annotation=fit.annotation)), fit


def _as_checked(
    paths: Sequence[tuple[Path | None, Path | None]], folder: Path, settings: Settings
) -> tuple[Recording, Recording]:
    """Read two sounds, each with any TextGrid, as they were aligned and corrected in an output folder."""
    from ..corpus.study_recording import load_from_study

    first, second = (load_from_study(sound, grid, folder, settings) for sound, grid in paths if sound)
    return first, second


def run(call: Call) -> Result:
    settings = pick(ALL_OPTIONS, call.settings)
    if study := call.settings.get(_STUDY_FOLDER.name):
        paths = [(call.path(side), call.path(f"{side}_textgrid")) for side in "ab"]
        made = make_continuum(*_as_checked(paths, Path(study), settings), call.output, settings)
        how = "the ExperimentMFC"
    elif call.selection is None:
        textgrids, pitches = (
            [call.path(f"{side}_{kind}") for side in "ab"] for kind in ("textgrid", "pitch")
        )
        made = continuum_of(call.path("a"), call.path("b"), call.output, textgrids, pitches, settings)
        how = f"{made.experiment}, once it is open in Praat"
    else:
        output, how = call.output, "the ExperimentMFC"
        if settings["vary"]:
            made = make_continuum(*_recording_and_fit(call.selection, settings), output, settings)
        else:
            renditions = _two_renditions(call.selection, call.settings["start_from"], settings)
            made = make_continuum(*renditions, output, settings)

    result = Result(
        made.rows,
        [*made.lines, f"Listeners begin with pyf0 > Run the listening test, on {how}."],
        list(made.notes),
    )
    for row in made.rows:
        result.add_file(made.experiment.with_name(row["file"]))
    result.add_table("stimuli", made.rows)
    result.add_file(made.experiment)
    return result


_ON_THE_EXPERIMENT = """All steps are resynthesised and equally loud, and the Table gives each one's intended and
realised F0. Listeners either label each step, or say whether two are the same; those are equal or two steps apart.
You are then offered to start the test. To run it later, select the ExperimentMFC and click pyf0."""
_FORMS = (
    Form(
        title="Make a listening test",
        script="listening_test",
        command="continuum",
        task=forms.STIMULI,
        menus=(forms.STUDY,),
        about=f"""Takes the melody from one of the study's recordings to another in equal steps of semitones, with
        your corrections. The sounds and the experiment go to a folder of their own among the results.

        {_ON_THE_EXPERIMENT}""",
        questions=questions("listening", "continuum"),
    ),
    Form(
        title="Continuum between two",
        script="continuum",
        command="continuum",
        task=forms.STIMULI,
        menus=forms.WITH_SOUND,
        about=f"""Select two Sounds of the same words, with their TextGrids if you have them, or one Sound and a
        PitchTier. The melody goes from one to the other in equal steps of semitones. If they are by different
        speakers, tick that, and the other's melody is moved to the pitch level of the voice.

        {_ON_THE_EXPERIMENT}""",
        questions=ask_between,
    ),
    Form(
        title="Continuum along a fit",
        script="continuum_of_fit",
        command="continuum",
        task=forms.STIMULI,
        menus=[each for each in forms.WITH_SOUND if each in forms.WITH_TEXTGRID],
        about=f"""Select the original Sound and the TextGrid of its fit. Choose one of its commands or targets, or
        the whole melody, and then what changes and how far. A range of your own, such as 90:140, replaces the
        one that you chose; a timing is in seconds from the fitted time, such as -0.03:0.08.

        {_ON_THE_EXPERIMENT}""",
        questions=ask_along,
    ),
)

COMMAND = Command(
    name="continuum",
    help="make stimuli in equal steps between two melodies, and a listening experiment",
    python="",
    run=run,
    description="Stimuli from A's melody to B's, or along parameters of the fit B, on A's sound.",
    takes=(
        positional("a", "A", "the sound of which all stimuli are made"),
        positional("b", "B", "another rendition: a sound, F0 or a fit"),
        OUTPUT,
        QUIET,
        Argument("a_textgrid", "FILE", "A's labels (default: beside)"),
        Argument("a_pitch", "FILE", "A's corrected F0"),
        Argument("b_textgrid", "FILE", "B's labels (default: beside)"),
        Argument("b_pitch", "FILE", "B's corrected F0"),
    ),
    options={"steps": CONTINUUM_OPTIONS, "experiment": EXPERIMENT_OPTIONS, "input": READING_OPTIONS},
    on_objects=OnObjects((_START_FROM, *ALL_OPTIONS), takes=("output",)),
    praat_options=(_STUDY_FOLDER,),
    respell=_with_all_varied,
    forms=_FORMS,
)
