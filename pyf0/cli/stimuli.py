"""pyf0 continuum: stimuli in equal steps, and an experiment that plays them."""

from __future__ import annotations

from pathlib import Path

from ..core.errors import warn
from ..core.options import resolve
from ..stimuli.continuum import CONTINUUM_OPTIONS, continuum_of
from ..stimuli.experiment import EXPERIMENT_OPTIONS
from ..stimuli.transfer import READING_OPTIONS
from .arguments import Parser


def _joined(arguments: list[str]) -> list[str]:
    """--vary given twice means both parameters, where argparse would keep only the last."""
    parser = Parser("continuum", add_help=False)
    parser.add_argument("--vary", action="append")
    parsed, others = parser.parse_known_args(arguments)
    return [*others, "--vary=" + ",".join(parsed.vary)] if parsed.vary else others


def continuum_command(arguments: list[str]) -> int:
    parser = Parser(
        "continuum", "Stimuli from A's melody to B's, or along parameters of the fit B, on A's sound."
    )
    parser.add_argument("a", type=Path, metavar="A", help="the sound of which all stimuli are made")
    parser.add_argument("b", type=Path, metavar="B", help="another rendition: a sound, F0 or a fit")
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="DIR", help="where the results go"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print only warnings and errors")
    for side in "AB":
        flag = f"--{side.lower()}"
        parser.add_argument(
            f"{flag}-textgrid", type=Path, metavar="FILE", help=f"{side}'s labels (default: beside)"
        )
        parser.add_argument(f"{flag}-pitch", type=Path, metavar="FILE", help=f"{side}'s corrected F0")
    parser.declare("steps", CONTINUUM_OPTIONS)
    parser.declare("experiment", EXPERIMENT_OPTIONS)
    parser.declare("input", READING_OPTIONS)
    parsed, options = parser.read(_joined(arguments))
    textgrids, pitches = (parsed.a_textgrid, parsed.b_textgrid), (parsed.a_pitch, parsed.b_pitch)
    made = continuum_of(
        parsed.a, parsed.b, parsed.output, textgrids, pitches, resolve(parser.declared, options)
    )
    warn(made.notes)
    if not parsed.quiet:
        print(*made.lines, f"To run the experiment, open {made.experiment} in Praat and click Run.", sep="\n")
    return 0
