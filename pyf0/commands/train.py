"""Learning a model from a labelled corpus."""

from __future__ import annotations

from dataclasses import replace

from ..corpus.earlier_work import FITS
from ..corpus.fits import as_list
from ..fitting.auto_alignment import aligning_beyond
from ..fitting.inputs import INPUT_OPTIONS, as_path
from ..learn.learners import LEARNERS, get_learner
from ..learn.model_files import check_model_path, write_trained
from ..learn.training import TRAINING_OPTIONS, train_files
from ..segments.alignment.options import SENTENCES
from . import forms
from .arguments import OUTPUT, TEXTGRID, WORKERS, inputs, positional
from .declaration import Call, Command, Groups, Models
from .forms import Form
from .result import Result
from .study_menu import questions

_MODEL_FILE = replace(
    OUTPUT,
    placeholder="FILE.json",
    help="the file for the model; its tables go beside it",
    is_optional_in_python=True,
)


def _options(model: str | None) -> Groups:
    own = () if model is None else get_learner(model).options
    return {
        "model": own,
        "training": (*TRAINING_OPTIONS, FITS),
        "input": INPUT_OPTIONS,
        "aligning": [*aligning_beyond(own), SENTENCES],
    }


def run(call: Call) -> Result:
    path, result, caveats = call.path("output"), Result(), list[str]()
    if path:
        check_model_path(path)
    result.value = train_files(
        call["model"],
        call["inputs"],
        call["textgrid"],
        call.workers,
        call.given,
        result.failures,
        caveats,
        path.parent if path else None,
    )
    result.notes += [*result.failures, *caveats]
    if path:
        read = map(as_path, [*as_list(call["inputs"]), call.given.get("conditions")])
        result.tell([write_trained(result.value, path, read)])
        result.tables.append(path.with_suffix(".weights.tsv"))
    return result


_FORM = Form(
    title="Train a model",
    script="train",
    command="train",
    task=forms.MORE,
    menus=(forms.STUDY,),
    about="""Learns how labels are realised in the study's recordings, and saves the model among its results, as
    trained_MODEL.json. Your corrections and verdicts are used. The Info window gives the error on files that were
    held out. The repetitions of a sentence are held out together, unless `groups` says otherwise.""",
    questions=questions("modelling", "train"),
)

COMMAND = Command(
    name="train",
    help="learn a model from a labelled corpus",
    python="train",
    run=run,
    takes=(
        positional("model", "MODEL", "the model to train", kind="text"),
        replace(
            inputs("sounds or F0 files with their TextGrids"),
            python_type="FilePath | Sequence[FilePath] | Sequence[tuple[Source, TextGridSource | None]]",
        ),
        _MODEL_FILE,
        *WORKERS,
        TEXTGRID,
    ),
    models=Models(lambda: LEARNERS, lambda name: get_learner(name).title + "."),
    options=_options,
    forms=[_FORM],
    returns="""Trained
What was learnt, with its cross-validated errors in `evaluation`. A warning tells if those were given the
answer's register, or met labels that their fold had not seen. A recording that cannot be used is left out
with a warning. `inputs` may also be a list of `(source, textgrid)` pairs as `fit` takes them, and `model` is
"tobi", "apl", "qta", "td", "am" or "fujisaki-tone".""",
    example=""">>> trained = pyf0.train("qta", "examples/speech", labels="syllable", folds=0, jobs=1)
>>> trained.model
'qta'""",
)
