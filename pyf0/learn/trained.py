"""A trained model, and how it knows the recordings that it was trained on."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field

import numpy as np

from ..core.arguments import (
    OptionValue,
)
from ..core.errors import UsageError
from ..core.shapes import Cell, EvaluationRow
from ..core.tiers import IntervalTier
from ..core.utterance import Utterance
from .learners import get_learner


@dataclass(frozen=True)
class Trained:
    """What `train` learnt. The `parameters` hold for a speaker with this `mean` and `sd` in Hz.

    `speakers` gives those two figures for each speaker, `evaluation` the cross-validated errors, and
    `recordings` the fingerprints of each recording, by which `compare` knows one that is not unseen.
    Each row of `evaluation` says under `register` whether its predictions were given the answer's own range.
    """

    model: str
    mean: float
    sd: float
    parameters: dict[str, object] = field(repr=False)
    settings: dict[str, OptionValue] = field(repr=False)
    speakers: dict[str, list[float]] = field(default_factory=dict)
    evaluation: list[EvaluationRow] = field(default_factory=list, repr=False)
    notes: list[str] = field(default_factory=list)
    recordings: list[str] = field(default_factory=list, repr=False)
    _methods: str = field(default="", repr=False, compare=False)
    _by_file: list[dict[str, Cell]] = field(default_factory=list, repr=False, compare=False)

    def methods(self) -> str:
        """The paragraph for a methods section, which only the training itself can write."""
        if not self._methods:
            raise UsageError(
                "A model from a file has no methods paragraph. See the .methods.txt beside the file."
            )
        return self._methods

    @property
    def evaluation_by_file(self) -> list[dict[str, Cell]]:
        """Each held-out recording's errors and conditions. Empty without conditions, and in a model from a file."""
        return self._by_file

    @property
    def table(self) -> list[dict[str, Cell]]:
        """The weights, or each category's parameters."""
        return get_learner(self.model).table(self.parameters, self.settings)


def fingerprints(utterance: Utterance) -> list[str]:
    """One of the F0, which survives renaming and new labels, and one that survives tracking it anew."""
    contour, tiers = utterance.contour, utterance.annotation.tiers if utterance.annotation else ()
    marks = [tier.intervals if isinstance(tier, IntervalTier) else tier.points for tier in tiers]
    labels = [f"{mark[0]:.3f} {mark[-1]}" for own in marks for mark in own]
    contents = (
        np.rint(contour.hz[contour.voiced]).astype("<i4").tobytes(),
        "\n".join([utterance.name.rpartition("/")[2], *labels]).encode(errors="replace"),
    )
    return [hashlib.sha256(content).hexdigest()[:16] for content in contents]
