"""From words as in a shell to a Call. The command line and Praat's More options both come this way."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ..core.errors import UsageError, suggest
from ..core.options import Option
from ..core.spelling import flag_of, present_spelling, spelt
from ..formats.paths import files_meant, one_file_meant
from .arguments import QUIET, Argument
from .declaration import Call, Command, check_names

if TYPE_CHECKING:
    from .selection import Selection

_PLACEHOLDERS: dict[type, str] = {str: "TEXT", list: "A,B"}
_NUMBERS = {"count": int, "seconds": float}


def explain(option: Option) -> str:
    """Return an option's help, with its unit, choices and default."""
    default = ",".join(option.default) if isinstance(option.default, list) else option.default
    default = ("on" if default else "off") if isinstance(default, bool) else default
    facts = [option.unit, " | ".join(option.choices), "" if default is None else f"default {default}"]
    return option.explanation + (f" ({'; '.join(filter(None, facts))})" if any(facts) else "")


def split(text: str) -> list[str]:
    """Split as a shell would, except that a backslash is part of a Windows path."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    try:
        return list(lexer)
    except ValueError:
        raise UsageError(f"A quote is not closed in the options: {text}") from None


class Parser(argparse.ArgumentParser):
    """Raises instead of exiting. Flags may not be abbreviated, so that new ones never break a script."""

    def __init__(self, command: str, description: str | None = None, add_help: bool = True) -> None:
        super().__init__(f"pyf0 {command}", description=description, allow_abbrev=False, add_help=add_help)
        self.declared: dict[str, Option] = {}

    def error(self, message: str) -> NoReturn:
        unknown = message.removeprefix("unrecognized arguments: ").split()[0].partition("=")[0]
        is_flag = unknown.startswith("-")
        hint = suggest(unknown, self._option_string_actions).partition("Choose")[0] if is_flag else ""
        see = f"{self.prog} {flag_of('help')}" if self.add_help else "the command's page in Help on pyf0"
        raise UsageError(f"{message[:1].upper()}{message[1:]}. {hint}See {see}.")

    def take(self, argument: Argument, is_required: bool) -> None:
        details: dict[str, Any] = {"help": argument.help.replace("%", "%%")}
        if argument.kind == "switch":
            details |= {"action": "store_true", "default": None}
        else:
            details |= {"metavar": argument.placeholder or None, "choices": argument.choices or None}
            details["type"] = _NUMBERS.get(argument.kind, str)
        if argument.is_positional:
            many, one = ("+", None) if is_required else ("*", "?")
            self.add_argument(argument.name, nargs=many if argument.is_many else one, **details)
        else:
            short = [f"-{argument.short}"] if argument.short else []
            self.add_argument(*short, flag_of(argument.name), required=is_required, **details)

    def declare(self, title: str, options: Iterable[Option]) -> None:
        """Add those of the options that it does not have yet."""
        group = self.add_argument_group(title)
        for option in options:
            if option.flag in self._option_string_actions:
                continue
            self.declared[option.name] = option
            text = explain(option).replace("%", "%%")
            if option.kind is bool:
                group.add_argument(option.flag, action=argparse.BooleanOptionalAction, help=text)
            else:
                group.add_argument(option.flag, metavar=_PLACEHOLDERS.get(option.kind, "N"), help=text)

    def knows(self, words: Iterable[str]) -> bool:
        flags = [word.partition("=")[0] for word in words if word.startswith("--")]
        return set(flags) <= self._option_string_actions.keys()

    def read(self, words: Sequence[str]) -> dict[str, Any]:
        """Return what was given, by name."""
        parsed = vars(self.parse_intermixed_args(words))
        return {name: value for name, value in parsed.items() if value not in (None, [])}

    def read_fields(self, fields: Mapping[str, str]) -> dict[str, Any]:
        """Return the values of a form's fields, whose boxes give 0 or 1."""
        switches = {name for name, option in self.declared.items() if option.kind is bool}
        return {name: value == "1" if name in switches else value for name, value in fields.items()}


def gathered(words: list[str], name: str) -> tuple[list[str], list[str]]:
    """Return the values of a flag that may be given several times, and the other words."""
    parser = Parser(name, add_help=False)
    parser.add_argument(flag_of(name), action="append", default=[])
    parsed, others = parser.parse_known_args(words)
    return getattr(parsed, name), others


def parser_of(command: Command, model: str | None = None, in_praat: bool = False) -> Parser:
    """Return a command's parser. Without a model, a command that needs one takes nothing else."""
    description = command.description or f"{command.help[0].upper()}{command.help[1:]}."
    if command.models and model is None:
        parser = Parser(command.name, description, add_help=not in_praat)
        names = f"{', '.join(command.models.names())}; {command.takes[0].help}"
        parser.add_argument("model", metavar="MODEL", help=names)
        parser.epilog = f"{parser.prog} MODEL {flag_of('help')} gives that model's options."
        return parser
    if command.models and model:
        parser = Parser(f"{command.name} {model}", command.models.describe(model), add_help=not in_praat)
    else:
        parser = Parser(command.name, description, add_help=not in_praat)
    for argument in command.takes[bool(command.models) :]:
        if argument.only_in != "python":
            parser.take(argument, argument.is_required and not in_praat)
    for title, options in command.groups(model).items():
        parser.declare(title, options)
    if in_praat:
        parser.declare("in Praat", [*command.praat_options, *command.object_options(model)])
    return parser


def _read(command: Command, words: list[str], in_praat: bool) -> tuple[Parser, dict[str, Any]]:
    words = command.respell(words)
    model = words.pop(0) if command.models and words and not words[0].startswith("-") else None
    parser = parser_of(command, model, in_praat)
    if command.further_options and not parser.knows(words):
        parser.declare("further options", command.further_options())
    values = parser.read(words[:1] if command.models and model is None else words)
    return parser, values | ({"model": model} if model is not None else {})


def _files_meant(argument: Argument, value: Any) -> Any:
    if argument.kind != "read":
        return value
    return (
        [name for typed in value for name in files_meant(typed)]
        if argument.is_many
        else one_file_meant(value)
    )


def _split_values(command: Command, values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the arguments and the options."""
    arguments = {
        each.name: _files_meant(each, values[each.name]) for each in command.takes if each.name in values
    }
    return arguments, {name: value for name, value in values.items() if name not in arguments}


def shell_call(command: Command, words: Sequence[str]) -> Call:
    arguments, given = _split_values(command, _read(command, list(words), in_praat=False)[1])
    return Call(arguments, command.file_options(arguments.get("model")), given, frozenset(given))


def _as_in_a_shell(argument: Argument, value: Any) -> Any:
    """Expand ~ in a path, and make one that is written absolute, so that the report says where it is."""
    if argument.kind == "written":
        return str(Path(value).expanduser().absolute())
    if argument.kind != "read":
        return value
    paths = value if isinstance(value, list) else [value]
    paths = [str(Path(path).expanduser()) if path.startswith("~") else path for path in paths]
    return paths if argument.is_many else paths[0]


def _name_of(argument: Argument) -> str:
    has_field = argument.name in (present_spelling().fields or {})
    return argument.placeholder if argument.is_positional and not has_field else spelt(argument.name)


def _check_required(command: Command, arguments: Mapping[str, Any], of_files: Sequence[Argument]) -> None:
    for argument in command.takes:
        if argument.is_required and argument.name not in arguments:
            remedy = f"Give it: {argument.help}."
            if command.on_objects:
                remedy += f" To use the selected objects instead, leave out {_name_of(of_files[0])}."
            raise UsageError(f"{_name_of(argument)} is missing. {remedy}")


def praat_call(
    command: Command, words: Sequence[str], fields: Mapping[str, str], selection: Selection
) -> Call:
    """Return the call of a Praat script or form. What is typed among the `words` comes before a field."""
    if {"-h", flag_of("help")} & set(words):
        raise UsageError(f"{flag_of('help')} works in a terminal. In Praat, choose Help in the pyf0 menu.")
    parser, typed = _read(command, list(words), in_praat=True)
    values = parser.read_fields(fields) | typed
    values |= {
        each.name: _as_in_a_shell(each, values[each.name]) for each in command.takes if each.name in values
    }
    arguments, given = _split_values(command, values)

    model = arguments.get("model")
    beside_objects = (*command.on_objects.takes, QUIET.name) if command.on_objects else ()
    of_files = [each for each in command.takes if each.name in arguments and each.name not in beside_objects]
    is_on_files = bool(of_files) or command.on_objects is None
    if is_on_files:
        _check_required(command, arguments, of_files)
    on_files, on_objects = (
        [*command.file_options(model), *command.praat_options],
        command.object_options(model),
    )
    options, others = (on_files, on_objects) if is_on_files else (on_objects, on_files)
    for name in given.keys() & {option.name for option in others} - {option.name for option in options}:
        uses = "selected objects, not for files" if is_on_files else "files, not for selected objects"
        raise UsageError(f"{spelt(name)} is for {uses}. Leave it out.")
    check_names(given, [*options, *parser.declared.values()])
    objects = None if is_on_files else selection._replace(asked=frozenset(given))
    return Call(arguments, options, given, frozenset(given.keys() & typed), objects)
