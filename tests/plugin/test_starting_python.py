"""How Praat starts Python, and the trial that `pyf0 plugin check` makes of it."""

import shutil
import sys

import pytest
from praat_forms import FIT, form, kinds
from support import require

from pyf0.plugin.installer import installation, trial


@pytest.mark.parametrize(
    ("python", "in_the_line"),
    [
        (r"C:\R&D\python.exe", r"C:\R&D\python.exe"),
        (r"C:\Zoë (1)^\python.exe", r"C:\Zoë (1)^\python.exe"),
        (r"C:\%OS%\python.exe", r"C:\%%cd:~,%OS%%cd:~,%\python.exe"),
    ],
)
def test_cmd_gets_every_path_in_quotes(praat, python, in_the_line):
    printed = praat.run(
        f"include {praat.plugin}/procedures/windows.proc\n"
        f'@pyf0_lineForCmd: "{python}", "C:\\a b", "C:\\c&d"\nappendInfoLine: pyf0_lineForCmd.line$'
    )
    assert printed.strip().splitlines()[-1] == f'""{in_the_line}" "C:\\a b" "C:\\c&d""'


def test_a_backslash_at_the_end_of_a_path_does_not_take_its_quote(praat):
    printed = praat.run(
        f"include {praat.plugin}/procedures/windows.proc\n"
        '@pyf0_lineForCmd: "p", "E:\\", "C:\\a\\Praat\\"\nappendInfoLine: pyf0_lineForCmd.line$'
    )
    assert printed.strip().splitlines()[-1] == r'""p" "E:\\" "C:\a\Praat\\""'


@pytest.mark.parametrize("praat", ["program"], indirect=True)
def test_a_python_that_starts_but_cannot_be_read_is_used(praat, tmp_path):
    """As the Microsoft Store's is. Here the path that is recorded stands for one that starts."""
    script = (praat.plugin / "call_python.praat").read_text()
    (praat.plugin / "call_python.praat").write_text(
        script.replace('readFile$ ("python.txt")', f'"{sys.executable}"')
    )
    (praat.plugin / "python.txt").write_text(str(tmp_path / "unreadable.exe"), "utf-16")
    assert kinds(praat.selected(form("fit_am"))) == FIT


def test_a_call_works_from_a_folder_whose_name_means_something_to_a_shell(tmp_path):
    folder = tmp_path / "R&D %OS% (1)^é"
    installation.install([folder])
    assert trial.trial_problem(folder / "plugin_pyf0") is None


@pytest.mark.skipif(sys.platform == "win32", reason="the faulty Python is a shell script")
@pytest.mark.parametrize("has_praat", [True, False])
def test_check_notices_a_call_that_fails_only_from_praat(home, monkeypatch, has_praat):
    monkeypatch.setenv("HOME", str(home))
    if has_praat:
        require(shutil.which("praat"), "praat")
    else:
        monkeypatch.setattr(trial, "find_praat", lambda: None)
    folder = home / ".praat-dir"
    assert installation.check([folder])[0]

    picky = home / "python"
    picky.write_text(f'#!/bin/sh\ncase "$1" in *bridge.py) exit 1;; esac\nexec "{sys.executable}" "$@"\n')
    picky.chmod(0o755)
    (folder / "plugin_pyf0/python.txt").write_text(str(picky), "utf-16")
    healthy, lines = installation.check([folder])
    assert not healthy and "A trial fit from" in lines[0] and "stopped without an answer" in lines[0]
    assert not list(home.glob("*pyf0*"))
