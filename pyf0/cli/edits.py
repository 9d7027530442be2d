"""pyf0 synth and refit: from a stored or edited fit to a new contour."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, UsageError, blaming
from ..core.fit import Fit
from ..core.options import Option, Settings, pick, resolve
from ..core.unused import unused_notes
from ..corpus.output_folder import OutputFolder
from ..corpus.own_files import is_model_contour
from ..corpus.run_paragraph import ENDING
from ..corpus.tasks import EXPORT, PLOT, RESYNTHESIZE, check_exports, write_fit
from ..fitting.earlier_f0 import load_for_refit
from ..fitting.files import open_fit
from ..fitting.fits import earlier_settings, fit_utterance
from ..fitting.inputs import CHANNEL, ENCODING, INPUT_OPTIONS, Recording, read_mono
from ..fitting.methods import methods
from ..fitting.objects import report_lines
from ..fitting.resynthesis import length_notes
from ..fitting.resynthesis_options import DURATIONS, MICROPROSODY
from ..fitting.voice import voice_of
from ..formats.paths import link_to
from ..models import get_model
from ..pictures.style import PLOT_STYLE_OPTIONS
from .arguments import Parser

EDIT_OPTIONS = (
    Option(
        "model", str, None, "whose tiers to read, if the TextGrid holds several models; the last by default"
    ),
    Option("key", float, None, "another key for INTSINT tones", "Hz", low=20, high=1000),
    Option("range", float, None, "another range for INTSINT tones", "octaves", low=0.05, high=5),
    Option("set", list, None, "other global values, such as fb=90,alpha=2"),
)


def open_edited(source: Any, settings: Settings) -> Fit:
    values = {name: settings[name] for name in ("key", "range") if settings[name] is not None}
    for entry in settings["set"] or []:
        name, equals, value = entry.partition("=")
        if not equals:
            raise UsageError(f'--set has "{entry}". Write NAME=VALUE with a decimal point, such as fb=90.5.')
        values[name.strip()] = value
    notes: list[str] = []
    fit = open_fit(source, settings["model"], values, settings.get("encoding"), notes)
    return replace(fit, notes=tuple(notes))


def _parser(command: str, description: str) -> Parser:
    parser = Parser(command, description)
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a fit file, TextGrid, .PAC, .momel or .intsint file"
    )
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="DIR", help="where the results go"
    )
    parser.declare("values", EDIT_OPTIONS)
    parser.declare("output", (MICROPROSODY, PLOT, *PLOT_STYLE_OPTIONS, EXPORT))
    return parser


def _write(
    fit: Fit, parsed: argparse.Namespace, stem: str, sound: Any, settings: Settings, endings: list[str]
) -> int:
    check_exports(settings, fit.model)
    # A fit of the same name from another folder is another speaker's, so its results are kept.
    owner = f"edited/{stem}/{link_to(parsed.file.parent, parsed.output)}"
    inputs = (parsed.file, parsed.sound)
    with OutputFolder.locked(parsed.output, inputs) as folder, folder.writing(owner) as files:
        files.outdates([f"{stem}.wav"])
        if ".json" in endings:
            files.text(stem + ENDING, methods(fit) + "\n")
        with blaming(parsed.file):
            fit = write_fit(fit, lambda end: files.path(stem + end), sound, settings, endings, parsed.sound)
    print(*report_lines(fit), f"See {parsed.output / stem}.PitchTier", sep="\n")
    return 0


def synth_command(arguments: list[str]) -> int:
    parser = _parser("synth", "Write STEM.synth.PitchTier and, with --sound, STEM.synth.wav.")
    parser.add_argument("--sound", type=Path, metavar="WAV", help="a recording to impose the contour on")
    parser.declare("input", (DURATIONS, CHANNEL, ENCODING))
    parsed, options = parser.read(arguments)
    settings = resolve(parser.declared, options) | {"sound": parsed.sound}
    fit, notes = open_edited(parsed.file, settings), list[str]()
    sound = (
        read_mono(parsed.sound, settings["channel"] or earlier_settings(fit).get("channel"), notes)
        if parsed.sound
        else None
    )
    if sound is None:
        fit = replace(fit, notes=(*fit.notes, *unused_notes([CHANNEL], settings, "without --sound")))
    elif fit.start < sound.xmax and sound.xmin < fit.end:
        widened = replace(fit, start=min(fit.start, sound.xmin), end=max(fit.end, sound.xmax))
        # The written contour covers the sound, so the resynthesis would not find it short.
        if not length_notes(widened, sound.xmin, sound.xmax):
            notes += length_notes(fit, sound.xmin, sound.xmax)
        fit = replace(widened, notes=(*fit.notes, *notes))
    return _write(fit, parsed, f"{parsed.file.stem}.synth", sound, settings, [".PitchTier"])


def refit_from(start: Fit, source: Any, arguments: list[str]) -> tuple[Fit, Recording]:
    """The new fit and its recording. `arguments` are options of the model and of the input."""
    model = get_model(start.model)
    parser = Parser(f"fit {model.name}", add_help=False)
    parser.declare("model", (*model.options, *INPUT_OPTIONS))
    earlier = earlier_settings(start)
    asked = parser.read(arguments)[1]
    settings = pick(parser.declared, earlier | asked)
    recording = load_for_refit(start, source, None, settings, asked)
    fit = fit_utterance(model, recording.utterance, settings, start.parameters, earlier)
    return replace(fit, notes=(*start.notes, *fit.notes)), recording


def refit_command(arguments: list[str]) -> int:
    parser = _parser("refit", "Fit again from edited values. The options of pyf0 fit MODEL apply too.")
    parser.add_argument("sound", type=Path, metavar="INPUT", help="the sound, or its F0")
    parser.declare("input", (RESYNTHESIZE,))
    parsed, others = parser.parse_known_args(arguments)
    settings = pick(parser.declared, vars(parsed))
    if is_model_contour(parsed.sound):
        raise Pyf0Error(
            f"{parsed.sound}: This is pyf0's output, not measured speech. Give the original recording."
        )
    fit, recording = refit_from(open_edited(parsed.file, settings), parsed.sound, others)
    if settings["resynthesize"] and recording.sound is None:
        fit = replace(fit, notes=(*fit.notes, "--resynthesize had no effect: the input is F0, not a sound."))
    stem = f"{parsed.file.stem.removesuffix('.' + fit.model)}.refit.{fit.model}"
    return _write(
        fit,
        parsed,
        stem,
        voice_of(recording) if settings["resynthesize"] and recording.sound is not None else None,
        settings,
        [".json", ".PitchTier", ".TextGrid"],
    )
