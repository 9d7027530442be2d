"""What the commands share that begin with a stored or edited fit: opening it, and writing the new one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import UsageError, blaming
from ..core.fit import Fit
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..fitting.files import open_fit
from ..fitting.methods import methods
from ..fitting.objects import report_lines
from ..fitting.resynthesis_options import MICROPROSODY
from ..formats.paths import link_to
from ..pictures.style import PLOT_STYLE_OPTIONS
from .arguments import positional
from .declaration import Call
from .forms import CHOOSE_FIT, choice_of
from .result import Result

FIT_FILE = positional("file", "FILE", "a fit file, TextGrid, .PAC, .momel or .intsint file")
MODEL = Option(
    "model", str, None, "whose tiers to read, if the TextGrid holds several models; the last by default"
)
KEY = Option("key", float, None, "another key for INTSINT tones", "Hz", low=20, high=1000)
RANGE = Option("range", float, None, "another range for INTSINT tones", "octaves", low=0.05, high=5)
EDIT_OPTIONS = (MODEL, KEY, RANGE, Option("set", list, None, "other global values, such as fb=90,alpha=2"))
MODEL_FIELD = choice_of(MODEL.name, "Model", MODEL.help, "the last in the TextGrid", CHOOSE_FIT)

FIND_THE_F0 = "Open that F0, or select other F0 with the TextGrid in the Objects window."
ON_EDITED_TIERS = """A fit's tiers hold the whole model. Open its TextGrid with the original Sound, and move a
boundary, retype a value, or add or delete a command or target.

The F0 is that with which the fit was made. If that was a corrected Pitch or PitchTier, keep it in the Objects
window. F0 that you select comes first, and a pitch range other than 0 has the Sound tracked anew."""


def output_options() -> tuple[Option, ...]:
    from ..corpus.tasks import EXPORT, PLOT

    return (MICROPROSODY, PLOT, *PLOT_STYLE_OPTIONS, EXPORT)


def open_edited(source: Any, settings: Settings) -> Fit:
    """Open a fit, with the values that the settings change."""
    values = {name: settings[name] for name in ("key", "range") if settings[name] is not None}
    for entry in settings["set"] or []:
        name, equals, value = entry.partition("=")
        if not equals:
            raise UsageError(
                f'{spelt("set")} has "{entry}". Write NAME=VALUE with a decimal point, such as fb=90.5.'
            )
        values[name.strip()] = value
    notes: list[str] = []
    fit = open_fit(source, settings["model"], values, settings.get("encoding"), notes)
    return replace(fit, notes=tuple(notes))


def write_edited(
    fit: Fit, call: Call, stem: str, sound: Any, settings: Settings, endings: list[str]
) -> Result:
    """Write the files of a fit that was made from the call's `file`."""
    from ..corpus.output_folder import OutputFolder
    from ..corpus.run_paragraph import ENDING
    from ..corpus.tasks import check_exports, write_fit

    check_exports(settings, fit.model)
    file, recording = Path(call["file"]), call.path("sound")
    # A fit of the same name from another folder is another speaker's, so its results are kept.
    owner = f"edited/{stem}/{link_to(file.parent, call.output)}"
    with OutputFolder.locked(call.output, (file, recording)) as folder, folder.writing(owner) as files:
        files.outdates([f"{stem}.wav"])
        if ".json" in endings:
            files.text(stem + ENDING, methods(fit) + "\n")
        with blaming(file):
            fit = write_fit(fit, lambda end: files.path(stem + end), sound, settings, endings, recording)
    contour = call.output / f"{stem}.PitchTier"
    result = Result(fit, [*report_lines(fit), f"See {contour}"])
    result.add_file(contour)
    return result
