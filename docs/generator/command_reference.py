"""Adds each command's arguments to commands.md, from its declaration."""

import re
from argparse import Action, ArgumentParser

from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

from pyf0 import cli
from pyf0.commands.parsing import parser_of

_PAGE = "commands"
_COMMAND = re.compile(r"`pyf0 ([a-z-]+)`")
_TITLES = {"positional arguments": "Arguments", "options": "General options"}
_LEAST_SHARED = 4  # options; a smaller group is quicker to read again than to look up


def _parser_of(command: str, model: str | None = None) -> ArgumentParser:
    return parser_of(cli.command_named(command), model)


def as_text(words: str) -> str:
    return re.sub(r"([\\`*_<>|\[\]])", r"\\\1", words.replace("%%", "%"))


def _spelling(action: Action) -> str:
    value = "|".join(action.choices) if action.choices else str(action.metavar or action.dest.upper())
    if not action.option_strings:
        return value + "..." * (action.nargs == "+")
    return ", ".join(action.option_strings) + f" {value}" * (action.nargs != 0)


def _usage(parser: ArgumentParser) -> str:
    required = [action for action in parser._actions if action.required or not action.option_strings]
    words = [re.sub(r", --\S+", "", _spelling(action)) for action in required]
    has_options = any(action not in required and action.dest != "help" for action in parser._actions)
    return " ".join([parser.prog, *words, *["[options]"] * has_options])


def _definitions(actions: list[Action]) -> str:
    return "\n".join(f"`{_spelling(action)}`\n: {as_text(action.help or '')}\n" for action in actions)


def _section(parser: ArgumentParser, level: str, first_shown: dict[str, str]) -> str:
    """`first_shown` names the command under which each group of options stands, so that it stands once."""
    parts = [f"{level} {parser.prog}", as_text(parser.description or ""), f"```\n{_usage(parser)}\n```"]
    shared = []
    for group in parser._action_groups:
        actions = [action for action in group._group_actions if action.dest != "help"]
        title = _TITLES.get(str(group.title), f"Options: {group.title}")
        definitions = _definitions(actions)
        if definitions in first_shown and len(actions) >= _LEAST_SHARED:
            other = first_shown[definitions]
            shared.append(f"- **{title}**, as for [{other}](#{other.replace(' ', '-')})")
        elif actions:
            first_shown[definitions] = parser.prog
            parts += [f"**{title}**", definitions]
    return "\n\n".join([*parts, "\n".join(shared), ""])


def _add_commands(app: Sphinx, page: str, source: list[str]) -> None:
    if page != _PAGE:
        return
    listed = _COMMAND.findall(source[0])
    for command in cli.summaries().keys() - listed:
        getLogger(__name__).warning(f"pyf0 {command} is not in the table", location=_PAGE)

    first_shown: dict[str, str] = {}
    source[0] = _COMMAND.sub(r"[\g<0>](#pyf0-\1)", source[0]) + "\n"
    for command in listed:
        source[0] += _section(_parser_of(command), "##", first_shown)
        models = cli.command_named(command).models
        for model in models.names() if models else ():
            source[0] += _section(_parser_of(command, model), "###", first_shown)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_commands)
