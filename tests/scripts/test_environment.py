"""The README's commands under a Python for which the dependencies have no wheels."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT

# Runs the code in its last argument as if under another Python, on another system.
DISGUISED = """
import platform, sys, sysconfig, environment
_, minor, system, libc, code = sys.argv
sys.version_info = (3, int(minor), 0)
sysconfig.get_platform = lambda: system
platform.libc_ver = lambda: (libc, "")
exec(code)
"""


@pytest.fixture
def disguised(tmp_path):
    """Runs code beside a copy of the script, with only the programs in `tmp_path` on the PATH."""
    (tmp_path / "scripts").mkdir()
    shutil.copy(ROOT / "scripts/environment.py", tmp_path / "scripts")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)

    def run(code, minor, system="linux-x86_64", libc="glibc"):
        command = [sys.executable, "-c", DISGUISED, str(minor), system, libc, code]
        variables = os.environ | {"PATH": str(tmp_path)}
        return subprocess.run(
            command, cwd=tmp_path / "scripts", env=variables, capture_output=True, text=True
        )

    return run


@pytest.mark.parametrize(
    ("python", "needed"),
    [
        ((15,), "Python 3.10 to 3.14, and this is 3.15"),
        ((9, "macosx-14.0-arm64"), "Python 3.10 to 3.14, and this is 3.9"),
        ((13, "linux-aarch64"), "C++ compiler"),
        ((13, "linux-x86_64", "musl"), "C++ compiler"),
        ((13, "win-arm64"), "x64 Python"),
    ],
)
def test_one_line_says_what_is_needed(disguised, tmp_path, python, needed):
    done = disguised("environment.OTHER_VERSIONS = (); environment.set_up()", *python)
    [line] = (done.stdout + done.stderr).splitlines()
    assert done.returncode == 1 and needed in line
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("python", [(10,), (14,), (13, "macosx-11.0-arm64", ""), (13, "win-amd64", "")])
def test_a_python_with_wheels_is_used(disguised, python):
    assert disguised("print(*environment.suitable_python())", *python).stdout.strip() == sys.executable


@pytest.mark.skipif(sys.platform == "win32", reason="Windows finds its Pythons through `py`")
def test_another_python_is_taken_if_it_works(disguised, tmp_path):
    for name, status in [("python3.13", 1), ("python3.12", 0)]:
        (tmp_path / name).write_text(f"#!/bin/sh\nexit {status}\n")
        (tmp_path / name).chmod(0o755)
    assert disguised("print(*environment.suitable_python())", 15).stdout.splitlines()[-1] == "python3.12"


def test_the_versions_under_test_are_the_lowest_and_highest_allowed(disguised):
    printed = disguised(
        "print(*map(environment.dotted, [environment.OLDEST, environment.NEWEST]))", 13
    ).stdout
    assert re.findall(r"version=([\d.]+)", (ROOT / ".ci/test-versions").read_text()) == printed.split()
    assert f'requires-python = ">={printed.split()[0]}"' in (ROOT / "pyproject.toml").read_text()
