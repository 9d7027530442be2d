"""Predicting F0 for TextGrid files or for the selected TextGrid."""

from __future__ import annotations

from dataclasses import replace

from ..core.options import Option
from ..core.results import Rows
from ..fitting.fits import measured_against
from ..fitting.inputs import CHANNEL, INPUT_OPTIONS
from ..fitting.resynthesis_options import DURATIONS
from ..learn.prediction import (
    OWN_RANGE_NOTE,
    PREDICT_OPTIONS,
    RULES,
    load_trained,
    predict_source,
    target_range,
)
from ..pictures.style import PLOT_STYLE_OPTIONS
from . import forms
from .arguments import OUTPUT, PROGRESS, WORKERS, Argument, inputs, positional
from .declaration import Call, Command, Groups, OnObjects
from .fit_objects import PRAAT_OPTIONS, RESULT_FIELDS, add_fit
from .forms import Form, field
from .result import Result
from .selection import Selection

_TRAINED = positional("trained", "FILE.json", f"a trained model, or {RULES} for the ToBI rules")
_OWN_RANGE = Option(
    "own_range",
    bool,
    True,
    "predict for the selected voice. Without it or a mean, the voice is the average of the training speakers",
    label="Range of the selected Sound",
)


def _file_options(_: object) -> Groups:
    from ..corpus.earlier_work import FITS
    from ..corpus.tasks import EXPORT, PLOT, RESYNTHESIZE

    output = (RESYNTHESIZE, DURATIONS, PLOT, *PLOT_STYLE_OPTIONS, EXPORT, CHANNEL)
    return {
        "prediction": (
            *PREDICT_OPTIONS,
            replace(FITS, help="an output folder of annotate, whose tones are used"),
        ),
        "output (a resynthesis takes the sound beside the TextGrid)": output,
    }


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    from ..learn.predicted_files import run_prediction

    done, summary = run_prediction(
        str(call["trained"]), call["inputs"], call.output, call["like"], call.workers, call.settings
    )
    result = Result(Rows(done.own_part().rows("summary")), notes=list(done.notes), tables=[summary])
    result.add_run(done, summary)
    return result


def _on_objects(call: Call, selection: Selection) -> Result:
    settings, group = call.settings, selection.only_group()
    trained = load_trained(call["trained"] or RULES)
    recording = group.load(settings, with_grid=False) if group.sound or group.pitch else None
    measured = recording.utterance.contour if recording else None
    like = (
        measured
        if settings["own_range"] and settings["mean"] is None and settings["speaker"] is None
        else None
    )
    fit = predict_source(trained, group.grid_path, target_range(trained, settings, like), settings, [])
    fit = replace(fit, name=group.name, notes=fit.notes if like is None else (*fit.notes, OWN_RANGE_NOTE))
    fit = fit if measured is None else measured_against(fit, measured)
    return add_fit(Result(), fit, group, recording, settings)


_FORM = Form(
    title="Predict from labels",
    script="predict",
    command="predict",
    task=forms.TIERS,
    menus=forms.WITH_TEXTGRID,
    about="Select a TextGrid, with a Sound if you want to hear the result. You get the objects of a fit.",
    fields=(
        forms.menu(
            _TRAINED.name,
            "Model",
            "the rules need a tier of ToBI tones. Train your own under Study a folder",
            {"the ToBI rules": RULES, "a trained one: choose it after OK": forms.CHOOSE_FILE},
        ),
        forms.language_menu("it says how sounds form syllables"),
        field(_OWN_RANGE),
        field(
            DURATIONS,
            "Apply durations",
            "give each syllable the mean duration that was learnt for its labels",
        ),
        *forms.PITCH_RANGE,
        *RESULT_FIELDS,
    ),
)

COMMAND = Command(
    name="predict",
    help="predict F0 for TextGrids",
    python="predict_corpus",
    run=run,
    description="Predict F0 for TextGrids, and write STEM.MODEL.PitchTier.",
    takes=(
        _TRAINED,
        inputs("TextGrids or label files"),
        OUTPUT,
        *WORKERS,
        Argument("like", "RECORDING", "predict in the range of this sound or F0 file"),
        PROGRESS,
    ),
    options=_file_options,
    on_objects=OnObjects(
        (_OWN_RANGE, *PRAAT_OPTIONS, DURATIONS, *INPUT_OPTIONS, *PREDICT_OPTIONS), takes=("trained",)
    ),
    forms=[_FORM],
    returns='Rows[Row]\nThe summary\'s rows. That of a bad file has the `status` "error".',
    example=""">>> trained = pyf0.train("qta", "examples/speech", labels="syllable", folds=0, jobs=1)
>>> pyf0.save_trained(trained, "out/qta.json")
>>> [row["status"] for row in pyf0.predict_corpus("out/qta.json", "examples/speech", "out/predicted", jobs=1)]
['ok', 'ok']""",
)
