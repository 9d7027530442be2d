"""Comparing the models on files or on the selected objects."""

from __future__ import annotations

from ..comparison.settings import COMPARE_OPTIONS, model_settings
from ..comparison.single import HOW_TO_RANK, Comparison, compare_utterance
from ..core.errors import Pyf0Error
from ..core.results import Rows
from ..core.unused import unused_notes
from ..fitting.contours import dense_contour
from ..fitting.inputs import INPUT_OPTIONS
from ..formats.praat_text import format_pitch_tier
from ..formats.tables import format_columns
from . import forms
from .arguments import OUTPUT, PROGRESS, RECORDINGS, TEXTGRID, WORKERS
from .declaration import Call, Command, Groups, OnObjects
from .fit_objects import DRAW_FIELD, METHODS_FIELD, PRAAT_OPTIONS, RESYNTHESIZE, add_sounds, drawing_of
from .forms import Form, box, field
from .model_titles import model_titles
from .result import Result
from .selection import Group, Selection, object_name
from .study_menu import questions

_UNTICKED = "-"  # among the models, from a box of the form


def _file_options(_: object) -> Groups:
    from ..comparison.corpus import CORPUS_OPTIONS

    return {"comparison": (*COMPARE_OPTIONS, *CORPUS_OPTIONS), "input": INPUT_OPTIONS}


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    from ..comparison.corpus import run_comparison
    from ..corpus.plans import plan_notes

    done, summary = run_comparison(call["inputs"], call.output, call["textgrid"], call.workers, call.given)
    result = Result(Rows(done.own_part().rows("summary")), tables=[call.output / "comparison.tsv"])
    result.add_run(done, call.output / "report.html")
    if len(done.jobs) > 1 and summary.means:
        result.tell(["", "Means over the recordings that all models fitted:", format_columns(summary.means)])
    result.tell([*[HOW_TO_RANK] * bool(summary.means), *summary.remarks])
    result.notes += [*plan_notes(done.jobs), *summary.remarks]
    return result


def _ranking(comparison: Comparison) -> list[str]:
    """Return a line for each model. The whole table is too wide for the Info window."""
    titles = model_titles()
    lines = [
        f"{row['bits_per_second']:.0f} bits a second, RMSE {row['rmse_st']:.2f} st, "
        f"{row['n_parameters']} parameters: {titles.get(row['model'], row['model'])}"
        for row in sorted(comparison.table, key=lambda row: row["bits_per_second"])
    ]
    return [*lines, "Bits charge for parameters as well as for error. The Table has all figures."]


def _on_objects(call: Call, selection: Selection) -> Result:
    settings = call.settings
    if settings["models"]:
        settings["models"] = [name for name in settings["models"] if name != _UNTICKED]
        if not settings["models"] and not settings["trained"]:
            raise Pyf0Error("No model is ticked. Tick at least one.")
    model_settings(settings)

    def work(group: Group, result: Result) -> None:
        recording = group.load(settings)
        comparison = compare_utterance(recording.utterance, settings)
        result.add_table(f"{group.name}_comparison", comparison.table)
        result.tell([f"{group.name}: the models, best first"])
        result.remark([*_ranking(comparison), *comparison.remarks()])
        fits = {object_name(group.name, label): fit for label, fit in comparison.fits.items()}
        for name, fit in fits.items():
            result.add_object(name, format_pitch_tier(dense_contour(fit)))
        # The form resynthesises by default, so only the other wishes call for a word where there is no Sound.
        idle = ["target_tier", *([] if group.sound else ["keep_manipulation", "play", "microprosody"])]
        result.remark(
            unused_notes([o for o in PRAAT_OPTIONS if o.name in idle], settings, "on this comparison")
        )
        if group.sound:
            add_sounds(result, fits, group, recording, settings)
        if settings["methods"]:
            result.method_sentences = list(comparison.how)
            result.analyses += comparison.analyses(group.name)
        if settings["plot"]:
            result.drawing = drawing_of(comparison.fits, recording, settings)

    return selection.for_each(work, Result())


def _forms() -> list[Form]:
    held_out = "also fits without some of the frames, and takes the error on those. It is slower"
    form = Form(
        title="Compare models",
        script="compare",
        command="compare",
        task=forms.COMPARING,
        menus=forms.WITH_RECORDING,
        about="""Fits the ticked models to the same frames, draws them, and gives a Table of their errors. Rank them
        by bits a second, which charges for parameters as well as for error: lower is better.""",
        fields=(
            forms.choice_of("tier", "Syllable tier", "for the models that need syllables"),
            forms.LANGUAGE_OF_TEXTS,
            *(box("models", title, "", _UNTICKED, name) for name, title in model_titles().items()),
            box("folds", "Held out error (fairer, but slower)", held_out, unticked="0"),
            *forms.PITCH_RANGE,
            DRAW_FIELD,
            field(RESYNTHESIZE, help="make a Sound for each model", default=True),
            METHODS_FIELD,
        ),
    )
    of_study = Form(
        title="Compare models",
        script="compare_folder",
        command="compare",
        task=forms.MORE,
        menus=(forms.STUDY,),
        about="""Fits the ticked models to every recording of the study, and gives a Table of their errors. The page
        report.html among the results has the means, tests and figures.""",
        questions=questions("modelling", "compare"),
    )
    return [form, of_study]


COMMAND = Command(
    name="compare",
    help="fit every model and compare them on the same frames",
    python="compare_corpus",
    run=run,
    description="Fit every model that the input allows, and compare them on the same frames.",
    takes=(RECORDINGS, OUTPUT, *WORKERS, TEXTGRID, PROGRESS),
    options=_file_options,
    on_objects=OnObjects((*COMPARE_OPTIONS, *PRAAT_OPTIONS, *INPUT_OPTIONS)),
    forms=_forms,
    returns="Rows[Row]\nA row for each recording and model. The means, tests and report.html are in `output`.",
    example=""">>> rows = pyf0.compare_corpus("examples/speech", "out/compared", models="momel", folds=0, jobs=1)
>>> sorted({row["file"] for row in rows})
['cold_hearted', 'young_man']""",
)
