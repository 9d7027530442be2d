"""Files of labels that only say what was said, and so count as a text to be aligned."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..formats.labels import is_whispers
from ..formats.texts import holds_only_utterances
from .inputs import read_annotation


def are_only_text(labels: Sequence[Path], settings: Settings) -> bool:
    """Return whether a recording's labels are Whisper's or mere utterances, and none of their tiers is asked for."""
    if len(labels) != 1:
        return False
    try:
        annotation = read_annotation(labels[0], [], settings.get("encoding"))
        is_whisper = is_whispers(labels[0])
        for name in ("tier", "phone_tier", *["within"] * is_whisper):
            with suppress(Pyf0Error):
                if settings.get(name) and annotation.find(settings[name]):
                    return False
        return is_whisper or holds_only_utterances(annotation, labels[0].suffix.lower() == ".eaf")
    except Pyf0Error:
        return False  # whoever reads them will say why


def kept_beside_aligned(labels: Sequence[Path]) -> list[Path]:
    """Return those of a text's files whose tiers stay in use. Whisper's have the names of the aligned ones."""
    return [path for path in labels if not is_whispers(path)]
