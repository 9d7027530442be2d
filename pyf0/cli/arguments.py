"""Parsers that follow from the declared options, and what the commands over files share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ..core.errors import UsageError, suggest
from ..core.options import Option
from ..formats.paths import files_meant, one_file_meant

if TYPE_CHECKING:
    from ..corpus.runs import Run
    from ..runtime.workers import Workers

_PLACEHOLDERS: dict[type, str] = {str: "TEXT", list: "A,B"}

# The arguments that name files, besides those of type Path, and those among them that are written.
_FILE_PLACEHOLDERS = ("INPUT", "FILE", "FILE.json", "PATH", "RECORDING", "DIR")
_OUTPUTS = ("output", "save", "contour")

_MOST_REPORTS = 20  # files; a larger run gets one line for each flagged file instead


def explain(option: Option) -> str:
    default = ",".join(option.default) if isinstance(option.default, list) else option.default
    default = ("on" if default else "off") if isinstance(default, bool) else default
    facts = [option.unit, " | ".join(option.choices), "" if default is None else f"default {default}"]
    return option.explanation + (f" ({'; '.join(filter(None, facts))})" if any(facts) else "")


class Parser(argparse.ArgumentParser):
    """Raises instead of exiting. Flags may not be abbreviated, so that new ones never break a script."""

    def __init__(self, command: str, description: str | None = None, add_help: bool = True) -> None:
        super().__init__(f"pyf0 {command}", description=description, allow_abbrev=False, add_help=add_help)
        self.declared: list[Option] = []

    def error(self, message: str) -> NoReturn:
        unknown = message.removeprefix("unrecognized arguments: ").split()[0].partition("=")[0]
        hint = (
            suggest(unknown, self._option_string_actions).partition("Choose")[0]
            if unknown.startswith("-")
            else ""
        )
        raise UsageError(f"{message[:1].upper()}{message[1:]}. {hint}See {self.prog} --help.")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        parsed, others = super().parse_known_args(args, namespace)
        return self._with_files_meant(parsed), others

    def _with_files_meant(self, parsed: Any) -> Any:
        for action in self._actions:
            value = getattr(parsed, action.dest, None)
            names_files = action.type is Path or action.metavar in _FILE_PLACEHOLDERS
            if not value or not names_files or action.dest in _OUTPUTS:
                continue
            if isinstance(value, list):
                meant = [type(typed)(name) for typed in value for name in files_meant(typed)]
            else:
                meant = type(value)(one_file_meant(value))
            setattr(parsed, action.dest, meant)
        return parsed

    def declare(self, title: str, options: Iterable[Option]) -> None:
        group = self.add_argument_group(title)
        for option in options:
            self.declared.append(option)
            text = explain(option).replace("%", "%%")
            if option.kind is bool:
                group.add_argument(option.flag, action=argparse.BooleanOptionalAction, help=text)
            else:
                group.add_argument(option.flag, metavar=_PLACEHOLDERS.get(option.kind, "N"), help=text)

    def over_files(self, what: str, output: str = "DIR") -> None:
        self.add_argument("inputs", nargs="+", metavar="INPUT", help=f"{what}, or folders of them")
        self.add_argument(
            "-o", "--output", required=True, type=Path, metavar=output, help="where the results go"
        )
        self.add_argument(
            "-j",
            "--jobs",
            type=int,
            metavar="N",
            help="cores to use, for several files or for one long one (default: all)",
        )
        self.add_argument("--timeout", type=float, metavar="S", help="seconds after which a file is given up")
        self.add_argument("-q", "--quiet", action="store_true", help="print only errors")

    def with_textgrids(self) -> None:
        self.add_argument(
            "--textgrid", metavar="PATH", help="a TextGrid, a folder of them or an MLF (default: beside)"
        )

    def read(self, arguments: Sequence[str]) -> tuple[argparse.Namespace, dict[str, Any]]:
        """The parsed arguments, and those of the declared options that were given."""
        parsed = self._with_files_meant(self.parse_intermixed_args(arguments))
        return parsed, {
            o.name: getattr(parsed, o.name) for o in self.declared if getattr(parsed, o.name) is not None
        }


def workers_of(parsed: argparse.Namespace) -> Workers:
    from ..runtime.workers import Workers

    return Workers(parsed.jobs, None, parsed.timeout)


def finish(run: Run, parsed: argparse.Namespace, see: str) -> int:
    """Tell the user how a run went, and give its exit status."""
    run = run.own_part()
    for message in dict.fromkeys(run.failures):
        print(f"pyf0: {message}", file=sys.stderr)
    if not parsed.quiet:
        if len(run.jobs) <= _MOST_REPORTS:
            lines = (row["text"] for row in run.rows("report"))
        else:
            lines = (f"{row['file']}: {row['flags']}" for row in run.rows("summary") if row.get("flags"))
        for line in (*lines, *run.notes):
            print(line)
        done, earlier = len(run.jobs) - len(run.failures), run.n_resumed
        resumed = f" ({earlier} by an earlier run)" if earlier else ""
        print(f"{done} of {len(run.jobs)} done{resumed}. See {parsed.output / see}")
    return int(bool(run.failures))
