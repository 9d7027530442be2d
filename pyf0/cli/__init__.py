"""The command line. Exit status: 0 all done, 1 some input failed, 2 wrong call, 130 or 143 stopped."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from ..core.errors import Pyf0Warning, UsageError, describe, suggest
from ..core.spelling import SHELL, spelling_as
from ..core.version import VERSION
from ..runtime.progress import keep_quiet
from ..runtime.progress_bar import showing_progress
from ..runtime.stopping import Terminated, stoppable

_COMMANDS = {
    "compare": ("fits", "fit every model and compare them on the same frames"),
    "fit": ("fits", "fit a model, or several, to recordings"),
    "pitch": ("fits", "track F0"),
    "synth": ("edits", "the contour of a fit file, edited tiers, or a .PAC, .momel or .intsint file"),
    "refit": ("edits", "fit again from edited tiers"),
    "plot": ("plots", "draw a fit or edited tiers as a figure for a paper"),
    "train": ("learning", "learn a model from a labelled corpus"),
    "predict": ("learning", "predict F0 for TextGrids"),
    "tree": ("trees", "a model over a prosodic tree: synthesis and analysis-by-synthesis"),
    "transfer": ("transfer", "put one recording's melody on another"),
    "continuum": ("stimuli", "stimuli in equal steps between two melodies, and a listening experiment"),
    "summarize": ("studies", "mean contours, measures and differences by condition"),
    "merge": ("fits", "join the tables of a run in shards"),
    "models": ("listing", "list the models and their options"),
    "plugin": ("listing", "install, uninstall or check the Praat plugin"),
}


def prepare_process() -> None:
    """The matrices are small, so threads only compete with the workers. This must precede numpy's import."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def run(arguments: Sequence[str]) -> int:
    command = arguments[0] if arguments else ""
    if command == "--version":
        print(f"pyf0 {VERSION}")
        return 0
    if command in ("", "-h", "--help"):
        lines = [f"  {name:9} {purpose}" for name, (_, purpose) in _COMMANDS.items()]
        print("usage: pyf0 COMMAND ...", "", *lines, "", "pyf0 COMMAND --help gives the options.", sep="\n")
        return 0 if command else 2
    if command not in _COMMANDS:
        raise UsageError(f'There is no command "{command}". {suggest(command, _COMMANDS)}')
    if {"-q", "--quiet"} & set(arguments):  # now, since on a slow computer the imports alone take seconds
        keep_quiet()
    module = import_module(f".{_COMMANDS[command][0]}", __name__)
    return int(getattr(module, f"{command}_command")(list(arguments[1:])))


def _show_warning(shown: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    """Once, though a table may be read for its conditions and again for its speakers."""
    if str(message) not in shown:
        shown.add(str(message))
        print(f"pyf0: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_process()
    try:
        with spelling_as(SHELL), showing_progress(), stoppable(), warnings.catch_warnings():
            warnings.simplefilter("default", Pyf0Warning)
            warnings.showwarning = partial(_show_warning, set())
            return run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt as stop:
        print("pyf0: Interrupted. Run the same command again to go on.", file=sys.stderr)
        return 143 if isinstance(stop, Terminated) else 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if os.environ.get("PYF0_TRACEBACK"):
            raise
        print(f"pyf0: {describe(error)}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
