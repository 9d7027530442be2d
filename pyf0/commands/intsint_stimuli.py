"""The stimuli A0 to A4 of Hirst, Nicolas and Espesser, with an experiment for rating them."""

from __future__ import annotations

from ..core.options import pick
from ..fitting.inputs import INPUT_OPTIONS, load
from ..models import get_model
from ..stimuli.intsint_set import write_stimuli
from . import forms
from .arguments import OUTPUT, Argument, positional
from .declaration import Call, Command, OnObjects
from .forms import Form
from .result import Result

_INTSINT_OPTIONS = get_model("intsint").options


def run(call: Call) -> Result:
    settings, output = call.settings, call.output
    if call.selection:
        recording = call.selection.only_group().load(settings)
    else:
        recording = load(call["sound"], call["textgrid"], None, pick(INPUT_OPTIONS, settings))
    paths, lines = write_stimuli(recording, output, settings)
    result = Result(paths, lines)
    for path in paths:
        result.add_file(path)
    return result


_FORM = Form(
    title="INTSINT stimuli A0 to A4",
    script="intsint_stimuli",
    command="intsint-stimuli",
    task=forms.STIMULI,
    menus=forms.WITH_SOUND,
    about="""Resynthesises the selected Sound with the codings A0 to A4 of Hirst, Nicolas and Espesser. It writes
    three series, and an ExperimentMFC for rating them: select that and click Run.""",
    fields=(
        forms.STIMULUS_FOLDER,
        forms.choice_of(
            "tier", "Phrases to code one by one (tier)", "by default the stretches between pauses"
        ),
        *forms.PITCH_RANGE,
    ),
)

COMMAND = Command(
    name="intsint-stimuli",
    help="resynthesise a sound with INTSINT's codings A0 to A4, for a rating experiment",
    python="intsint_stimuli",
    run=run,
    takes=(
        positional("sound", "WAV", "the recording"),
        OUTPUT,
        Argument("textgrid", "FILE", "its labels (default: beside)"),
    ),
    options={"model": _INTSINT_OPTIONS, "input": INPUT_OPTIONS},
    on_objects=OnObjects((*_INTSINT_OPTIONS, *INPUT_OPTIONS), takes=("output",)),
    forms=[_FORM],
    returns="list[Path]\nThe sounds of the first rated series, and last the experiment's file.",
    example=""">>> pyf0.intsint_stimuli("examples/speech/young_man.wav", "out/intsint")[0].suffix
'.wav'""",
)
