"""A figure for a paper, of a stored fit or of edited tiers."""

from __future__ import annotations

import glob
from dataclasses import replace
from pathlib import Path

from ..core.errors import Pyf0Error, blaming
from ..core.fit import Fit
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..core.unused import unused_notes
from ..fitting.earlier_f0 import given_f0
from ..fitting.fits import earlier_settings, measured_against
from ..fitting.inputs import CHANNEL, ENCODING, INPUT_OPTIONS, load, read_annotation, read_mono
from ..fitting.origin import origin_of
from ..fitting.time_axis import labels_on
from ..formats.siblings import SOUND_SUFFIXES
from ..pictures.content import figure_of
from ..pictures.sound import Signal
from ..pictures.style import STYLE_OPTIONS, style_of
from . import forms
from .arguments import OUTPUT, Argument
from .declaration import Call, Command, OnObjects
from .edited_fits import EDIT_OPTIONS, FIT_FILE, open_edited
from .forms import Browse, Form, box, field, menu, named
from .result import Drawing, Result
from .selection import Selection, object_name

_FIGURE = replace(OUTPUT, placeholder="FIGURE", help="a .pdf, .svg, .eps, .png or .jpg file")
_PAGE = Option("page", int, 1, "the page that the Picture window shows, of a long recording", low=1)
_ENDING = Option("ending", str, None, "added to the name of the figure's file, if it lacks it")
_SELECTION = "selection"  # as a width: that of the Picture window's selection


def _with_recording(
    fit: Fit, sound: Path | None, settings: Settings, notes: list[str]
) -> tuple[Fit, Signal | None]:
    """Return the fit with its measured F0, and the sound. A fit file has both; tiers say where the F0 came from."""
    source = Path(fit.source)
    if sound is None and source.suffix.lower() in SOUND_SUFFIXES and settings["signal"] != "none":
        if source.is_file():
            sound = source
        else:
            notes.append(
                f"The sound is not shown, since {source} is not there. Give it with {spelt('sound')}."
            )
    if sound is None:
        return fit, None
    channel = settings["channel"] or fit.settings.get("channel")
    if fit.measured is not None:
        return fit, Signal.of(read_mono(sound, channel, notes, like=fit))
    options = pick(INPUT_OPTIONS, earlier_settings(fit) | {"channel": channel})
    given, f0 = origin_of(fit).given, given_f0(fit, sound)
    if given and f0 is None:
        notes.append(
            f"This fit was made with the F0 of {given}, which was not found as it was then. "
            "So the figure shows no measured F0 and no error. Keep the fit's .json file beside its TextGrid."
        )
        return fit, Signal.of(read_mono(sound, channel, notes, like=fit))
    recording = load(sound, fit.annotation or False, f0 or False, options)
    notes.append(f"The file holds no measured F0, so the figure shows that of {given or sound.name}.")
    fit = replace(measured_against(fit, recording.utterance.contour), findings=recording.utterance.findings)
    return fit, None if recording.sound is None else Signal.of(recording.sound)


def _idle_option_notes(settings: Settings, output: Path, has_sound: bool) -> list[str]:
    has_pixels = output.suffix.lower() in (".png", ".jpg") or (
        has_sound and settings["signal"] == "spectrogram"
    )
    idle = {
        named(STYLE_OPTIONS, "reference"): (settings["scale"] == "hz", "on a scale in Hz"),
        named(STYLE_OPTIONS, "dpi"): (not has_pixels, "on a figure of lines alone"),
        CHANNEL: (not has_sound, "without a sound"),
    }
    return [
        note
        for option, (is_idle, where) in idle.items()
        if is_idle
        for note in unused_notes([option], settings, where)
    ]


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    from ..corpus.output_folder import OutputFolder
    from ..pictures.figure import draw, format_of

    settings, output = call.settings, call.output
    file, sound, textgrid = Path(call["file"]), call.path("sound"), call.path("textgrid")
    style = style_of(pick(STYLE_OPTIONS, settings))
    format_of(output)
    fit = open_edited(file, settings)
    notes = list(fit.notes)
    fit, signal = _with_recording(fit, sound, settings, notes)
    notes += _idle_option_notes(settings, output, has_sound=signal is not None)
    if textgrid:
        labels = read_annotation(textgrid, notes, settings["encoding"])
        fit = replace(fit, annotation=labels_on(labels, (fit.start, fit.end), notes))
    with blaming(file):
        picture = figure_of(fit, style, signal)
    inputs = (file, sound, textgrid)
    with OutputFolder.locked(output.parent, inputs) as folder, folder.writing(f"plot/{output.name}") as files:
        drawn = draw(picture, style, output.suffix, lambda ending: files.path(output.stem + ending))
        # Pages of an earlier, longer figure would pass for a part of this one.
        pages = output.parent.glob(f"{glob.escape(output.stem)}.page[0-9]*{output.suffix}")
        files.outdates(page.name for page in pages)
    return Result(output, [f"Wrote {output}"], [*notes, *drawn.notes])


def _save(fit: Fit, drawing: Drawing, path: Path, result: Result) -> None:
    """Save the figure. Praat would write no PDF on Windows, and put the rest of its window into an EPS file."""
    from ..pictures.figure import draw, format_of

    format_of(path)
    picture = figure_of(fit, drawing.style, drawing.signal)
    drawn = draw(picture, drawing.style, path.suffix, lambda ending: path.with_name(path.stem + ending))
    result.tell([f"Saved {path}"])
    result.remark(note for note in drawn.notes if note not in picture.notes)


def _on_objects(call: Call, selection: Selection) -> Result:
    settings, file, result = call.settings, call["file"], Result()
    fills = settings["width"] == _SELECTION
    style = style_of(pick(STYLE_OPTIONS, settings | ({"width": None} if fills else {})))
    group = selection.only_group(needed=False)
    if not (file or group.grid):
        raise Pyf0Error(
            "There is no fit to draw. Select a fit's TextGrid with the Sound, or give a fit file."
        )
    fit, signal = open_edited(file or group.grid_path, settings), None
    if group.grid and not file:
        fit = replace(fit, name=group.grid.name.removesuffix(object_name("", fit.model)))
    group.check_measured("Select the original Sound or F0 with the TextGrid.")
    if group.sound or group.pitch:
        recording = group.load_for(fit, settings)
        signal = None if recording.sound is None else Signal.of(recording.sound)
        # A fit file holds the F0 that it was fitted to, which may have been corrected.
        if fit.measured is None or group.pitch:
            fit = measured_against(fit, recording.utterance.contour)
            fit = replace(fit, findings=recording.utterance.findings)
            result.tell(recording.utterance.notes)
    result.drawing = Drawing(fit, style, signal, fills, settings["page"])
    if name := call["output"]:
        ending = settings["ending"] or ""
        _save(fit, result.drawing, Path(name if name.lower().endswith(ending) else name + ending), result)
    return result


_WIDTHS = {"column (84 mm)": "column", "page (174 mm)": "page", "selection in the Picture window": _SELECTION}
_ENDINGS = {"no": "", "PDF": ".pdf", "EPS": ".eps", "SVG": ".svg", "PNG": ".png"}
_TIME_RANGE = "Time range (s, 0 = all)"
_FORM = Form(
    title="Draw figure",
    script="draw_figure",
    command="plot",
    task=forms.DRAWING,
    menus=(*forms.WITH_TEXTGRID, forms.STUDY),
    about="""Select a fit's TextGrid with the original Sound. The figure shows the sound, the F0, the model and
    your tiers.

    A new figure replaces pyf0's last one in the same place. If you have drawn there yourself, it goes to free
    space instead, and the Info window says where.""",
    fields=(
        menu("width", "Width", "a journal's column or page has its printed size", _WIDTHS, "page (174 mm)"),
        field(named(STYLE_OPTIONS, "signal"), "Sound as"),
        menu("scale", "Scale", "the unit of the F0 axis", {"Hz": "", "semitones": "semitones"}),
        field(named(STYLE_OPTIONS, "start"), _TIME_RANGE, "the first and the last time shown", side="left"),
        field(named(STYLE_OPTIONS, "end"), _TIME_RANGE, side="right"),
        forms.choice_of("tiers", "Tiers", "those under the F0", "up to four", forms.CHOOSE_TIERS),
        field(named(STYLE_OPTIONS, "grey"), "Greyscale"),
        box("title", "Title", "the name, the model and its error", unticked="none"),
        field(_PAGE, "Page (of a long recording)"),
        menu("ending", "Save", "writes all the pages, with nothing else from the Picture window", _ENDINGS),
        field(
            _FIGURE,
            "Save to (empty = ask)",
            browse=Browse("write", "Save the figure", "figure", ending_from="ending"),
        ),
        forms.choice_of(
            FIT_FILE.name,
            "Fit",
            "a file is a .json file from a run on a folder",
            "the selected TextGrid",
            forms.CHOOSE_FILE,
        ),
        *forms.FITTED_PITCH_RANGE,
    ),
)

COMMAND = Command(
    name="plot",
    help="draw a fit or edited tiers as a figure for a paper",
    python="plot_file",
    run=run,
    takes=(
        FIT_FILE,
        _FIGURE,
        Argument("sound", "WAV", "the recording (default: the fitted one)"),
        Argument("textgrid", "FILE", "tiers to show instead of the fit's"),
    ),
    options={"figure": STYLE_OPTIONS, "values": EDIT_OPTIONS, "input": (CHANNEL, ENCODING)},
    on_objects=OnObjects(
        (*STYLE_OPTIONS, _PAGE, _ENDING, *EDIT_OPTIONS, *INPUT_OPTIONS), takes=("file", "output")
    ),
    forms=[_FORM],
    returns="Path\nThe figure's file.",
    example=""">>> pyf0.save_fit(pyf0.fit("momel", "examples/speech/young_man.wav"), "out/young_man.json")
>>> pyf0.plot_file("out/young_man.json", "out/young_man.svg", width="column").name
'young_man.svg'""",
)
