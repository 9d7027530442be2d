"""A model's Praat form and menu entry, written from its declaration."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from ...core.errors import Pyf0Error, suggest
from ...core.model import Model
from ...core.options import Option
from ...fitting.resynthesis_options import MICROPROSODY
from ...models import get_model, model_names
from .dialogs import DIALOG_VARIABLES, dialog
from .fields import FormField, fits_in_a_field, form_field
from .help_pages import help_page
from .script_text import quoted, shortened

_MOST_OPTIONS = 8  # in a form that the model leaves to us; with their help, more outgrow a laptop's screen

# Results that a form may offer beside the model's own options, with the state in which their boxes start.
_FURTHER_RESULTS = (
    Option("target_tier", bool, True, "make a PitchTier of the point targets too"),
    MICROPROSODY,
)
_CLOSING_VARIABLES = ("draw", "resynthesize", "keep_manipulation", "more_options")
# Scripts give a form's fields by position, so a released form cannot gain a box. A second form has it.
_MENU_PREFIX = "menu_"
_SUPPORT = FormField(
    "support", ["boolean Support_(how_firm;_slower) 0"], '@pyf0_switch: "--support", support'
)
_SCRIPT = """\
# Fits one model to the selected objects. "pyf0 plugin install" writes this file from the model's declaration.

form pyf0: {title}
{fields}
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "fit"
@pyf0_word: {model}
{calls}
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
"""


class ModelForm(NamedTuple):
    model: str
    title: str
    file: str
    script: str
    is_built_in: bool
    menu_script: str
    dialog_script: str
    help_page: str


def menu_file(file: str) -> str:
    """The name of the form with a box for support, from that of the form without."""
    return _MENU_PREFIX + file


def help_file(file: str) -> str:
    return f"manual/{file.removesuffix('.praat')}.man"


def model_titles() -> dict[str, str]:
    """What forms call each model."""
    titles = {}
    for name in model_names():
        with suppress(Exception):  # `model_forms` reports a faulty model
            model = get_model(name)
            title = model.menu_name or model.title
            titles[name] = title[0].upper() + title[1:]
    return titles


def model_forms(other_files: Collection[str]) -> tuple[list[ModelForm], list[str]]:
    """A form for each model that fits one recording, and a line on each model that cannot have one."""
    forms: list[ModelForm] = []
    complaints = []
    for name in model_names():
        try:
            model = get_model(name)
            if type(model).fit is not Model.fit:
                forms.append(_model_form(name, model, forms, other_files))
        except Exception as error:  # one faulty package must not cost the other models their forms
            complaints.append(f'The model "{name}" gets no form: {error}')
    return forms, complaints


def _model_form(name: str, model: Model, earlier: list[ModelForm], other_files: Collection[str]) -> ModelForm:
    if getattr(model, "name", None) != name or not hasattr(model, "title"):
        raise Pyf0Error(f'Its class needs a title, and name = "{name}" as in its entry point.')
    # An equal title or file name would replace another command.
    title = shortened(f"Fit {model.menu_name or model.title}")
    while title in [form.title for form in earlier]:
        title += f" ({shortened(name, 20)})"
    stem = "fit_" + re.sub("[^a-z0-9]", "_", name.lower())
    while f"{stem}.praat" in [*other_files, *(form.file for form in earlier)]:
        stem += "_2"

    script = _script(title, name, _fields(model, ()))
    menu_script = _script(title, name, [*_fields(model, [_SUPPORT.variable]), _SUPPORT])
    is_built_in = type(model).__module__.startswith("pyf0.")
    fields = _fields(model, [_SUPPORT.variable, *DIALOG_VARIABLES])
    dialog_script = dialog(_script(title, name, [*fields, _SUPPORT]), stem, {}, editable=True)
    labels = [field.variable.replace("_", " ").capitalize() for field in fields]
    page = help_page(
        stem, title, model, list(zip(labels, [option for option, _ in _shown(model)], strict=True))
    )
    return ModelForm(name, title, f"{stem}.praat", script, is_built_in, menu_script, dialog_script, page)


def _script(title: str, model: str, fields: list[FormField]) -> str:
    return _SCRIPT.format(
        title=title,
        model=quoted(model),
        fields="\n".join(f"    {line}" for field in fields for line in field.lines),
        calls="\n".join(field.call for field in fields),
    )


def _shown(model: Model) -> list[tuple[Option, str]]:
    """The options that the model asks for or else its first ones, with their labels."""
    options = {option.name: option for option in (*_FURTHER_RESULTS, *model.options)}
    labels = model.form
    if labels is None:
        showable = [option.name for option in model.options if fits_in_a_field(option)]
        labels = dict.fromkeys(showable[:_MOST_OPTIONS], "")

    for name in labels:
        if name not in options:
            raise Pyf0Error(f'Its form names "{name}", which is no option. {suggest(name, options)}')
        if not fits_in_a_field(options[name]):
            raise Pyf0Error(f'No field can show the default or choices of "{name}". Take it out of `form`.')
    return [(options[name], label) for name, label in labels.items()]


def _fields(model: Model, reserved: Collection[str]) -> list[FormField]:
    """Where the model leaves the form to us, each field stands under its help."""
    fields = []
    taken = {*_CLOSING_VARIABLES, *reserved}
    for option, label in _shown(model):
        field = form_field(option, label, taken)
        explanation = shortened(option.help)
        if model.form is None and explanation:
            field.lines.insert(0, f"comment {explanation[0].upper()}{explanation[1:]}:")
        taken.add(field.variable.lower())
        fields.append(field)
    return fields
