"""The Python function of a command, with the signature and the docstring that `help()` shows."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence  # noqa: F401  (the signatures name these types)
from concurrent.futures import Executor  # noqa: F401
from inspect import Parameter, Signature
from typing import Any

from ..core.arguments import FilePath, OptionValue, Source, TextGridSource  # noqa: F401
from ..core.errors import warn
from ..core.keywords import takes_options
from ..core.labels import Row  # noqa: F401
from ..core.options import Option
from ..core.shapes import SummaryRow  # noqa: F401
from ..runtime.progress_bar import showing_progress, shows_progress
from . import listed_commands, load_command
from .arguments import PROGRESS, Argument
from .declaration import Call, Command, check_names

_TYPES = {
    "read": "FilePath",
    "written": "FilePath",
    "text": "str",
    "switch": "bool",
    "count": "int",
    "seconds": "float",
}


def _is_required(argument: Argument) -> bool:
    return argument.is_required and not argument.is_optional_in_python


def _parameter(argument: Argument) -> Parameter:
    kind = argument.python_type or _TYPES[argument.kind] + " | Sequence[FilePath]" * argument.is_many
    if _is_required(argument):
        return Parameter(argument.name, Parameter.POSITIONAL_OR_KEYWORD, annotation=kind)
    if argument.kind == "switch":
        return Parameter(argument.name, Parameter.KEYWORD_ONLY, default=False, annotation=kind)
    return Parameter(argument.name, Parameter.KEYWORD_ONLY, default=None, annotation=f"{kind} | None")


def _docstring(command: Command, arguments: list[Argument]) -> str:
    parameters = [f"{each.name}\n    {each.help[0].upper()}{each.help[1:]}." for each in arguments]
    if command.file_options():
        parameters.append(f"**options\n    Those of `pyf0 {command.name}`, which are described below.")
    kind, _, meaning = command.returns.partition("\n")
    sections = {
        "Parameters": "\n".join(parameters),
        "Returns": kind and f"{kind}\n{textwrap.indent(meaning, '    ')}",
        "Examples": command.example,
    }
    parts = [f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items() if text]
    return "\n\n".join(
        [f"{command.help[0].upper()}{command.help[1:]}, as `pyf0 {command.name}` does.", *parts]
    )


def _call_of(command: Command, arguments: dict[str, Any]) -> Call:
    keywords = arguments.pop("options", {})
    options = command.file_options(arguments.get("model"))
    check_names(keywords, [*options, *(command.further_options() if command.further_options else ())])
    given = {name: value for name, value in keywords.items() if value is not None}
    return Call(arguments, options, given, frozenset(given))


def _all_options(command: Command) -> list[Option]:
    models = command.models.names() if command.models else ()
    of_models = [option for model in models for option in command.file_options(model)]
    return [
        *of_models,
        *command.file_options(),
        *(command.further_options() if command.further_options else ()),
    ]


def function_of(command: Command) -> Callable[..., Any]:
    """Return the function that runs a command and gives its result's value. Its notes come as warnings."""
    arguments = [argument for argument in command.takes if argument.only_in != "shell"]
    arguments.sort(key=lambda argument: not _is_required(argument))
    options = [Parameter("options", Parameter.VAR_KEYWORD, annotation="OptionValue")] * bool(
        command.file_options()
    )
    returned = command.returns.partition("\n")[0] or "object"
    signature = Signature([*map(_parameter, arguments), *options], return_annotation=returned)

    @takes_options(lambda: _all_options(command))
    def function(*values: Any, **keywords: Any) -> Any:
        call = _call_of(command, signature.bind(*values, **keywords).arguments)
        if PROGRESS in command.takes:
            with showing_progress(bool(call[PROGRESS.name])):
                result = command.run(call)
        else:
            result = shows_progress(command.run)(call)
        warn(result.notes)
        return result.value

    function.__doc__ = _docstring(command, arguments)
    function.__dict__["__signature__"] = signature
    function.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return function


def function_named(name: str) -> Callable[..., Any]:
    (command,) = (command for command, listed in listed_commands().items() if listed.python == name)
    return function_of(load_command(command))
