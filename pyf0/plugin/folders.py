"""What Praat asks about output folders: which one a form should offer, and their flagged fits one by one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..commands.fit_objects import drawing_of
from ..commands.result import Result
from ..core.errors import Pyf0Error
from ..fitting.files import open_fit
from ..fitting.objects import report_lines
from ..formats.files import read_text
from .caller import find_caller, has_windows
from .exchange import Answer, Request, read_rows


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


def review(request: Request, answer: Answer) -> None:
    """Open the flagged fit of this number, counted from 1."""
    summary, number = Path(request.words[0]).expanduser().absolute(), int(request.words[1])
    rows = read_rows(summary)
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
        answer.sound_file(Path(row["sound"]), fit.end - fit.start)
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
    answer.add(Result(drawing=drawing_of(fit, None, {})), request.selection)
