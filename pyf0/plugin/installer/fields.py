"""One field of a form as lines of a Praat form, with the expression that gives its value as a text."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from ...commands.forms import OptionField, default_text
from ...core.options import Option
from .script_text import quoted, shortened

_AUTOMATIC = "automatic"
_LONGEST_PART = 40  # characters of a label's name and of its hint; Praat allows 100 for the whole
# Praat names a variable after each field. These words mean something else in its formulas.
_RESERVED = re.compile(
    "and|or|not|div|mod|if|then|else|fi|endif|from|to|end|e|pi|undefined|self|object|row|col|nrow|ncol"
    "|[xyz]|[xy]min|[xy]max|[nd][xy]|stopwatch|macintosh|windows|unix|newline|tab|pyf0.*"
)


class WrittenField(NamedTuple):
    field: OptionField
    name: str  # as the form shows it, without its hint
    variable: str
    lines: list[str]  # between `form` and `endform`
    value: str  # a string expression; an empty text gives nothing


def written_field(field: OptionField, taken: Collection[str]) -> WrittenField:
    """Return a field's Praat code. `taken` are the variables of the form's other fields, in lower case."""
    option = field.option
    name, _, hint = option.label.removesuffix(")").partition(" (")
    # Praat puts a "left" and a "right" field in one row.
    side = f"{field.side}_" if field.side else ""
    name = _free_name(name or option.name, taken)
    variable = side + name if side else name[0].lower() + name[1:]
    hint = shortened(hint or _hint(option), _LONGEST_PART)
    # A label is one word, in which Praat shows underscores as spaces.
    label = side + (f"{name} ({hint})".replace(" ", "_") if hint else name)

    lines, value = _lines_and_value(field, label, variable)
    if field.has_comment and (explanation := shortened(option.explanation)):
        lines.insert(0, f"comment {explanation[0].upper()}{explanation[1:]}:")
    return WrittenField(field, name.replace("_", " "), variable, lines, value)


def _lines_and_value(field: OptionField, label: str, variable: str) -> tuple[list[str], str]:
    option = field.option
    if field.ticks:
        unticked, ticked = map(quoted, field.ticks)
        return [
            f"boolean {label} {int(bool(option.default))}"
        ], f"if {variable} then {ticked} else {unticked} fi"
    if option.choices and option.kind is str:
        return _menu(field, label, variable)
    if _zero_means_automatic(option) or field.side:
        line = f"{'integer' if option.kind is int else 'real'} {label} 0"
        return [line], f'if {variable} = 0 then "" else string$ ({variable}) fi'
    if option.kind in (int, float) and option.default is not None:
        return [f"{_number_kind(option)} {label} {option.kind(option.default)}"], f"string$ ({variable})"
    return [f"sentence {label} {default_text(option)}".rstrip()], f"{variable}$"


def _menu(field: OptionField, label: str, variable: str) -> tuple[list[str], str]:
    option = field.option
    values = dict(field.values or {choice: choice for choice in option.choices})
    if option.default not in values:
        values = {f"({_AUTOMATIC})": ""} | values
    chosen = list(values).index(option.default) + 1 if option.default in values else 1
    lines = [f"optionmenu {label} {chosen}", *(f"    option {shortened(choice)}" for choice in values)]
    if all(value == shortened(choice) for choice, value in list(values.items())[1:]):
        return lines, f"if {variable} = 1 then {quoted(next(iter(values.values())))} else {variable}$ fi"
    cases = (
        f'if {variable} = {n} then {quoted(value)} else "" fi' for n, value in enumerate(values.values(), 1)
    )
    return lines, "\n... + ".join(cases)


def _free_name(wanted: str, taken: Collection[str]) -> str:
    """Return a capitalised name from which Praat makes a variable of its own."""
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
    """Return whether 0 is free to stand for an empty number. Where it is a possible value, a text field is used."""
    return option.kind in (int, float) and option.default is None and option.low > 0


def _number_kind(option: Option) -> str:
    if option.kind is int:
        return "natural" if option.low > 0 else "integer"
    return "positive" if option.low > 0 else "real"
