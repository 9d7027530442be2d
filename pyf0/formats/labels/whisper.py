"""Word times in the JSON of openai-whisper, WhisperX and whisper-timestamped."""

from __future__ import annotations

import math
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
    """Whether a word or segment has both times. WhisperX leaves them out, or writes NaN, where it fails."""
    return all(item.get(edge) is not None and not math.isnan(float(item[edge])) for edge in ("start", "end"))


def _spelling(word: Any) -> str:
    return str((word["word"] if "word" in word else word["text"]).strip(_PUNCTUATION))


def _tier(name: str, items: list[tuple[Any, str]], context: Context) -> Tier:
    if untimed := [f'"{label}"' for item, label in items if not _is_timed(item)]:
        context.note(f"{len(untimed)} of the {name} have no times, and were left out: {first_few(untimed)}.")
    timed = [
        Interval(seconds(item["start"]), seconds(item["end"]), label)
        for item, label in items
        if _is_timed(item)
    ]
    return without_overlaps(name, timed, context)


def _word_tier(content: Any, context: Context) -> Tier:
    words = [word for segment in content["segments"] for word in segment.get("words") or []]
    words = [word for word in words or content.get("words") or [] if _spelling(word) not in ("", _HESITATION)]
    if not any(map(_is_timed, words)):
        return IntervalTier("words", (), _NO_WORD_TIMES)
    return _tier("words", [(word, _spelling(word)) for word in words], context)


def parse(text: str, context: Context) -> list[Tier]:
    problem = "This is not a whole transcript, with segments and their times. Run Whisper again."
    with reading_json(text, problem) as content:
        segments = [(segment, segment["text"].strip()) for segment in content["segments"]]
        return [_word_tier(content, context), _tier(_SEGMENT_TIER, segments, context)]
