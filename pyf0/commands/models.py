"""Listing the models and their options."""

from __future__ import annotations

from collections.abc import Iterable

from ..core.options import Option
from ..core.results import Rows
from ..core.spelling import flag_of
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.support import SUPPORT
from ..learn.learners import LEARNERS
from ..models import fitting_models
from .declaration import Call, Command
from .parsing import explain
from .result import Result


def _section(heading: str, options: Iterable[Option]) -> list[str]:
    lines = [
        f"  {flag_of('no_' + option.name):24} turns off: {option.explanation}"
        if option.default is True
        else f"  {option.flag:24} {explain(option)}"
        for option in options
    ]
    return [heading, *lines, ""]


def run(call: Call) -> Result:
    listed = [("fit", model.name, model.title, model.needs, model.options) for model in fitting_models()]
    listed += [("train", name, learner.title, "", learner.options) for name, learner in LEARNERS.items()]
    result, rows = Result(), []
    for command, name, title, needs, options in listed:
        result.tell(_section(f"pyf0 {command} {name}: {title}." + f" Needs: {needs}." * bool(needs), options))
        names = ", ".join(option.name for option in options)
        rows.append({"command": command, "model": name, "title": title, "needs": needs, "options": names})
    result.tell(_section("For every model of pyf0 fit:", [SUPPORT]))
    result.tell(_section("Reading and tracking, for every model:", INPUT_OPTIONS))
    result.add_table("models", rows)
    result.value = Rows(rows)
    return result


COMMAND = Command(
    name="models",
    help="list the models and their options",
    python="list_models",
    run=run,
    returns="Rows[Row]\nA row for each `model` that a `command` takes, with its `title`, `needs` and `options`.",
    example=""">>> pyf0.list_models()[0]["model"]
'fujisaki'""",
)
