import sys

import pytest
from support import ROOT

from pyf0.plugin.installer.installation import install, preference_folders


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


def test_nothing_of_release_0_2_0_lingers_and_a_user_s_script_of_an_old_name_stays(tmp_path):
    old, fresh = (tmp_path / name / "plugin_pyf0" for name in ("old", "fresh"))
    for name in (ROOT / "tests/stored/plugin-0.2.0.txt").read_text().split():
        (old / name).parent.mkdir(parents=True, exist_ok=True)
        (old / name).touch()
    (old / "forms.txt").write_text("\n".join(path.name[5:] for path in old.glob("menu_fit_*")))
    install([old.parent, fresh.parent])
    assert {path.relative_to(old) for path in old.rglob("*")} == {
        path.relative_to(fresh) for path in fresh.rglob("*")
    }
    (old / "review.praat").write_text("# mine")
    install([old.parent])
    assert (old / "review.praat").read_text() == "# mine"
