import functools
import os
import shutil
import subprocess
import sys

import pytest
from support import GRID, SOUND, require

from pyf0.formats.files import read_text
from pyf0.plugin.editor import server_control
from pyf0.plugin.installer import installation

EMBEDDED = "import sys, parselmouth; print(parselmouth.praat.run_file(sys.argv[1], capture_output=True)[1])"
# Where the scripts run: in the "program" `praat` on the PATH, or "embedded" in Parselmouth. It may name both.
PRAATS = os.environ.get("PYF0_TEST_PRAATS", "program" if shutil.which("praat") else "embedded").split()


@pytest.fixture
def home(tmp_path):
    """A user's home, with the plugin installed."""
    folder = tmp_path / "Zoë's home"
    installation.install([folder / ".praat-dir", folder / ".config/praat"])
    # Praat waits for ever for a PulseAudio server that is not there.
    for preferences in (".praat-dir/prefs5", ".config/praat/Preferences.txt"):
        (folder / preferences).write_text("Audio.outputSoundSystem: ALSA via PortAudio\n")
    (folder / ".asoundrc").write_text("pcm.!default { type null }\n")
    return folder


class Praat:
    def __init__(self, command, home):
        self.command, self.home, self.plugin = command, home, home / ".praat-dir/plugin_pyf0"
        self.environment = os.environ | {"HOME": str(home), "XDG_CONFIG_HOME": str(home / ".config")}
        self.environment["XDG_CACHE_HOME"] = str(home / ".cache")

    def start(self, script, name="test"):
        """The script finds `plugin$`, and `sound` and `grid` read and selected; @list prints the selection."""
        path = self.home.parent / f"{name}.praat"
        path.write_text(
            f'plugin$ = "{self.plugin}/"\nsound = Read from file: "{SOUND}"\ngrid = Read from file: "{GRID}"\n'
            f"plusObject: sound\n{script}\n"
            'procedure list\nfor .i to numberOfSelected ()\nappendInfoLine: "> ", selected$ (.i)\nendfor\nendproc\n',
            encoding="utf-16",
        )
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "stdin": subprocess.DEVNULL}
        return subprocess.Popen([*self.command, str(path)], env=self.environment, encoding="utf-8", **pipes)

    def run(self, script, fails=False):
        process = self.start(script)
        printed = process.communicate(timeout=120)[0]
        assert bool(process.returncode) == fails, printed
        assert not list(self.home.glob("*pyf0*")), "temporary files were left"
        return printed

    def selected(self, script):
        return [line[2:] for line in self.run(script + "\n@list").splitlines() if line.startswith("> ")]


@functools.cache
def trust_options():
    """Praat 7 needs this option, and Praat 6 rejects it."""
    usage = subprocess.run(["praat", "--help"], capture_output=True, text=True).stdout
    return ["--FULL-TRUST"] if "--FULL-TRUST" in usage else []


@pytest.fixture(params=PRAATS)
def praat(request, home):
    if request.param == "embedded":
        # It gives only what the Info window holds at the end, so there no report may replace an earlier one.
        answer = home / ".praat-dir/plugin_pyf0/procedures/answer.proc"
        answer.write_text(read_text(answer).replace("writeInfo:", "appendInfo:"), encoding="utf-16")
        return Praat([sys.executable, "-X", "utf8", "-c", EMBEDDED], home)
    require(shutil.which("praat"), "praat")
    return Praat(["praat", "--run", "--utf8", *trust_options()], home)


@pytest.fixture
def no_editor_server(tmp_path, monkeypatch):
    """For the editor without a window: no Python is left waiting. Gives the folder of the editors' states."""
    monkeypatch.setattr(server_control, "start", lambda folder: folder / "nobody")
    monkeypatch.delenv("LOCALAPPDATA", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache/pyf0/editor"
