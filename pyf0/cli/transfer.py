"""pyf0 transfer."""

from __future__ import annotations

import sys
from pathlib import Path

from ..core.options import pick, resolve
from ..fitting.inputs import INPUT_OPTIONS, load
from ..stimuli.alignment import ALIGNMENT_OPTIONS
from ..stimuli.transfer import MELODY_OPTIONS, READING_OPTIONS, TRANSFER_OPTIONS, transfer_melody
from .arguments import Parser


def transfer_command(arguments: list[str]) -> int:
    parser = Parser("transfer", "Put the melody of SOURCE on the sound of TARGET.")
    parser.add_argument("source", type=Path, metavar="SOURCE", help="the sound or F0 that has the melody")
    parser.add_argument("target", type=Path, metavar="TARGET", help="the sound that gets it")
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="DIR", help="where the results go"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print only warnings and errors")
    for role in ("source", "target"):
        parser.add_argument(
            f"--{role}-textgrid", metavar="FILE", help=f"the {role}'s labels (default: beside)"
        )
        parser.add_argument(f"--{role}-pitch", metavar="FILE", help=f"corrected F0 of the {role}'s sound")
    parser.declare("melody", MELODY_OPTIONS)
    parser.declare("alignment", ALIGNMENT_OPTIONS)
    parser.declare("reading both recordings", READING_OPTIONS)
    parsed, given = parser.read(arguments)
    settings = resolve(TRANSFER_OPTIONS, given)

    reading = pick(INPUT_OPTIONS, settings)
    source = load(parsed.source, parsed.source_textgrid, parsed.source_pitch, reading)
    target = load(parsed.target, parsed.target_textgrid, parsed.target_pitch, reading)
    inputs = [parsed.source, parsed.source_textgrid, parsed.source_pitch]
    inputs += [parsed.target, parsed.target_textgrid, parsed.target_pitch]
    result = transfer_melody(source, target, settings).write(parsed.output, inputs)
    for note in result.notes:
        print(f"pyf0: {note}", file=sys.stderr)
    if not parsed.quiet:
        print(*result.report, f"See {parsed.output / result.name}.wav", sep="\n")
    return 0
