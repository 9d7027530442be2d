"""The commands on folders and files."""

from __future__ import annotations

import contextlib
import csv
import io
from dataclasses import replace
from pathlib import Path

from ..cli import run
from ..core.errors import Pyf0Error, blaming
from ..fitting.files import open_fit
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.objects import report_lines
from ..fitting.resynthesis_options import DURATIONS
from ..formats.files import read_text
from ..formats.praat_text import format_table
from ..formats.tables import original_cell
from .caller import find_caller, has_windows
from .exchange import PRAAT_OPTIONS, Answer, Request, grid_path

MOST_LINES = 200


def full_path(word: str, what: str) -> str:
    if not word:
        raise Pyf0Error(f"No {what} is given. Fill in its full path.")
    return str(Path(word).expanduser().absolute())


def _table(path: Path) -> list[dict[str, str]]:
    with blaming(path):
        rows = csv.DictReader(io.StringIO(read_text(path)), delimiter="\t")
        return [{name: original_cell(cell or "") for name, cell in row.items() if name} for row in rows]


def refuse_help(arguments: list[str]) -> None:
    if {"-h", "--help"} & set(arguments):
        raise Pyf0Error("--help works in a terminal. In Praat, choose Help in the pyf0 menu.")


def _as_in_a_shell(arguments: list[str], answer: Answer, table: Path) -> None:
    """Run a command, and bring back what it says and its main table."""
    said, errors = io.StringIO(), io.StringIO()
    refuse_help(arguments)
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(errors):
        run(arguments)
    failures = [line.partition("pyf0: ")[2] for line in errors.getvalue().split("\n") if "pyf0: " in line]
    answer.tell(
        [
            *said.getvalue().splitlines()[-MOST_LINES:],
            *(f"Failed: {line}" for line in failures[:MOST_LINES]),
        ]
    )
    bring_back(table, answer)


def bring_back(table: Path, answer: Answer) -> None:
    rows = [
        {name: "--undefined--" if cell == "NA" else cell for name, cell in row.items()}
        for row in _table(table)
    ]
    answer.object(format_table(rows), table.stem)


def folder(request: Request, answer: Answer) -> None:
    source, output = full_path(request.words[1], "input folder"), full_path(request.words[2], "output folder")
    if request.words[0] == "compare":
        _as_in_a_shell(
            ["compare", source, "-o", output, *request.flags], answer, Path(output) / "comparison.tsv"
        )
        return
    names = [model.name for model in request.take_models()]
    first, *others = (Path(output) / f"{name}.summary.tsv" for name in names)
    _as_in_a_shell(["fit", ",".join(names), source, "-o", output, *request.flags], answer, first)
    speakers = (Path(output) / f"{name}.speakers.tsv" for name in names)
    for table in (*others, *filter(Path.is_file, speakers)):
        bring_back(table, answer)


def recall_folder(request: Request, answer: Answer) -> None:
    """Name the folder that a form is to offer, if there is one, and a window in which to offer it."""
    from ..corpus.recent_folders import last_checked_folder, last_fitted_folder, last_output

    kind = request.words[0]
    recordings, output = (Path(word).expanduser() if word else None for word in request.words[1:])
    if recordings is None:
        found = last_fitted_folder()
    elif not recordings.exists():
        found = None  # the run will say what is wrong
    elif kind == "output":
        found = last_output(recordings)
    elif kind == "checked":
        found = last_checked_folder(recordings, output)
    else:
        found = last_checked_folder(recordings) or last_fitted_folder(recordings)
    if found and (praat := find_caller()) and has_windows(praat):
        answer.do("request", str(found))


def train(request: Request, answer: Answer) -> None:
    model, source, output = (
        request.words[0],
        full_path(request.words[1], "folder"),
        full_path(request.words[2], "model file"),
    )
    _as_in_a_shell(
        ["train", model, source, "-o", output, *request.flags],
        answer,
        Path(output).with_suffix(".weights.tsv"),
    )


def review(request: Request, answer: Answer) -> None:
    """Open the flagged fit of this number, counted from 1."""
    summary, number = Path(full_path(request.words[0], "summary table")), int(request.words[1])
    rows = _table(summary)
    if rows and not {"file", "status"} <= set(rows[0]):
        raise Pyf0Error(
            f"{summary}: This is not a summary of fits. Choose MODEL.summary.tsv in the output folder."
        )
    flagged = [row for row in rows if row["status"] == "ok" and row.get("flags")]
    answer.do("count", str(len(flagged)))
    if not flagged:
        answer.tell([f"None of the {len(rows)} rows of {summary.name} is flagged."])
        return
    row = flagged[number - 1]
    base = summary.parent / f"{row['file']}.{row['model']}"
    fit = open_fit(f"{base}.json", None, {}, None, [])
    if Path(row["sound"]).is_file():
        answer.sound_file(Path(row["sound"]))
    if Path(f"{base}.PitchTier").is_file():
        answer.do("open", f"{base}.PitchTier")
    if (grid := Path(f"{base}.TextGrid")).is_file():
        # Praat would decode the file itself by its text reading preference.
        answer.object(read_text(grid), grid.stem)
    answer.tell(
        [
            f"{number} of {len(flagged)} flagged: {row['flags'].replace('_', ' ')}",
            *report_lines(replace(fit, name=row["file"])),
        ]
    )
    answer.figure(fit, None, {})


def predict(request: Request, answer: Answer) -> None:
    from ..fitting.fits import measured_against
    from ..learn.prediction import (
        OWN_RANGE_NOTE,
        PREDICT_OPTIONS,
        RULES,
        load_trained,
        predict_source,
        target_range,
    )

    options = {
        option.name: option for option in (*PRAAT_OPTIONS, DURATIONS, *INPUT_OPTIONS, *PREDICT_OPTIONS)
    }
    settings, group = request.settings("predict", list(options.values())), request.only_group()
    trained = load_trained(RULES if request.words[0] in ("", RULES) else full_path(request.words[0], "model"))
    recording = group.load(settings, with_grid=False) if group.sound or group.pitch else None
    own_range = (
        recording is not None
        and request.words[1] == "1"
        and settings["mean"] is None
        and settings["speaker"] is None
    )
    target = target_range(trained, settings, recording.utterance.contour if recording and own_range else None)
    fit = replace(predict_source(trained, grid_path(group), target, settings, []), name=group.name)
    if own_range:
        fit = replace(fit, notes=(*fit.notes, OWN_RANGE_NOTE))
    fit = measured_against(fit, recording.utterance.contour) if recording else fit
    answer.fit(fit, group, recording, settings)


def tree(request: Request, answer: Answer) -> None:
    from ..cli.trees import LOG_NAME
    from ..fitting.fits import measured_against
    from ..tree.workbench import run_tree

    tree_file, definition, control, builtin, python, solver, tiers = request.words
    settings, group = (
        request.settings("tree", (*PRAAT_OPTIONS, *INPUT_OPTIONS)),
        request.only_group(needed=False),
    )
    if not (tree_file or control or group.grid):
        raise Pyf0Error(
            "There is no tree. Select a TextGrid with nested tiers, or give a tree file or a control file."
        )
    # Praat has no working folder that a user would find.
    log = Path(control).with_name(LOG_NAME) if control else None
    result = run_tree(
        tree_file or (group.grid and group.grid.path),
        definition=definition or None,
        control=control or None,
        builtin=None if python else builtin,
        python=python or None,
        tiers=tiers.split(",") if tiers else None,
        solver=solver,
        log=log,
    )
    answer.tell([result.summary, f"The whole log is in {log}"] if log else [result.definition])
    rows = [
        {"parameter": n, "value": v, "standard_error": result.standard_errors.get(n)}
        for n, v in result.parameters.items()
    ]
    if settings.pop("methods"):
        answer.tell(result.methods().split("\n"))
    if result.tree:
        answer.tell([result.tree.s_expression(), " ".join(f"{value:.6g}" for value in result.values)])
    if log or not result.fit:
        answer.object(format_table(rows), "tree_parameters")
    if result.fit:
        recording = group.load(settings, with_grid=False) if group.sound or group.pitch else None
        fit = result.fit if tree_file else replace(result.fit, name=group.name)
        fit = measured_against(fit, recording.utterance.contour) if recording else fit
        answer.fit(fit, group, recording, settings)
