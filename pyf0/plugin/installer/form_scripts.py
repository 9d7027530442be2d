"""The Praat script of a form, and setup.praat, which puts the forms in the menus."""

from __future__ import annotations

from collections.abc import Sequence

from ...commands.forms import STUDY, Form
from .fields import WrittenField, written_field
from .script_text import HEADER, quoted

_MOST_ROWS = 17  # of about 35 pixels; with its buttons such a form fits a screen that is 768 high
# A script's form cannot have a Help button, and a pause window, which can, forgets what was typed in it.
_HELP_FIELD = "boolean Show_help_instead_(click_Apply) 0"
_SHOW_HELP = """\
if show_help_instead
    endeditor
    Read from file: "manual/{0}.man"
    exitScript ()
endif"""
_FROM_MENU = "pyf0_isFromMenu = 1"  # so that the report replaces the last one
# Praat 7 asks before a script writes a file or starts a program. call_python.praat does that for all commands.
_ASK_FOR_TRUST = 'if praatVersion >= 7000\n    runScript: "call_python.praat", "ask", "", ""\nendif'


def written_fields(form: Form) -> list[WrittenField]:
    fields: list[WrittenField] = []
    for field in form.fields:
        taken = ["more_options", "show_help_instead", *(each.variable.lower() for each in fields)]
        fields.append(written_field(field, taken))
    return fields


def rows_of(lines: Sequence[str]) -> int:
    return sum(not line.strip().startswith(("option ", "real right_")) for line in lines)


def _form_lines(form: Form, fields: list[WrittenField]) -> list[str]:
    lines = [f"comment {form.comment}"] if form.comment else []
    lines += [line for field in fields for line in field.lines]
    lines += [*["sentence More_options"] * form.has_more_options, _HELP_FIELD]
    if rows_of(lines) > _MOST_ROWS:
        lines = [line for line in lines if not line.startswith("comment ")]  # the help has them too
    return [f"form pyf0: {form.title}", *(f"    {line}" for line in lines), "endform", ""]


def _browsing(written: WrittenField, fields: list[WrittenField]) -> list[str]:
    """Return the lines that ask for a path whose field is empty, and put it in the field's variable."""
    browse, path = written.field.browse, written.value
    if browse is None:
        return []
    values = {each.field.option.name: each.value for each in fields}
    call = f'@pyf0_browse: {path}, "{browse.kind}", {quoted(browse.title)}, {quoted(browse.suggestion)}'
    if not browse.ending_from:
        return [call, f"{path} = pyf0_browse.path$"]
    return [
        f"pyf0_ending$ = {values[browse.ending_from]}",
        'if pyf0_ending$ <> ""',
        f"    {call} + pyf0_ending$",
        f"    {path} = pyf0_browse.path$",
        "endif",
    ]


def _sending(written: WrittenField) -> list[str]:
    field, name = written.field, written.field.option.name
    if field.is_word:
        return [f"@pyf0_word: {written.value}"]
    # A box that stands for one value of an option is no name for that option.
    label = quoted("" if field.is_box_for_a_value else written.name)
    return [f"@pyf0_field: {quoted(name)}, {label}, {written.value}"]


def _beginning(form: Form, command: str) -> list[str]:
    if form.copies:
        return [f"@pyf0_copy{form.copies.capitalize()}", f"@pyf0_beginOnCopies: {command}"]
    is_on_a_folder = STUDY in form.menus and not form.fields
    return [f"@pyf0_begin{'Alone' * is_on_a_folder}: {command}"]


def form_script(form: Form) -> str:
    if not form.command:
        return f"{HEADER}\n{_FROM_MENU}\n{form.praat_code}\n"
    fields = written_fields(form)
    values = {each.field.option.name: each.value for each in fields}
    options = "more_options$" if fields and form.has_more_options else '""'
    lines = [*_form_lines(form, fields), _SHOW_HELP.format(form.script)] if fields else []
    lines += [_ASK_FOR_TRUST, "", _FROM_MENU, *_beginning(form, values.get("command", quoted(form.command)))]
    lines += [line for each in fields for line in _browsing(each, fields)]
    if form.questions:
        lines.append(f'@pyf0_line: "form", {quoted(form.script)}')
    if form.praat_code:
        lines.append(form.praat_code)
    else:
        lines += [line for each in fields if each.field.option.name != "command" for line in _sending(each)]
        lines += [f"@pyf0_run{'OnCopies' if form.copies else 'With'}: {options}", "@pyf0_editIfAsked"]
    procedures = ["request", "explorer", *["editor"] * bool(form.copies)]
    return "\n".join([HEADER, *lines, "", *(f"include procedures/{name}.proc" for name in procedures), ""])
