"""The one command that only the shell has: it installs the plugin, which cannot do that for itself."""

from __future__ import annotations

from ..commands.arguments import Argument, positional
from ..commands.declaration import Call, Command
from ..commands.result import Result
from ..plugin.installer import installation


def run(call: Call) -> Result:
    is_in_order, lines = getattr(installation, call["action"])(
        installation.preference_folders(call["folder"])
    )
    return Result(report=lines, has_failed=not is_in_order)


COMMAND = Command(
    name="plugin",
    help="install the plugin for Praat 6 and 7, remove it, or find out what is wrong with it",
    python="",
    run=run,
    takes=(
        positional("action", "", "what to do", kind="text", choices=("install", "uninstall", "check")),
        Argument("folder", "DIR", "Praat's preferences folder, if it is not the usual one"),
    ),
)
