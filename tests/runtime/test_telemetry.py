"""onnxruntime, which runs the tracker's network, must store no device id and no event for Microsoft."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest
from support import SOUND

pytestmark = pytest.mark.skipif(not find_spec("swift_f0"), reason="onnxruntime has no wheel for this system")

NO_NETWORK = ["unshare", "--map-root-user", "--net"]
TRACK = f"import sys, pyf0; pyf0.track_pitch({str(SOUND)!r}); assert 'onnxruntime' in sys.modules"
ON_EXECUTOR = f"""
import concurrent.futures, multiprocessing, pyf0
with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
    assert pyf0.fit_corpus("am", {str(SOUND)!r}, "out", executor=pool)[0]["status"] == "ok"
"""


def files_left_at_home(arguments, folder):
    """Run Python with no network and an empty home. It gets none of CI's variables, which silence onnxruntime."""
    if not shutil.which("unshare") or subprocess.run([*NO_NETWORK, "true"]).returncode:
        pytest.skip("the network cannot be taken away here")
    home = folder / "home"
    home.mkdir()
    variables = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
    variables |= {"HOME": str(home), "TMPDIR": str(home), "ORT_DISABLE_TELEMETRY": "0"}
    subprocess.run([*NO_NETWORK, sys.executable, *arguments], cwd=folder, env=variables, check=True)
    return [path.relative_to(home) for path in home.rglob("*") if path.is_file()]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [["-c", TRACK], ["-m", "pyf0", "pitch", SOUND, "-o", "out"], ["-c", ON_EXECUTOR]],
    ids=["library", "shell and workers", "executor"],
)
def test_tracking_leaves_nothing_at_home(tmp_path, arguments):
    assert files_left_at_home(arguments, tmp_path) == []


def test_the_events_of_windows_are_turned_off_before_the_network_loads(tmp_path):
    (tmp_path / "onnxruntime.py").write_text(
        "def disable_telemetry_events(): print('off')\ndef SessionOptions(): print('loading')"
    )
    script = f"import pyf0; pyf0.track_pitch({str(SOUND)!r})"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["off", "loading"]
