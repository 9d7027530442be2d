"""The command "Draw figure...": the figure of `pyf0 plot`, from the selected objects."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..cli.edits import EDIT_OPTIONS, open_edited
from ..core.errors import Pyf0Error
from ..core.options import Option, pick
from ..fitting.fits import measured_against
from ..fitting.inputs import INPUT_OPTIONS
from ..pictures.content import figure_of
from ..pictures.sound import Signal
from ..pictures.style import STYLE_OPTIONS, style_of
from .exchange import Answer, Request, object_name
from .picture_window import Wish

_PAGE = Option("page", int, 1, "the page that the Picture window shows", low=1)
_SELECTION = "selection"  # as a width: that of the Picture window's selection


def _save(wish: Wish, path: Path, answer: Answer) -> None:
    """Not by Praat, which writes no PDF on Windows, and puts the rest of its window into an EPS file."""
    from ..pictures.figure import draw, format_of

    format_of(path)
    picture = figure_of(wish.fits, wish.style, wish.signal)
    drawn = draw(picture, wish.style, path.suffix, lambda ending: path.with_name(path.stem + ending))
    answer.tell([f"Saved {path}"])
    answer.notes(note for note in drawn.notes if note not in picture.notes)


def figure(request: Request, answer: Answer) -> None:
    fit_file, saved_file = request.words
    settings = request.settings("plot", (*STYLE_OPTIONS, _PAGE, *EDIT_OPTIONS, *INPUT_OPTIONS))
    fills = settings["width"] == _SELECTION
    style = style_of(pick(STYLE_OPTIONS, settings | ({"width": None} if fills else {})))
    group = request.only_group(needed=False)
    if not (fit_file or group.grid):
        raise Pyf0Error(
            "There is no fit to draw. Select a fit's TextGrid with the Sound, or give a fit file."
        )
    fit = open_edited(fit_file or (group.grid and group.grid.path), settings)
    if group.grid and not fit_file:
        fit = replace(fit, name=group.grid.name.removesuffix(object_name("", fit.model)))
    signal = None
    group.check_measured("Select the original Sound or F0 with the TextGrid.")
    if group.sound or group.pitch:
        recording = group.load_for(fit, settings)
        signal = None if recording.sound is None else Signal.of(recording.sound)
        # A fit file holds the F0 that it was fitted to, which may have been corrected.
        if fit.measured is None or group.pitch:
            fit = measured_against(fit, recording.utterance.contour)
            fit = replace(fit, findings=recording.utterance.findings)
            answer.tell(recording.utterance.notes)
    answer.wish = Wish(fit, style, signal, fills, settings["page"])
    if saved_file:
        _save(answer.wish, Path(saved_file).expanduser().absolute(), answer)
