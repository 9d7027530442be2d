"""The forms that the menus open: twins of the forms for scripts, with more fields and plainer words.

Scripts give a form's fields by position, so a released form cannot change. Its twin can, since only a menu opens it.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from .script_text import one_line, quoted, shortened

DIALOG_PREFIX = "dialog_"
_MOST_ROWS = 17  # of about 35 pixels; with its buttons such a form fits a screen that is 768 high
_FORM = re.compile(r"^(form [^\n]*)\n(.*?)^endform\n", re.MULTILINE | re.DOTALL)
_MORE_OPTIONS = "sentence More_options"
# The page of the plugin's manual for each script; any other gets the first page.
_PAGES = {
    "Comparing": ("compare",),
    "Corpora": ("fit_folder", "check_folder", "review"),
    "Editing": ("synthesize_tiers", "synthesize_tones", "refit_tiers", "open_fit"),
    "Editor": ("explore_fit",),
    "Figures": ("draw_figure",),
    "Learning": ("train", "predict"),
    "Models": ("editor_fit",),
    "Stimuli": ("intsint_stimuli", "continuum", "continuum_of_fit"),
    "Studies": ("summarize",),
    "Tracking": ("track",),
    "Transfer": ("transfer",),
    "Trees": ("tree", "explore_tree"),
}
# These begin with a fit, whose own pitch range is the default.
_ON_A_FIT = (*_PAGES["Editing"], *_PAGES["Editor"], *_PAGES["Figures"])

# Praat puts a "left" and a "right" field in one row.
_RANGE_FIELDS = ("real left_Pitch_range_(Hz,_0_=_{0}) 0", "real right_Pitch_range_(Hz,_0_=_{0}) 0")
_RANGE_CODE = """\
if right_Pitch_range <> 0
    more_options$ = "--pitch-top=" + string$ (right_Pitch_range) + " " + more_options$
endif
if left_Pitch_range <> 0
    more_options$ = "--pitch-floor=" + string$ (left_Pitch_range) + " " + more_options$
endif"""
_EDIT_FIELD = "boolean Open_in_the_editor 0"
_EDIT_CODE = """\
if open_in_the_editor
    more_options$ = "--edit " + more_options$
endif"""
_EDIT_LOOP = "@pyf0_editIfAsked\ninclude procedures/explorer.proc\n"
_METHODS_FIELD = "boolean Methods_paragraph 0"
_METHODS_CODE = """\
if methods_paragraph
    more_options$ = "--methods " + more_options$
endif"""
# The commands that analyse. A run on a folder writes its paragraph unasked.
_ANALYSES = re.compile(r'@pyf0_begin(Alone|OnCopies)?: "(fit|refit|compare|pitch|tree)"')
# A script's form cannot have a Help button, and a pause window, which can, forgets what was typed in it.
_HELP_FIELD = "boolean Show_help_instead_(click_Apply) 0"
_HELP_CODE = """\
if show_help_instead
    endeditor
    Read from file: "manual/{0}.man"
    exitScript ()
endif"""
_FROM_MENU = "pyf0_fromMenu = 1"  # only then may the script ask questions of its own
DIALOG_VARIABLES = (
    "left_pitch_range",
    "right_pitch_range",
    "open_in_the_editor",
    "methods_paragraph",
    "show_help_instead",
)


def dialog_file(file: str) -> str:
    return DIALOG_PREFIX + file


def has_form(script: str) -> bool:
    return bool(_FORM.search(script))


def shipped_dialog(stem: str, script: str, titles: Mapping[str, str]) -> str:
    """The twin of one of the plugin's own scripts. `titles` are the models' names for people."""
    page = next((page for page, stems in _PAGES.items() if stem in stems), "pyf0")
    unset_range = "as_fitted" if stem in _ON_A_FIT else "automatic"
    return dialog(script, page, titles, unset_range, editable=stem == "editor_fit")


def dialog(
    script: str, page: str, titles: Mapping[str, str], unset_range: str = "automatic", editable: bool = False
) -> str:
    """The script with the pitch range, a way to this page of the manual and, if `editable`, to the editor."""
    form = _FORM.search(script)
    assert form is not None
    fields = [line.strip() for line in form[2].splitlines()]
    code = [_FROM_MENU, _HELP_CODE.format(page), *_name_boxes(fields, titles), *_name_choices(fields, titles)]
    if _MORE_OPTIONS in fields:
        if not any("Pitch_floor" in field or "_Pitch_range" in field for field in fields):
            place = fields.index("boolean Draw 1" if "boolean Draw 1" in fields else _MORE_OPTIONS)
            fields[place:place] = [field.format(unset_range) for field in _RANGE_FIELDS]
            code.append(_RANGE_CODE)
        if _ANALYSES.search(script):
            fields.insert(fields.index(_MORE_OPTIONS), _METHODS_FIELD)
            code.append(_METHODS_CODE)
        if editable:
            fields.insert(fields.index(_MORE_OPTIONS), _EDIT_FIELD)
            code.append(_EDIT_CODE)
    fields.append(_HELP_FIELD)
    if rows_of(fields) > _MOST_ROWS:
        fields = [field for field in fields if not field.startswith("comment ")]  # the help has them too
    twin = [form[1], *(f"    {field}" for field in fields), "endform", "", *code, ""]
    return script[: form.start()] + "\n".join(twin) + script[form.end() :] + _EDIT_LOOP * editable


def rows_of(fields: list[str]) -> int:
    return sum(not field.startswith(("option ", "real right_", "#")) for field in fields)


def _name_boxes(fields: list[str], titles: Mapping[str, str]) -> list[str]:
    """Gives each model's tick box its title. The lines that are returned set the script's own variables."""
    code = []
    for name, title in titles.items():
        variable = name.replace("-", "_")
        box = f"boolean {variable.capitalize()} 1"
        if box in fields:
            label = title.replace("-", " ").replace(" ", "_")
            fields[fields.index(box)] = f"boolean {label} 1"
            code.append(f"{variable} = {label[0].lower()}{label[1:].partition('_(')[0]}")
    return code


def _name_choices(fields: list[str], titles: Mapping[str, str]) -> list[str]:
    """Likewise for the choices of the menu called Model."""
    if "optionmenu Model 1" not in fields or not titles:
        return []
    first = fields.index("optionmenu Model 1") + 1
    code = []
    for number, field in enumerate(fields[first:]):
        if not field.startswith("option "):
            break
        name = field.removeprefix("option ")
        title = "Compare all models" if name == "compare" else titles.get(name, name)
        fields[first + number] = f"option {shortened(one_line(title), 50)}"
        code.append(f"model$ = if model = {number + 1} then {quoted(name)} else model$ fi")
    return code
