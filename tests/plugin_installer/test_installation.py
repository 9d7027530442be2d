import sys

import pytest

from pyf0.plugin.installer.installation import preference_folders


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)


@pytest.mark.parametrize(
    ("platform", "folders"),
    [
        ("win32", ["Praat", "AppData/Roaming/Praat"]),
        ("darwin", ["Library/Preferences/Praat Prefs", "Library/Application Support/Praat"]),
        ("linux", [".praat-dir", ".config/praat"]),
    ],
)
def test_the_folders_of_praat_6_and_7(tmp_path, platform, folders):
    assert preference_folders(None, platform) == [tmp_path / folder for folder in folders]


def test_check_says_what_is_wrong_and_install_mends_it(cli):
    assert "not installed here. Run: pyf0 plugin install" in cli("plugin", "check", status=1)
    cli("plugin", "install")
    plugin = preference_folders()[0] / "plugin_pyf0"
    assert (plugin / "python.txt").read_text("utf-16") == sys.executable
    (plugin / "fit.praat").write_text("old")
    assert "fit.praat is missing, changed" in cli("plugin", "check", status=1)
    (plugin / "python.txt").write_text("/gone", "utf-16")
    assert "/gone, has been moved" in cli("plugin", "check", status=1)
    cli("plugin", "install")
    assert cli("plugin", "check").count("in order") == 2


def test_uninstall_removes_the_plugin_but_not_a_user_s_file(cli):
    cli("plugin", "install")
    first, second = (folder / "plugin_pyf0" for folder in preference_folders())
    (first / "mine.praat").write_text("x")
    cli("plugin", "uninstall")
    assert [path.name for path in first.iterdir()] == ["mine.praat"] and not second.exists()
