"""Stimuli in equal steps, and an experiment that plays them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import Option, Settings, pick
from ..fitting.files import open_fit
from ..fitting.inputs import Recording
from ..stimuli.continuum import ALL_OPTIONS, CONTINUUM_OPTIONS, continuum_of, make_continuum
from ..stimuli.experiment import EXPERIMENT_OPTIONS
from ..stimuli.transfer import READING_OPTIONS
from . import forms
from .arguments import OUTPUT, QUIET, Argument, positional
from .declaration import Call, Command, OnObjects
from .forms import Form, OptionField, field, menu, named
from .parsing import gathered
from .result import Result
from .selection import Selection

_START_FROM = Option(
    "start_from",
    str,
    "upper",
    "which of the two in the list of objects gives the voice",
    choices=("upper", "lower"),
)


def _with_all_varied(words: list[str]) -> list[str]:
    """Join the values of `vary`, which given twice means both parameters and not only the last."""
    varied, others = gathered(words, "vary")
    return [*others, f"{named(ALL_OPTIONS, 'vary').flag}={','.join(varied)}"] if varied else others


def _two_renditions(selection: Selection, start_from: str, settings: Settings) -> tuple[Recording, Recording]:
    groups = sorted(selection.groups(), key=lambda group: group.first.id, reverse=start_from == "lower")
    if len(groups) == 1 and groups[0].sound and groups[0].pitch:
        groups = [groups[0]._replace(pitch=None), groups[0]._replace(sound=None, grid=None)]
    if len(groups) != 2:
        raise Pyf0Error(
            f"A continuum takes two renditions, and the selection has {len(groups)}. Select two Sounds with "
            "different names, or a Sound and a PitchTier. A TextGrid belongs to the Sound of its name."
        )
    return groups[0].load(settings), groups[1].load(settings)


def _recording_and_fit(selection: Selection, settings: Settings) -> tuple[Recording, Fit]:
    group = selection.only_group()
    if group.grid is None or group.sound is None:
        raise Pyf0Error("Select the original Sound together with the TextGrid of its fit.")
    fit = open_fit(group.grid.path, settings["model"], {}, settings["encoding"], [])
    recording = group.load_for(fit, settings)
    return replace(recording, utterance=replace(recording.utterance, annotation=fit.annotation)), fit


def run(call: Call) -> Result:
    settings = pick(ALL_OPTIONS, call.settings)
    if call.selection is None:
        textgrids, pitches = (
            [call.path(f"{side}_{kind}") for side in "ab"] for kind in ("textgrid", "pitch")
        )
        made = continuum_of(call.path("a"), call.path("b"), call.output, textgrids, pitches, settings)
        how = f"open {made.experiment} in Praat"
    else:
        output, how = call.output, "select the ExperimentMFC alone"
        if settings["vary"]:
            made = make_continuum(*_recording_and_fit(call.selection, settings), output, settings)
        else:
            renditions = _two_renditions(call.selection, call.settings["start_from"], settings)
            made = make_continuum(*renditions, output, settings)

    result = Result(
        made.rows, [*made.lines, f"To run the experiment, {how} and click Run."], list(made.notes)
    )
    for row in made.rows:
        result.add_file(made.experiment.with_name(row["file"]))
    result.add_table("stimuli", made.rows)
    result.add_file(made.experiment)
    return result


def _field(name: str, label: str = "", help: str = "", **details: Any) -> OptionField:
    return field(named(ALL_OPTIONS, name), label, help, **details)


_STEPS = Option("steps", int, 7, "the number of stimuli, ends included", low=1)
_CLOSING_FIELDS = (
    _field(
        "experiment",
        help="identification plays each step alone. Discrimination plays pairs that are the same or two steps apart",
    ),
    _field("responses", "Responses (with commas)", "the words on the buttons, such as: statement,question"),
    _field("question"),
    _field("repetitions"),
    forms.STIMULUS_FOLDER,
    *forms.PITCH_RANGE,
)
_ON_THE_EXPERIMENT = """All steps are resynthesised and equally loud, and the Table gives each one's intended and
realised F0. To run the experiment, select the ExperimentMFC and click Run. Afterwards, choose Extract results,
then Collect to Table, and save that Table."""
_FORMS = (
    Form(
        title="Continuum between two",
        script="continuum",
        command="continuum",
        task=forms.STIMULI,
        menus=forms.WITH_SOUND,
        about=f"""Select two Sounds of the same words, with their TextGrids if you have them, or one Sound and a
        PitchTier. The melody goes from one to the other in equal steps of semitones.\n\n{_ON_THE_EXPERIMENT}""",
        comment="Select two Sounds with their TextGrids, or a Sound and a PitchTier.",
        fields=(
            menu(
                "start_from",
                "Start from the sound of",
                "it gives the voice and the first step",
                forms.UPPER_OR_LOWER,
            ),
            field(_STEPS),
            _field("tier", help="it aligns the two, as in Transfer melody"),
            forms.LANGUAGE_OF_TEXTS,
            _field(
                "register",
                "Move the other into its register",
                "tick this for two speakers. For one speaker, the difference in height is part of the melody",
            ),
            _field("durations", "Change the durations too"),
            *_CLOSING_FIELDS,
        ),
    ),
    Form(
        title="Continuum along a fit",
        script="continuum_of_fit",
        command="continuum",
        task=forms.STIMULI,
        menus=[each for each in forms.WITH_SOUND if each in forms.WITH_TEXTGRID],
        about=f"Select the original Sound and the TextGrid of its fit.\n\n{_ON_THE_EXPERIMENT}",
        comment="Select the Sound and its fit's TextGrid.",
        fields=(
            _field(
                "vary",
                "Parameter (such as hz@3=90:140)",
                "a name from the fit's Table, then the command or target, then the range. hz@3=90:140 takes the "
                "third target from 90 to 140 Hz. In place of its number you may give its label, or a time such as "
                "0.62s. time@3+=-0.05:0.05 moves it from 50 ms earlier to 50 ms later than in the fit",
                is_required=True,
            ),
            field(_STEPS),
            _field("vary", "Second parameter (optional)", "with it you get every combination"),
            field(_STEPS, "Its steps", default=3, needs="Second parameter"),
            *_CLOSING_FIELDS,
        ),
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
    respell=_with_all_varied,
    forms=_FORMS,
)
