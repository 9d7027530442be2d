"""The contour and sound of a stored fit or of edited tiers."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..core.options import Option
from ..core.spelling import spelt
from ..core.unused import unused_notes
from ..fitting.earlier_f0 import f0_in
from ..fitting.fits import earlier_settings, measured_against
from ..fitting.given_f0 import OWN_CONTOUR, OWN_SOUND, is_untouched
from ..fitting.inputs import CHANNEL, ENCODING, INPUT_OPTIONS, read_mono
from ..fitting.resynthesis import length_notes
from ..fitting.resynthesis_options import DURATIONS
from . import forms
from .arguments import OUTPUT, Argument
from .declaration import Call, Command, OnObjects
from .edited_fits import (
    EDIT_OPTIONS,
    FIND_THE_F0,
    FIT_FILE,
    KEY,
    MODEL,
    MODEL_FIELD,
    ON_EDITED_TIERS,
    RANGE,
    open_edited,
    output_options,
    write_edited,
)
from .fit_objects import DRAW, PLAY, PLAY_FIELD, PRAAT_OPTIONS, RESULT_FIELDS, add_fit
from .forms import Browse, Form, field
from .result import ForPraat, Result
from .selection import Selection, earlier_f0, object_name

_RENEW = Option("renew", bool, False, "let the PitchTier take the place of the one that this made last time")


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    file, settings = Path(call["file"]), dict(call.settings)
    settings["sound"] = call.path("sound")
    fit, notes, sound = open_edited(file, settings), list[str](), None
    if settings["sound"]:
        sound = read_mono(
            settings["sound"],
            settings["channel"] or earlier_settings(fit).get("channel"),
            notes,
            may_mix_speakers=False,
            like=fit,
        )
    if sound is None:
        fit = replace(
            fit, notes=(*fit.notes, *unused_notes([CHANNEL], settings, f"without {spelt('sound')}"))
        )
    elif fit.start < sound.xmax and sound.xmin < fit.end:
        widened = replace(fit, start=min(fit.start, sound.xmin), end=max(fit.end, sound.xmax))
        # The written contour covers the sound, so the resynthesis would not find it short.
        if not length_notes(widened, sound.xmin, sound.xmax):
            notes += length_notes(fit, sound.xmin, sound.xmax)
        fit = replace(widened, notes=(*fit.notes, *notes))
    return write_edited(fit, call, f"{file.stem}.synth", sound, settings, [".PitchTier"])


def _last_played(selection: Selection, name: str) -> list[ForPraat]:
    """Return the removal of this PitchTier. One that the user has renamed or changed is theirs, and stays."""
    return [
        ForPraat("remove", str(item.id))
        for item in selection.spares
        if item.title == f"PitchTier {name}" and (contour := f0_in(item.path)) and is_untouched(contour)
    ]


def _on_objects(call: Call, selection: Selection) -> Result:
    settings, file, result = call.settings, call["file"], Result()
    group = selection.only_group(needed=not file)
    fit = open_edited(file or group.grid_path, settings)
    if not file:
        fit = replace(fit, name=group.edited_name(fit.model))
    if settings["renew"]:
        fit = replace(fit, name=fit.name.removesuffix("_edited") + "_played")
        result.objects += _last_played(selection, object_name(fit.name, fit.model))
    earlier, recording = earlier_f0(fit, group, settings), None
    group = earlier.group
    if group.sound or group.pitch:
        recording = group.load_earlier(fit, earlier._replace(note="") if earlier.is_lost else earlier)
        settings = earlier.settings
    if recording and earlier.is_lost:
        # An error on another track would read as the effect of the edit.
        fit = replace(fit, notes=(*fit.notes, f"{earlier.note} So no error is given. {FIND_THE_F0}"))
    elif recording:
        fit = measured_against(fit, recording.utterance.contour)
        own = [found.note for found in recording.utterance.findings if found in (OWN_CONTOUR, OWN_SOUND)]
        fit = replace(fit, notes=(*fit.notes, *own))
    return add_fit(result, fit, group, recording, settings, with_tiers=bool(file))


_CLOSING_FIELDS = (*forms.FITTED_PITCH_RANGE, *RESULT_FIELDS)
_OPEN = Form(
    title="Open a fit",
    script="open_fit",
    command="synth",
    task=forms.TIERS,
    menus=(forms.STUDY,),
    about="""Makes the objects of a saved fit (.json), or of a .PAC, .momel or .intsint file. It puts the fit's
    melody on the selected Sound, if there is one.""",
    fields=(
        field(
            FIT_FILE,
            "File (empty = browse)",
            browse=Browse("read", "Choose a .json, .PAC, .momel or .intsint file"),
        ),
        *_CLOSING_FIELDS,
    ),
)
_FORMS = (
    Form(
        title="Synthesize from edited tiers",
        script="synthesize_tiers",
        command="synth",
        task=forms.TIERS,
        menus=forms.WITH_TEXTGRID,
        about=f"""Select the TextGrid, with the Sound if you want to hear it. You get the contour of the fit as its
        tiers now stand.\n\n{ON_EDITED_TIERS}""",
        fields=(MODEL_FIELD, PLAY_FIELD, *_CLOSING_FIELDS),
    ),
    Form(
        title="Synthesize INTSINT tones",
        script="synthesize_tones",
        command=f"synth {MODEL.flag} intsint",
        task=forms.TIERS,
        menus=forms.WITH_TEXTGRID,
        about="""Type T M B H S L U D on a point tier called Intsint, select the TextGrid, and give a key and a
        range. Another key and range put a fitted melody in another voice.""",
        comment="The tones T M B H S L U D stand on a point tier called Intsint.",
        fields=(
            field(KEY, "Key (Hz, 0 = as fitted)"),
            field(RANGE, "Range (octaves, 0 = as fitted)"),
            PLAY_FIELD,
            *_CLOSING_FIELDS,
        ),
    ),
    Form(
        title="Play edited fit",
        script="editor_play",
        command=f"synth {_RENEW.flag} {PLAY.flag} {DRAW.flag}",
        task=forms.TIERS,
        menus=(forms.TEXTGRID_EDITOR,),
        copies="whole",
        about=f"""Plays and draws the contour of the tiers as they now stand, gives its error, and renews its
        PitchTier; rename that to keep it.\n\n{ON_EDITED_TIERS}""",
    ),
    _OPEN,
    replace(
        _OPEN,
        title="Open a fit on this Sound",
        script="open_fit_on_sound",
        menus=forms.selections(forms.SOUND),
    ),
)

COMMAND = Command(
    name="synth",
    help="write the contour of a fit file, edited tiers, or a .PAC, .momel or .intsint file",
    python="synthesize_file",
    run=run,
    description="Write STEM.synth.PitchTier and, given a sound, STEM.synth.wav.",
    takes=(FIT_FILE, OUTPUT, Argument("sound", "WAV", "a recording to impose the contour on")),
    options=lambda _: {
        "values": EDIT_OPTIONS,
        "output": output_options(),
        "input": (DURATIONS, CHANNEL, ENCODING),
    },
    on_objects=OnObjects((*EDIT_OPTIONS, _RENEW, *PRAAT_OPTIONS, DURATIONS, *INPUT_OPTIONS), takes=("file",)),
    forms=_FORMS,
    returns="Fit\nThe fit whose contour was written.",
    example=""">>> pyf0.save_fit(pyf0.fit("momel", "examples/speech/young_man.wav"), "out/young_man.json")
>>> pyf0.synthesize_file("out/young_man.json", "out/synth").model
'momel'""",
)
