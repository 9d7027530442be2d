"""What people's scripts can rely on, as plain data: names, arguments, flags and the columns of tables.

At a release, `python tests/surface.py > tests/stored/surface-VERSION.json` keeps it for test_released_surface.py.
"""

import argparse
import contextlib
import inspect
import io
import json
import shutil
import sys
import tempfile
from dataclasses import fields, is_dataclass
from pathlib import Path
from unittest import mock

import pyf0
from pyf0.cli import main

SPEECH = Path(__file__).parents[1] / "examples/speech"
FITTED = ["fujisaki", "fujisaki-tone", "qta", "td", "am", "momel", "intsint"]
TRAINED = ["tobi", "apl", "qta", "td", "am", "fujisaki-tone"]
COMMANDS = [
    *(f"fit {model}" for model in FITTED),
    *(f"train {model}" for model in TRAINED),
    *("compare", "pitch", "synth", "refit", "predict", "tree", "merge", "plugin"),
]


def _arguments(function):
    """Each as NAME or NAME=DEFAULT."""
    kinds = {"by position": [], "by keyword": [], "any keyword": hasattr(function, "option_groups")}
    for each in inspect.signature(function).parameters.values():
        text = each.name if each.default is each.empty else f"{each.name}={each.default!r}"
        if each.kind is each.VAR_KEYWORD:
            kinds["any keyword"] = True
        else:
            kinds["by keyword" if each.kind is each.KEYWORD_ONLY else "by position"].append(text)
    return kinds


def _members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("pyf0")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    names |= {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    return sorted(name for name in names if not name.startswith("_"))


def python_names():
    """The arguments of what can be called, the bases of a class, and None for other members."""
    found = {}
    for name in pyf0.__all__:
        thing = getattr(pyf0, name)
        is_error = inspect.isclass(thing) and issubclass(thing, BaseException)
        found[name] = None if is_error else _arguments(thing)
        if is_error:
            found |= {f"{name} is {base.__name__}": None for base in thing.__mro__[1:-2]}
        for member in _members(thing) if inspect.isclass(thing) else ():
            value = getattr(thing, member, None)
            found[f"{name}.{member}"] = _arguments(value) if callable(value) else None
    return found


def _parser(command):
    no_printing = mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True)
    with no_printing as print_help, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    return print_help.call_args.args[0]


def flags():
    """For each command and flag, the values that it takes."""
    found = {}
    for command in COMMANDS:
        parser = _parser(command)
        declared = {option.flag: option for option in parser.declared.values()}
        for action in parser._actions:
            for flag in action.option_strings:
                takes = {"value": action.nargs != 0, "required": action.required}
                takes["choices"] = list(action.choices or ())
                if option := declared.get(flag):
                    takes |= {"kind": option.kind.__name__, "default": option.default}
                    takes |= {"choices": list(option.choices), "limits": [option.low, option.high]}
                found.setdefault(flag, {}).setdefault(json.dumps(takes), []).append(command)
    return {
        flag: [json.loads(takes) | {"of": commands} for takes, commands in uses.items()]
        for flag, uses in found.items()
    }


def tables(folder):
    """The header of each table that the commands write for the example recordings, and the other files."""

    def run(output, *arguments):
        with contextlib.redirect_stdout(io.StringIO()):
            assert main([*map(str, arguments), "-o", str(folder / output), "-j", "1"]) == 0

    run(".", "pitch", SPEECH)
    tracks = sorted(folder.glob("*.PitchTier"))
    grids = [shutil.copy(SPEECH / f"{track.stem}.TextGrid", folder) for track in tracks]
    for model in FITTED:
        run("fit", "fit", model, tracks[0])
    run("classic", "fit", "momel", tracks[0], "--method", "classic")
    run("compare", "compare", *tracks, "--models", "td,am", "--folds", "2")
    run("train/td.json", "train", "td", *tracks, "--labels", "words")
    run("predict", "predict", folder / "train/td.json", grids[0])
    found = {}
    for path in sorted(folder.rglob("[!.]*.*")):
        name = path.relative_to(folder).as_posix()
        if ".pyf0" not in name and "young_man" not in name:
            is_table = path.suffix == ".tsv"
            found[name] = path.read_text(encoding="utf-8-sig").splitlines()[0].split("\t") if is_table else []
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"python": python_names(), "flags": flags(), "files": tables(Path(scratch))}
    lines = [
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in own.items())
        + "\n}"
        for part, own in parts.items()
    ]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
