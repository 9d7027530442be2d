"""Mean contours, measures and differences by condition."""

from __future__ import annotations

import webbrowser
from collections.abc import Sequence
from pathlib import Path

from ..core.options import Option
from ..pictures.style import plot_ending
from ..studies.chao import numeral_lines, numeral_rows
from ..studies.page import PAGE_NAME, study_figures, study_style
from ..studies.study import Study
from ..studies.summary import OPTION_GROUPS, run_summary
from . import forms
from .arguments import OUTPUT, PROGRESS, RECORDINGS, TEXTGRID, WORKERS
from .declaration import Call, Command
from .forms import Form
from .result import Drawing, Result
from .study_menu import questions

_DRAW = Option(
    "plot",
    bool,
    False,
    "draw the mean contours, or with `tones` their alignment, in the Picture window",
    label="Draw",
)
_OPEN_PAGE = Option("open_page", bool, False, f"open {PAGE_NAME} in the web browser", label="Open the page")
_TABLES = ("means.tsv", "differences.tsv", "measures.tsv", "tone_means.tsv", "parameter_means.tsv")
_FOR_R = {"tone_measures.tsv": "each accent", "measures.tsv": "each token", "contours.tsv": "each point"}


def _where_things_are(folder: Path, figures: Sequence[str], study: Study) -> list[str]:
    tables = [f"{name} ({rows})" for name, rows in _FOR_R.items() if name in study.tables]
    return [
        f"The results are in {folder}",
        f"  Figures: {', '.join(figures)}",
        f"  Tables for R: {', '.join(tables)}",
        "",
    ]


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
        figures = {figure.name: figure for figure in study_figures(study, shapes, options)}
        if "tone_numerals.tsv" in study.tables:
            result.report[:0] = numeral_lines(numeral_rows(study), study.by)
        result.report[:0] = _where_things_are(
            call.output, [name + plot_ending(options) for name in figures], study
        )
        drawn = figures.get("alignment" if options.get("tones") else "", figures["means"])
        result.drawing = Drawing(drawn.chart, study_style(options), fills="plot_width" not in options)
    if opens_page and not webbrowser.open(page.absolute().as_uri()):
        result.tell([f"No web browser could be started. Open {PAGE_NAME} yourself."])
    return result


_FORM = Form(
    title="Compare conditions",
    script="summarize",
    command="summarize",
    task=forms.STUDIES,
    menus=(forms.STUDY,),
    about=f"""Gives the study's mean contours and measures by condition. Of accents it also gives the time and height
    of the valley and the peak. It draws the figure, saves it at a journal's width, and writes tables for R. The Info
    window says where they are, and has notes to read. Each run replaces the figures and tables of the last.

    Time runs in ms from the start of the vowel for accents, and is otherwise stretched to one length. For tones, F0
    within creak is skipped unless you corrected that track, and voicing.tsv has the share of creak in each condition.

    On the page {PAGE_NAME} you can hear every token. Black bars in the figure of differences, and stretches.tsv, say
    where two conditions differ. A band is no test.""",
    questions=questions("comparing", "summarize"),
)

COMMAND = Command(
    name="summarize",
    help="give mean contours, measures and differences by condition",
    python="summarize",
    run=run,
    description="Mean contours, measures and differences by condition, with figures.",
    takes=(RECORDINGS, OUTPUT, *WORKERS, TEXTGRID, PROGRESS),
    options=OPTION_GROUPS,
    praat_options=(_DRAW, _OPEN_PAGE),
    forms=[_FORM],
    returns="""Study
Its `means` and `differences` are the rows of those tables, in semitones re 1 Hz. Its `notes` say what was
guessed or left out, and its `failures` which files could not be used. Both come as warnings too.""",
    example=""">>> study = pyf0.summarize("examples/speech", "out/study", tier="syllable", speakers="one", jobs=1)
>>> study.means[0]["position"], study.means[-1]["position"]
(0.0, 1.0)""",
)
