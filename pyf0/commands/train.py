"""Learning a model from a labelled corpus."""

from __future__ import annotations

from dataclasses import replace

from ..core.options import Option
from ..corpus.earlier_work import FITS
from ..corpus.fits import as_list
from ..fitting.auto_alignment import aligning_beyond
from ..fitting.inputs import INPUT_OPTIONS, as_path
from ..learn.learners import LEARNERS, get_learner
from ..learn.model_files import check_model_path, write_trained
from ..learn.training import TRAINING_OPTIONS, train_files
from ..models import get_model
from ..segments.alignment.options import SENTENCES
from ..segments.languages import LANGUAGE
from . import forms
from .arguments import OUTPUT, TEXTGRID, WORKERS, inputs, positional
from .declaration import Call, Command, Groups, Models
from .fit import model_title
from .forms import Browse, Form, field, menu
from .result import Result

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
    title="Train on a folder",
    script="train",
    command="train",
    task=forms.MORE,
    menus=(forms.STUDY,),
    offers_fits=True,
    about="""Learns how labels are realised from recordings with TextGrids, and saves the model. The Info window
    gives the error on files that were held out. If you have fitted these recordings, it offers to bring in that
    folder's settings, corrections and verdicts, as `fits` does.

    Say who spoke with `speakers`. The repetitions of a sentence are held out together, unless `groups` says
    otherwise.""",
    fields=(
        menu(
            "command",
            "Model",
            "the ToBI regression and the ToBI rules need a tier of tones. The others learn one set of values for "
            "each combination of a syllable's labels",
            {model_title(get_model(name)): f"train {name}" for name in LEARNERS},
        ),
        forms.INPUT_FOLDER,
        field(
            _MODEL_FILE,
            "Model file (.json; empty = browse)",
            browse=Browse("write", "Save the trained model", "model.json"),
        ),
        field(Option("tier", str, None, "its name or number"), "Syllable tier"),
        field(LANGUAGE),
        field(
            Option(
                "labels",
                list,
                None,
                "the tiers with the labels, the most important first, such as: tone,stress",
            ),
            "Label tiers (with commas)",
        ),
        *forms.PITCH_RANGE,
    ),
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
