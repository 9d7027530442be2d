"""Starting another Python, in such a way that it runs none of the user's files.

pyf0 never forks, since a copy of a process with threads can hang on their locks. Nor does it use `multiprocessing`,
whose other ways to start a worker run the user's script again.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)

# The path is set before any import, since `python -c` would look in the working folder first.
# Ctrl-C reaches every process of a terminal, and is left to the parent.
_START = """\
import sys
sys.path[:] = sys.argv[2:]
import importlib, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
importlib.import_module(sys.argv[1]).serve()
"""


def start_piped(module: str) -> subprocess.Popen[bytes]:
    """Run a module's `serve()` in a Python like this one, with pipes for its standard input and output.

    It has this process's working folder, environment and packages.
    """
    if getattr(sys, "frozen", False):
        raise OSError("this program has Python built in, and would only start itself again")
    flags = subprocess._args_from_interpreter_flags()  # type: ignore[attr-defined]
    return subprocess.Popen(
        [sys.executable, *flags, "-c", _START, module, *_import_path()],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if sys.__stderr__ else subprocess.DEVNULL,
        creationflags=_NO_WINDOW,
    )


def _import_path() -> list[str]:
    """Return `sys.path` with Python's own folders first, so that a user's select.py cannot pass for Python's."""
    entries = [str(entry) for entry in sys.path]
    entries.append(
        str(Path(__file__).parents[2])
    )  # has pyf0, even if that was found in an earlier working folder
    return sorted(entries, key=lambda entry: not _is_pythons_own(Path(entry)))


def _is_pythons_own(folder: Path) -> bool:
    return folder == Path(os.__file__).parent or folder.name in ("lib-dynload", "DLLs")


def start_detached(module: str, *arguments: str, variables: Mapping[str, str] | None = None) -> None:
    """Run a module in a Python that outlives this one, and shows no window."""
    with suppress(OSError):
        subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            cwd=Path(sys.executable).parent,  # -m imports from the working folder, which must not be a user's
            env={**os.environ, **(variables or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=_NO_WINDOW,
        )
