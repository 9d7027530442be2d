"""Poser's pause-duration model, with one value for the pause after each minor phrase but the last."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..nodes import Node
from .japanese import major_phrase_of, minor_phrases

UNIT = "ms"
VOCABULARY = ("major phrase", "minor phrase")
PARAMETERS = {
    "MajorPause": (400.0, 50.0, "Length of a pause after a major phrase"),
    "MinorPause": (120.0, 20.0, "Length of a pause after a minor phrase"),
}


def model(tree: Node, p: Any) -> Iterator[tuple[float, Node, float]]:
    phrases = minor_phrases(tree)
    for phrase, following in zip(phrases, phrases[1:], strict=False):
        within = major_phrase_of(phrase) is major_phrase_of(following)
        yield p.MinorPause if within else p.MajorPause, phrase, 1.0
