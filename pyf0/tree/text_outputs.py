"""The text files of a tree model's run, whose names the user gives: values, a definition and the log."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..core.errors import UsageError
from ..corpus.output_folder import OutputFolder
from ..corpus.record import Record
from ..formats.files import check_not_in_use, is_one_of

_OWN_SUFFIXES = (".def", ".abslog")  # never those of a recording or of labels


def _owner(path: Path) -> str:
    return f"tree/{path.name}"


def check_text_output(path: Path, inputs: Sequence[Path | None]) -> None:
    """Refuse a name under which an input lies, or anything that may be a recording or its labels."""
    if is_one_of(path, inputs):
        raise UsageError(f"{path}: This is an input, and would be overwritten. Give another name.")
    check_not_in_use(path)
    if not path.exists() or (path.is_file() and (path.suffix in _OWN_SUFFIXES or not path.stat().st_size)):
        return
    record = Record(path.parent)
    if record.owner_of(path.name) != _owner(path) or not record.is_unchanged(path.name):
        raise UsageError(f"{path}: This is a file of yours, and would be overwritten. Give another name.")


def write_text_output(path: Path, text: str, inputs: Sequence[Path | None]) -> None:
    """Write it in place of an earlier run's. A definition or log that the user wrote or edited is kept."""
    check_text_output(path, inputs)
    with OutputFolder.locked(path.parent, inputs) as folder, folder.writing(_owner(path)) as files:
        files.text(path.name, text)
