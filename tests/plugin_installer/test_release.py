"""The release archive in real Praat, from a clean home with no Python on the PATH."""

import hashlib
import http.server
import os
import runpy
import shutil
import subprocess
import sys
import threading

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from praat_gui import praat_on_screen, wait_for
from support import ROOT, SOUND, require

from pyf0.core.version import VERSION
from pyf0.plugin.installer import installation, release

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="lays out a Linux home and PATH")
TOOLS = [
    "sh",
    "uname",
    "dirname",
    "mkdir",
    "rm",
    "mv",
    "cat",
    "df",
    "awk",
    "env",
    "curl",
    "tar",
    "bzip2",
    "sha256sum",
]
CONTENT = b"what the list promises"


class User:
    def __init__(self, folder, wheel):
        require(shutil.which("praat"), "Praat")
        self.home = folder / "Zoë's R&D home"
        self.data = self.home / ".local/share/pyf0-python"
        self.plugin = self.home / ".praat-dir/plugin_pyf0"
        self.archive = release.write_archive(self.home / "Downloads", wheel)
        shutil.unpack_archive(self.archive, self.archive.parent)
        self.unpacked = self.archive.with_suffix("") / "plugin_pyf0"
        (folder / "bin").mkdir()
        for tool in TOOLS:
            (folder / "bin" / tool).symlink_to(shutil.which(tool))
        self.environment = {"HOME": str(self.home), "PATH": str(folder / "bin")}
        self.environment |= {
            name: text for name, text in os.environ.items() if name.lower().endswith("_proxy")
        }

    def praat(self, script, *arguments):
        praat = shutil.which("praat")
        usage = subprocess.run([praat, "--help"], capture_output=True, text=True).stdout
        command = [praat, *["--FULL-TRUST"] * ("FULL-TRUST" in usage), "--utf8", "--run", script, *arguments]
        done = subprocess.run(command, env=self.environment, capture_output=True, encoding="utf-8")
        return done.stdout + done.stderr

    def run(self, plugin, action, folder="", detail=""):
        return self.praat(plugin / "installer/run.praat", action, folder, detail)

    def fit(self):
        script = self.home / "fit.praat"
        lines = f'Read from file: "{SOUND}"\nrunScript: ".praat-dir/plugin_pyf0/fit.praat", "momel", ""\n'
        script.write_text(lines, encoding="utf-8")
        return self.praat(script)

    def plugin_files(self):
        return {path: path.read_bytes() for path in self.plugin.rglob("*") if path.is_file()}


@pytest.fixture
def user(tmp_path):
    """Has a working plugin on the tests' own Python, and an archive whose wheel is never reached."""
    wheel = tmp_path / f"pyf0-{VERSION}-py3-none-any.whl"
    wheel.write_bytes(b"wheel")
    user = User(tmp_path, wheel)
    user.environment = {"HOME": str(user.home), "PATH": user.environment["PATH"], "PYTHONPATH": str(ROOT)}
    installation.install([user.plugin.parent])
    return user


@pytest.fixture
def server():
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(407 if "proxy" in self.path else 200)
            body = b"<html>Sign in</html>" if "portal" in self.path else CONTENT
            self.send_header("Content-Length", str(len(body) + 100 * ("cut" in self.path)))
            self.end_headers()
            self.wfile.write(body)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as serving:
        threading.Thread(target=serving.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{serving.server_port}"
        serving.shutdown()


def pin(user, address):
    line = f"{hashlib.sha256(CONTENT).hexdigest()} {len(CONTENT)} {address}/micromamba-1.tar.bz2\n"
    (user.unpacked / "installer/downloads/linux-64.txt").write_text(line)


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ("cut", "could not be downloaded"),
        ("proxy", "give its address under Proxy"),
        ("portal", "arrived damaged"),
        ("empty folder", "is not in"),
        ("full disk", "The disk is full"),
    ],
)
def test_a_failed_install_says_why_and_damages_nothing(user, server, route, message):
    before = user.plugin_files()
    pin(user, f"{server}/{route.split()[0]}")
    if route == "full disk":
        (user.data / "downloads").mkdir(parents=True)
        (user.data / "downloads/micromamba-1.tar.bz2.part").symlink_to("/dev/full")
    printed = user.run(user.unpacked, "install", user.home if route == "empty folder" else "")
    assert message in printed and printed.count("pyf0: ") == 1
    assert user.plugin_files() == before
    assert not list(user.data.glob("downloads/micromamba*"))


def test_first_use_without_windows_says_how_to_set_up(user):
    shutil.rmtree(user.plugin)
    shutil.copytree(user.unpacked, user.plugin)
    assert "needs Praat's windows" in user.fit() and not user.data.exists()


def test_a_prepared_folder_is_used_and_checked(user, server):
    pin(user, server)
    stick = user.home / "USB stick"
    assert "Ready" in user.run(user.unpacked, "prepare", stick, "linux-64")
    assert [path.read_bytes() for path in stick.iterdir()] == [CONTENT]
    pin(user, f"{server}/proxy")
    (user.data / "python-1234").mkdir(parents=True)  # left by an install that was cut off
    assert "Step 2 of 4" in user.run(user.unpacked, "install", stick)
    assert not (user.data / "python-1234").exists()
    shutil.rmtree(user.data)
    (stick / "micromamba-1.tar.bz2").write_bytes(b"other")
    assert "is damaged" in user.run(user.unpacked, "install", stick)


def test_a_python_whose_step_fails_is_removed(user, tmp_path):
    micromamba = tmp_path / "package/bin/micromamba"
    micromamba.parent.mkdir(parents=True)
    micromamba.write_text('#!/bin/sh\nmkdir "$9"\n')  # makes the prefix, with no Python that could start
    micromamba.chmod(0o755)
    shutil.make_archive(user.data / "downloads/micromamba-1", "bztar", tmp_path / "package", "bin")
    checksum = hashlib.sha256((user.data / "downloads/micromamba-1.tar.bz2").read_bytes()).hexdigest()
    (user.unpacked / "installer/downloads/linux-64.txt").write_text(f"{checksum} 1 /micromamba-1.tar.bz2\n")
    (user.data / "python-1").mkdir()
    (user.data / "python-1/complete").touch()
    printed = user.run(user.unpacked, "install", user.home)
    assert "Step 3 of 4" in printed and "could not start" in printed
    assert [path.name for path in user.data.glob("python-*")] == ["python-1"]


def test_a_python_that_no_plugin_could_turn_to_is_not_marked_complete(user, monkeypatch):
    activate = runpy.run_path(str(user.unpacked / "installer/manage.py"))["activate"]
    monkeypatch.setitem(activate.__globals__, "run_python", lambda *arguments: None)
    monkeypatch.setitem(activate.__globals__, "folders_with", lambda chosen: [chosen])
    monkeypatch.setattr(sys, "prefix", str(user.home))
    with pytest.raises(OSError):
        activate(user.data, str(user.archive))  # a file, where a folder is needed
    assert not (user.home / "complete").exists()


@pytest.mark.parametrize(
    ("here", "said"), [("", "about 203 MB"), ("a", "about 3 MB"), ("ab", "nothing to download")]
)
def test_the_question_counts_only_the_files_that_are_missing(user, here, said):
    installer = user.unpacked / "installer"
    (installer / "downloads/linux-64.txt").write_text("0 200000000 host/a\n0 2500000 host/b\n")
    (user.data / "downloads").mkdir(parents=True)
    for name in here:
        (user.data / "downloads" / name).touch()
    (installer / "ask.praat").write_text(
        "include steps.proc\ninclude questions.proc\n"
        "@findFolders\n@describeDownload\nwriteInfoLine: describeDownload.amount$\n"
    )
    assert said in user.praat(installer / "ask.praat")


def test_a_disk_that_fills_while_the_plugin_is_written_leaves_it_whole(user):
    before = user.plugin_files()
    (user.plugin / "version.txt.new").symlink_to("/dev/full")
    with pytest.raises(OSError):
        installation.install([user.plugin.parent], {user.plugin / "fit.praat": b"newer"})
    assert user.plugin_files() == before


def test_different_versions_are_noticed(user):
    (user.plugin / "version.txt").write_text("99.0.0")
    assert f"the plugin is version 99.0.0, but the library is {VERSION}" in user.fit()
    report = user.run(user.plugin, "check")
    assert all(part in report for part in ("Plugin 99.0.0", f"Library {VERSION}", "numpy", "another version"))
    assert "older than your 99.0.0" in user.run(user.plugin, "update", user.archive)
    assert "is not an archive of pyf0" in user.run(user.plugin, "update", SOUND)


def test_uninstall_leaves_only_the_users_files(user):
    (user.data / "python-1234").mkdir(parents=True)
    (user.plugin / "mine.praat").write_text("# mine")
    assert "your own files there stay" in user.run(user.plugin, "uninstall")
    assert list(user.plugin_files()) == [user.plugin / "mine.praat"] and not user.data.exists()


@pytest.mark.parametrize("platform", ["linux-64", "win-64", "osx-64", "osx-arm64"])
def test_the_pins_meet_the_dependencies(platform):
    tomllib = pytest.importorskip("tomllib")
    lines = (ROOT / f"praat_plugin/installer/downloads/{platform}.txt").read_text().splitlines()
    names = [line.rpartition("/")[2].removesuffix(".tar.gz").split("-") for line in lines]
    pinned = {canonicalize_name(name): version for name, version, *_ in names}
    for text in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        wanted = Requirement(text)
        if "; sys_platform == 'darwin'" in text and not platform.startswith("osx"):
            continue
        assert pinned.get(canonicalize_name(wanted.name), "0") in wanted.specifier, (
            f"Run scripts/pin_downloads.py for {wanted.name}"
        )


@pytest.mark.skipif(not os.environ.get("PYF0_REAL_INSTALL"), reason="downloads 200 MB; set PYF0_REAL_INSTALL")
def test_the_whole_path(tmp_path, monkeypatch):
    user = User(tmp_path, release.build_wheel(tmp_path))
    shutil.copytree(user.unpacked, user.plugin)
    shutil.rmtree(user.unpacked.parent)

    # First use of the copied plugin, in Praat's windows.
    for program in ("praat", "Xvfb", "openbox", "xdotool", "import", "convert", "tesseract"):
        (tmp_path / "bin" / program).symlink_to(shutil.which(program))
    script = f'Read from file: "{SOUND}"\nrunScript: "{user.plugin}/fit.praat", "momel", ""\n'
    script += f'writeFile: "{tmp_path}/fitted", numberOfSelected ("PitchTier")\n'
    with monkeypatch.context() as patch:
        patch.setenv("PATH", user.environment["PATH"])
        for name in ("PYTHONPATH", "XDG_DATA_HOME"):
            patch.delenv(name, raising=False)
        with praat_on_screen(user.home, tmp_path, script) as screen:
            screen.window("pyf0: Set up")
            screen.shot("question")
            assert not user.data.exists()
            screen.click(*screen.find("Download"))  # the window is as wide as the path that it names
            wait_for(lambda: list(user.data.glob("python-*")), "Python", 300)
            screen.window("pyf0: Progress")
            screen.shot("progress")
            wait_for((tmp_path / "fitted").exists, "the fit", 600)
            screen.written(tmp_path / "fitted")
    assert (tmp_path / "fitted").read_text() == "1"
    (first,) = user.data.glob("python-*")
    assert "in order" in user.run(user.plugin, "check")

    # An update from a prepared folder replaces the Python and the plugin.
    stick = (user.data / "downloads").rename(user.home / "USB stick")
    assert "is installed" in user.run(user.plugin, "update", user.archive, stick)
    (second,) = user.data.glob("python-*")
    assert second != first and "RMSE" in user.fit()

    user.run(user.plugin, "uninstall")
    assert not user.data.exists() and not list(user.home.rglob("plugin_pyf0"))
    assert not (user.home / ".conda").exists()
