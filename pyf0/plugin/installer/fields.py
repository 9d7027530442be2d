"""One option as a field of a Praat form, with the script line that passes its value to Python."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from ...core.options import Option
from .script_text import one_line, quoted, shortened

_AUTOMATIC = "automatic"
_LONGEST_PART = 40  # characters of a label's name and of its hint; Praat allows 100 for the whole
# Praat names a variable after each field. These words mean something else in its formulas.
_RESERVED = re.compile(
    "and|or|not|div|mod|if|then|else|fi|endif|from|to|end|e|pi|undefined|self|object|row|col|nrow|ncol"
    "|[xyz]|[xy]min|[xy]max|[nd][xy]|stopwatch|macintosh|windows|unix|newline|tab|pyf0.*"
)


class FormField(NamedTuple):
    variable: str
    lines: list[str]  # between `form` and `endform`
    call: str  # after them


def fits_in_a_field(option: Option) -> bool:
    """Whether a field can show the default and the choices as they are. If not, "More options" takes the flag."""
    if option.kind is bool:
        return option.default is not None
    texts = [_default_text(option), *option.choices]
    return all(text == one_line(text) for text in texts) and all(option.choices)


def form_field(option: Option, label: str, taken: Collection[str]) -> FormField:
    """`label` is a name, perhaps with a hint in brackets; what it lacks comes from the option.

    `taken` are the variables of the form's other fields, in lower case.
    """
    name, _, hint = label.removesuffix(")").partition(" (")
    name = _free_name(name or option.name, taken)
    variable = name[0].lower() + name[1:]
    hint = shortened(hint or _hint(option), _LONGEST_PART)
    # A label is one word, in which Praat shows underscores as spaces.
    label = f"{name} ({hint})".replace(" ", "_") if hint else name
    flag = quoted(option.flag)

    if option.kind is bool:
        line = f"boolean {label} {int(option.default)}"
        return FormField(variable, [line], f"@pyf0_tick: {flag}, {variable}")
    if option.choices and option.kind is str:
        return _menu_field(option, label, variable)
    if _zero_means_automatic(option):
        line = f"{'integer' if option.kind is int else 'real'} {label} 0"
        return FormField(variable, [line], f"@pyf0_unlessZero: {flag}, {variable}")
    if option.kind in (int, float) and option.default is not None:
        line = f"{_number_kind(option)} {label} {option.kind(option.default)}"
        return FormField(variable, [line], f"@pyf0_number: {flag}, {variable}")
    line = f"sentence {label} {_default_text(option)}".rstrip()
    return FormField(variable, [line], f"@pyf0_text: {flag}, {variable}$")


def _free_name(wanted: str, taken: Collection[str]) -> str:
    """A capitalised name from which Praat makes a variable of its own."""
    name = "_".join(re.findall("[A-Za-z0-9]+", wanted))[:_LONGEST_PART]
    if not name[:1].isalpha() or _RESERVED.fullmatch(name.lower()):
        name = f"Option_{name}".rstrip("_")
    while name.lower() in taken:
        name += "_2"
    return name[0].upper() + name[1:]


def _hint(option: Option) -> str:
    if _zero_means_automatic(option):
        automatic = f"0 = {_AUTOMATIC}"
    elif option.default is None and not option.choices:
        automatic = f"empty = {_AUTOMATIC}"
    else:
        automatic = ""
    return ", ".join(part for part in (option.unit, automatic) if part)


def _zero_means_automatic(option: Option) -> bool:
    """A number field cannot be left empty. Where 0 is a possible value, a text field takes its place."""
    return option.kind in (int, float) and option.default is None and option.low > 0


def _number_kind(option: Option) -> str:
    if option.kind is int:
        return "natural" if option.low > 0 else "integer"
    return "positive" if option.low > 0 else "real"


def _default_text(option: Option) -> str:
    if isinstance(option.default, list | tuple):
        return ",".join(map(str, option.default))
    return "" if option.default is None else str(option.default)


def _menu_field(option: Option, label: str, variable: str) -> FormField:
    choices = list(option.choices)
    call = f"@pyf0_text: {quoted(option.flag)}, {variable}$"
    if option.default in choices:
        chosen = choices.index(option.default) + 1
    else:
        choices.insert(0, f"({_AUTOMATIC})")
        chosen = 1
        call = f"if {variable} > 1\n    {call}\nendif"
    lines = [f"optionmenu {label} {chosen}", *(f"    option {choice}" for choice in choices)]
    return FormField(variable, lines, call)
