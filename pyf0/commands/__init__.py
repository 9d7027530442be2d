"""One declaration for each thing that a user can ask. The shell, Python and Praat are made from them.

A command is a module here that sets `COMMAND`. It is found by listing this folder, and loaded only when it is
used. `declaration.py`, `forms.py` and `result.py` say what it may declare and return.
"""

from __future__ import annotations

import ast
import io
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.errors import UsageError, suggest

if TYPE_CHECKING:
    from .declaration import Command


class Listed(NamedTuple):
    """What is known of a command without loading it."""

    help: str
    python: str


def listed_commands() -> dict[str, Listed]:
    """Return every command by its name. The modules are read and not imported, which would take a second."""
    found = {}
    for path in sorted(path for folder in __path__ for path in Path(folder).glob("*.py")):
        _, is_command, declaration = path.read_text(encoding="utf-8").partition("\nCOMMAND = ")
        if is_command:
            call = next(node for node in ast.walk(ast.parse(declaration)) if isinstance(node, ast.Call))
            keywords = {keyword.arg: keyword.value for keyword in call.keywords}
            listed = Listed(*(ast.literal_eval(keywords[name]) for name in Listed._fields))
            found[path.stem.replace("_", "-")] = listed
    return found


def load_command(name: str) -> Command:
    module = name.replace("-", "_")
    if module.isidentifier() and any(Path(folder, f"{module}.py").is_file() for folder in __path__):
        command = getattr(import_module(f".{module}", __name__), "COMMAND", None)
        if command is not None and command.name == name:
            return command
    raise UsageError(f'There is no command "{name}". {suggest(name, listed_commands())}')


def prepare_process() -> None:
    """Set up a process that was started to run a command. This must precede numpy's import."""
    # The matrices are small, so threads only compete with the workers.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
