"""The models that can be trained."""

from __future__ import annotations

from ..core.errors import UsageError, suggest
from .apl import Rules
from .categories import Categories
from .category_models import Quadratics, TargetApproximation, ToneCommands
from .examples import Learner
from .tobi import Regression

LEARNERS: dict[str, Learner] = {
    learner.name: learner
    for learner in (
        Regression(),
        Rules(),
        Categories(TargetApproximation("qta", order=3, sloped=True), "Target approximation"),
        Categories(TargetApproximation("td", order=2, sloped=False), "Task dynamics"),
        Categories(Quadratics(), "Autosegmental-metrical"),
        Categories(ToneCommands(), "Fujisaki with tone commands"),
    )
}


def get_learner(name: str) -> Learner:
    if name not in LEARNERS:
        raise UsageError(f'The model "{name}" cannot be trained. {suggest(name, LEARNERS)}')
    return LEARNERS[name]
