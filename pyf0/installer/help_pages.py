"""A model's page in the plugin's manual, written from its declaration."""

from __future__ import annotations

import re

from ..core.model import Model
from ..core.options import Option
from .script_text import one_line

_PAGE = """\
ManPagesTextFile
"{title}" "pyf0" 20261221 0
<intro> "A command of @@pyf0@. @@Models@ says what each model is for, and how to read its values."
<entry> "The model's fields"
{fields}
<entry> "The other fields"
<tag> "##Support#"
<definition> "How surely each command or target is there. It takes about nine times as long."
<tag> "##Pitch range#"
<definition> "The lowest F0 to look for, and a top well above the voice. See @@Tracking@."
<tag> "##Draw#, ##Resynthesize#, ##Keep Manipulation#"
<definition> "Draw in the Picture window; make a Sound with the model's melody; keep that Sound's Manipulation."
<tag> "##Open in the editor#"
<definition> "Correct the track and the fit straight away. See @@Editing@."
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


def help_page(title: str, model: Model, shown: list[tuple[str, Option]]) -> str:
    """`shown` are the options that the form has a field for, with their labels."""
    in_form = {option.name for _, option in shown}
    return _PAGE.format(
        title=_text(title),
        fields="\n".join(_entry(label, option) for label, option in shown) or '<normal> "It has none."',
        others="\n".join(
            _entry(option.flag, option) for option in model.options if option.name not in in_form
        ),
    )
