"""A model's own options in its tiers, so that a refit from them works as one from the fit's file does.

Those that are not at their default end the remark in the label of the global values:

    fit options: --penalty 2 --fb held | fb=84.2 ...
"""

from __future__ import annotations

import re
from typing import Any
from urllib.parse import quote, unquote

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import Option, Settings
from ..core.tiers import IntervalTier, fold
from ..core.unused import changed
from ..models import fitting_models, get_model

OPENING = "fit options:"
_HELD = "held"  # in place of a value that stands among the global ones, where the user may change it
_SWITCH = {"yes": True, "no": False}
_ENTRY = re.compile(r"(--[a-z-]+)\s*((?!--)\S*)")


def remark_in(fit: Fit) -> str:
    """Return the text before the global values, in the tiers that a fit was read from."""
    name = fold(get_model(fit.model).globals_tier)
    tiers = [tier for tier in (fit.annotation.tiers if fit.annotation else ()) if fold(tier.name) == name]
    labels = [part.label for tier in tiers if isinstance(tier, IntervalTier) for part in tier.intervals]
    return " ".join(labels).rpartition("|")[0]


def _options(fit: Fit) -> list[Option]:
    model = get_model(fit.model)
    return list(model.options) if model in fitting_models() else []


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    text = ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
    return re.sub(r'[\s|%"]|^-(?=-)', lambda sign: quote(sign[0]).replace("-", "%2D"), text)


def options_remark(fit: Fit, settings: Settings) -> str:
    """Return the words for these settings, or "" if the tiers need none."""
    words = []
    for option in changed(_options(fit), settings):
        if option.name not in fit.parameters:
            words += [option.flag, _word(settings[option.name])]
        elif option.default is None and option.kind is float:  # it would be estimated otherwise
            words += [option.flag, _HELD]
    return " ".join([OPENING, *words]) if words else ""


def _value(option: Option, word: str, fit: Fit) -> Any:
    if word == _HELD and option.kind is float:
        return fit.parameters.get(option.name)
    return option.check(_SWITCH.get(word, word) if option.kind is bool else unquote(word))


def remarked_options(fit: Fit) -> dict[str, Any]:
    """Return the options that a fit's tiers name. One that names a tier which has gone is dropped."""
    remark, options = remark_in(fit).partition(OPENING)[2], {option.flag: option for option in _options(fit)}
    try:
        found = {
            options[flag].name: _value(options[flag], word, fit) for flag, word in _ENTRY.findall(remark)
        }
    except (KeyError, Pyf0Error):
        raise Pyf0Error(
            f'Tier "{get_model(fit.model).globals_tier}" says "{remark.strip()}", which are no options of '
            f"{fit.model}. Mend or delete those words."
        ) from None

    def has_gone(name: str, value: Any) -> bool:
        names_a_tier = name.endswith("tier") and isinstance(value, str) and value != "none"
        return names_a_tier and not (fit.annotation and fit.annotation.has(value))

    return {name: value for name, value in found.items() if not has_gone(name, value)}
