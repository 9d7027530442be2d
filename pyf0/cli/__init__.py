"""The command line. Exit status: 0 all done, 1 some input failed, 2 wrong call, 130 or 143 stopped."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ..commands import listed_commands, load_command, prepare_process
from ..commands.reports import without_routine
from ..core.errors import Pyf0Warning, UsageError, describe
from ..core.spelling import SHELL, spelling_as
from ..core.version import VERSION
from ..runtime.progress import keep_quiet
from ..runtime.progress_bar import showing_progress
from ..runtime.stopping import Terminated, stoppable

if TYPE_CHECKING:
    from ..commands.declaration import Command
from ..commands.result import Result


def summaries() -> dict[str, str]:
    """Return each command's line of help, by its name."""
    listed = {name: command.help for name, command in listed_commands().items()}
    return listed | {"plugin": "install, uninstall or check the Praat plugin"}


def command_named(name: str) -> Command:
    if name == "plugin":
        from .plugin import COMMAND

        return COMMAND
    return load_command(name)


def _print_aside(line: object) -> None:
    print(line, file=sys.stderr)


def _print(result: Result, is_quiet: bool) -> None:
    for message in (*dict.fromkeys(result.failures), *result.unreported_notes()):
        _print_aside(f"pyf0: {message}")
    if result.report and not is_quiet:
        print(*without_routine(result.report), sep="\n")


def run(arguments: Sequence[str]) -> int:
    name = arguments[0] if arguments else ""
    if name == "--version":
        print(f"pyf0 {VERSION}")
        return 0
    if name in ("", "-h", "--help"):
        lines = [f"  {command:16} {summary}" for command, summary in summaries().items()]
        print("usage: pyf0 COMMAND ...", "", *lines, "", "pyf0 COMMAND --help gives the options.", sep="\n")
        return 0 if name else 2
    if {"-q", "--quiet"} & set(arguments):  # now, since on a slow computer the imports alone take seconds
        keep_quiet()
    command = command_named(name)
    from ..commands.parsing import shell_call

    call = shell_call(command, arguments[1:])
    call.log = _print_aside
    result = command.run(call)
    _print(result, bool(call["quiet"]))
    return int(bool(result.failures) or result.has_failed)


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
