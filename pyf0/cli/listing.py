"""pyf0 models and pyf0 plugin."""

from __future__ import annotations

from collections.abc import Iterable

from ..core.options import Option
from .arguments import Parser, explain


def _print_options(heading: str, options: Iterable[Option]) -> None:
    print(heading)
    for option in options:
        flag = f"--no-{option.flag[2:]}" if option.default is True else option.flag
        print(f"  {flag:24} {'turns off: ' + option.help if option.default is True else explain(option)}")
    print()


def models_command(arguments: list[str]) -> int:
    from ..fitting.inputs import INPUT_OPTIONS
    from ..fitting.support import SUPPORT
    from ..learn.learners import LEARNERS
    from ..models import fitting_models

    Parser("models", "List every model and its options.").parse_args(arguments)
    for model in fitting_models():
        _print_options(f"pyf0 fit {model.name}: {model.title}. Needs: {model.needs}.", model.options)
    for name, learner in LEARNERS.items():
        _print_options(f"pyf0 train {name}: {learner.title}.", learner.options)
    _print_options("For every model of pyf0 fit:", [SUPPORT])
    _print_options("Reading and tracking, for every model:", INPUT_OPTIONS)
    return 0


def plugin_command(arguments: list[str]) -> int:
    from ..plugin.installer import installation

    parser = Parser(
        "plugin", "Install the plugin for Praat 6 and 7, remove it, or find out what is wrong with it."
    )
    parser.add_argument("action", choices=("install", "uninstall", "check"))
    parser.add_argument(
        "--folder", metavar="DIR", help="Praat's preferences folder, if it is not the usual one"
    )
    parsed = parser.parse_args(arguments)
    healthy, lines = getattr(installation, parsed.action)(installation.preference_folders(parsed.folder))
    print(*lines, sep="\n")
    return 0 if healthy else 1
