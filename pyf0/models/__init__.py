"""The models of F0, and their registry. Other packages add theirs under the entry-point group `pyf0.models`.

`fujisaki`, `approximation` (qTA and task dynamics), `am`, `momel` and `intsint` each have a `model` module with
the options and parameters. `target_line` has the models that are only predicted. `solver` and `common` are shared.
"""

from __future__ import annotations

import warnings
from functools import cache
from importlib import import_module
from typing import Any

from ..core.errors import Pyf0Warning, UsageError, suggest
from ..core.model import Model

_BUILT_IN = {
    "fujisaki": "fujisaki.model:Fujisaki",
    "fujisaki-tone": "fujisaki.model:FujisakiTone",
    "qta": "approximation.model:Qta",
    "td": "approximation.model:TaskDynamic",
    "am": "am.model:AutosegmentalMetrical",
    "momel": "momel.model:Momel",
    "intsint": "intsint.model:Intsint",
    "tobi": "target_line:Tobi",
    "apl": "target_line:Apl",
    "tree": "target_line:Tree",
}


@cache
def _external() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group="pyf0.models") if entry.name not in _BUILT_IN}


def model_names() -> list[str]:
    return [*_BUILT_IN, *_external()]


@cache
def get_model(name: str) -> Model:
    if name in _BUILT_IN:
        module, kind = _BUILT_IN[name].split(":")
        return getattr(import_module(f".{module}", __name__), kind)()
    if name not in _external():
        raise UsageError(f'There is no model "{name}". {suggest(name, model_names())}')
    try:
        return _external()[name].load()()
    except Exception as error:
        raise UsageError(
            f'The model "{name}" cannot be loaded ({error}). Reinstall or remove its package.'
        ) from error


def all_models() -> list[Model]:
    """Return every model that loads, with a warning for each that does not."""
    models = []
    for name in model_names():
        try:
            models.append(get_model(name))
        except UsageError as error:
            warnings.warn(str(error), Pyf0Warning, stacklevel=2)
    return models


def fitting_models() -> list[Model]:
    """Return the models that can be fitted to one recording."""
    return [model for model in all_models() if type(model).fit is not Model.fit]
