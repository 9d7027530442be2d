"""Replaces a sentence that points to a declaration with a table made from it. Each stands on a line of its own:

`pyf0 fit qta --help` explains the options under "model".
`pyf0 summarize --help` explains `--points` and `--around`.
[`FLAGS`](../pyf0/core/flags.py) explains each flag.
"""

import re
from collections.abc import Iterable, Sequence
from importlib import import_module

from command_reference import as_text
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

from pyf0 import cli
from pyf0.commands.forms import default_text
from pyf0.commands.parsing import Parser, parser_of
from pyf0.segments.syllables import SYLLABLE_OPTIONS

_OPTIONS = re.compile(r"^`pyf0 ([a-z -]+) --help` explains (.+(?:\n.+)*)\.$", re.MULTILINE)
_MEANINGS = re.compile(r"^\[`(\w+)`\]\([./]+(pyf0[\w/]+)\.py\) explains each (\w+)\.$", re.MULTILINE)
_GROUP = re.compile(r'the options under "(.+)"')
_FLAG = re.compile(r"`(--[\w-]+)`")


def sentence(words: str) -> str:
    """Return a help as Markdown that starts with a capital, and shows options as code."""
    text = as_text(words[:1].upper() + words[1:])
    return re.sub(r"(?<![\w-])--[a-z][\w-]*", r"`\g<0>`", text)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def _option_row(parser: Parser, flag: str) -> list[str]:
    action = parser._option_string_actions[flag]
    option = parser.declared.get(action.dest)
    if option is None:
        return [", ".join(f"`{name}`" for name in action.option_strings), "", sentence(action.help or "")]
    default = default_text(option).removesuffix(".0")
    meaning = sentence(option.explanation)
    if option.kind is bool:
        default = {True: "on", False: "off", None: ""}[option.default]
    if option.choices:
        meaning += ". One of " + ", ".join(f"`{choice}`" for choice in option.choices)
    if option.unit and not default:
        meaning += f" ({as_text(option.unit)})"
    return [f"`{option.flag}`", as_text(f"{default} {option.unit}") if default else "", meaning]


def _flags_under(parser: Parser, title: str) -> list[str]:
    """Return a group's flags. Those for syllables, which most models share, have their own page."""
    group = {group.title: group for group in parser._action_groups}[title]
    own = (each for each in group._group_actions if parser.declared.get(each.dest) not in SYLLABLE_OPTIONS)
    return [action.option_strings[0] for action in own]


def _options_table(found: re.Match[str]) -> str:
    command, *model = found[1].split()
    parser = parser_of(cli.command_named(command), *model)
    group = _GROUP.fullmatch(found[2])
    flags = _flags_under(parser, group[1]) if group else _FLAG.findall(found[2])
    return table(("Option", "Default", "Meaning"), [_option_row(parser, flag) for flag in flags])


def _meanings_table(found: re.Match[str]) -> str:
    meanings = getattr(import_module(found[2].replace("/", ".")), found[1])
    rows = [(f"`{name}`", sentence(meaning)) for name, meaning in meanings.items()]
    return table((found[3].capitalize(), "Meaning"), rows)


def with_tables(page: str) -> str:
    return _MEANINGS.sub(_meanings_table, _OPTIONS.sub(_options_table, page))


def _add_tables(app: Sphinx, page: str, source: list[str]) -> None:
    try:
        source[0] = with_tables(source[0])
    except (KeyError, AttributeError, ImportError) as error:
        getLogger(__name__).warning(f"This is not declared: {error}", location=page)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_tables)
