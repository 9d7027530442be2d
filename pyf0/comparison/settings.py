"""The options of a comparison, and from them each model's own."""

from __future__ import annotations

from typing import Any

from ..core.errors import UsageError
from ..core.model import Model
from ..core.options import Option, Settings, pick, resolve
from ..core.spelling import spelt
from ..core.unused import unmet_notes, unused_notes
from ..fitting.auto_alignment import aligning_beyond
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.model_options import SET, set_for_single_models
from ..models import fitting_models, get_model
from ..segments.syllables import SYLLABLE_OPTIONS
from ..tracking.frames import OCTAVE_REPAIR

_SHARED_OPTIONS = (*SYLLABLE_OPTIONS, OCTAVE_REPAIR)
FOLDS = Option("folds", int, 5, "folds for the error on held-out frames; 0 skips it", low=0, high=20)
COMPARE_OPTIONS = (
    Option("models", list, None, "the models to compare; all by default, none when `trained` is given"),
    Option("trained", list, None, "files of trained models, whose predictions are ranked too"),
    SET,
    FOLDS,
    Option(
        "held_out",
        float,
        0.05,
        "length of each held-out stretch",
        "s",
        low=0.01,
        high=1,
        needs=("folds", "trained"),
    ),
    *_SHARED_OPTIONS,
    *aligning_beyond(_SHARED_OPTIONS),
)


def _shared_with(model: Model, settings: Settings) -> dict[str, Any]:
    names = {option.name for option in _SHARED_OPTIONS} & {option.name for option in model.options}
    # `tier` means syllables here, which is not what it means to the models that need none.
    if "syllables" not in model.needs:
        names.discard("tier")
    return {name: settings[name] for name in names}


def idle_option_notes(settings: Settings) -> list[str]:
    """Return notes on the options that reach none of the models. Each model reports on its own."""
    models = map(get_model, model_settings(settings))
    reached = {name for model in models for name in _shared_with(model, settings)}
    idle = [option for option in _SHARED_OPTIONS if option.name not in reached]
    return unmet_notes(COMPARE_OPTIONS, settings) + unused_notes(idle, settings, "on the chosen models")


def model_settings(settings: Settings) -> dict[str, dict[str, Any]]:
    """Return each chosen model's checked settings."""
    if settings["folds"] == 1:
        raise UsageError(f"{spelt('folds')} is 1. Give 0, or 2 and more.")
    names = settings["models"] or ([] if settings["trained"] else [model.name for model in fitting_models()])
    given = {model.name: _shared_with(model, settings) for model in map(get_model, names)}
    set_for_single_models(given, settings["set"] or [])
    return {
        name: resolve(get_model(name).options, own) | pick(INPUT_OPTIONS, settings)
        for name, own in given.items()
    }


def how_compared(settings: Settings) -> list[str]:
    """Return sentences for the methods paragraph."""
    sentences = ["All models were scored on the same frames, those that each of them describes."]
    if settings["folds"]:
        sentences.append(
            f"The held-out error was taken in {settings['folds']} folds, on stretches of "
            f"{1000 * settings['held_out']:g} ms that the fit had not seen."
        )
    if settings["trained"]:
        sentences.append(f"The predictions of {len(settings['trained'])} trained model(s) were scored too.")
    return sentences
