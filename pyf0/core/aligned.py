"""That a recording's labels come from pyf0's aligner, and not from the user."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from .spelling import spelt

WRONG_TEXT, FAILED = "wrong_text", "failed"
NOT_ALIGNED = "No text was aligned to it, since "  # starts a note that names the way out itself
_NOTE = re.compile(r"Its labels were aligned to its text, with (.+) \((\w+)\)\.")


HOW_ALIGNED = (
    "Its hidden Markov models start from the phonetic class of each phone and were adapted to the recordings "
    "themselves; each boundary lies at the median of its posterior."
)


def way_out() -> str:
    """Return the sentence that ends a message on a missing TextGrid."""
    return (
        "pyf0 can align one to what was said: run pyf0 align (in Praat, Align text), "
        f"or give {spelt('language')} for a file with its text in NAME.txt."
    )


class AlignedLabels(NamedTuple):
    """`state` is unchecked, accepted, edited, wrong_text or failed. `source` says what gave the pronunciations."""

    state: str
    source: str = ""
    error: str = ""

    @property
    def note(self) -> str:
        return f"Its labels were aligned to its text, with {self.source} ({self.state})."

    @property
    def cells(self) -> dict[str, str]:
        return {"alignment": self.state, "aligned_with": self.source}

    @classmethod
    def in_notes(cls, notes: Iterable[str]) -> AlignedLabels | None:
        """Return what the last such note says. A stored fit keeps it only there."""
        found = [match for match in map(_NOTE.fullmatch, notes) if match]
        return cls(found[-1][2], found[-1][1]) if found else None
