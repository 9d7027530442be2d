"""What commands take besides their options, and the arguments that several share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Argument:
    """Something that a command takes besides its options: a file, a folder, or how the work is done.

    Unlike an option it is not stored with the results. In the shell it has a flag unless it `is_positional`.
    In Python a required one is positional, and any other a keyword.
    """

    name: str
    placeholder: str
    help: str
    kind: Literal["read", "written", "text", "switch", "count", "seconds"] = "read"
    is_positional: bool = False
    is_required: bool = False
    is_many: bool = False
    short: str = ""  # the letter of a short flag
    choices: tuple[str, ...] = ()
    only_in: Literal["", "shell", "python"] = ""  # Praat takes what the shell does
    is_optional_in_python: bool = False
    python_type: str = ""  # if it does not follow from the kind


def positional(name: str, placeholder: str, help: str, **details: Any) -> Argument:
    return Argument(name, placeholder, help, is_positional=True, is_required=True, **details)


def inputs(what: str) -> Argument:
    return positional("inputs", "INPUT", f"{what}, or folders of them", is_many=True)


RECORDINGS = inputs("sounds, Pitch or PitchTier files, F0 tables")
OUTPUT = Argument("output", "DIR", "where the results go", "written", is_required=True, short="o")
TEXTGRID = Argument("textgrid", "PATH", "a TextGrid, a folder of them or an MLF (default: beside)")
QUIET = Argument("quiet", "", "print only warnings and errors", "switch", short="q", only_in="shell")
WORKERS = (
    Argument(
        "jobs", "N", "cores to use, for several files or for one long one (default: all)", "count", short="j"
    ),
    Argument("timeout", "S", "seconds after which a file is given up", "seconds"),
    Argument(
        "executor",
        "",
        "any concurrent.futures executor whose workers see the same files",
        only_in="python",
        python_type="Executor",
    ),
    QUIET,
)
PROGRESS = Argument("progress", "", "show a progress bar", "switch", only_in="python")
