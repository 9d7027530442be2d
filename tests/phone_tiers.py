"""Tiers of phones from a line of text, and the syllables built from them."""

import numpy as np
from support import intervals

from pyf0.segments.pauses import PAUSES
from pyf0.segments.syllables import syllables_from_phones


def tiers(text, step=0.1):
    """Phones are parted by spaces, and words by |."""
    words = [word.split() for word in text.split("|")]
    labels = [label for word in words for label in word]
    edges = np.cumsum([0, *map(len, words)]) * step
    return (
        intervals("phones", np.arange(len(labels) + 1) * step, labels),
        intervals("words", edges, ["".join(word) for word in words]),
    )


def built(text, **settings):
    found = syllables_from_phones(*tiers(text), PAUSES.default, settings)
    return ".".join(part.label.replace(" ", "") for part in found.intervals), found.note
