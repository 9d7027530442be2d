"""How a message names an option: as the keyword, the flag or the form's field that its reader has.

raise UsageError(f"There is no channel 3. Give {CHANNEL} from 1 to 2.")  # an Option
raise UsageError(f"Give the labels with {spelt('textgrid')}.")  # one that is declared further up
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Spelling(NamedTuple):
    """A front end's names. One that `has_flags` spells as the shell does, but for the `fields` of its form."""

    has_flags: bool = False
    fields: Mapping[str, str] | None = None  # each field's label, by its option's name


PYTHON, SHELL = Spelling(), Spelling(has_flags=True)
_spelling = ContextVar("spelling", default=PYTHON)


def present_spelling() -> Spelling:
    return _spelling.get()


@contextmanager
def spelling_as(spelling: Spelling) -> Iterator[None]:
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def spelt(name: str, value: object = None) -> str:
    """Return an option, with any value, as its reader would give it: `tracker="praat"` or `--tracker praat`."""
    has_flags, fields = _spelling.get()
    if not has_flags:
        return f"{name}=" + ("" if value is None else f'"{value}"' if isinstance(value, str) else str(value))
    if fields and name in fields:
        state = {True: "ticked", False: "unticked"}[value] if isinstance(value, bool) else f"set to {value}"
        return f'"{fields[name]}"' + ("" if value is None else f" {state}")
    flag = flag_of(f"no_{name}" if value is False else name)
    flag += "" if value is None or isinstance(value, bool) else f" {value}"
    return flag if fields is None else f"{flag} (under More options)"
