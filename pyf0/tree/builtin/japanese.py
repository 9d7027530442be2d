"""A Japanese phrase model, with one value in Hz for each mora.

Poser's paper names these parameters and rules but gives no equations. The equations are pyf0's.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from ..nodes import MORA_SECONDS, Node, same_type

PARAMETERS = {
    "Base": (100.0, 5.0, "F0 of a low mora at the start of the utterance, in Hz"),
    "Range": (60.0, 5.0, "Height of a high mora above a low one, in Hz"),
    "DsRatio": (0.7, 0.1, "What each accent multiplies the range by, for the rest of its major phrase"),
    "DecSlope": (10.0, 1.0, "Slope of the declination line, in Hz a second at eight morae a second"),
    "Beta": (1.0, 0.1, "Time constant of the smoothing, in morae"),
}
RULES = {
    "Downstep": "An accent lowers the high morae of the later minor phrases in its major phrase",
    "Declination": "F0 falls along a straight line through the utterance",
}
VOCABULARY = ("major phrase", "minor phrase", "mora", "morae", "accent")
_MOST_MORAE = 10_000


def minor_phrases(tree: Node) -> list[Node]:
    phrases = tree.find("minor phrase")
    if not phrases:
        raise tree.error(
            'there is no "minor phrase". Call the nodes or the tier that, or choose another model.'
        )
    return phrases


def major_phrase_of(node: Node) -> Node:
    while node.parent and not same_type(node.type, "major phrase"):
        node = node.parent
    return node


def model(tree: Node, p: Any) -> Iterator[tuple[float, Node, float]]:
    level, elapsed, height, major = 0.0, 0.0, p.Range, None
    follow = 1 - math.exp(-1 / p.Beta) if p.Beta > 0 else 1.0
    for phrase in minor_phrases(tree):
        timed = phrase.find("mora") or phrase.find("morae")
        morae, accent = phrase.number("morae", len(timed) or None), phrase.number("accent", 0)
        if morae % 1 or accent % 1 or not 1 <= morae <= _MOST_MORAE or not 0 <= accent <= morae:
            raise phrase.error(
                f"morae is {morae:g} and accent {accent:g}. Give 1 to {_MOST_MORAE} morae, and accent 0 or one of them."
            )
        if major_phrase_of(phrase) is not major:
            height, major = p.Range, major_phrase_of(phrase)
        for mora in range(1, int(morae) + 1):
            # The first mora is low unless it is accented, and those after the accent are low.
            high = mora == accent or (mora > 1 and (not accent or mora < accent))
            level += follow * (height * high - level)
            value = p.Base + level - p.DecSlope * elapsed * p.Declination
            yield (
                (value, timed[mora - 1], 0.5)
                if len(timed) == morae
                else (value, phrase, (mora - 0.5) / morae)
            )
            elapsed += MORA_SECONDS
        if accent and p.Downstep:
            height *= p.DsRatio
