"""Labels from programs other than Praat: one module for each format, and one way of telling which it is."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from ...core.errors import Pyf0Error
from ...core.tiers import Annotation, IntervalTier, Tier, fold
from ..files import head_of, read_text
from . import audacity, ctm, elan, emu, htk, montreal, whisper
from .common import TIER_OF_SUFFIX, Context

__all__ = [
    "ALIGNER_PARSERS",
    "Context",
    "aligner_of",
    "has_entry",
    "holds_labels",
    "is_collection",
    "parser_for",
    "read_labels",
]

Parser = Callable[[str, Context], list[Tier]]

DOCUMENT_SUFFIXES = (".eaf", ".json")  # one such file holds every tier
COLLECTION_SUFFIXES = (".mlf", ".ctm")  # one such file may hold every recording
TIER_SUFFIXES = (*TIER_OF_SUFFIX, *COLLECTION_SUFFIXES, ".txt")
ALIGNER_PARSERS = (montreal.parse_json, montreal.parse_csv, whisper.parse)  # the more exact first
_TIMED_LINE = re.compile(r"^[ \t]*(#[ \t]*$|[\d.,]+[ \t]+[\d.,]+[ \t]+\S)", re.MULTILINE)
# One line such as "4 7 2 9" or "12 30 is too late". A label of the whole sound would start at 0.
_SAID_NUMBERS = re.compile(r"\s*([1-9]\d? \d\d? .*|\d( \d){3,})\s*")
_EMPTY_LENGTH = 0.01  # s; the domain of a file without labels


def is_collection(path: Path) -> bool:
    return path.suffix.lower() in COLLECTION_SUFFIXES or path.name.lower() == "ctm"


def _aligner_parser(path: Path, head: str) -> Parser | None:
    if montreal.is_json(head):
        return montreal.parse_json
    if whisper.is_whisper(path, head):
        return whisper.parse
    return montreal.parse_csv if montreal.is_csv(head) and not head.startswith("{") else None


def aligner_of(path: Path) -> Parser | None:
    """Return the reader for a file of the Montreal aligner or Whisper, or None for any other file."""
    if path.suffix.lower() not in (".json", ".csv", ".tsv") or not path.is_file():
        return None
    try:
        return _aligner_parser(path, head_of(path).lstrip())
    except OSError:
        return None


def is_whispers(path: Path) -> bool:
    return aligner_of(path) is whisper.parse


def parser_for(path: Path, head: str) -> Parser | None:
    """The reader of this file, told from its first lines and, where formats look alike, from its ending."""
    suffix, head = path.suffix.lower(), head.lstrip(" \n")
    if head.startswith(htk.MLF_MARK):
        return htk.parse_mlf
    if suffix == ".eaf" or elan.MARK in head:
        return elan.parse
    if path.name.lower().endswith(emu.ENDING) or emu.is_emu(head):
        return emu.parse
    if suffix == ".ctm" or path.name.lower() == "ctm":
        return ctm.parse
    if aligner := aligner_of(path):
        return aligner
    if suffix not in TIER_OF_SUFFIX:
        return audacity.parse if audacity.is_audacity(head) else None
    if emu.is_xlabel(head):
        return emu.parse_xlabel
    if audacity.is_audacity(head) and not htk.has_more_columns(head):
        return audacity.parse
    return htk.parse_timit if suffix in htk.TIMIT_SUFFIXES else htk.parse


def holds_labels(path: Path) -> bool:
    """Whether a file beside a recording holds timed labels. A .lab may be a transcript, and a .txt F0."""
    try:
        head = head_of(path) if path.is_file() else ""
    except OSError:
        return path.suffix.lower() in TIER_OF_SUFFIX  # so that reading it gives the cause
    parser = parser_for(path, head) if head.strip() else None
    if path.suffix.lower() in TIER_OF_SUFFIX or parser is htk.parse_mlf:
        return bool(_TIMED_LINE.search(head)) and not _SAID_NUMBERS.fullmatch(head)
    return parser is not None and (parser is not audacity.parse or audacity.has_text(head))


@lru_cache(maxsize=16)
def _recordings_in(path: Path, _changed: int, _size: int) -> frozenset[str]:
    module = htk if path.suffix.lower() == ".mlf" else ctm
    return frozenset(map(fold, module.timed_recordings(read_text(path))))


def has_entry(collection: Path, stem: str) -> bool:
    """Whether an MLF or CTM for a whole folder holds this recording."""
    try:
        status = collection.stat()
        return fold(stem) in _recordings_in(collection, status.st_mtime_ns, status.st_size)
    except (OSError, Pyf0Error):
        return False


def _last_time(tier: Tier) -> float:
    marks = tier.intervals if isinstance(tier, IntervalTier) else tier.points
    return max((mark[-2] for mark in marks), default=0.0)


def read_labels(parser: Parser, context: Context) -> Annotation:
    tiers = parser(read_text(context.path, context.encoding, context.notes), context)
    end = max(map(_last_time, tiers), default=0.0) or _EMPTY_LENGTH
    # These files state no domain, and need not label the last silence. Far shorter ones are worth a note.
    if context.duration and context.duration / 2 < end < context.duration:
        end = context.duration
    return Annotation(tuple(tiers), 0.0, end)
