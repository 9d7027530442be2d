"""What Praat asks about output folders: which one a form should offer."""

from __future__ import annotations

from pathlib import Path

from .caller import find_caller, has_windows
from .exchange import Answer, Request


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
