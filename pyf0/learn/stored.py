"""What the file of a trained model must hold."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from ..core.errors import Pyf0Error
from ..core.options import pick
from ..formats.json_shapes import check_shape
from .categories import Categories
from .examples import Learner
from .features import POSITIONS
from .inventory import KINDS
from .learners import get_learner
from .rule_targets import LEVELS
from .tobi import Regression
from .trained import Trained

_REMEDY = "Mend it, or train the model again."
_HZ = range(0, 100_000)
_CLASSES = dict.fromkeys(KINDS, {str: str})
_RULES = {
    **dict.fromkeys(("top", "reference", "base", "declination", "downstep"), float),
    "fractions": dict.fromkeys(LEVELS, float),
}
_REGRESSION = {
    "intercept": (float,) * len(POSITIONS),
    "weights": [{"feature": str, **dict.fromkeys((*POSITIONS, "most", "syllables"), float)}],
    "guides?": [{"name": str, "weight": float, "rules": _RULES}],
    "classes": _CLASSES,
    "tiers": [str],
    "least_examples": float,
    "label_counts": {str: float},
    "pool_counts": {str: float},
    "rules": _RULES,
}
_TRAINED = {
    "model": str,
    "mean": _HZ,
    "sd": _HZ,
    "settings": {"classes?": _CLASSES},
    "speakers": {str: (_HZ, _HZ)},
    "evaluation": [{}],
    "notes": [str],
    "recordings": [str],
}


def _parameters_shape(learner: Learner) -> dict[Any, Any]:
    if isinstance(learner, Categories):
        own, shared = (
            {value.name: float for value in values} for values in (learner.theory.own, learner.theory.shared)
        )
        category = {"labels": [str], "syllables": float, "duration": float, **own}
        return {"categories": [category], "shared": {**shared, str: float}}
    return _REGRESSION if isinstance(learner, Regression) else {"rules": _RULES}


def trained_of(content: dict[str, Any]) -> Trained:
    check_shape(content, _TRAINED, _REMEDY)
    learner = get_learner(content["model"])
    check_shape(content.get("parameters"), _parameters_shape(learner), _REMEDY, "parameters")
    parameters = content["parameters"]
    if isinstance(learner, Categories) and all(row["labels"] for row in parameters["categories"]):
        raise Pyf0Error(f"The category with no labels is missing. {_REMEDY}")
    if isinstance(learner, Regression) and not parameters["weights"]:
        raise Pyf0Error(f"The weights are missing. {_REMEDY}")
    # An option that is newer than the file gets its default.
    settings = content["settings"] | pick(learner.options, content["settings"])
    stored = [item.name for item in fields(Trained) if not item.name.startswith("_")]
    return Trained(**{name: content[name] for name in stored} | {"settings": settings})
