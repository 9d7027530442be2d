"""The archive for Praat users, built from a checkout by scripts/build_release.py."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from ...core.version import VERSION
from .contents import plugin_contents
from .installation import FORMS_FILE, PLUGIN

_CHECKOUT = Path(__file__).parents[3]
_STARTER = f"""\
# {{purpose}}
# To start: in the Run menu above, choose Run.

if not fileReadable ("{PLUGIN}/installer/run.praat")
    exitScript: "pyf0: Unpack the whole archive first (on Windows: Extract All), and open this script there.", newline$
endif
runScript: "{PLUGIN}/installer/run.praat", "ask {{action}}", "", ""
"""
_READ_ME = f"""\
pyf0 {VERSION}

1. In Praat, choose Praat > Open Praat script..., and open install.praat in this folder.
2. Choose Run > Run. It says what it will download, and asks first.
3. Restart Praat, select a Sound, and open its pyf0 menu. You can now delete this folder.

For a computer with no network, first run prepare_offline.praat on one that has.
"""


def build_wheel(folder: Path) -> Path:
    """From a copy, so that nothing left by an earlier build gets in."""
    source = folder / "source"
    for name in ("pyf0", "praat_plugin", "examples/speech"):
        shutil.copytree(_CHECKOUT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(_CHECKOUT / name, source)
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", str(folder)]
    subprocess.run([*pip, str(source)], check=True)
    return next(folder.glob("pyf0-*.whl"))


def write_archive(folder: Path, wheel: Path) -> Path:
    contents = plugin_contents()
    files = {f"{PLUGIN}/{path.as_posix()}": content for path, content in contents.files.items()}
    files[f"{PLUGIN}/{FORMS_FILE}"] = "\n".join(form.file for form in contents.forms).encode()
    files[f"{PLUGIN}/installer/{wheel.name}"] = wheel.read_bytes()
    files["install.praat"] = _STARTER.format(purpose="Installs pyf0.", action="install").encode()
    files["prepare_offline.praat"] = _STARTER.format(
        purpose="Downloads what a computer with no network needs to install pyf0.", action="prepare"
    ).encode()
    files["README.txt"] = _READ_ME.encode()
    files["LICENSE.txt"] = (_CHECKOUT / "LICENSE").read_bytes()

    folder.mkdir(parents=True, exist_ok=True)
    archive = folder / f"pyf0-{VERSION}.zip"
    with zipfile.ZipFile(archive, "w") as packed:
        for name, content in sorted(files.items()):
            member = zipfile.ZipInfo(f"pyf0-{VERSION}/{name}")
            member.external_attr = 0o100644 << 16  # an ordinary file that all may read
            packed.writestr(member, content, zipfile.ZIP_DEFLATED)
    return archive


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(write_archive(Path(sys.argv[1]), build_wheel(Path(scratch))))
