"""A model of one's own: each word is a rise and a fall, and each peak is lower than the one before.

pyf0 tree --python examples/tree/hat_model.py -u examples/speech/cold_hearted.TextGrid --tiers words
"""

from collections.abc import Iterator
from typing import Any

# Name: default, step of the search, help.
PARAMETERS = {
    "Floor": (80.0, 5.0, "F0 between the peaks, in Hz"),
    "Peak": (30.0, 5.0, "Height of the first peak, in Hz"),
    "Decay": (0.9, 0.05, "What each word multiplies the peak by"),
}
RULES = {"SkipShort": "Words shorter than 150 ms have no peak"}


def model(tree: Any, p: Any) -> Iterator[tuple[float, Any, float]]:
    """Yield each value with its node and how far through that node it lies."""
    for number, word in enumerate(tree.find("words")):
        skipped = p.SkipShort and word.end - word.start < 0.15
        yield p.Floor, word, 0.1
        yield p.Floor + (0 if skipped else p.Peak * p.Decay**number), word, 0.5
