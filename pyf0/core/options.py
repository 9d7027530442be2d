"""Options, declared once for Python's keywords, the shell's flags, Praat's forms and the help."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar, cast

from .arguments import OptionValue
from .errors import UsageError, suggest
from .spelling import flag_of, spelt

Settings = Mapping[str, Any]
_Default = TypeVar("_Default", bound=OptionValue, covariant=True)


@dataclass(frozen=True)
class Option(Generic[_Default]):
    """One setting. `kind` is float, int, bool, str, or list (comma-separated texts).

    A default of None means that the value is found automatically. `needs` lists other options, as "name"
    or "name=value", of which one must be set for this one to have any effect. `label` is its name in a form,
    if its own will not do. In `help`, another option's name stands in backticks.
    """

    name: str
    kind: type
    default: _Default
    help: str
    unit: str = ""
    choices: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf
    needs: tuple[str, ...] = ()
    label: str = ""

    def __str__(self) -> str:
        """Return its name as the reader of a message knows it."""
        return spelt(self.name)

    @property
    def explanation(self) -> str:
        """The help, with other options spelt for its reader."""
        return re.sub(r"`(\w+)`", lambda found: spelt(found[1]), self.help)

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def without_default(self) -> Option[None]:
        """Return the same option where leaving it out means something else, such as the value used in training."""
        return replace(cast("Option[Any]", self), default=None)

    def check(self, value: object) -> OptionValue:
        """Return the value in this option's type."""
        if value is None:
            return self.default
        if self.kind is bool:
            if value not in (True, False):
                raise UsageError(f"{self} is {value!r}. Give True or False.")
            return bool(value)
        if self.kind is list:
            parts = value.split(",") if isinstance(value, str) else value
            return [str(part).strip() for part in (parts if isinstance(parts, Iterable) else [parts])]
        if self.kind is str:
            if self.choices and value not in self.choices:
                raise UsageError(f'{self} cannot be "{value}". {suggest(str(value), self.choices)}')
            return str(value)
        return self._number(value)

    def _number(self, value: Any) -> float | int:
        try:
            number = float(value.replace(",", ".") if isinstance(value, str) else value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if math.isfinite(number) and self.low <= number <= self.high and self.kind(number) == number:
            return self.kind(number)
        limits = f" from {self.low:g}" if math.isfinite(self.low) else ""
        limits += f" to {self.high:g}" if math.isfinite(self.high) else ""
        whole = "whole " if self.kind is int else ""
        raise UsageError(f"{self} is {value}. Give a {whole}number{limits} {self.unit}".rstrip() + ".")


def resolve(options: Sequence[Option], given: Settings) -> dict[str, Any]:
    """Return every option's checked value. A misspelt name is an error."""
    names = [option.name for option in options]
    for name in given:
        if name not in names:
            raise UsageError(f'There is no option "{name}". {suggest(name, names)}')
    settings: dict[str, Any] = {option.name: option.check(given.get(option.name)) for option in options}
    for name, low in settings.items():
        partner = name.replace("min_", "max_", 1)
        if name.startswith("min_") and None not in (low, settings.get(partner)) and low > settings[partner]:
            raise UsageError(
                f"{spelt(name)} ({low:g}) is above {spelt(partner)} ({settings[partner]:g}). Swap them."
            )
    return settings


def pick(options: Sequence[Option], settings: Settings) -> dict[str, Any]:
    """Return the part of `settings` that these options declare, with defaults for the rest."""
    return resolve(options, {option.name: settings.get(option.name) for option in options})
