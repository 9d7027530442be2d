"""A real call through an installed plugin: Praat runs its scripts, which start Python, which fits a contour."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ...core.errors import Pyf0Error
from ...core.praat_spelling import praat_spelling

_PATIENCE_SECONDS = 120  # a virus scanner may read every library on the first call
_FIRST_TO_ASK_FOR_TRUST = 7
_DONE = "The trial fit came back."
# The plugin's path comes from a file, so that it stays text.
_SCRIPT = f"""\
Create PitchTier: "trial", 0, 1
for frame to 99
    Add point: frame / 100, 120 + 20 * sin (frame / 15)
endfor
runScript: readFile$ ("plugin.txt") + "/fit.praat", "momel", ""
assert numberOfSelected ("Table") = 1
appendInfoLine: "{_DONE}"
"""
_IN_PARSELMOUTH = """\
import sys, parselmouth
try:
    print(parselmouth.praat.run_file(sys.argv[1], capture_output=True)[1])
except parselmouth.PraatError as error:
    sys.exit(str(error))
"""


def as_praat_spells(path: Path) -> str:
    if name := praat_spelling(path):
        return name
    raise Pyf0Error(f"{path}: Praat cannot open a path that is not in UTF-8. Use a folder without accents.")


def find_praat() -> Path | None:
    """On the PATH, or where Praat's download page says to put it."""
    home = Path.home()
    places = [shutil.which("praat")]
    if sys.platform == "darwin":
        places += [f"{root}/Applications/Praat.app/Contents/MacOS/Praat" for root in ("", home)]
    if sys.platform == "win32":
        folders = [home / "Desktop", home / "OneDrive/Desktop", os.environ.get("PROGRAMFILES", home)]
        places += [f"{folder}/{name}" for folder in folders for name in ("Praat.exe", "Praat/Praat.exe")]
    return next((Path(place) for place in places if place and Path(place).is_file()), None)


def _output(command: list[str]) -> str:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE_SECONDS)
    # On Windows, Praat may print UTF-16.
    return (done.stdout + done.stderr).replace(b"\0", b"").decode("utf-8", errors="replace")


def _command(praat: Path | None) -> list[str]:
    if praat is None:
        return [sys.executable, "-X", "utf8", "-c", _IN_PARSELMOUTH]
    version = re.search(r"Praat (\d+)\.", _output([str(praat), "--version"]))
    needs_trust = version is not None and int(version[1]) >= _FIRST_TO_ASK_FOR_TRUST
    # The script is our own, and the user's preference files are neither read nor written.
    return [str(praat), "--run", "--utf8", "--no-pref-files", "--no-plugins", *["--FULL-TRUST"] * needs_trust]


def trial_problem(plugin: Path) -> str | None:
    """What goes wrong in a fit from Praat. Where no Praat is found, the one inside Parselmouth stands in."""
    praat = find_praat()
    with tempfile.TemporaryDirectory(prefix="pyf0-") as folder:
        script = Path(folder) / "trial.praat"
        script.write_text(_SCRIPT, encoding="ascii")
        script.with_name("plugin.txt").write_text(as_praat_spells(plugin), encoding="utf-16")
        try:
            printed = _output([*_command(praat), str(script)])
        except (OSError, subprocess.TimeoutExpired) as error:
            printed = str(error)
    if _DONE in printed.splitlines():
        return None
    ours = re.search(r"pyf0: (.+)", printed)
    cause = ours[1].strip() if ours else " ".join(printed.split()) or "It said nothing."
    return f"A trial fit from {praat or 'the Praat inside Parselmouth'} failed: {cause}"
