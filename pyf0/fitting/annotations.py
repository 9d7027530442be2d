"""Tiers from a file: a TextGrid, or the labels of another program."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.tiers import Annotation
from ..formats import labels, praat_text
from ..formats.files import check_readable, decode, head_of, read_text
from ..formats.siblings import SOUND_SUFFIXES, siblings_of, with_suffixes


def _context(path: Path, stem: str, encoding: str | None, notes: list[str], signal: Any) -> labels.Context:
    is_sound = signal is not None and not isinstance(signal, Contour)

    @cache
    def rate() -> float | None:
        if is_sound:
            return float(signal.sampling_frequency)
        from ..praat.sounds import sound_in

        sounds = with_suffixes(siblings_of(path), SOUND_SUFFIXES)
        return float(sound_in(sounds[0]).sampling_frequency) if sounds else None

    end = None if signal is None else signal.xmax if is_sound else signal.end
    return labels.Context(path, stem, notes, encoding, end if end and end > 0 else None, rate)


def read_annotation_file(
    path: Path, stem: str, encoding: str | None, notes: list[str], signal: Any
) -> Annotation:
    """Return the tiers in a TextGrid or label file.

    `signal` is the recording's Sound or Contour, if at hand. It settles the unit of times that state none.
    """
    check_readable(path)
    head = head_of(path)
    kind = praat_text.object_class(head)
    if kind == "TextGrid" and head.startswith("ooBinary"):
        from ..praat.objects import as_text, read_object

        return praat_text.parse_textgrid(decode(as_text(read_object(path))), notes)
    if kind == "TextGrid":
        return praat_text.parse_textgrid(read_text(path, encoding, notes), notes)
    parser = None if kind else labels.parser_for(path, head)
    if parser is None:
        raise Pyf0Error(
            f"This is {f'a {kind}, ' * bool(kind)}not a TextGrid or label file. Export it as a TextGrid."
        )
    return labels.read_labels(parser, _context(path, stem, encoding, notes, signal))
