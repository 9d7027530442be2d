"""pyf0 outside its checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest
from support import ROOT, SOUND, require


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_does_the_main_job(tmp_path, origin):
    source = shutil.copytree(
        ROOT,
        tmp_path / "source",
        ignore=shutil.ignore_patterns(".*", "build", "out", "*.egg-info", "__pycache__"),
    )
    if origin == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, source)
        requirement = next(tmp_path.glob("*.whl"))
    else:
        require(shutil.which("git"), "git")
        for command in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "All"],
        ):
            run("git", *command, cwd=source)
        requirement = f"git+{source.as_uri()}"
    home = tmp_path / "my home é"
    venv.create(home / "env", with_pip=True)
    python = home / "env" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    # The wheel brings its own dependencies, which tests their list. To save a minute, the other borrows ours.
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-compile",
        requirement,
        *["--no-deps"] * (origin == "git"),
        cwd=home,
    )
    if origin == "git":
        packages = home / run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
        (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.rmtree(source, ignore_errors=True)
    place = {
        "cwd": home,
        "env": os.environ | {"HOME": str(home), "USERPROFILE": str(home), "XDG_CONFIG_HOME": str(home / "c")},
    }
    assert str(home) in run(python, "-c", "import pyf0; print(pyf0.__file__)", **place)
    pyf0 = python.with_name("pyf0")
    run(pyf0, "compare", SOUND, "-o", "out", "--resynthesize", "--folds", 0, **place)
    assert all(
        (home / "out" / name).stat().st_size > 9000
        for name in ("report.html", "young_man.qta.wav", "young_man.comparison.png")
    )
    run(pyf0, "predict", "apl", ROOT / "tests/stored/labels.TextGrid", "-o", "out", **place)
    assert "Downstep" in run(pyf0, "tree", "-r", **place)
    run(pyf0, "plugin", "install", "--folder", "prefs", **place)
    assert "in order" in run(pyf0, "plugin", "check", "--folder", home / "prefs", **place)
    assert (home / "prefs/plugin_pyf0/manual/pyf0.man").exists()
    script = f'Read from file: "{SOUND}"\nrunScript: "{home}/prefs/plugin_pyf0/fit.praat", "fujisaki", ""\n'
    program = "import sys, parselmouth; parselmouth.praat.run(sys.argv[1])"
    assert "RMSE" in run(python, "-c", program, script, **place)
