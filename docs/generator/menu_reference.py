"""Adds Praat's menus, and each form's fields, to menus.md, from the forms that the plugin is made of."""

import re
from collections.abc import Iterator, Sequence

from command_reference import as_text
from declared_tables import sentence, table
from sphinx.application import Sphinx

from pyf0.commands.forms import NEW, STUDY, TEXTGRID_EDITOR, Form, Menu, OptionField
from pyf0.core.spelling import flag_of
from pyf0.plugin.installer.contents import plugin_contents
from pyf0.plugin.installer.form_scripts import written_fields
from pyf0.plugin.installer.menus import STUDY_IN_OPEN, STUDY_SUBMENU, Submenu, entry_title, outline

_PAGE = "menus"
_MENUS = {
    "The button pyf0, with a Sound and a TextGrid": Menu("Objects", ("Sound", "TextGrid")),
    f"Open > {STUDY_IN_OPEN}": STUDY,
    "New > pyf0": NEW,
    "Edit, in a TextGrid editor": TEXTGRID_EDITOR,
}


def _with_flags(words: str) -> str:
    return re.sub(r"`(\w+)`", lambda name: flag_of(name[1]), " ".join(words.split()))


def _label(form: Form) -> str:
    return f"form-{form.script}".replace("_", "-")


def _bullets(entries: Sequence[Form | Submenu], indent: str = "") -> Iterator[str]:
    for entry in entries:
        if isinstance(entry, Form):
            yield f"{indent}- [{as_text(entry_title(entry))}](#{_label(entry)})"
        elif entry.title == STUDY_SUBMENU:
            yield f"{indent}- {entry.title}, as under Open"
        else:
            yield f"{indent}- {entry.title}"
            yield from _bullets(entry.entries, indent + "  ")


def _meaning(field: OptionField) -> str:
    choices = "; ".join(field.values or field.option.choices)
    return sentence(_with_flags(field.option.help)) + f". Choices: {as_text(choices)}" * bool(choices)


def _section(form: Form) -> str:
    """Forms of one title are told apart by their place."""
    place = " (a folder)" if STUDY in form.menus else ""
    about = [sentence(_with_flags(paragraph)) for paragraph in re.split(r"\n\s*\n", form.about)]
    fields = [each for each in written_fields(form) if each.field.option.help and each.field.side != "right"]
    rows = [(as_text(each.name), _meaning(each.field)) for each in fields]
    heading = f"({_label(form)})=\n### {as_text(form.title)}{place}"
    return "\n\n".join([heading, *about, table(("Field", "Meaning"), rows) if rows else ""])


def _add_menus(app: Sphinx, page: str, source: list[str]) -> None:
    if page != _PAGE:
        return
    forms = plugin_contents().forms
    menus = [f"## {title}\n\n" + "\n".join(_bullets(outline(forms, menu))) for title, menu in _MENUS.items()]
    source[0] = "\n\n".join([source[0], *menus, "## The commands", *map(_section, forms), ""])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_menus)
