"""The models that can be trained."""

from __future__ import annotations

from ..core import references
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
        Categories(
            TargetApproximation("qta", order=3, sloped=True),
            "Target approximation",
            "the target approximation model (Prom-on et al., 2009)",
            references.PROM_ON_2009,
        ),
        Categories(
            TargetApproximation("td", order=2, sloped=False),
            "Task dynamics",
            "the task-dynamic model (Saltzman and Munhall, 1989)",
            references.SALTZMAN_1989,
        ),
        Categories(
            Quadratics(),
            "Autosegmental-metrical",
            "the autosegmental-metrical model (Pierrehumbert, 1980)",
            references.PIERREHUMBERT_1980,
        ),
        Categories(
            ToneCommands(),
            "Fujisaki with tone commands",
            "the command–response model with tone commands (Fujisaki et al., 2005)",
            references.FUJISAKI_2005,
        ),
    )
}


def get_learner(name: str) -> Learner:
    if name not in LEARNERS:
        raise UsageError(f'The model "{name}" cannot be trained. {suggest(name, LEARNERS)}')
    return LEARNERS[name]
