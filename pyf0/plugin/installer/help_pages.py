"""A model's page in the plugin's manual, written from its declaration."""

from __future__ import annotations

import re

from ...core.model import Model
from ...core.options import Option
from .script_text import one_line

_PAGE = """\
ManPagesTextFile
"{name}" "pyf0" 20261224 0
<intro> "A command of @@pyf0@. @@Models@ says what each model is for, and how to read its values."
<entry> "{title}"
<normal> "Fits this model to each selected recording, and gives a PitchTier, a TextGrid and a Table.
Besides F0 it needs {needs}.
@@Forms@ explains the fields that all models share. These are its own:"
{fields}
<entry> "More options"
<normal> "This field takes options as on the command line, such as ##--tracker praat#."
{others}
"""


def _text(words: str) -> str:
    """Words that stay as they are, though the manual takes some signs for styles and links."""
    spelt = re.sub(
        r"[\\%#^_@$]", lambda sign: "\\bs" if sign[0] == "\\" else f"\\{sign[0]} ", one_line(words)
    )
    return spelt.replace('"', '""')


def _entry(heading: str, option: Option) -> str:
    details = [option.help[:1].upper() + option.help[1:]]
    if option.unit:
        details.append(f"Unit: {option.unit}")
    if option.choices:
        details.append(f"One of: {', '.join(option.choices)}")
    definition = "".join(f"{detail}. " for detail in details if detail)
    return f'<tag> "##{_text(heading)}#"\n<definition> "{_text(definition)}"'


def _link_target(stem: str) -> str:
    """Praat looks for a link's file with underscores for spaces, and for its page with a capital too."""
    return stem.replace("_", " ")


def link_to_page(stem: str, title: str) -> str:
    words = re.sub(r'[\\%#^_@$|"]', " ", one_line(title))  # a link cannot hold these signs, even spelt out
    return f'<list_item> "\\bu @@{_link_target(stem)}|{words}@"'


def help_page(stem: str, title: str, model: Model, shown: list[tuple[str, Option]]) -> str:
    """`shown` are the options that the form has a field for, with their labels."""
    in_form = {option.name for _, option in shown}
    return _PAGE.format(
        name=_link_target(stem).capitalize(),
        title=_text(title),
        needs=_text(model.needs),
        fields="\n".join(_entry(label, option) for label, option in shown) or '<normal> "It has none."',
        others="\n".join(
            _entry(option.flag, option) for option in model.options if option.name not in in_form
        ),
    )
