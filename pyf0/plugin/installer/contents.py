"""What an installed plugin holds: the shipped scripts, completed for the models that are installed."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from ...core.version import VERSION
from .dialogs import dialog_file, has_form, shipped_dialog
from .forms import ModelForm, help_file, menu_file, model_forms, model_titles
from .help_pages import link_to_page
from .script_text import encoded, one_line, quoted, shortened

_ASK_FOR_TRUST = 'if praatVersion >= 7000\n    runScript: "call_python.praat", "ask", "", ""\nendif\n'
_SHIPPED = (".praat", ".proc", ".man", ".py", ".sh", ".cmd", ".txt")
# The line in a shipped script that one of `_model_lists` replaces.
_PLACEHOLDER = re.compile(r"^( *)# The installer lists here: (.+)\n", re.MULTILINE)


class Contents(NamedTuple):
    files: dict[Path, bytes]
    forms: list[ModelForm]
    complaints: list[str]


def plugin_contents() -> Contents:
    scripts = _shipped_scripts()
    forms, complaints = model_forms([path.name for path in scripts])
    in_menus = re.findall(r'"(\w+\.praat)"', scripts[Path("setup.praat")])

    lists = _model_lists(forms)
    scripts = {path: _completed(script, lists) for path, script in scripts.items()}
    written = {form.file: form.script for form in forms}
    written |= {menu_file(form.file): form.menu_script for form in forms}
    written |= {dialog_file(form.file): form.dialog_script for form in forms}
    titles, setup = model_titles(), Path("setup.praat")
    for path in map(Path, dict.fromkeys(in_menus)):
        if has_form(scripts[path]):
            written[dialog_file(path.name)] = shipped_dialog(path.stem, scripts[path], titles)
            scripts[setup] = scripts[setup].replace(f'"{path}"', f'"{dialog_file(path.name)}"')
    scripts |= {Path(name): script for name, script in written.items()}
    scripts |= {Path(help_file(form.file)): form.help_page for form in forms}
    # setup.praat explains these twins.
    scripts |= {Path(f"asking_{name}"): f"{_ASK_FOR_TRUST}include {name}\n" for name in [*in_menus, *written]}
    scripts[Path("version.txt")] = VERSION
    # cmd misses labels in a file with bare line feeds.
    scripts |= {path: text.replace("\n", "\r\n") for path, text in scripts.items() if path.suffix == ".cmd"}
    return Contents({path: encoded(script) for path, script in scripts.items()}, forms, complaints)


def _shipped_scripts() -> dict[Path, str]:
    """From the package or, in a checkout, from beside it."""
    package = Path(__file__).parents[2]
    root = package / "plugin_files"
    if not root.is_dir():
        root = package.parent / "praat_plugin"
    files = [path for path in sorted(root.rglob("*")) if path.suffix in _SHIPPED]
    return {path.relative_to(root): path.read_text(encoding="utf-8") for path in files}


def _model_lists(forms: list[ModelForm]) -> dict[str, list[str]]:
    added = ", ".join(form.model for form in forms if not form.is_built_in)
    return {
        "a menu item for each model": [
            f"@item: {quoted(form.title + '...')}, {quoted(dialog_file(form.file))}" for form in forms
        ],
        "a link to each model's page": [link_to_page(Path(form.file).stem, form.title) for form in forms],
        "an option for each model": [f"option {one_line(form.model)}" for form in forms],
        "the models of other packages": [f"comment {shortened('Also fitted: ' + added)}"] if added else [],
    }


def _completed(script: str, lists: dict[str, list[str]]) -> str:
    def listed(placeholder: re.Match[str]) -> str:
        indent, wanted = placeholder.groups()
        return "".join(f"{indent}{line}\n" for line in lists[wanted])

    return _PLACEHOLDER.sub(listed, script)
