import inspect
import os
import shutil
import signal
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["PYF0_PROGRESS"] = "off"  # what a command prints must not depend on how busy the computer is

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

from pyf0.cli import main  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
# A run in the background inherits deafness to Ctrl-C, and would pass it on to the programs that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _recent_folders_apart(tmp_path_factory):
    """The list of folders of whoever runs the tests stays as it is."""
    os.environ["PYF0_RECENT_FOLDERS"] = str(tmp_path_factory.mktemp("state") / "recent.json")


def pytest_collection_modifyitems(items):
    """Tests that open a window are windowed. They are slow too, as are all that install the plugin or start Praat."""
    for item in items:
        functions = [
            item.function,
            *(found[-1].func for found in item._fixtureinfo.name2fixturedefs.values()),
        ]
        names = {name for function in functions for name in inspect.unwrap(function).__code__.co_names}
        is_windowed = bool(names & {"praat_on_screen", "chromium"}) or item.get_closest_marker("windowed")
        if is_windowed:
            item.add_marker("windowed")
        if is_windowed or item.path.parent.name == "plugin_installer" or "home" in item.fixturenames:
            item.add_marker("slow")


@pytest.fixture
def cli(capfd):
    """Runs the command line, checks its exit status, and returns all that it printed."""

    def run(*arguments, status=0):
        capfd.readouterr()
        returned = main(list(map(str, arguments)))
        printed = "".join(capfd.readouterr())
        assert returned == status, printed
        assert "Traceback" not in printed and "A fault in pyf0" not in printed
        return printed

    return run


@pytest.fixture
def hold(tmp_path, monkeypatch):
    """Gives other Pythons the model "slow" and shows their progress. The model waits while this file exists."""
    site = tmp_path / "site"
    (site / "slow-1.dist-info").mkdir(parents=True)
    (site / "slow-1.dist-info/METADATA").write_text("Name: slow\nVersion: 1\n")
    (site / "slow-1.dist-info/entry_points.txt").write_text("[pyf0.models]\nslow = slow_model:Slow")
    shutil.copy(Path(__file__).with_name("slow_model.py"), site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.delenv("PYF0_PROGRESS")
    (tmp_path / "hold").touch()
    yield tmp_path / "hold"
    (tmp_path / "hold").unlink(missing_ok=True)
