"""Mean contours, measures and differences by condition."""

from __future__ import annotations

import webbrowser

from ..core.options import Option
from ..segments.languages import LANGUAGE
from ..studies.page import PAGE_NAME, study_figures, study_style
from ..studies.summary import OPTION_GROUPS, SUMMARY_OPTIONS, run_summary
from . import forms
from .arguments import OUTPUT, PROGRESS, RECORDINGS, TEXTGRID, WORKERS
from .declaration import Call, Command
from .fit import model_titles
from .forms import Form, OptionField, field, menu, named
from .result import Drawing, Result

_DRAW = Option(
    "plot", bool, False, "draw the mean contours with their 95% bands in the Picture window", label="Draw"
)
_OPEN_PAGE = Option("open_page", bool, False, f"open {PAGE_NAME} in the web browser", label="Open the page")
_TABLES = ("means.tsv", "differences.tsv", "measures.tsv", "tone_means.tsv", "parameter_means.tsv")


def run(call: Call) -> Result:
    options, page = dict(call.given), call.output / PAGE_NAME
    draws, opens_page = options.pop(_DRAW.name, False), options.pop(_OPEN_PAGE.name, False)
    study, shapes = run_summary(call["inputs"], call.output, call["textgrid"], call.workers, options)

    n_conditions = len(set(map(study.condition_of, study.tokens)))
    counts = (
        f"{len(study.tokens)} token(s) of {len(study.speakers)} speaker(s) in {n_conditions} condition(s)."
    )
    result = Result(
        study,
        report=[*study.notes, study.interval, f"{counts} See {page}"],
        notes=[*study.failures, *study.notes],
        failures=list(study.failures),
        tables=[call.output / name for name in _TABLES if name in study.tables],
    )
    if draws:
        means = study_figures(study, shapes, options)[0]
        result.drawing = Drawing(means.chart, study_style(options), fills="plot_width" not in options)
    if opens_page and not webbrowser.open(page.absolute().as_uri()):
        result.tell([f"No web browser could be started. Open {PAGE_NAME} yourself."])
    return result


def _field(name: str, label: str, help: str = "") -> OptionField:
    return field(named(SUMMARY_OPTIONS, name), label, help)


def _forms() -> list[Form]:
    models = {"none": ""} | {title: name for name, title in model_titles().items()}
    fields = (
        forms.INPUT_FOLDER,
        forms.OUTPUT_FOLDER,
        forms.TEXTGRID_FOLDER,
        _field(
            "tier",
            "Tier (of the tokens)",
            "each of its labelled intervals or points is a token. Type syllable to have syllables built. "
            "With no TextGrids, leave it empty: each recording is then one token",
        ),
        field(LANGUAGE),
        _field(
            "across",
            "Join intervals across (a tier, or file)",
            "makes one token of several intervals, whose boundaries are then lined up: type file for one token a "
            "recording, or the name of a tier, such as that of the words",
        ),
        _field(
            "by",
            "Compare by (such as focus,tone)",
            "the first condition gets the colours and the others get panels. A name can be a tier, label for the "
            "token's own label, folder, a column of the table of conditions, or a part of the file names",
        ),
        _field(
            "condition_pattern",
            "File names (such as {speaker}-{focus})",
            "for s01_narrow.wav, type {speaker}_{focus}, and compare by focus",
        ),
        _field("conditions", "Table of conditions (optional)"),
        _field(
            "speakers",
            "Speakers (one, folder or prefix)",
            "each speaker counts once, so pyf0 must know who spoke. A condition called speaker says so. Otherwise "
            "type folder if each speaker has a sub-folder, prefix if the names begin with the speaker, or one",
        ),
        menu("model", "Model", "the Table parameter_means then has its parameters by condition", models),
        *forms.PITCH_RANGE,
        field(_DRAW, default=True),
        field(_OPEN_PAGE, default=True),
    )
    about = f"""Takes a folder of recordings, with or without TextGrids, and gives mean contours and measures by
    condition. The Tables means, differences and measures are selected. Read the notes in the Info window.

    The output folder has more tables, the figures, and the page {PAGE_NAME}, on which you can hear every token.
    Black bars in the figure of differences, and stretches.tsv, say where two conditions differ. A band is no test."""
    form = Form(
        title="Compare conditions",
        script="summarize",
        command="summarize",
        task=forms.STUDIES,
        menus=(forms.STUDY,),
        about=about,
        fields=fields,
    )
    return [form]


COMMAND = Command(
    name="summarize",
    help="give mean contours, measures and differences by condition",
    python="summarize",
    run=run,
    description="Mean contours, measures and differences by condition, with figures.",
    takes=(RECORDINGS, OUTPUT, *WORKERS, TEXTGRID, PROGRESS),
    options=OPTION_GROUPS,
    praat_options=(_DRAW, _OPEN_PAGE),
    forms=_forms,
    returns="""Study
Its `means` and `differences` are the rows of those tables, in semitones re 1 Hz. Its `notes` say what was
guessed or left out, and its `failures` which files could not be used. Both come as warnings too.""",
    example=""">>> study = pyf0.summarize("examples/speech", "out/study", tier="syllable", speakers="one", jobs=1)
>>> study.means[0]["position"], study.means[-1]["position"]
(0.0, 1.0)""",
)
