"""A model over a prosodic tree, with Poser's flags."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError, warn
from ..core.fit import Fit
from ..core.options import Option
from ..core.spelling import spelt
from ..fitting.fits import measured_against
from ..fitting.inputs import CHANNEL, ENCODING, INPUT_OPTIONS, read_mono
from ..formats.paths import link_to
from ..tree.model import BUILT_IN, load_model
from ..tree.text_outputs import check_text_output, write_text_output
from ..tree.workbench import SOLVERS, TreeResult, files_named_in, read_tree, run_tree
from . import forms
from .arguments import Argument
from .declaration import Call, Command, OnObjects
from .fit_objects import METHODS_FIELD, PRAAT_OPTIONS, RESULT_FIELDS, add_fit
from .forms import Form, field
from .result import Result
from .selection import Selection

LOG_NAME = "pyf0.abslog"
# Poser's flags may be spelt out to any length, from -a to the whole phrase.
_PHRASES = (
    "abs control file specification",
    "draw tree",
    "help",
    "model definition",
    "output file",
    "parameters",
    "rules",
    "utterance description",
    "verbose",
)
_CONTROL = Argument("abs", "FILE", "analysis-by-synthesis by this control file", short="a")
_DEFINITION = Argument("model", "FILE", "the model definition file", short="m")
_TREE = Argument("utterance", "FILE", "the tree file, or a TextGrid with nested tiers", short="u")
_PYTHON = Argument("python", "FILE", "your own model; this file is run, so give only one that you trust")
_BUILT_IN = Option("builtin", str, None, "a built-in model (default japanese)", choices=tuple(BUILT_IN))
_TIERS = Option("tiers", list, None, "the TextGrid's tiers that make the tree, from the top down")
_SOLVER = Option("solver", str, None, "least-squares gives standard errors", choices=tuple(SOLVERS))
_METHODS = Option("methods", bool, False, "print a paragraph for a methods section")


def _shortened(word: str) -> str:
    """Return one of Poser's flags as its first letter, and any other word as it is."""
    letters = word[1:].replace("_", "").replace("-", "").replace(" ", "")
    is_flag = word[:1] == "-" and word[1:2] != "-" and letters
    return (
        word[:2]
        if is_flag and any(phrase.replace(" ", "").startswith(letters) for phrase in _PHRASES)
        else word
    )


def _check_wishes(call: Call) -> None:
    if not any(call[name] for name in ("abs", "utterance", "parameters", "rules", "save")):
        raise UsageError("Give -u to synthesise, -a to estimate, or -p or -r to list.")
    lacks_tree = not call["utterance"] and (call["draw"] or call["output"] or call["contour"])
    if lacks_tree or (call["sound"] and not call["contour"]):
        raise UsageError(
            f"Give -u with -d, -o and {spelt('contour')}, and {spelt('contour')} with {spelt('sound')}."
        )
    if call.settings["channel"] and not call["sound"]:
        raise UsageError(f"{CHANNEL} chooses a channel of the sound. Give {spelt('sound')} too.")


def _check_outputs(call: Call, inputs: list[Path | None]) -> None:
    log = Path(LOG_NAME) if call["abs"] else None
    outputs = [path for path in (call.path("output"), call.path("save"), log) if path]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise UsageError(
            f"-o, {spelt('save')} and the log {LOG_NAME} would overwrite each other. Give different names."
        )
    for path in outputs:
        check_text_output(path, inputs)


def _idle_option_notes(call: Call, is_run: bool) -> list[str]:
    """Return notes on what had no effect. The model `is_run` unless the call only lists or draws."""
    has_model = is_run or call["parameters"] or call["rules"]
    reads_text = call["abs"] or call["utterance"] or (call["model"] and is_run)
    idle = {
        "model": (not is_run, "on a list or a drawing"),
        "verbose": (not is_run, "on a list or a drawing"),
        "methods": (not is_run, "on a list or a drawing"),
        "builtin": (not has_model, "on a drawing"),
        "python": (not has_model, "on a drawing"),
        # A run reports these itself.
        "solver": (not is_run, "without -a"),
        "tiers": (not is_run and not call["utterance"], "without -u"),
        "encoding": (not reads_text, "without a file to read"),
    }
    return [
        f"{spelt(name)} had no effect {where}."
        for name, (is_idle, where) in idle.items()
        if is_idle and (call[name] or call.settings.get(name))
    ]


def _run_model(call: Call, tree: Path | None, log: Path | None) -> TreeResult:
    settings = call.settings
    return run_tree(
        tree,
        definition=call.path("model"),
        control=call.path("abs"),
        python=call.path("python"),
        # A form always names a built-in model.
        builtin=None if call["python"] and "builtin" not in call.typed else settings["builtin"],
        tiers=settings["tiers"],
        solver=settings["solver"] or SOLVERS[0],
        encoding=settings["encoding"],
        log=log,
        progress=call.log,
    )


def _write_contour(call: Call, fit: Fit | None, inputs: list[Path | None]) -> Fit:
    from ..corpus.output_folder import OutputFolder
    from ..corpus.tasks import write_fit

    tree, output = Path(call["utterance"]), Path(call["contour"])
    if fit is None:
        raise Pyf0Error(f"{tree}: The model gives no F0 to hear. Leave {spelt('contour')} out.")
    channel = call.settings["channel"]
    sound = read_mono(call.path("sound"), channel, [], may_mix_speakers=False) if call["sound"] else None
    stem, endings = f"{tree.stem}.tree", [".json", ".PitchTier", ".TextGrid"]
    owner = f"tree/{stem}/{link_to(tree.parent, output)}"
    with OutputFolder.locked(output, inputs) as folder, folder.writing(owner) as written:
        written.outdates([f"{stem}.wav"])
        return write_fit(fit, lambda ending: written.path(stem + ending), sound, {}, endings)


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    _check_wishes(call)
    settings, tree, control, result = call.settings, call.path("utterance"), call.path("abs"), Result()
    inputs = [call.path(name) for name in ("abs", "model", "utterance", "python", "sound")]
    inputs += files_named_in(control, settings["encoding"]) if control else []
    _check_outputs(call, inputs)
    # A tree that is only to be drawn need not suit the model.
    is_run = any(call[name] for name in ("abs", "output", "save", "contour")) or bool(
        tree and not call["draw"]
    )
    warn(_idle_option_notes(call, is_run))
    if call["parameters"] or call["rules"]:
        model = load_model(settings["builtin"], call.path("python"))
        result.tell(
            f"{name}\t{p.default:g}\t{p.help}" for name, p in model.parameters.items() if call["parameters"]
        )
        result.tell(f"{name}\t{text}" for name, text in model.rules.items() if call["rules"])
    if call["draw"]:
        notes = [] if is_run else result.notes
        result.tell([read_tree(tree, settings["tiers"], settings["encoding"], notes)[0].s_expression()])
    if not is_run:
        return result

    made = _run_model(call, tree, Path(LOG_NAME))
    if call["verbose"]:
        call.log(
            f"Values in force:\n{made.definition}"
            + f"The model gave {len(made.values)} values." * bool(made.tree)
        )
    if settings["methods"]:
        call.log(made.methods())
    if made.summary:
        result.tell([made.summary, f"\nThe whole log is in {LOG_NAME}"])
    values = " ".join(f"{value:.8g}" for value in made.values)
    for name, text in (("output", values + "\n"), ("save", made.definition)):
        if path := call.path(name):
            write_text_output(path, text, inputs)
    if made.tree and not call["output"] and not call["draw"]:
        result.tell([values])
    if call["contour"]:
        for note in _write_contour(call, made.fit, inputs).notes:
            call.log(note)
    return result


def _on_objects(call: Call, selection: Selection) -> Result:
    settings, group = dict(call.settings), selection.only_group(needed=False)
    tree, control = call.path("utterance"), call.path("abs")
    if not (tree or control or group.grid):
        raise Pyf0Error(
            "There is no tree. Select a TextGrid with nested tiers, or give a tree file or a control file."
        )
    log = (
        control.with_name(LOG_NAME) if control else None
    )  # Praat has no working folder that a user would find
    made = _run_model(call, tree or (group.grid.path if group.grid else None), log)

    result = Result(report=[made.summary, f"The whole log is in {log}"] if log else [made.definition])
    if settings.pop("methods"):
        result.tell([made.methods()])
    if made.tree:
        result.tell([made.tree.s_expression(), " ".join(f"{value:.6g}" for value in made.values)])
    if log or not made.fit:
        rows = [
            {"parameter": name, "value": value, "standard_error": made.standard_errors.get(name)}
            for name, value in made.parameters.items()
        ]
        result.add_table("tree_parameters", rows)
    if made.fit:
        recording = group.load(settings, with_grid=False) if group.sound or group.pitch else None
        fit = made.fit if tree else replace(made.fit, name=group.name)
        fit = measured_against(fit, recording.utterance.contour) if recording else fit
        add_fit(result, fit, group, recording, settings)
    return result


TREE_FIELD = field(_TREE, "Tree file (empty = the TextGrid)")
TIERS_FIELD = field(_TIERS, "Tiers (top down; empty = automatic)")
DEFINITION_FIELD = field(
    _DEFINITION, "Definition file (optional)", "values for the model's parameters and rules"
)
PYTHON_FIELD = field(_PYTHON, "Python model (optional; it is run)")
_FORM = Form(
    title="Run tree model",
    script="tree",
    command="tree",
    task=forms.TREES,
    menus=(*forms.WITH_TEXTGRID, forms.NEW),
    about="""Computes F0 from a prosodic tree, which comes from a file or from the nested tiers of the selected
    TextGrid. It makes the model's contour, tiers and Table. If a Sound is selected, the contour is put on it and
    measured against its F0.""",
    fields=(
        TREE_FIELD,
        TIERS_FIELD,
        DEFINITION_FIELD,
        field(_CONTROL, "Control file (optional)", "with it, the parameters are first estimated from data"),
        field(_BUILT_IN, "Built in model", "a Python model takes its place", default="japanese"),
        PYTHON_FIELD,
        *forms.PITCH_RANGE,
        *RESULT_FIELDS,
        METHODS_FIELD,
    ),
)

COMMAND = Command(
    name="tree",
    help="run a model over a prosodic tree: synthesis and analysis-by-synthesis",
    python="",
    run=run,
    description="Run a model over a prosodic tree, or estimate its parameters.",
    takes=(
        _CONTROL,
        Argument("draw", "", "print the tree as an S-expression", "switch", short="d"),
        _DEFINITION,
        Argument(
            "output", "FILE", "write the model's values here, not to the terminal", "written", short="o"
        ),
        Argument("parameters", "", "list the model's parameters", "switch", short="p"),
        Argument("rules", "", "list the model's rules", "switch", short="r"),
        _TREE,
        Argument("verbose", "", "say what is happening", "switch", short="v"),
        _PYTHON,
        Argument("save", "FILE", "write the final values as a definition file", "written"),
        Argument("contour", "DIR", "write STEM.tree.PitchTier and .TextGrid here", "written"),
        Argument("sound", "WAV", "impose that contour on this recording"),
    ),
    options={"model": (_BUILT_IN, _TIERS, _SOLVER, _METHODS, CHANNEL, ENCODING)},
    on_objects=OnObjects(
        (_BUILT_IN, _TIERS, _SOLVER, *PRAAT_OPTIONS, *INPUT_OPTIONS),
        takes=("utterance", "model", "abs", "python"),
    ),
    respell=lambda words: [_shortened(word) for word in words],
    forms=[_FORM],
)
