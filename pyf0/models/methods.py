"""A fit names its method if that is not the default, so that a refit from its tiers can use the same."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.labels import Field
from ..core.model import Parameters
from ..core.options import Option, Settings


def _method(options: Sequence[Option]) -> Option:
    return next(option for option in options if option.name == "method")


def method_field(options: Sequence[Option]) -> Field:
    return Field("method", required=False, choices=tuple(_method(options).choices))


def method_used(options: Sequence[Option], settings: Settings) -> Parameters:
    return {} if settings["method"] == _method(options).default else {"method": settings["method"]}
