"""Tiers from a file: a TextGrid, or the labels of another program."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ..core.contour import Contour
from ..core.errors import Pyf0Error, already_blamed
from ..core.spelling import spelt
from ..core.tiers import Annotation, IntervalTier, PointTier, fold
from ..formats import labels, praat_text
from ..formats.files import check_readable, decode, head_of, read_text
from ..formats.labels.common import POINT_TIERS
from ..formats.siblings import SOUND_SUFFIXES, are_rivals, holds_all_tiers, siblings_of, with_suffixes

LABELS_READ_FROM = "The labels were read from"


class WithAligned(list[Any]):
    """The user's utterances, and then the labels that were aligned to them. These are no rivals."""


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


def notes_on_names(found: Sequence[Path], stem: str) -> list[str]:
    """Return a note for the labels beside a recording that the user may not expect to be read."""
    unusual = [
        path.name for path in found if fold(path.name) != fold(f"{stem}.TextGrid") and holds_all_tiers(path)
    ]
    return [f"{LABELS_READ_FROM} {' and '.join(unusual)}."] if unusual else []


def read_together(sources: Sequence[Any], read: Callable[[Any], Annotation], notes: list[str]) -> Annotation:
    """Return the tiers of several sources. A broken file of one tier stops only what uses that tier."""
    files = [source for source in sources if isinstance(source, Path)]
    if are_rivals(files) and not isinstance(sources, WithAligned):
        raise already_blamed(
            f"{files[0]} or {' or '.join(path.name for path in files[1:])} could be the "
            f"recording's labels. Name one with {spelt('textgrid')}, or save it as a .TextGrid named like the sound."
        )
    parts, errors = [], []
    for source in sources:
        try:
            parts.append(read(source))
        except Pyf0Error as error:
            name = labels.Context(source, "", []).stated_tier if source in files else None
            errors.append(error)
            if name is None or len(errors) == len(sources):
                raise (error if name is None else errors[0]) from None
            fault = str(error).replace(str(source), source.name)
            notes.append(f'{fault} Until then tier "{name}" counts as empty, and cannot be used.')
            tier = PointTier(name, (), fault) if name in POINT_TIERS else IntervalTier(name, (), fault)
            parts.append(Annotation((tier,), math.inf, -math.inf))
    tiers = tuple(tier for part in parts for tier in part.tiers)
    return Annotation(tiers, min(part.start for part in parts), max(part.end for part in parts))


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
