"""Models over prosodic trees, from their files to values, estimates and contours."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arguments import (
    TextGridSource,
)
from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError, blaming, suggest, warn
from ..core.fit import Fit
from ..core.options import resolve
from ..core.references import POSER_1989
from ..core.results import BaseResult, Table
from ..core.spelling import spelt
from ..core.tiers import Annotation
from ..core.units import Array
from ..core.version import VERSION
from ..fitting.fits import make_fit
from ..fitting.inputs import INPUT_OPTIONS, as_path, load, name_of, read_annotation
from ..fitting.methods import Analysis, listed, paragraph, with_references
from ..formats.files import check_readable, head_of, read_text
from ..formats.labels import parser_for
from ..formats.praat_text import object_class
from ..runtime.progress_bar import shows_progress
from .analysis import NORMS, ControlFile, Estimation, distance, parse_control, parse_tokens
from .definition import Definition, parse_definition
from .model import Output, TreeModel, load_model
from .nodes import Node, lay_out, parse_tree, tiers_of, tree_from_tiers
from .syntax import Statement, statements
from .text_outputs import check_text_output, write_text_output

_SOLVER_NAMES = {"coordinate": "coordinate search", "least-squares": "least squares"}
SOLVERS = tuple(_SOLVER_NAMES)
_SMOOTHING = 0.06  # s; the window that rounds the corners of the line through a model's values
_NEAR_VOICING = 0.04  # s; how far from a value's time its F0 may be measured

Data = list[tuple[Node, Array]]


@dataclass(frozen=True, repr=False)
class TreeResult(BaseResult):
    """The `parameters` and `rules` in force, and `definition`, the text of a definition file that gives them.

    With an utterance: its `tree`, the model's `values` for it, and for a model of F0 the `fit` to hear.
    After analysis-by-synthesis: the `distances` by norm, any `standard_errors`, and the closing `summary`.
    """

    parameters: dict[str, float]
    rules: tuple[str, ...]
    definition: str
    tree: Node | None = None
    values: list[float] = field(default_factory=list)
    fit: Fit | None = None
    distances: dict[str, float] = field(default_factory=dict)
    standard_errors: dict[str, float] = field(default_factory=dict)
    summary: str = ""
    _methods: str = field(default="", repr=False, compare=False)

    def methods(self) -> str:
        """Return the paragraph for a methods section."""
        return self._methods

    def _rows(self) -> Table:
        return [
            {"parameter": name, "value": value, "standard_error": self.standard_errors.get(name)}
            for name, value in self.parameters.items()
        ]

    def _melody(self) -> Fit | None:
        return self.fit

    def __repr__(self) -> str:
        counts = f"{len(self.parameters)} parameters, {len(self.rules)} rules, {len(self.values)} values"
        return f"<TreeResult: {counts}>"


def _text(path: Path, encoding: str | None, notes: list[str]) -> str:
    with blaming(path):
        return read_text(path, encoding, notes)


def read_definition(
    path: str | Path | None, model: TreeModel, encoding: str | None, notes: list[str]
) -> Definition:
    empty = path is None or (Path(path).is_file() and not Path(path).stat().st_size)
    with blaming(path or ""):
        return parse_definition("" if empty else _text(Path(str(path)), encoding, notes), str(path), model)


def read_tree(
    source: Any,
    tiers: Sequence[str] | None,
    encoding: str | None,
    notes: list[str],
    span: tuple[float, float] | None = None,
) -> tuple[Node, Annotation | None]:
    """Return a tree from a tree file or a TextGrid, with the TextGrid. A tree file is stretched over `span`."""
    path = as_path(source)
    with blaming(path or name_of(source)):
        if (
            path
            and check_readable(path)
            and not object_class(head_of(path))
            and not parser_for(path, head_of(path))
        ):
            tree = parse_tree(_text(path, encoding, notes), str(path))
            if tiers:
                notes.append(f"{spelt('tiers')} had no effect on a tree file; it is for TextGrids.")
            lay_out(tree, *(span or ()))
            return tree, None
        annotation = read_annotation(source, notes, encoding)
        return tree_from_tiers(
            annotation, tiers, str(path or name_of(source) or "the TextGrid"), notes
        ), annotation


def measure(model: TreeModel, tree: Node, output: Output, contour: Contour) -> Array:
    """Return what a recording has where the model has its values: F0 or, for a model in ms, the pauses there."""
    if model.unit == "ms":
        starts = np.unique([node.start for node in tree.walk()] + [tree.end])
        following = starts[np.minimum(np.searchsorted(starts, output.times - 1e-6), starts.size - 1)]
        return np.maximum(following - output.times, 0) * 1000
    if model.unit != "Hz":
        raise Pyf0Error(
            f'{model.source}: Values in "{model.unit}" cannot be measured in recordings. Give data files.'
        )
    around = contour.at(output.times[:, None] + np.linspace(-_NEAR_VOICING, _NEAR_VOICING, 9))
    nearest = np.argmin(np.where(np.isnan(around), np.inf, np.abs(np.arange(9) - 4)), axis=1)
    return around[np.arange(len(around)), nearest]


def tree_fit(tree: Node, output: Output, annotation: Annotation | None, name: str) -> Fit:
    targets = [
        {"time": t, "hz": v} for t, v in zip(output.times.tolist(), output.values.tolist(), strict=True)
    ]
    annotation = annotation or Annotation(tuple(tiers_of(tree)), min(tree.start, 0.0), tree.end)
    fit = make_fit(
        "tree", {"smoothing": _SMOOTHING, "targets": targets}, start=annotation.start, end=annotation.end
    )
    return replace(fit, name=name, annotation=annotation)


def _located(statement: Statement, name: str) -> Path:
    """Find a file beside the control file, else in the working folder. Windows' backslashes work everywhere."""
    choices = [
        base / spelling
        for spelling in (name, name.replace("\\", "/"))
        for base in (Path(statement.source).parent, Path())
    ]
    found = next((path for path in choices if path.exists()), None)
    if found is None:
        raise statement.error(
            f'There is no "{name}" beside this file or in the working folder. Check the path.'
        )
    return found


def files_named_in(control: Path, encoding: str | None) -> list[Path]:
    """Return the data and tree files of a control file."""
    paths = []
    for statement in statements(_text(control, encoding, []), str(control)):
        for word in statement.words:
            with suppress(Pyf0Error, OSError):
                paths.append(_located(statement, word))
    return paths


def _recordings(
    folder: Path,
    model: TreeModel,
    definition: Definition,
    tiers: Sequence[str] | None,
    encoding: str | None,
    notes: list[str],
    tracks: list[Analysis],
) -> Data:
    from ..corpus.discovery import find_jobs

    data = []
    for job in find_jobs([folder]):
        if not job.labels:
            raise Pyf0Error(f"{job.source}: There is no TextGrid of the same name. Put one beside it.")
        settings = resolve(INPUT_OPTIONS, {"encoding": encoding})
        utterance = load(job.source, list(job.labels), None, settings).utterance
        tracks.append(Analysis(str(job.source), utterance.tracking))
        own = list(utterance.notes)
        assert utterance.annotation is not None
        with blaming(job.labels[0]):
            tree = tree_from_tiers(utterance.annotation, tiers, str(job.labels[0]), own)
        data.append((tree, measure(model, tree, definition.run(model, tree), utterance.contour)[None]))
        notes += [f"{job.name}: {note}" for note in own]
    return data


def read_data(
    control: ControlFile,
    model: TreeModel,
    definition: Definition,
    tiers: Sequence[str] | None,
    encoding: str | None,
    notes: list[str],
    tracks: list[Analysis],
) -> Data:
    data = []
    for statement in control.data:
        name, count, tree_name = statement.words
        path, tree = (
            _located(statement, name),
            read_tree(_located(statement, tree_name), tiers, encoding, notes)[0],
        )
        tokens = parse_tokens(
            _text(path, encoding, notes), str(path), definition.run(model, tree).values.size
        )
        if len(tokens) != int(count):
            raise statement.error(f"{name} has {len(tokens)} tokens, not {count}. Mend the count.")
        if model.unit == "Hz" and (tokens <= 0).any():
            notes.append(
                f"{path}: {(tokens <= 0).sum()} values of 0 or less were taken as unvoiced, and left out."
            )
            tokens[tokens <= 0] = np.nan
        data.append((tree, tokens))
    for statement in control.folders:
        data += _recordings(
            _located(statement, statement.words[1]), model, definition, tiers, encoding, notes, tracks
        )
    if all(np.isnan(tokens).all() for _, tokens in data):
        raise Pyf0Error(
            "The data hold no measured value. Check the data files, and that the TextGrids fit their sounds."
        )
    return data


def differences_of(
    model: TreeModel, definition: Definition, data: Data
) -> Callable[[Mapping[str, float]], list[Array]]:
    def differences(values: Mapping[str, float]) -> list[Array]:
        current = definition.setting(values).values
        outputs = [model.run(tree, current, definition.rules).values for tree, _ in data]
        if any(output.size != tokens.shape[1] for output, (_, tokens) in zip(outputs, data, strict=True)):
            raise Pyf0Error(
                f"{model.source}: The number of values changes with the parameters. Keep it fixed."
            )
        return [output - tokens for output, (_, tokens) in zip(outputs, data, strict=True)]

    return differences


@shows_progress
def run_tree(
    utterance: TextGridSource | None = None,
    *,
    definition: str | Path | None = None,
    control: str | Path | None = None,
    builtin: str | None = None,
    python: str | Path | None = None,
    tiers: Sequence[str] | None = None,
    solver: str = SOLVERS[0],
    log: str | Path | None = None,
    progress: Callable[[str], None] | None = None,
    encoding: str | None = None,
) -> TreeResult:
    """Estimate a tree model's parameters if there is a `control` file, then run it, as `pyf0 tree` does.

    Parameters
    ----------
    utterance, tiers
        A tree file; or a TextGrid, and the names of the nested tiers that give the tree.
    definition
        The file that sets parameters and applies rules.
    control
        The file that names the data and the parameters to estimate.
    builtin, python
        The model: "japanese" (the default) or "pauses", or your own Python file.
    solver
        "coordinate" or "least-squares".
    log, progress
        Where the .abslog goes, and a function that receives the progress lines.
    encoding
        The code page of files that are not Unicode.

    Returns
    -------
    TreeResult
        The parameters, the `values` in the model's unit (Hz or ms), and for a model of F0 a `fit`.

    Examples
    --------
    >>> grid = "examples/speech/cold_hearted.TextGrid"
    >>> pyf0.run_tree(grid, python="examples/tree/hat_model.py", tiers=["words"]).values[:2]
    [80.0, 110.0]
    """
    if solver not in SOLVERS:
        raise UsageError(f'There is no solver "{solver}". {suggest(solver, SOLVERS)}')
    notes: list[str] = []
    if control is None and solver != SOLVERS[0]:
        notes.append(f"{spelt('solver')} had no effect without a control file.")
    if tiers and control is None and utterance is None:
        notes.append(f"{spelt('tiers')} had no effect without a TextGrid.")
    model = load_model(builtin, python)
    current = read_definition(definition, model, encoding, notes)
    tree, annotation = read_tree(utterance, tiers, encoding, notes) if utterance is not None else (None, None)
    found: dict[str, Any] = {}
    tracks: list[Analysis] = []
    if control is not None:
        inputs = list(map(as_path, (utterance, definition, control, python)))
        if log is not None:
            inputs += files_named_in(Path(control), encoding)
            check_text_output(Path(log), inputs)
        with blaming(control):
            control_file = parse_control(_text(Path(control), encoding, notes), str(control), model, current)
            data = read_data(control_file, model, current, tiers, encoding, notes, tracks)
            differences = differences_of(model, current, data)
        notes += [note for own, _ in data for note in model.misspellings(own)]
        analysis = Estimation(differences, control_file, dict(current.free), progress or (lambda line: None))
        if solver == SOLVERS[0]:
            analysis.coordinate_search()
        else:
            analysis.least_squares()
        current = current.setting(analysis.values)
        summary = analysis.summary(current.values, list(current.ties))
        if log is not None:
            write_text_output(Path(log), "\n".join([*analysis.log, *summary, ""]), inputs)
        found = {"summary": "\n".join(summary), "standard_errors": analysis.standard_errors}
        found["distances"] = {norm: distance(differences(analysis.values), norm) for norm in NORMS}
    if tree is not None:
        output = current.run(model, tree)
        notes += model.misspellings(tree)
        found |= {"tree": tree, "values": output.values.tolist()}
        if model.unit == "Hz" and output.values.size:
            try:
                found["fit"] = tree_fit(tree, output, annotation, name_of(utterance))
            except Pyf0Error as error:
                notes.append(f"The values cannot be heard. {error}")
    warn(dict.fromkeys(notes))
    name = f"the model in {Path(python).name}" if python else f'the built-in model "{builtin or "japanese"}"'
    methods = _methods_paragraph(
        name, current, control_file.estimate if control is not None else [], solver, tracks
    )
    return TreeResult(current.values, current.rules, str(current), **found, _methods=methods)


def _methods_paragraph(
    model: str, definition: Definition, estimated: Sequence[str], solver: str, tracks: Sequence[Analysis]
) -> str:
    """Write the methods paragraph. `tracks` are those of the recordings that gave the data."""
    sentences = [
        f"Values were computed over prosodic trees with pyf0 {VERSION} by {model}, after Poser (1989)."
    ]
    if definition.rules:
        sentences.append(f"The rules applied were {listed(definition.rules)}.")
    if estimated:
        sentences.append(f"Analysis-by-synthesis, by {_SOLVER_NAMES[solver]}, estimated {listed(estimated)}.")
    if definition.values:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in definition.values.items())
        sentences.append(f"The parameters were {values}.")
    return paragraph(tracks, sentences, [POSER_1989]) if tracks else with_references(sentences, [POSER_1989])
