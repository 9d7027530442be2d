"""What an installed plugin holds: the shipped scripts, and those that follow from the declarations."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...commands import listed_commands, load_command
from ...commands.declaration import Command
from ...commands.forms import TASKS, Form
from ...core.errors import Pyf0Warning
from ...core.spelling import SHELL, spelling_as
from ...core.version import VERSION
from . import praat_only_forms
from .form_scripts import form_script
from .help_pages import FIRST_PAGE, first_page, form_page, page_file
from .menus import setup_script
from .script_text import encoded, shortened

_SHIPPED = (".praat", ".proc", ".py", ".sh", ".cmd", ".txt")


class Contents(NamedTuple):
    files: dict[Path, bytes]
    forms: list[Form]
    complaints: list[str]  # on models that get no form


def plugin_contents() -> Contents:
    scripts = _shipped_scripts()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Pyf0Warning)
        declared = _declared_forms()
    forms: list[Form] = []
    with spelling_as(SHELL):
        for form, command in declared:
            forms.append(_with_own_names(form, forms, scripts))
            scripts[Path(forms[-1].file)] = form_script(forms[-1])
            scripts[Path(page_file(forms[-1].script))] = form_page(forms[-1], command)
        scripts[Path(page_file(FIRST_PAGE))] = first_page(forms)
    forms.append(praat_only_forms.HELP)
    scripts[Path(forms[-1].file)] = form_script(forms[-1])
    scripts[Path("setup.praat")] = setup_script(forms)
    scripts[Path("version.txt")] = VERSION
    # cmd misses labels in a file with bare line feeds.
    scripts |= {path: text.replace("\n", "\r\n") for path, text in scripts.items() if path.suffix == ".cmd"}
    complaints = list(dict.fromkeys(str(each.message) for each in caught if each.category is Pyf0Warning))
    return Contents({path: encoded(script) for path, script in scripts.items()}, forms, complaints)


def _shipped_scripts() -> dict[Path, str]:
    """Return the scripts from the package or, in a checkout, from beside it."""
    package = Path(__file__).parents[2]
    root = package / "plugin_files"
    if not root.is_dir():
        root = package.parent / "praat_plugin"
    files = [path for path in sorted(root.rglob("*")) if path.suffix in _SHIPPED]
    return {path.relative_to(root): path.read_text(encoding="utf-8") for path in files}


def _declared_forms() -> list[tuple[Form, Command | None]]:
    """Return every form with its command, in the order of the tasks. A task of a command's own comes first."""
    commands = map(load_command, listed_commands())
    declared: list[tuple[Form, Command | None]] = [
        (form, each) for each in commands for form in each.all_forms()
    ]
    declared += [(form, None) for form in praat_only_forms.FORMS]
    return sorted(declared, key=lambda pair: TASKS.index(pair[0].task) if pair[0].task in TASKS else -1)


def _with_own_names(form: Form, earlier: list[Form], files: Collection[Path]) -> Form:
    """Return the form with a file, and in its menus a title, that no other has."""
    title, script = shortened(form.title), form.script
    while title in [each.title for each in earlier if set(each.menus) & set(form.menus)]:
        title += f" ({shortened(form.added_model or script, 20)})"
    while Path(f"{script}.praat") in files:
        script += "_2"
    return replace(form, title=title, script=script)
