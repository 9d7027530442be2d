"""Mean contours, measures and differences by condition."""

from __future__ import annotations

import math
import webbrowser
from collections.abc import Sequence
from pathlib import Path

from ..core.options import Option
from ..corpus.run_paragraph import ENDING
from ..pictures.style import plot_ending
from ..studies.accent_tables import ACCENT_TITLES, key_names
from ..studies.chao import numeral_lines, numeral_rows
from ..studies.drawn_curves import column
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
_MOST_DELAYS = 8  # lines that leave the notes in sight
_FOR_R = {"tone_measures.tsv": "each accent", "measures.tsv": "each token", "contours.tsv": "each point"}


def _where_things_are(folder: Path, figures: Sequence[str], study: Study) -> list[str]:
    tables = [f"{name} ({rows})" for name, rows in _FOR_R.items() if name in study.tables]
    return [
        f"The results are in {folder}",
        f"  Figures: {', '.join(figures)}",
        f"  Tables for R: {', '.join(tables)}",
        f"  For the methods section: summarize{ENDING}",
        "",
    ]


def _peak_delays(study: Study) -> list[str]:
    """Return the lines that give each condition's mean peak delay, if they are few."""
    role = key_names(study)[1]
    rows = [row for row in study.tone_means if row["measure"] == "h_delay_ms" and row[role] in ACCENT_TITLES]
    if not 0 < len(rows) <= _MOST_DELAYS:
        return []
    lines = ["The peak's delay from the vowel's onset, with its 95% interval:"]
    for row, mean, low, high in zip(
        rows, *(column(rows, name) for name in ("mean", "low", "high")), strict=True
    ):
        levels = ", ".join(str(row[name]) for name in dict.fromkeys([role, *study.by]))
        interval = f" ({low:.0f} to {high:.0f})" * math.isfinite(low)
        lines.append(
            f"  {levels}: {mean:.0f} ms{interval}" if math.isfinite(mean) else f"  {levels}: no peak"
        )
    return [*lines, ""]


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
        saved = [name + plot_ending(options) for name in figures]
        delays = _peak_delays(study) if options.get("tier") == "tones" else []
        result.report[:0] = [*delays, *_where_things_are(call.output, saved, study)]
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
