"""Puts the docstrings of the names in the tables of api.md under those tables."""

import inspect
import re

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.logging import getLogger

import pyf0

_PAGE = "api"
_TABLE = re.compile(r"(^\|.*\n)+", re.MULTILINE)
_FIRST_CELL = re.compile(r"^\|[^|]*", re.MULTILINE)
_NAME = re.compile(r"`(\w+)`")
# What the manual names is public and must stay, so a class shows only the members that are meant for users.
_MEMBERS = {
    "Fit": "flags, stretches, with_parameters",
    "Trained": "table, evaluation_by_file",
    "Model": "fit, synthesize, count_parameters, spans, refit, speaker_options, credit, overlays, commands, knobs, "
    "turned, reach, parted, joined, tidied, doubt",
}


def _directive(name: str) -> str:
    thing = getattr(pyf0, name)
    if not inspect.isclass(thing):
        return f".. autofunction:: pyf0.{name}"
    if issubclass(thing, Exception):
        return f".. autoexception:: pyf0.{name}"
    members = f"\n   :members: {_MEMBERS[name]}" if name in _MEMBERS else ""
    return f".. autoclass:: pyf0.{name}{members}"


def _with_docstrings(table: re.Match[str]) -> str:
    names = _NAME.findall("".join(_FIRST_CELL.findall(table[0])))
    linked = _FIRST_CELL.sub(lambda cell: _NAME.sub(r"{py:obj}`~pyf0.\1`", cell[0]), table[0])
    return linked + "".join(f"\n```{{eval-rst}}\n{_directive(name)}\n```\n" for name in names)


def _add_docstrings(app: Sphinx, page: str, source: list[str]) -> None:
    if page == _PAGE:
        source[0] = _TABLE.sub(_with_docstrings, source[0])


def _check_every_name_is_there(app: Sphinx, environment: BuildEnvironment) -> None:
    described = environment.domains.python_domain.objects
    for name in pyf0.__all__:
        if f"pyf0.{name}" not in described:
            getLogger(__name__).warning(f"pyf0.{name} is in none of the tables", location=_PAGE)
        elif not getattr(pyf0, name).__doc__:
            getLogger(__name__).warning(f"pyf0.{name} has no docstring", location=_PAGE)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_docstrings)
    app.connect("env-check-consistency", _check_every_name_is_there)
