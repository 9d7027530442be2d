"""The figures that a run writes beside its other files."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import Settings
from ..fitting.inputs import read_mono
from ..formats.siblings import SOUND_SUFFIXES
from ..pictures.content import figure_of
from ..pictures.figure import draw
from ..pictures.layout import Picture
from ..pictures.sound import Signal
from ..pictures.style import plot_ending, plot_style_of


def picture_for(fits: Fit | Mapping[str, Fit], sound: Path | None, settings: Settings) -> Picture | str:
    """Return the picture, or a note on why there is none: a tier that only the figure needs must not cost the fit."""
    style, first = plot_style_of(settings), fits if isinstance(fits, Fit) else next(iter(fits.values()))
    try:
        signal = None
        if sound is not None and sound.suffix.lower() in SOUND_SUFFIXES and style.signal != "none":
            signal = Signal.of(
                read_mono(sound, settings.get("channel") or first.settings.get("channel"), [], like=first)
            )
        return figure_of(fits, style, signal)
    except Pyf0Error as error:
        return f"No figure was drawn. {error}"


def write_figure(picture: Picture | str, path_for: Callable[[str], Path], settings: Settings) -> list[str]:
    """Returns the notes for the user."""
    if isinstance(picture, str):
        return [picture]
    return draw(picture, plot_style_of(settings), plot_ending(settings), path_for).notes
