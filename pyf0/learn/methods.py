"""The methods paragraph of a training."""

from __future__ import annotations

from collections.abc import Sequence

from ..core import references
from ..core.options import Settings
from ..fitting.methods import Analysis, paragraph, settings_text
from .examples import Learner

_PLATFORM = "with one set of values for each category of labels (Prom-on et al., 2016)"
# For each learner: words that go on from "The data were used to train", and the works that they cite.
_CREDITS = {
    "tobi": (
        "pyf0's version of the regression on ToBI labels of Black and Hunt (1996)",
        [references.BLACK_1996],
    ),
    "apl": ("pyf0's version of the rules of Anderson et al. (1984)", [references.ANDERSON_1984]),
    "qta": (
        f"the target approximation model (Prom-on et al., 2009), {_PLATFORM}",
        [references.PROM_ON_2009, references.PROM_ON_2016],
    ),
    "td": (
        f"the task-dynamic model (Saltzman and Munhall, 1989), {_PLATFORM}",
        [references.SALTZMAN_1989, references.PROM_ON_2016],
    ),
    "am": (
        f"the autosegmental-metrical model (Pierrehumbert, 1980), {_PLATFORM}",
        [references.PIERREHUMBERT_1980, references.PROM_ON_2016],
    ),
    "fujisaki-tone": (
        f"the command–response model with tone commands (Fujisaki et al., 2005), {_PLATFORM}",
        [references.FUJISAKI_2005, references.PROM_ON_2016],
    ),
}


def training_paragraph(
    learner: Learner, analyses: Sequence[Analysis], settings: Settings, extent: str
) -> str:
    """`extent` is the training's own note on how much it saw and how it was tested."""
    what, works = _CREDITS[learner.name]
    sentences = [f"The data were used to train {what}."]
    if chosen := settings_text(learner.options, [settings]):
        sentences.append(f"The settings were {chosen}, and otherwise the defaults.")
    return paragraph(analyses, [*sentences, extent.replace("Trained on", "It was trained on", 1)], works)
