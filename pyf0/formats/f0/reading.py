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
from . import (
    crepe,
    esps,
    hts,
    kaldi,
    momel,
    numpy_files,
    opensmile,
    penn,
    praatsauce,
    prosodypro,
    pyin,
    reaper,
    ssff,
    swiftf0,
    ten_ms,
    voicesauce,
    world,
)
from .contours import contour_of, frames_of_points
from .frames import Frames
from .headless import with_guessed_headings
from .options import has_options
from .source import Source
from .text_table import looks_like_f0_table

_READERS: tuple[Callable[[Source], Frames | None], ...] = (
    # Known by their first bytes, whatever their name.
    ssff.read,
    reaper.read,
    world.read,
    esps.read_binary,
    kaldi.read,
    numpy_files.read,
    voicesauce.read_mat,
    opensmile.read_arff,
    # Known by their name, since they have no header.
    penn.read_tensors,
    hts.read,
    ten_ms.read,
    momel.read,
    world.read_bare,
    # Tables, known by their headings or their layout.
    opensmile.read,
    praatsauce.read,
    voicesauce.read,
    prosodypro.read,
    swiftf0.read,
    crepe.read,
    penn.read,
    pyin.read,
    esps.read,
)


def _has_f0_header(source: Source) -> bool:
    is_marked = source.head.startswith((ssff.MAGIC, reaper.MAGIC, world.MAGIC))
    return is_marked or esps.is_esps(source) or kaldi.is_kaldi(source)


def is_f0_file(path: Path) -> bool:
    """Whether a file that the user named is to be read as F0, not as a sound."""
    suffixes = (*TRACK_SUFFIXES, *TABLE_SUFFIXES, *WORKBOOK_SUFFIXES, *prosodypro.SUFFIXES, ".pitchtier")
    # People also give this ending of Praat's to tables of their own.
    if path.suffix.lower() == ".pitch":
        return looks_like_f0(path)
    return path.suffix.lower() in suffixes or _has_f0_header(Source(path))


def looks_like_f0(path: Path) -> bool:
    """Whether a file met in a folder holds F0, where its ending does not tell."""
    source = Source(path)
    if source.suffix == ".f0" or _has_f0_header(source) or path.name.endswith(penn.PITCH_ENDING):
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


def recognise(source: Source) -> Frames:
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
    return contour_of(recognise(Source(path, settings["encoding"])), settings, notes)
