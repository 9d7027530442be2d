"""Notes on options that were set and had no effect.

There are two ways to know. An option that the work never looked up cannot have changed it, which `Watched`
sees for any option of any model. One that is looked up in vain declares what it `needs`.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, cast

from .options import Option, Settings
from .spelling import spelt

NO_EFFECT = "had no effect"


class Watched(Mapping[str, Any]):
    """Settings that remember which of them were `read`. A copy reads them all, so use `overridden` instead."""

    def __init__(self, settings: Settings) -> None:
        self.unwatched = settings
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        self.read.add(name)
        return self.unwatched[name]

    def __contains__(self, name: object) -> bool:
        return name in self.unwatched

    def __iter__(self) -> Iterator[str]:
        return iter(self.unwatched)

    def __len__(self) -> int:
        return len(self.unwatched)

    def notes(self, options: Iterable[Option], on: str, inherited: Settings | None = None) -> list[str]:
        """Return a note for each option that was set in vain. `on` is what it had no effect on.

        Values `inherited` from an earlier fit were not set by this call.
        """
        chosen = changed(options, self.unwatched, inherited)
        unmet = [option for option in chosen if not _is_met(option, self.unwatched)]
        unread = [option for option in chosen if option not in unmet and option.name not in self.read]
        return unmet_notes(unmet, self.unwatched) + unused_notes(unread, self.unwatched, f"on {on}")


def unwatched(settings: Settings) -> Settings:
    """Return the settings in a form that can be read without counting as a use of them."""
    return settings.unwatched if isinstance(settings, Watched) else settings


def overridden(settings: Settings, **values: Any) -> Settings:
    """Return the settings with other values for some, without reading the rest."""
    return ChainMap(values, cast(dict[str, Any], settings))


def changed(options: Iterable[Option], settings: Settings, inherited: Settings | None = None) -> list[Option]:
    """Return the options that differ from their default. Praat's forms send every field, touched or not."""
    return [
        option
        for option in options
        if settings.get(option.name) not in (None, option.default, (inherited or {}).get(option.name))
    ]


def effective(options: Iterable[Option], settings: Settings) -> list[Option]:
    """Return the options that the other settings do not rule out."""
    return [option for option in options if option.name in settings and _is_met(option, settings)]


def _as_typed(option: Option, settings: Settings) -> str:
    value = settings[option.name]
    return spelt(option.name, value if isinstance(value, bool) else None)


def unused_notes(options: Iterable[Option], settings: Settings, where: str) -> list[str]:
    """Return notes for options that are known not to apply. `where` goes on from "had no effect"."""
    return [
        f"{_as_typed(option, settings)} ({option.explanation}) {NO_EFFECT} {where}."
        for option in changed(options, settings)
    ]


def _needs_among(option: Option, names: Collection[str]) -> list[tuple[str, str]]:
    """Return the name and value of each need that this command has an option for."""
    needs = (need.partition("=") for need in option.needs)
    return [(name, value) for name, _, value in needs if name in names]


def _is_met(option: Option, settings: Settings) -> bool:
    needs = _needs_among(option, settings)
    return not needs or any(settings[name] == value if value else settings[name] for name, value in needs)


def unmet_notes(options: Iterable[Option], settings: Settings) -> list[str]:
    """Return notes for the options that were set without any of what they need."""
    notes = []
    for option in changed(options, settings):
        if not _is_met(option, settings):
            needs = _needs_among(option, settings)
            needed = " or ".join(spelt(name, value or None) for name, value in needs)
            notes.append(f"{_as_typed(option, settings)} {NO_EFFECT} without {needed}.")
    return notes


def about_options(notes: Iterable[str]) -> list[str]:
    """Return the notes that say that an option had no effect, however the option is spelt."""
    return [note for note in notes if NO_EFFECT in note]
