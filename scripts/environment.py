"""The environment in .venv that the README's commands share. It needs nothing but Python."""

import hashlib
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
OLDEST = (3, 10)


def run(*arguments: str) -> int:
    """Run the environment's Python in the project's folder."""
    return subprocess.run([str(PYTHON), *arguments], cwd=ROOT).returncode


def set_up(extras: str = "") -> None:
    """Install pyf0 from this folder, unless that has been done since its requirements last changed."""
    if sys.version_info < OLDEST:
        sys.exit("pyf0 needs Python 3.10 or later. Get it from python.org.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()).hexdigest()
    stamp = HOME / f"installed-{wanted[:12]}"
    if stamp.exists() and PYTHON.exists():
        return
    print(f"Setting up {HOME}; this takes a minute or two.", flush=True)
    venv.create(HOME, with_pip=True, symlinks=sys.platform != "win32")
    if run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"):
        sys.exit("The installation failed; the reason is above. Check the network connection, and try again.")
    stamp.touch()
