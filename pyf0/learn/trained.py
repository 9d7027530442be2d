"""A trained model, and how it knows the recordings that it was trained on."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from ..core.arguments import (
    OptionValue,
)
from ..core.errors import Pyf0Error, UsageError
from ..core.options import pick
from ..core.results import BaseResult, Table
from ..core.shapes import Cell, EvaluationRow
from ..core.tiers import IntervalTier
from ..core.utterance import Utterance
from ..formats.json_shapes import Number, check_shape, entries, list_of
from .categories import Categories
from .examples import Learner
from .features import POSITIONS
from .learners import get_learner
from .tobi import Regression
from .tone_targets import LEVELS, STAND_INS
from .tones import KINDS


@dataclass(frozen=True, repr=False)
class Trained(BaseResult):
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
        """Return the paragraph for a methods section, which only the training itself can write."""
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

    def _rows(self) -> Table:
        return self.table

    def __repr__(self) -> str:
        return (
            f"<Trained: {self.model}, for a mean of {self.mean:.1f} Hz and a deviation of {self.sd:.1f} Hz>"
        )


def fingerprints(utterance: Utterance) -> list[str]:
    """Return a hash of the F0, which survives renaming and new labels, and one that survives tracking anew."""
    contour, tiers = utterance.contour, utterance.annotation.tiers if utterance.annotation else ()
    marks = [tier.intervals if isinstance(tier, IntervalTier) else tier.points for tier in tiers]
    labels = [f"{mark[0]:.3f} {mark[-1]}" for own in marks for mark in own]
    contents = (
        np.rint(contour.hz[contour.voiced]).astype("<i4").tobytes(),
        "\n".join([utterance.name.rpartition("/")[2], *labels]).encode(errors="replace"),
    )
    return [hashlib.sha256(content).hexdigest()[:16] for content in contents]


# ------------------------------------------------------------------------------------------------------------
# What the file of a trained model must hold.

_REMEDY = "Mend it, or train the model again."
_HZ = Annotated[float, Meta(gt=0, le=100_000)]
_CLASSES = entries(dict.fromkeys(KINDS, dict[str, str]))
_FRACTIONS = entries(
    {level: Number for level in LEVELS if level not in STAND_INS}, optional=dict.fromkeys(STAND_INS, Number)
)
_RULES = entries(
    dict.fromkeys(("top", "reference", "base", "declination", "downstep"), Number)
    | {"fractions": _FRACTIONS},
    optional={"upstep": Annotated[float, Meta(gt=0, le=100)]},
)
_WEIGHT = entries({"feature": str, **dict.fromkeys((*POSITIONS, "most", "syllables"), Number)})
_REGRESSION = entries(
    {
        "intercept": tuple[Number, Number, Number],
        "weights": list_of(_WEIGHT),
        "classes": _CLASSES,
        "tiers": list[str],
        "least_examples": Number,
        "label_counts": dict[str, Number],
        "pool_counts": dict[str, Number],
        "rules": _RULES,
    },
    optional={"guides": list_of(entries({"name": str, "weight": Number, "rules": _RULES}))},
)
_TRAINED = entries(
    {
        "model": str,
        "mean": _HZ,
        "sd": _HZ,
        "settings": entries({}, optional={"classes": _CLASSES}),
        "speakers": dict[str, tuple[_HZ, _HZ]],
        "evaluation": list[dict[str, Any]],
        "notes": list[str],
        "recordings": list[str],
    }
)


def _parameters_shape(learner: Learner) -> Any:
    if isinstance(learner, Categories):
        own, shared = (
            {value.name: Number for value in values} for values in (learner.model.own, learner.model.shared)
        )
        category = entries({"labels": list[str], "syllables": Number, "duration": Number, **own})
        return entries({"categories": list_of(category), "shared": entries(shared)})
    return _REGRESSION if isinstance(learner, Regression) else entries({"rules": _RULES})


def trained_of(content: dict[str, Any]) -> Trained:
    check_shape(content, _TRAINED, _REMEDY)
    learner = get_learner(content["model"])
    check_shape(content, entries({"parameters": _parameters_shape(learner)}), _REMEDY)
    parameters = content["parameters"]
    if isinstance(learner, Categories):
        check_shape(content, entries({"parameters": entries({"shared": dict[str, Number]})}), _REMEDY)
    if isinstance(learner, Categories) and all(row["labels"] for row in parameters["categories"]):
        raise Pyf0Error(f"The category with no labels is missing. {_REMEDY}")
    if isinstance(learner, Regression) and not parameters["weights"]:
        raise Pyf0Error(f"The weights are missing. {_REMEDY}")
    # An option that is newer than the file gets its default.
    settings = content["settings"] | pick(learner.options, content["settings"])
    stored = [item.name for item in fields(Trained) if not item.name.startswith("_")]
    return Trained(**{name: content[name] for name in stored} | {"settings": settings})
