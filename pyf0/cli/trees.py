"""pyf0 tree, with Poser's flags."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError, warn
from ..corpus.output_folder import OutputFolder
from ..corpus.tasks import write_fit
from ..fitting.inputs import read_mono
from ..formats.paths import link_to
from ..tree.model import BUILT_IN, load_model
from ..tree.text_outputs import check_text_output, write_text_output
from ..tree.workbench import SOLVERS, files_named_in, read_tree, run_tree
from .arguments import Parser

LOG_NAME = "pyf0.abslog"
# Poser's flags may be spelt out to any length, from -a to the whole phrase.
_FLAGS = {
    "abs control file specification": "analysis-by-synthesis by this control file",
    "draw tree": "print the tree as an S-expression",
    "help": "print this summary",
    "model definition": "the model definition file",
    "output file": "write the model's values here, not to the terminal",
    "parameters": "list the model's parameters",
    "rules": "list the model's rules",
    "utterance description": "the tree file, or a TextGrid with nested tiers",
    "verbose": "say what is happening",
}


def _short(argument: str) -> str:
    spelt = argument[1:].replace("_", "").replace("-", "").replace(" ", "")
    is_flag = argument[:1] == "-" and argument[1:2] != "-" and spelt
    return (
        argument[:2]
        if is_flag and any(phrase.replace(" ", "").startswith(spelt) for phrase in _FLAGS)
        else argument
    )


def _parser() -> Parser:
    parser = Parser("tree", "Run a model over a prosodic tree, or estimate its parameters.", add_help=False)
    for phrase, text in _FLAGS.items():
        names = (f"-{phrase[0]}", f"--{phrase.split()[0]}")
        if phrase[0] in "amou":
            parser.add_argument(*names, type=Path, metavar="FILE", help=text)
        else:
            parser.add_argument(*names, action="help" if phrase == "help" else "store_true", help=text)
    parser.add_argument("--builtin", choices=BUILT_IN, help="a built-in model (default japanese)")
    parser.add_argument("--python", type=Path, metavar="FILE", help="your own model; this file is run")
    parser.add_argument(
        "--tiers", metavar="A,B", help="the TextGrid's tiers that make the tree, from the top down"
    )
    parser.add_argument("--solver", choices=SOLVERS, help="least-squares gives standard errors")
    parser.add_argument(
        "--save", type=Path, metavar="FILE", help="write the final values as a definition file"
    )
    parser.add_argument(
        "--contour", type=Path, metavar="DIR", help="write STEM.tree.PitchTier and .TextGrid here"
    )
    parser.add_argument(
        "--sound", type=Path, metavar="WAV", help="with --contour, impose it on this recording"
    )
    parser.add_argument("--methods", action="store_true", help="print a paragraph for a methods section")
    parser.add_argument("--encoding", help="code page of files that are not Unicode")
    return parser


def _idle_option_notes(parsed: argparse.Namespace, is_run: bool) -> list[str]:
    """The model `is_run` unless the call only lists or draws."""
    has_model = is_run or parsed.parameters or parsed.rules
    reads_text = parsed.abs or parsed.utterance or (parsed.model and is_run)
    idle = {
        "model": (not is_run, "on a list or a drawing"),
        "verbose": (not is_run, "on a list or a drawing"),
        "methods": (not is_run, "on a list or a drawing"),
        "builtin": (not has_model, "on a drawing"),
        "python": (not has_model, "on a drawing"),
        # A run reports these itself.
        "solver": (not is_run, "without -a"),
        "tiers": (not is_run and not parsed.utterance, "without -u"),
        "encoding": (not reads_text, "without a file to read"),
    }
    return [
        f"--{name} had no effect {where}."
        for name, (is_idle, where) in idle.items()
        if is_idle and getattr(parsed, name)
    ]


def tree_command(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse_args(list(map(_short, arguments)))
    if not (parsed.abs or parsed.utterance or parsed.parameters or parsed.rules or parsed.save):
        parser.error("give -u to synthesise, -a to estimate, or -p or -r to list")
    if (
        not parsed.utterance
        and (parsed.draw or parsed.output or parsed.contour)
        or parsed.sound
        and not parsed.contour
    ):
        parser.error("give -u with -d, -o and --contour, and --contour with --sound")
    inputs = [parsed.abs, parsed.model, parsed.utterance, parsed.python, parsed.sound]

    inputs += files_named_in(parsed.abs, parsed.encoding) if parsed.abs else []

    def tell(line: object) -> None:
        print(line, file=sys.stderr)

    outputs = (parsed.output, parsed.save)
    named = [path for path in (*outputs, parsed.abs and Path(LOG_NAME)) if path]
    if len({path.resolve() for path in named}) < len(named):
        raise UsageError(
            f"-o, --save and the log {LOG_NAME} would overwrite each other. Give different names."
        )
    for path in named:
        check_text_output(path, inputs)
    tiers = parsed.tiers.split(",") if parsed.tiers else None
    # A tree that is only to be drawn need not suit the model.
    is_only_drawn = parsed.draw or not parsed.utterance
    is_run = parsed.abs or parsed.output or parsed.save or parsed.contour or not is_only_drawn
    warn(_idle_option_notes(parsed, bool(is_run)))
    if parsed.parameters or parsed.rules:
        model = load_model(parsed.builtin, parsed.python)
        lines = [
            f"{name}\t{p.default:g}\t{p.help}" for name, p in model.parameters.items() if parsed.parameters
        ]
        print(*lines, *(f"{name}\t{text}" for name, text in model.rules.items() if parsed.rules), sep="\n")
    if parsed.draw:
        notes: list[str] = []
        print(read_tree(parsed.utterance, tiers, parsed.encoding, notes)[0].s_expression())
        warn([] if is_run else notes)
    if not is_run:
        return 0
    files = {"definition": parsed.model, "control": parsed.abs, "python": parsed.python}
    options = {
        "builtin": parsed.builtin,
        "tiers": tiers,
        "solver": parsed.solver or SOLVERS[0],
        "encoding": parsed.encoding,
    }
    result = run_tree(parsed.utterance, **files, **options, log=LOG_NAME, progress=tell)
    if parsed.verbose:
        tell(
            f"Values in force:\n{result.definition}"
            + f"The model gave {len(result.values)} values." * bool(result.tree)
        )
    if parsed.methods:
        tell(result.methods())
    if result.summary:
        print(result.summary, f"\nThe whole log is in {LOG_NAME}", sep="\n")
    values = " ".join(f"{value:.8g}" for value in result.values)
    for path, text in zip(outputs, (values + "\n", result.definition), strict=True):
        if path:
            write_text_output(path, text, inputs)
    if result.tree and not parsed.output and not parsed.draw:
        print(values)
    if parsed.contour:
        if result.fit is None:
            raise Pyf0Error(f"{parsed.utterance}: The model gives no F0 to hear. Leave --contour out.")
        sound = read_mono(parsed.sound, None, []) if parsed.sound else None
        stem, endings = f"{parsed.utterance.stem}.tree", [".json", ".PitchTier", ".TextGrid"]
        owner = f"tree/{stem}/{link_to(parsed.utterance.parent, parsed.contour)}"
        with OutputFolder.locked(parsed.contour, inputs) as folder, folder.writing(owner) as written:
            written.outdates([f"{stem}.wav"])
            fit = write_fit(result.fit, lambda ending: written.path(stem + ending), sound, {}, endings)
        for note in fit.notes:
            tell(note)
    return 0
