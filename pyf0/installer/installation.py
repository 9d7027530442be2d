"""Installing the plugin where Praat 6 and Praat 7 look for it."""

from __future__ import annotations

import compileall
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.version import VERSION

PLUGIN = "plugin_pyf0"
INTERPRETER_FILE = "python.txt"
_ASK_FOR_TRUST = "if praatVersion >= 7000\n    askForTrust ()\nendif\n"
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


def _shipped() -> dict[Path, bytes]:
    """The plugin's files: from the package or the checkout, and the twins that `setup.praat` explains."""
    package = Path(__file__).parents[1]
    root = (
        package / "plugin_files" if (package / "plugin_files").is_dir() else package.parent / "praat_plugin"
    )
    files = (path for path in sorted(root.rglob("*")) if path.suffix in (".praat", ".proc", ".man", ".py"))
    shipped = {path.relative_to(root): path.read_bytes() for path in files}
    menu_scripts = sorted(set(re.findall(r'"(\w+\.praat)"', shipped[Path("setup.praat")].decode())))
    return shipped | {
        Path(f"asking_{name}"): f"{_ASK_FOR_TRUST}include {name}\n".encode() for name in menu_scripts
    }


def install(folders: list[Path]) -> tuple[bool, list[str]]:
    """Into every folder, so that a stale copy never shadows a new one. Files that the user added stay."""
    # Praat has not the terminal's PATH. A link is not resolved, since that would leave the environment.
    # UTF-16 with its mark is what Praat reads alike under all its encoding preferences.
    files = _shipped() | {Path(INTERPRETER_FILE): str(Path(sys.executable).absolute()).encode("utf-16")}
    for folder in folders:
        for name, content in files.items():
            (folder / PLUGIN / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / PLUGIN / name).write_bytes(content)
    # pip leaves an editable install uncompiled, and where Python may not write, every click would pay for that.
    compileall.compile_dir(Path(__file__).parents[1], quiet=2)
    return True, [
        *(f"Installed {folder / PLUGIN}" for folder in folders),
        "Restart Praat, select a Sound, and open its pyf0 menu.",
    ]


def uninstall(folders: list[Path]) -> tuple[bool, list[str]]:
    lines = []
    for plugin in (folder / PLUGIN for folder in folders if (folder / PLUGIN).exists()):
        if plugin.is_symlink():
            raise Pyf0Error(f"{plugin}: This is a link, which pyf0 did not make. Remove it yourself.")
        for name in [*_shipped(), Path(INTERPRETER_FILE)]:
            (plugin / name).unlink(missing_ok=True)
        for directory in sorted([plugin, *plugin.rglob("*")], reverse=True):
            if directory.is_dir() and not any(directory.iterdir()):
                directory.rmdir()
        lines.append(
            f"Removed the plugin from {plugin}; your own files there stay."
            if plugin.exists()
            else f"Removed {plugin}"
        )
    return True, lines or ["The plugin is not installed."]


def _problem(plugin: Path) -> str | None:
    if not (plugin / INTERPRETER_FILE).is_file():
        return f"The plugin is not installed here. {_AGAIN}"
    python = (plugin / INTERPRETER_FILE).read_bytes().decode("utf-16", errors="replace").strip()
    if not Path(python).is_file():
        return f"Its Python, {python}, has been moved or removed. {_AGAIN}"
    for name, content in _shipped().items():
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
    return None


def check(folders: list[Path]) -> tuple[bool, list[str]]:
    problems = {folder / PLUGIN: _problem(folder / PLUGIN) for folder in folders}
    lines = [f"{plugin}: {problem or 'in order'}" for plugin, problem in problems.items()]
    if sys.platform == "linux" and not shutil.which("praat"):
        lines.append("No program named praat is on the PATH. If you have none, get it from praat.org.")
    return not any(problems.values()), lines
