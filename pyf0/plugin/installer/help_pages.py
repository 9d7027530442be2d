"""The manual inside Praat: a first page, and a page for each form, written from the declarations."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ...commands.declaration import Command
from ...commands.forms import NEW, STUDY, WITH_RECORDING, WITH_TEXTGRID, Form, Menu
from ...commands.parsing import explain, split
from ...core.options import Option
from ...core.spelling import spelt
from .form_scripts import written_fields
from .menus import STUDY_IN_OPEN, STUDY_SUBMENU, Submenu, outline
from .script_text import one_line

FIRST_PAGE = "pyf0"
_OF_RECORDINGS = {*WITH_RECORDING, *WITH_TEXTGRID}
_USUAL = Menu("Objects", ("Sound", "TextGrid"))
_HEAD = 'ManPagesTextFile\n"{0}" "pyf0" 20261231 0'
_INTRODUCTION = """\
<intro> "pyf0 fits models of fundamental frequency to a recording, compares them, and lets you hear them."
<entry> "A first fit"
<normal> "Select a Sound, with its TextGrid if you have one. Click ##pyf0# among the buttons, and choose
##Fit a model > Fit Fujisaki#. You get a PitchTier, a TextGrid with your tiers and the model's, a Table and a Sound.
The error is in the Info window. Your own objects are never changed."
<entry> "What to select"
<normal> "A Sound, LongSound, Pitch or PitchTier, with its TextGrid if you have one. A Pitch or PitchTier selected
with the Sound is used as it is, instead of tracking. Several recordings can be selected; they are paired by name."
"""
_ENDING = r'''<entry> "Help on pyf0"
<normal> "That command opens this page. For help on a form, tick ##Show help instead# at its foot and click Apply.
Untick it to run the command."
<entry> "Stopping"
<normal> "Work that takes more than two seconds opens a small window that shows how far it is. ##Stop# ends the
work, and leaves your objects and picture as they were. A run on a folder keeps the files that were finished."
<entry> "In your own scripts"
<normal> "Select the objects, and give a command and its options:"
<code> "runScript: preferencesDirectory\$  + ""/plugin\_ pyf0/command.praat"","
<code> "... ""fit qta"", ""--resynthesize"""
'''


def page_file(stem: str) -> str:
    return f"manual/{stem}.man"


def _text(words: str) -> str:
    """Return words that stay as they are, though the manual takes some signs for styles and links."""
    words = re.sub(r"`(\w+)`", lambda name: spelt(name[1]), one_line(words))
    words = re.sub(r"[\\%#^_@$]", lambda sign: "\\bs" if sign[0] == "\\" else f"\\{sign[0]} ", words)
    return words.replace('"', '""')


def _definition(heading: str, explanation: str) -> str:
    sentence = f"{explanation[:1].upper()}{explanation[1:]}."
    return f'<tag> "##{_text(heading)}#"\n<definition> "{_text(sentence)}"'


def _page_name(form: Form) -> str:
    """Return a page's name. Praat looks for a link's file with underscores for spaces."""
    return form.script.replace("_", " ")


def _link(form: Form) -> str:
    words = re.sub(
        r'[\\%#^_@$|"]', " ", one_line(form.title)
    )  # a link cannot hold these signs, even spelt out
    return f'<list_item> "\\bu @@{_page_name(form)}|{words}@"'


def _where(form: Form) -> str:
    places = {
        "in the pyf0 menu of the selected objects": any(menu.classes for menu in form.menus),
        f"under {STUDY_IN_OPEN} in the Open menu": STUDY in form.menus,
        "under pyf0 in the New menu": NEW in form.menus,
        "in an editor's Edit menu": bool(form.copies),
    }
    return " and ".join(place for place, is_there in places.items() if is_there)


def _further_options(form: Form, command: Command) -> list[Option]:
    """Return the options that the form has no field for."""
    model = next(iter(split(form.command)[1:]), None) if command.models else None
    is_on_objects = command.on_objects and all(field.option.name != "inputs" for field in form.fields)
    options = command.object_options(model) if is_on_objects else command.file_options(model)
    in_form = {field.option.name for field in form.fields}
    return list({option.name: option for option in options if option.name not in in_form}.values())


def form_page(form: Form, command: Command | None) -> str:
    lines = [
        _HEAD.format(_page_name(form).capitalize()),
        f'<intro> "A command of @@{FIRST_PAGE}@, {_where(form)}."',
        f'<entry> "{_text(form.title)}"',
        *(f'<normal> "{_text(paragraph)}"' for paragraph in re.split(r"\n\s*\n", form.about)),
    ]
    explained = [
        each for each in written_fields(form) if each.field.option.help and each.field.side != "right"
    ]
    if explained:
        lines.append('<entry> "Fields"')
        lines += [_definition(each.name, each.field.option.help) for each in explained]
    if form.fields and form.has_more_options:
        lines.append('<entry> "More options"')
        lines.append(
            '<normal> "This field takes options as on the command line, such as ##--tracker praat#."'
        )
        lines += [
            _definition(each.flag, explain(each))
            for each in (_further_options(form, command) if command else ())
        ]
    return "\n".join(lines) + "\n"


def _listed(heading: str, entries: Sequence[Form | Submenu]) -> list[str]:
    """Return a menu's links under its heading, and then each submenu under its own."""
    links = [
        _link(each) if isinstance(each, Form) else f'<list_item> "\\bu {_text(each.title)} (see below)"'
        for each in entries
    ]
    lines = [f'<entry> "{_text(heading)}"', *links]
    for each in entries:
        if isinstance(each, Submenu) and each.title != STUDY_SUBMENU:
            lines += _listed(f"{heading} > {each.title}", each.entries)
    return lines


def first_page(forms: Sequence[Form]) -> str:
    """Return the page that lists every command where it stands in the menus."""
    on_objects = [replace(form, menus=[_USUAL]) for form in forms if set(form.menus) & _OF_RECORDINGS]
    elsewhere = [form for form in forms if not set(form.menus) & {*_OF_RECORDINGS, STUDY, NEW}]
    lines = [
        *_listed("pyf0", outline(on_objects, _USUAL)),
        *_listed(f"Open > {STUDY_IN_OPEN}", outline(forms, STUDY)),
        *_listed("New > pyf0", [form for form in forms if NEW in form.menus]),
        *_listed("In an editor's Edit menu, or with a listening test", elsewhere),
    ]
    return f"{_HEAD.format(FIRST_PAGE)}\n{_INTRODUCTION}" + "\n".join(lines) + f"\n{_ENDING}"
