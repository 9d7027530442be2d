"""The command "Summarize a study...": `pyf0 summarize`, with its figure and main tables brought into Praat."""

from __future__ import annotations

import webbrowser

from ..cli.arguments import workers_of
from ..cli.studies import report_lines, summarize_parser
from ..core.options import Option
from ..studies.page import PAGE_NAME, study_figures, study_style
from ..studies.summary import run_summary
from .corpora import MOST_LINES, bring_back, full_path, refuse_help
from .exchange import Answer, Request
from .picture_window import ChartWish

_PLOT = Option("plot", bool, False, "draw the means in the Picture window")
_TABLES = ("means.tsv", "differences.tsv", "measures.tsv", "parameter_means.tsv")


def summarize(request: Request, answer: Answer) -> None:
    source, output, opens_page = request.words
    source, output = full_path(source, "input folder"), full_path(output, "output folder")
    refuse_help(request.flags)
    parser = summarize_parser()
    parser.declare("Praat", [_PLOT])
    parsed, options = parser.read([source, "-o", output, *request.flags])
    draws = options.pop(_PLOT.name, False)
    workers = workers_of(parsed)
    study, shapes = run_summary(parsed.inputs, parsed.output, parsed.textgrid, workers, options)

    answer.tell(f"Failed: {failure}" for failure in study.failures[:MOST_LINES])
    answer.tell(report_lines(study, parsed.output))
    for name in _TABLES:
        if name in study.tables:
            bring_back(parsed.output / name, answer)
    if draws:
        means = study_figures(study, shapes, options)[0]
        answer.wish = ChartWish(means.chart, study_style(options), fills="plot_width" not in options)
    if opens_page == "1" and not webbrowser.open((parsed.output / PAGE_NAME).absolute().as_uri()):
        answer.tell([f"No web browser could be started. Open {PAGE_NAME} yourself."])
