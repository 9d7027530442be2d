"""Installing the plugin where Praat 6 and Praat 7 look for it."""

from __future__ import annotations

import compileall
import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from ...core.errors import Pyf0Error
from ...core.version import VERSION
from ...corpus.recent_folders import start_remembering
from .contents import Contents, plugin_contents
from .help_pages import page_file
from .trial import as_praat_spells, trial_problem

PLUGIN = "plugin_pyf0"
INTERPRETER_FILE = "python.txt"
FORMS_FILE = "forms.txt"  # the forms that were written, so that one can go when its model or command has gone
_OLD_TWINS = ("asking_", "dialog_", "menu_", "asking_dialog_", "asking_menu_")  # of earlier releases
# The scripts that 0.2.0 wrote without recording them. Each had a twin, which tells it from a user's own.
_OLD_FORMS = (
    "check check_folder compare continuum continuum_of_fit draw_figure edit editor_fit editor_play editor_refit "
    "explore_fit explore_tree fit_folder help intsint_stimuli open_fit predict refit_tiers review summarize "
    "synthesize_tiers synthesize_tones track train transfer tree uninstall update"
)
_OLD_PAGES = (
    "Comparing Corpora Editing Editor Figures Forms Installation Learning Models Stimuli Studies Tracking "
    "Transfer Trees"
)
_AGAIN = "Run: pyf0 plugin install"


def preference_folders(chosen: str | None = None, platform: str = sys.platform) -> list[Path]:
    """Praat 6's folder, then Praat 7's. Praat 7 scans both, and its own wins."""
    home = Path.home()
    if chosen:
        return [Path(chosen).expanduser()]
    if platform == "win32":
        return [home / "Praat", home / "AppData/Roaming/Praat"]
    if platform == "darwin":
        return [home / "Library/Preferences/Praat Prefs", home / "Library/Application Support/Praat"]
    return [home / ".praat-dir", Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config") / "praat"]


def _recorded_forms(plugin: Path) -> set[str]:
    record = plugin / FORMS_FILE
    names = record.read_text(encoding="utf-8", errors="replace").split() if record.is_file() else []
    return {path.name for path in plugin.glob("*.praat") if path.name in names}


def _remove_forms(plugin: Path, contents: Contents) -> None:
    """Remove the recorded forms with their pages, and what only earlier releases had."""
    old = (f"{name}.praat" for name in _OLD_FORMS.split())
    recorded = _recorded_forms(plugin) | {name for name in old if (plugin / f"asking_{name}").exists()}
    names = [*recorded, *(page_file(Path(name).stem) for name in recorded)]
    names += [
        twin + name for twin in _OLD_TWINS for name in {*recorded, *(path.name for path in contents.files)}
    ]
    names += [page_file(page) for page in _OLD_PAGES.split()]
    for name in names:
        (plugin / name).unlink(missing_ok=True)


def _set_aside_own_forms(plugin: Path, contents: Contents) -> list[str]:
    """A script that the user wrote for another package's model may have the name that its form needs."""
    lines = []
    for own in (plugin / form.file for form in contents.forms if form.added_model):
        if own.exists():
            kept = own
            while kept.exists():
                kept = kept.with_name(f"own_{kept.name}")
            own.rename(kept)
            lines.append(f"Your own {own} is now {kept.name}.")
    return lines


def _staged(path: Path) -> Path:
    return path.with_name(path.name + ".new")


def _stage(plugins: list[Path], files: dict[Path, bytes]) -> None:
    """Write all files beside their places first, so that a full disk leaves a working plugin as it was."""
    written = []
    try:
        for plugin in plugins:
            for name, content in files.items():
                (plugin / name).parent.mkdir(parents=True, exist_ok=True)
                written.append(_staged(plugin / name))
                written[-1].write_bytes(content)
    except OSError:
        for path in written:
            path.unlink(missing_ok=True)
        raise


def _remove_wheels(plugin: Path) -> None:
    for wheel in plugin.glob("installer/pyf0-*.whl"):
        wheel.unlink()


def _this_python() -> bytes:
    # Praat has not the terminal's PATH. A link is not resolved, since that would leave the environment.
    # UTF-16 with its mark is what Praat reads alike under all its encoding preferences.
    return as_praat_spells(Path(sys.executable).absolute()).encode("utf-16")


def uses_this_python(folder: Path) -> bool:
    """Whether the plugin in a preferences folder starts the Python that is running."""
    record = folder / PLUGIN / INTERPRETER_FILE
    return record.is_file() and record.read_bytes() == _this_python()


def install(folders: list[Path], further: dict[Path, bytes] | None = None) -> tuple[bool, list[str]]:
    """Into every folder, so that a stale copy never shadows a new one. Files that the user added stay."""
    contents = plugin_contents()
    # The record comes before the forms, so that an interrupted install leaves none unrecorded.
    files = {Path(FORMS_FILE): "\n".join(form.file for form in contents.forms).encode(), **contents.files}
    files[Path(INTERPRETER_FILE)] = _this_python()
    lines = list(contents.complaints)
    files |= further or {}
    plugins = list({(folder / PLUGIN).resolve(): folder / PLUGIN for folder in folders}.values())
    _stage(plugins, files)
    for plugin in plugins:
        _remove_forms(plugin, contents)
        _remove_wheels(plugin)
        lines += _set_aside_own_forms(plugin, contents)
        for name in files:
            _staged(plugin / name).replace(plugin / name)
        lines.append(f"Installed {plugin}")
    lines += [f'Added "{form.title}..." to the menu.' for form in contents.forms if form.added_model]
    start_remembering()
    # pip leaves an editable install uncompiled, and where Python may not write, every click would pay for that.
    compileall.compile_dir(Path(__file__).parents[2], quiet=2)
    return True, [*lines, "Restart Praat, select a Sound, and open its pyf0 menu."]


def uninstall(folders: list[Path]) -> tuple[bool, list[str]]:
    contents = plugin_contents()
    # An unrecorded script with the name of another package's form is the user's own.
    ours = set(contents.files) - {Path(form.file) for form in contents.forms if form.added_model}
    lines = []
    for plugin in (folder / PLUGIN for folder in folders if (folder / PLUGIN).exists()):
        if plugin.is_symlink():
            raise Pyf0Error(f"{plugin}: This is a link, which pyf0 did not make. Remove it yourself.")
        _remove_forms(plugin, contents)
        _remove_wheels(plugin)
        for name in [*ours, Path(INTERPRETER_FILE), Path(FORMS_FILE)]:
            (plugin / name).unlink(missing_ok=True)
        for directory in sorted([plugin, *plugin.rglob("*")], reverse=True):
            if directory.is_dir() and not any(directory.iterdir()):
                with contextlib.suppress(PermissionError):  # Windows holds the running script's folder
                    directory.rmdir()
        lines.append(
            f"Removed the plugin from {plugin}; your own files there stay."
            if any(path.is_file() for path in plugin.rglob("*"))
            else f"Removed {plugin}"
        )
    return True, lines or ["The plugin is not installed."]


def _problem(plugin: Path, contents: Contents) -> str | None:
    if not (plugin / INTERPRETER_FILE).is_file():
        return f"The plugin is not installed here. {_AGAIN}"
    python = (plugin / INTERPRETER_FILE).read_bytes().decode("utf-16", errors="replace").strip()
    python = os.fsdecode(python.encode("utf-8"))  # from Praat's spelling to this locale's
    if not Path(python).is_file():
        return f"Its Python, {python}, has been moved or removed. {_AGAIN}"
    recorded = _recorded_forms(plugin)
    for form in contents.forms:
        if form.added_model and form.file not in recorded:
            return f'The model "{form.added_model}" is not in the menu yet. {_AGAIN}'
    if stale := recorded - {form.file for form in contents.forms}:
        return f"{min(stale)} is the form of a model or command that is gone or does not load. {_AGAIN}"
    for name, content in contents.files.items():
        if not (plugin / name).is_file() or (plugin / name).read_bytes() != content:
            return f"{name} is missing, changed or of another version of pyf0. {_AGAIN}"
    probe = "import parselmouth, scipy, pyf0.fitting.fits; print(pyf0.__version__)"
    try:
        answer = subprocess.run(
            [python, "-c", probe], cwd=plugin, capture_output=True, text=True, timeout=120
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"Its Python, {python}, does not start ({error}). {_AGAIN}"
    if answer.stdout.strip() != VERSION:
        cause = (answer.stderr.strip().splitlines() or [f"it has version {answer.stdout.strip()}"])[-1]
        return f"Its Python, {python}, cannot load pyf0 {VERSION} ({cause}). {_AGAIN}"
    return trial_problem(plugin)


def check(folders: list[Path]) -> tuple[bool, list[str]]:
    contents = plugin_contents()
    problems = {folder / PLUGIN: _problem(folder / PLUGIN, contents) for folder in folders}
    lines = [f"{plugin}: {problem or 'in order'}" for plugin, problem in problems.items()]
    lines += contents.complaints
    if sys.platform == "linux" and not shutil.which("praat"):
        lines.append("No program named praat is on the PATH. If you have none, get it from praat.org.")
    return not any(problems.values()), lines
