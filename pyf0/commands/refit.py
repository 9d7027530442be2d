"""Fitting again, from the values of a stored fit or of edited tiers."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error
from ..core.model import Model
from ..core.options import pick
from ..core.spelling import spelt
from ..fitting.earlier_f0 import load_for_refit
from ..fitting.fits import earlier_settings, fit_utterance
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.model_options import options_of
from ..fitting.voice import voice_of
from ..models import fitting_models, get_model
from . import forms
from .arguments import OUTPUT, positional
from .declaration import Call, Command, Groups, OnObjects, check_names
from .edited_fits import (
    EDIT_OPTIONS,
    FIND_THE_F0,
    FIT_FILE,
    MODEL_FIELD,
    ON_EDITED_TIERS,
    open_edited,
    output_options,
    write_edited,
)
from .fit_objects import DRAW, METHODS_FIELD, PLAY, PLAY_FIELD, PRAAT_OPTIONS, RESULT_FIELDS, add_fit
from .forms import Form
from .result import Result
from .selection import Selection, earlier_f0


def _file_options(_: object) -> Groups:
    from ..corpus.tasks import RESYNTHESIZE

    return {"values": EDIT_OPTIONS, "output": (*output_options(), RESYNTHESIZE)}


def _options_of_the_fit(call: Call, model: Model) -> dict[str, Any]:
    """Return the given options that are the model's or the input's. Only the file tells which model it is."""
    own = {option.name for option in call.options}
    asked = {name: value for name, value in call.given.items() if name not in own}
    check_names(asked, (*model.options, *INPUT_OPTIONS))
    return asked


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    from ..corpus.own_files import is_model_contour

    file, source, settings = Path(call["file"]), Path(call["sound"]), call.settings
    if is_model_contour(source):
        raise Pyf0Error(f"{source}: This is pyf0's output, not measured speech. Give the original recording.")
    start = open_edited(file, settings)
    model, earlier = get_model(start.model), earlier_settings(start)
    asked = _options_of_the_fit(call, model)
    of_fit = pick((*model.options, *INPUT_OPTIONS), earlier | asked)
    recording = load_for_refit(start, source, None, of_fit, asked)
    fit = fit_utterance(model, recording.utterance, of_fit, start.parameters, earlier)
    notes, voice = [*start.notes, *fit.notes], None
    if settings["resynthesize"] and recording.sound is None:
        notes.append(f"{spelt('resynthesize')} had no effect: the input is F0, not a sound.")
    elif settings["resynthesize"]:
        voice = voice_of(recording)
    stem = f"{file.stem.removesuffix('.' + fit.model)}.refit.{fit.model}"
    endings = [".json", ".PitchTier", ".TextGrid"]
    return write_edited(replace(fit, notes=tuple(notes)), call, stem, voice, settings, endings)


def _on_objects(call: Call, selection: Selection) -> Result:
    group = selection.only_group()
    start = open_edited(group.grid_path, pick(EDIT_OPTIONS, call.given))
    model = get_model(start.model)
    of_model = pick(model.options, earlier_settings(start) | _options_of_the_fit(call, model))
    earlier = earlier_f0(start, group, call.settings | of_model)
    group, settings = earlier.group, earlier.settings
    if earlier.is_lost:
        raise Pyf0Error(f"{earlier.note} {FIND_THE_F0}")
    if not (group.sound or group.pitch):
        raise Pyf0Error(
            "A refit needs the recording. Select its Sound with the TextGrid, or open the two together."
        )
    group.check_measured("Select the original Sound or F0 instead.")
    settings["within"] = settings["within"] or earlier_settings(start).get("within")
    recording = group.load_earlier(start, earlier, with_grid=True)
    of_fit = pick((*model.options, *INPUT_OPTIONS), settings)
    fit = fit_utterance(model, recording.utterance, of_fit, start.parameters, earlier_settings(start))
    if group.pitch is None and not earlier.note:
        note = "F0 was tracked from the Sound. To use a corrected Pitch, select it too and refit in the Objects window."
        fit = replace(fit, notes=(*fit.notes, note))
    return add_fit(Result(), replace(fit, name=group.edited_name(model.name)), group, recording, settings)


_ABOUT = f"Fits again from the values in the tiers, keeping their number, and makes new objects.\n\n{ON_EDITED_TIERS}"
_FORMS = (
    Form(
        title="Refit from edited tiers",
        script="refit_tiers",
        command="refit",
        task=forms.TIERS,
        menus=[menu for menu in forms.WITH_TEXTGRID if menu in forms.WITH_RECORDING],
        about=_ABOUT,
        fields=(MODEL_FIELD, PLAY_FIELD, *forms.FITTED_PITCH_RANGE, *RESULT_FIELDS, METHODS_FIELD),
    ),
    Form(
        title="Refit from edited values",
        script="editor_refit",
        command=f"refit {PLAY.flag} {DRAW.flag}",
        task=forms.TIERS,
        menus=(forms.TEXTGRID_EDITOR,),
        copies="whole",
        about=_ABOUT,
    ),
)

COMMAND = Command(
    name="refit",
    help="fit again from edited tiers",
    python="refit_file",
    run=run,
    description="Fit again from edited values. The options of pyf0 fit MODEL apply too.",
    takes=(FIT_FILE, positional("sound", "INPUT", "the sound, or its F0"), OUTPUT),
    options=_file_options,
    further_options=lambda: (*options_of(fitting_models()), *INPUT_OPTIONS),
    on_objects=OnObjects((*EDIT_OPTIONS, *PRAAT_OPTIONS, *INPUT_OPTIONS)),
    forms=_FORMS,
    returns="Fit\nThe new fit, whose files were written.",
    example=""">>> sound = "examples/speech/young_man.wav"
>>> pyf0.save_fit(pyf0.fit("momel", sound), "out/young_man.json")
>>> pyf0.refit_file("out/young_man.json", sound, "out/refit").model
'momel'""",
)
