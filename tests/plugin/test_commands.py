"""Every front end follows from one declaration, and command.praat runs any command."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from praat_forms import FIT, kinds
from support import ROOT, SOUND

import pyf0


def command(name, options=""):
    return f'runScript: plugin$ + "command.praat", "{name}", "{options}"\n'


def test_the_manual_s_new_command_is_in_the_shell_in_python_and_in_praat(praat, tmp_path):
    site = tmp_path / "site"
    for name in ("pyf0", "praat_plugin"):
        shutil.copytree(ROOT / name, site / name)
    (module,) = re.findall(r"```py\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.DOTALL)
    (site / "pyf0/commands/mean_f0.py").write_text(module)
    praat.environment["PYTHONPATH"] = os.pathsep.join([str(site), os.environ.get("PYTHONPATH", "")])

    def python(*arguments):
        environment = {"env": praat.environment, "cwd": tmp_path}
        return subprocess.run(
            [sys.executable, *arguments], capture_output=True, text=True, check=True, **environment
        ).stdout

    mean = round(float(pyf0.track_pitch(SOUND).only_voiced().hz.mean()), 3)
    assert "mean-f0" in python("-m", "pyf0", "--help")
    assert python("-m", "pyf0", "mean-f0", SOUND, "--digits", "3") == f"The mean is {mean} Hz.\n"
    program = "import sys, pyf0; print(pyf0.mean_f0(sys.argv[1], digits=3)); help(pyf0.mean_f0)"
    printed = python("-c", program, SOUND)
    assert printed.startswith(f"{mean}\n") and "decimals of the mean" in printed

    python("-m", "pyf0", "plugin", "install", "--folder", praat.plugin.parent)
    assert re.search('"Sound", .*"Mean F0...", .*"mean_f0.praat"', (praat.plugin / "setup.praat").read_text())
    assert "Decimals of the mean" in (praat.plugin / "manual/mean_f0.man").read_text()
    for call in ('runScript: plugin$ + "mean_f0.praat", 3, 0, 0, "", 0', command("mean-f0", "--digits 3")):
        printed = praat.run(f"{call}\n@list")
        assert f"The mean is {mean} Hz." in printed and "> Table mean_f0" in printed
    printed = praat.run('runScript: plugin$ + "mean_f0.praat", 9, 0, 0, "", 0', fails=True)
    assert '"Digits" is 9' in printed


@pytest.mark.parametrize(("name", "options"), [("fit qta", "--resynthesize"), ("fit", "qta --resynthesize")])
def test_the_model_may_stand_with_the_command_or_with_the_options(praat, name, options):
    assert kinds(praat.selected(command(name, options))) == FIT


def test_commands_on_a_folder_leave_their_tables_selected(praat, tmp_path):
    on_folder = f"'{SOUND.parent}' -o '{tmp_path}/out' -j 1 --tracker praat"
    script = (
        command("pitch", on_folder) + "@list\n" + command("compare", f"{on_folder} --models am --folds 0")
    )
    selected = praat.selected(script + "@list\n" + command("models"))
    assert selected == ["Table pitch_summary", "Table comparison", "Table models"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("fti", "", 'Did you mean "fit"'),
        ("fit qta", "--export hz", "--export is for files"),
        ("fit qta", "-o results", "INPUT is missing"),
        ("fit qta", "--order 2.5", "--order is 2.5"),
        ("continuum", "", "Name it with --output"),
    ],
)
def test_a_wrong_call_is_refused_in_the_shell_s_words(praat, name, options, message):
    assert message in praat.run(command(name, options), fails=True)
