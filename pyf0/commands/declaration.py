"""What a command declares, and the call that its `run` is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.errors import UsageError, suggest
from ..core.options import Option, pick
from ..core.spelling import spelt
from .arguments import Argument

if TYPE_CHECKING:
    from ..runtime.workers import Workers
    from .forms import Form
    from .result import Result
    from .selection import Selection

Groups = Mapping[str, Sequence[Option]]  # options under the titles that the help gives them


class Models(NamedTuple):
    """For a command whose first argument, `model`, decides which options it has."""

    names: Callable[[], Iterable[str]]
    describe: Callable[[str], str]


class OnObjects(NamedTuple):
    """How a command runs on Praat's selected objects. It does so unless it is given an argument beyond `takes`."""

    options: Sequence[Option] | Callable[[Any], Sequence[Option]]
    takes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Command:
    """One thing that a user can ask. `help` and `python` must be plain texts, since they are read from the source."""

    name: str  # that of its module, with hyphens
    help: str  # one line, for the list of commands
    python: str  # the name of its function in `pyf0`, or "" if one that is written by hand does its work
    run: Callable[[Call], Result]
    description: str = ""  # what it does, if `help` does not say enough
    returns: str = ""  # the end of the function's docstring: its type, and on the next lines what it is
    example: str = ""  # for that docstring
    takes: tuple[Argument, ...] = ()
    options: Groups | Callable[[Any], Groups] = field(default_factory=dict)  # a function is given the model
    models: Models | None = None
    further_options: Callable[[], Sequence[Option]] | None = None  # which only `run` can tell to apply
    praat_options: tuple[Option, ...] = ()  # that a run on files has only in Praat
    on_objects: OnObjects | None = None
    respell: Callable[[list[str]], list[str]] = list  # other spellings of the shell's words, into the usual
    forms: Sequence[Form] | Callable[[], Sequence[Form]] = ()

    def groups(self, model: Any = None) -> Groups:
        return self.options(model) if callable(self.options) else self.options

    def file_options(self, model: Any = None) -> list[Option]:
        return [option for group in self.groups(model).values() for option in group]

    def object_options(self, model: Any = None) -> list[Option]:
        options = self.on_objects.options if self.on_objects else ()
        return list(options(model) if callable(options) else options)

    def all_forms(self) -> Sequence[Form]:
        return self.forms() if callable(self.forms) else self.forms


@dataclass
class Call:
    """One use of a command. `call[name]` is an argument, or None if it was left out."""

    arguments: Mapping[str, Any]
    options: Sequence[Option]  # all that apply
    given: dict[str, Any]  # the options that have a value from the user or from a form, unchecked
    typed: frozenset[str] = frozenset()  # those of them that no field of a form made
    selection: Selection | None = None  # if it runs on Praat's objects
    log: Callable[[object], None] = lambda line: None  # for lines that are of use while the work goes on

    def __getitem__(self, name: str) -> Any:
        return self.arguments.get(name)

    def path(self, name: str) -> Path | None:
        return Path(self[name]) if self[name] else None

    @property
    def output(self) -> Path:
        if not self["output"]:
            raise UsageError(f"No place for the results is given. Name it with {spelt('output')}.")
        return Path(self["output"])

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Every option's checked value."""
        return pick(self.options, self.given)

    @property
    def workers(self) -> Workers:
        from ..runtime.workers import Workers

        return Workers(self["jobs"], self["executor"], self["timeout"])


def check_names(given: Iterable[str], options: Iterable[Option]) -> None:
    """Refuse the name of an option that is not among these."""
    names = list(dict.fromkeys(option.name for option in options))
    for name in given:
        if name not in names:
            raise UsageError(f'There is no option "{name}". {suggest(name, names)}')
