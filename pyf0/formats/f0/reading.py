"""The one way of recognising a file of F0: each reader in turn returns its frames, or None if it is not theirs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.options import Settings
from ..files import read_text
from ..praat_text import pitch_tier_points
from ..sheets import WORKBOOK_SUFFIXES
from ..siblings import TABLE_SUFFIXES, TRACK_SUFFIXES
from ..track_digits import unpacked
from . import fixed_layouts, phonetics_tools, toolkits, trackers
from .contours import contour_of, frames_of_points
from .frames import F0Table
from .options import has_options
from .source import F0File
from .text_table import looks_like_f0_table, with_guessed_headings

_READERS: tuple[Callable[[F0File], F0Table | None], ...] = (
    # Known by their first bytes, whatever their name.
    toolkits.read_ssff,
    toolkits.read_reaper,
    toolkits.read_world,
    toolkits.read_esps,
    toolkits.read_kaldi,
    trackers.read_numpy,
    phonetics_tools.read_voicesauce_mat,
    trackers.read_arff,
    # Known by their name, since they have no header.
    trackers.read_penn_tensors,
    toolkits.read_hts,
    fixed_layouts.read_ten_ms,
    fixed_layouts.read_momel,
    toolkits.read_bare_floats,
    # Tables, known by their headings or their layout.
    trackers.read_opensmile,
    phonetics_tools.read_praatsauce,
    phonetics_tools.read_voicesauce,
    phonetics_tools.read_prosodypro,
    trackers.read_swiftf0,
    trackers.read_crepe,
    trackers.read_penn,
    trackers.read_pyin,
    toolkits.read_snack,
)


def is_f0_file(path: Path) -> bool:
    """Whether a file that the user named is to be read as F0, not as a sound."""
    suffixes = (
        *TRACK_SUFFIXES,
        *TABLE_SUFFIXES,
        *WORKBOOK_SUFFIXES,
        *phonetics_tools.PROSODYPRO_SUFFIXES,
        ".pitchtier",
    )
    # People also give this ending of Praat's to tables of their own.
    if path.suffix.lower() == ".pitch":
        return looks_like_f0(path)
    return path.suffix.lower() in suffixes or toolkits.has_f0_header(F0File(path))


def looks_like_f0(path: Path) -> bool:
    """Whether a file met in a folder holds F0, where its ending does not tell."""
    source = F0File(path)
    if source.suffix == ".f0" or toolkits.has_f0_header(source) or path.name.endswith(trackers.PENN_ENDING):
        return True
    if source.suffix in (".arff", ".mat", ".npy"):
        try:
            frames = recognise(source)
        except Pyf0Error:
            return False
        return source.suffix != ".arff" or frames.f0 is not None
    # The headings alone of a wide table may fill the shorter head.
    head = source.head_text if "\n" in source.head_text else source.head.decode(errors="replace")
    return looks_like_f0_table(head)


def recognise(source: F0File) -> F0Table:
    for read in _READERS:
        if (frames := read(source)) is not None:
            return frames
    return with_guessed_headings(source.table)


def read_pitch_tier(text: str, settings: Settings, notes: list[str]) -> Contour:
    times, hz, start, end = pitch_tier_points(text, notes)
    if not times.size:
        return Contour.of(times, hz, start, end)
    doubts: list[str] = []
    contour = unpacked(contour_of(frames_of_points(times, hz, (start, end)), settings, doubts))
    # The units of pyf0's own track are beyond doubt.
    if contour.confidence is None or has_options(settings):
        notes += doubts
    return contour


def read_f0(path: Path, settings: Settings, notes: list[str]) -> Contour:
    if settings["encoding"]:
        with suppress(Pyf0Error):  # binary F0
            read_text(path, settings["encoding"], notes)  # for its note, if the text is in Unicode
    return contour_of(recognise(F0File(path, settings["encoding"])), settings, notes)
