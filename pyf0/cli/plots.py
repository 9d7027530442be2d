"""pyf0 plot: a figure of a stored or edited fit."""

from __future__ import annotations

import glob
from dataclasses import replace
from pathlib import Path

from ..core.errors import blaming, warn
from ..core.fit import Fit
from ..core.options import Settings, pick, resolve
from ..corpus.output_folder import OutputFolder
from ..fitting.earlier_f0 import given_f0
from ..fitting.fits import earlier_settings, measured_against
from ..fitting.inputs import CHANNEL, ENCODING, INPUT_OPTIONS, load, read_annotation, read_mono
from ..fitting.origin import origin_of
from ..formats.siblings import SOUND_SUFFIXES
from ..pictures.content import figure_of
from ..pictures.figure import draw, format_of
from ..pictures.sound import Signal
from ..pictures.style import STYLE_OPTIONS, style_of
from .arguments import Parser
from .edits import EDIT_OPTIONS, open_edited


def _with_recording(
    fit: Fit, sound: Path | None, settings: Settings, notes: list[str]
) -> tuple[Fit, Signal | None]:
    """A fit file names its sound and holds its F0. Tiers say where the fit's F0 came from."""
    source = Path(fit.source)
    if sound is None and source.suffix.lower() in SOUND_SUFFIXES and settings["signal"] != "none":
        if source.is_file():
            sound = source
        else:
            notes.append(f"The sound is not shown, since {source} is not there. Give it with --sound.")
    if sound is None:
        return fit, None
    channel = settings["channel"] or fit.settings.get("channel")
    if fit.measured is not None:
        return fit, Signal.of(read_mono(sound, channel, notes))
    options = pick(INPUT_OPTIONS, earlier_settings(fit) | {"channel": channel})
    given, f0 = origin_of(fit).given, given_f0(fit, sound)
    if given and f0 is None:
        notes.append(
            f"This fit was made with the F0 of {given}, which was not found as it was then. "
            "So the figure shows no measured F0 and no error. Keep the fit's .json file beside its TextGrid."
        )
        return fit, Signal.of(read_mono(sound, channel, notes))
    recording = load(sound, fit.annotation if options["within"] else False, f0 or False, options)
    notes.append(f"The file holds no measured F0, so the figure shows that of {given or sound.name}.")
    fit = replace(measured_against(fit, recording.utterance.contour), findings=recording.utterance.findings)
    return fit, None if recording.sound is None else Signal.of(recording.sound)


def plot_command(arguments: list[str]) -> int:
    parser = Parser("plot", "Draw a fit, or edited tiers, as a figure for a paper.")
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a fit file, TextGrid, .PAC, .momel or .intsint file"
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="FIGURE",
        help="a .pdf, .svg, .eps, .png or .jpg file",
    )
    parser.add_argument("--sound", type=Path, metavar="WAV", help="the recording (default: the fitted one)")
    parser.add_argument("--textgrid", type=Path, metavar="FILE", help="tiers to show instead of the fit's")
    parser.declare("figure", STYLE_OPTIONS)
    parser.declare("values", EDIT_OPTIONS)
    parser.declare("input", (CHANNEL, ENCODING))
    parsed, options = parser.read(arguments)
    settings, output = resolve(parser.declared, options), parsed.output
    style = style_of(pick(STYLE_OPTIONS, settings))
    format_of(output)
    fit = open_edited(parsed.file, settings)
    notes = list(fit.notes)
    fit, signal = _with_recording(fit, parsed.sound, settings, notes)
    if parsed.textgrid:
        fit = replace(fit, annotation=read_annotation(parsed.textgrid, notes, settings["encoding"]))
    with blaming(parsed.file):
        picture = figure_of(fit, style, signal)
    inputs = (parsed.file, parsed.sound, parsed.textgrid)
    with OutputFolder.locked(output.parent, inputs) as folder, folder.writing(f"plot/{output.name}") as files:
        drawn = draw(picture, style, output.suffix, lambda ending: files.path(output.stem + ending))
        # Pages of an earlier, longer figure would pass for a part of this one.
        pages = output.parent.glob(f"{glob.escape(output.stem)}.page[0-9]*{output.suffix}")
        files.outdates(page.name for page in pages)
    warn([*notes, *drawn.notes])
    print(f"Wrote {output}")
    return 0
