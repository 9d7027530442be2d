"""Shares out the options of a run among the models that it fits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..core.arguments import OptionValue
from ..core.errors import UsageError
from ..core.model import Model
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..models import get_model

SET = Option("set", list, None, "options of single models, such as td.split=true,qta.order=5")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def models_named(names: str | Sequence[str]) -> list[Model]:
    """Return the models in a list of names, or in names with commas between them."""
    listed = names.split(",") if isinstance(names, str) else list(names)
    models = [get_model(name.strip()) for name in listed or [""]]
    return list({model.name: model for model in models}.values())


def options_of(models: Sequence[Model]) -> list[Option]:
    """Return what a run of these models takes. Of options that share a name, the first stands for all."""
    by_name: dict[str, Option] = {}
    for model in models:
        for option in model.options:
            by_name.setdefault(option.name, option)
    return [*by_name.values(), *[SET] * (len(models) > 1)]


def set_entries(model_options: Mapping[str, Mapping[str, OptionValue]] | None) -> list[str]:
    """Return the options of single models as entries of `set`: MODEL.OPTION=VALUE."""
    return [
        f"{name}.{option}={','.join(value) if isinstance(value, list) else value}"
        for name, own in (model_options or {}).items()
        for option, value in own.items()
        if value is not None
    ]


def set_for_single_models(given: dict[str, dict[str, Any]], entries: Sequence[str]) -> None:
    """Put the `entries` of `set` among the options that each model is `given`."""
    for entry in entries:
        target, equals, value = entry.partition("=")
        name, _, option = target.rpartition(".")
        if not equals or name not in given:
            raise UsageError(f'{SET} has "{entry}". Write MODEL.OPTION=VALUE for one of: {", ".join(given)}.')
        option = option.replace("-", "_")
        is_switch = any(known.name == option and known.kind is bool for known in get_model(name).options)
        given[name][option] = _TRUTH.get(value.lower(), value) if is_switch else value


def _takes(model: Model, name: str, models: Sequence[Model]) -> bool:
    # To a model that needs no syllables, `tier` means words, phrases or points.
    if name == "tier" and any("syllables" in each.needs for each in models):
        return "syllables" in model.needs
    return any(option.name == name for option in model.options)


def options_by_model(
    models: Sequence[Model], options: Settings, entries: Sequence[str] = ()
) -> dict[str, dict[str, Any]]:
    """Return an option of some models goes to those that have it, and any other to all."""
    of_models = {option.name for option in options_of(models)}
    given = {
        model.name: {
            name: value
            for name, value in options.items()
            if name not in of_models or _takes(model, name, models)
        }
        for model in models
    }
    if len(models) == 1:
        set_for_single_models(given, entries)
        return given
    set_for_single_models(given, [*(pick([SET], options)[SET.name] or []), *entries])
    for model in models:
        try:
            pick(model.options, given[model.name])
        except UsageError as error:
            raise UsageError(
                f"{model.name}: {error} For one model alone, give {spelt('set', 'MODEL.OPTION=VALUE')}."
            ) from None
    return given
