"""Starting processes so that none runs the user's files, and no worker outlives its run."""

from __future__ import annotations

import multiprocessing
import multiprocessing.util
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


def end_with_parent() -> None:
    """A killed run must not leave workers that go on writing."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _shadows_python(folder: Path) -> bool:
    scripts = [path.stem for path in folder.glob("*.py")]
    packages = [path.parent.name for path in folder.glob("*/__init__.py")]
    return not sys.stdlib_module_names.isdisjoint([*scripts, *packages])


@contextmanager
def ignoring_working_folder() -> Iterator[None]:
    """Windows and macOS start a worker by `python -c`, which would take a user's select.py for Python's own."""
    with ExitStack() as undo:
        if not os.environ.get("PYTHONSAFEPATH"):
            os.environ["PYTHONSAFEPATH"] = "1"
            undo.callback(os.environ.pop, "PYTHONSAFEPATH", None)
        # Python 3.10 lacks that variable. Its isolated mode does more than we want, so it is the last resort.
        if sys.version_info < (3, 11) and _shadows_python(Path.cwd()):
            name = "_args_from_interpreter_flags"
            usual_flags = getattr(multiprocessing.util, name)
            setattr(multiprocessing.util, name, lambda: [*usual_flags(), "-I"])
            undo.callback(setattr, multiprocessing.util, name, usual_flags)
        yield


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
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
