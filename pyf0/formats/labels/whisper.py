"""Word times in the JSON of openai-whisper, WhisperX and whisper-timestamped."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from ...core.errors import Pyf0Error
from ...core.lists import first_few
from ...core.tiers import Interval, IntervalTier, Tier
from ..files import read_text
from .common import Context, reading_json, seconds, without_overlaps

_FIRST_KEY = re.compile(r'\{\s*"(text|segments|word_segments|words|language|task|duration)"\s*:')
_SEGMENTS = re.compile(r'"segments"\s*:\s*\[\s*\{')
_PUNCTUATION = ' .,;:!?¿¡…"“”„«»。，、！？'
_HESITATION = "[*]"  # whisper-timestamped's mark for what lies between words
_SEGMENT_TIER = "utterances"  # a tier called "segments" would be taken for phones
_NO_WORD_TIMES = (
    'Tier "words" has no times, since Whisper timed only whole utterances. '
    "Run Whisper again with its word timestamps turned on."
)


def is_whisper(path: Path, head: str) -> bool:
    """Whether this is a transcript in segments. The whole text comes first, and may fill the head."""
    if not _FIRST_KEY.match(head):
        return False
    try:
        text = head if _SEGMENTS.search(head) else read_text(path)
    except (OSError, Pyf0Error):
        return False
    return bool(_SEGMENTS.search(text)) and '"text"' in text


def _is_timed(item: Any) -> bool:
    return item.get("start") is not None and item.get("end") is not None


def _interval(item: Any, label: str) -> Interval:
    return Interval(seconds(item["start"]), seconds(item["end"]), label)


def _spelling(word: Any) -> str:
    return str((word["word"] if "word" in word else word["text"]).strip(_PUNCTUATION))


def _word_tier(content: Any, context: Context) -> Tier:
    words = [word for segment in content["segments"] for word in segment.get("words") or []]
    words = [word for word in words or content.get("words") or [] if _spelling(word) not in ("", _HESITATION)]
    timed = [_interval(word, _spelling(word)) for word in words if _is_timed(word)]
    if not timed:
        return IntervalTier("words", (), _NO_WORD_TIMES)
    # WhisperX cannot align numerals and signs.
    if untimed := [f'"{_spelling(word)}"' for word in words if not _is_timed(word)]:
        context.note(f"{len(untimed)} word(s) have no times, and were left out: {first_few(untimed)}.")
    return without_overlaps("words", timed, context)


def parse(text: str, context: Context) -> list[Tier]:
    problem = "This is not a whole transcript, with segments and their times. Run Whisper again."
    with reading_json(text, problem) as content:
        segments = [_interval(part, part["text"].strip()) for part in content["segments"] if _is_timed(part)]
        return [_word_tier(content, context), without_overlaps(_SEGMENT_TIER, segments, context)]
