"""Writing a trained model with the tables that lie beside it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError
from ..corpus.output_folder import OutputFolder
from ..corpus.run_paragraph import ENDING
from ..formats.files import check_not_in_use, digest_of
from .prediction import format_trained, load_trained
from .trained import Trained
from .training import training_report

_BESIDE_A_MODEL = (
    *(
        f".{table}.{kind}"
        for table in ("weights", "evaluation", "files.evaluation")
        for kind in ("tsv", "xlsx")
    ),
    ENDING,
)


def check_model_path(path: Path) -> None:
    """Refuse a name that anything but an earlier trained model has. Call it before the work."""
    if path.suffix.lower() != ".json" or path.is_dir():
        raise UsageError(f"{path}: A trained model is a JSON file. Give a name that ends in .json.")
    for ending in (".json", *_BESIDE_A_MODEL):
        check_not_in_use(path.with_suffix(ending))
    if path.exists() and path.stat().st_size:
        try:
            load_trained(path)
        except Pyf0Error:
            raise UsageError(
                f"{path}: This file exists and is no trained model. Give another name."
            ) from None


def _claim_old_tables(folder: OutputFolder, path: Path) -> None:
    """Give the tables of a model from pyf0 0.2 an owner, so that they are kept together with it."""
    names = [path.stem + ending for ending in _BESIDE_A_MODEL]
    old = {name: folder["files"][name] for name in names if folder.owner_of(name) == ""}
    folder.change(files={name: entry | {"owner": f"train/{path.name}"} for name, entry in old.items()})


def write_trained(trained: Trained, path: Path, inputs: Iterable[Path | None]) -> str:
    """Write the model with its tables, and return the report. Another model of that name is kept, with its own."""
    text, rows = format_trained(trained), trained.evaluation_by_file
    by_file = f"{path.stem}.files.evaluation.tsv"
    owner = f"train/{path.name}/{digest_of(text)}"
    with OutputFolder.locked(path.parent, inputs) as folder, folder.writing(owner) as files:
        _claim_old_tables(folder, path)
        files.outdates([by_file])
        files.text(path.name, text)
        files.table(f"{path.stem}.weights.tsv", trained.table)
        files.table(f"{path.stem}.evaluation.tsv", trained.evaluation)
        if rows:
            files.table(by_file, rows)
        files.text(path.stem + ENDING, trained.methods() + "\n")
    tables = ".weights.tsv, .files.evaluation.tsv" if rows else ".weights.tsv"
    return f"{training_report(trained)}\nWrote {path}, and beside it its {tables} and .evaluation.tsv"
