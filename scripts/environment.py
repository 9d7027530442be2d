"""The environment in .venv that the README's commands share. It needs nothing but Python."""

from __future__ import annotations  # an old Python must get far enough to say that it is old

import hashlib
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
OLDEST = (3, 10)
NEWEST = (3, 14)  # the last for which Parselmouth has wheels
# The versions to look for when this Python will not do. 3.13 has wheels on the most systems.
OTHER_VERSIONS = ("3.13", "3.12", "3.11", "3.14", "3.10")
PIP_INSTALL = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")


def obstacle(version: tuple[int, int], system: str, threads_are_free: bool = False) -> str:
    """Why pyf0 cannot be installed from wheels in such a Python, and what is needed; empty if it can."""
    if system.startswith("linux") and not system.endswith("x86_64"):
        return (
            f"pyf0 needs Parselmouth, which has no wheel for {system}: with a C++ compiler installed, build it by "
            "`python3 -m venv .venv && .venv/bin/pip install praat-parselmouth` in pyf0's folder, and try again."
        )
    if system in ("win-arm64", "win32"):
        return (
            "pyf0 needs an x64 Python, on ARM too: get 3.13's 'Windows installer (64-bit)' from python.org."
        )
    if threads_are_free or not OLDEST <= version <= NEWEST:
        return (
            f"pyf0 needs Python {dotted(OLDEST)} to {dotted(NEWEST)}, and this is "
            f"{dotted(version)}{'t' if threads_are_free else ''}: install 3.13 from python.org, and try again."
        )
    return ""


def dotted(version: tuple[int, int]) -> str:
    return f"{version[0]}.{version[1]}"


def own_obstacle() -> str:
    system = sysconfig.get_platform()
    if system.startswith("linux") and platform.libc_ver()[0] != "glibc":
        system += " without glibc"
    return obstacle(sys.version_info[:2], system, bool(sysconfig.get_config_var("Py_GIL_DISABLED")))


def succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL).returncode == 0
    except OSError:
        return False


def is_suitable(*python: str) -> bool:
    return succeeds(*python, __file__)


def suitable_python() -> list[str]:
    """The command for this Python or, if it will not do, for another one on this computer."""
    if not own_obstacle():
        return [sys.executable]
    for version in OTHER_VERSIONS:
        python = ["py", f"-{version}"] if sys.platform == "win32" else [f"python{version}"]
        if is_suitable(*python):
            print(f"Using Python {version}, since pyf0's dependencies have no wheels for this one.")
            return python
    sys.exit(own_obstacle())


def environment_will_do() -> bool:
    """One in which the user has built Parselmouth does, whatever its Python."""
    has_parselmouth = succeeds(str(PYTHON), "-c", "import parselmouth")
    return (has_parselmouth or is_suitable(str(PYTHON))) and succeeds(str(PYTHON), "-c", "import pip")


def run(*arguments: str) -> int:
    """Run the environment's Python in the project's folder."""
    return subprocess.run([str(PYTHON), *arguments], cwd=ROOT).returncode


def create_environment() -> None:
    python = suitable_python()
    if HOME.exists():
        # venv keeps the links to an earlier Python. The packages stay, since some may be the user's own.
        for old in [*HOME.glob("bin/python*"), *HOME.glob("installed-*")]:
            old.unlink()
    if subprocess.run([*python, "-m", "venv", str(HOME)]).returncode:
        sys.exit(f"Python could not make {HOME}. On Debian or Ubuntu, install the package python3-venv.")


def set_up(extras: str = "") -> None:
    """Install pyf0 from this folder, unless that has been done since its requirements last changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()).hexdigest()
    stamp = HOME / f"installed-{wanted[:12]}"
    if stamp.exists() and PYTHON.exists():
        return
    if not environment_will_do():
        create_environment()
    print(f"Setting up {HOME}; this takes a minute or two.", flush=True)
    # Where there is no wheel, pip would try to compile Praat, and fail in hundreds of lines.
    if run(*PIP_INSTALL, "--only-binary", "praat-parselmouth", "--editable", f".{extras}"):
        sys.exit("The installation failed, for the reason that pip gives above. Mend that, and try again.")
    stamp.touch()


if __name__ == "__main__":  # how one Python asks another whether it will do
    sys.exit(own_obstacle() or None)
