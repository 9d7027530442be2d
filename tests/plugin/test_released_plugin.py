"""The plugin of the first release beside today's."""

import re
import shutil
import zipfile

import pytest
from praat_forms import FIT, form, kinds
from support import ROOT

from pyf0.plugin.installer import installation

in_the_program = pytest.mark.parametrize("praat", ["program"], indirect=True)


@pytest.fixture(scope="module")
def released():
    with zipfile.ZipFile(ROOT / "tests" / "stored" / "plugin-0.1.0.zip") as archive:
        yield archive


@in_the_program
def test_it_says_in_one_line_what_to_do_and_that_mends_it(praat, released):
    python = (praat.plugin / "python.txt").read_bytes()
    shutil.rmtree(praat.plugin)
    released.extractall(praat.plugin)
    (praat.plugin / "python.txt").write_bytes(python)

    printed = praat.run(form("fit_am"), fails=True)
    (message,) = [line for line in printed.splitlines() if "pyf0: " in line]
    assert message.endswith("pyf0 plugin install") and "Traceback" not in printed

    installation.install([praat.plugin.parent])
    assert kinds(praat.selected(form("fit_am"))) == FIT
    assert not list(praat.plugin.glob("own_*"))


@in_the_program
@pytest.mark.parametrize(
    ("script", "fields"),
    [
        ("fit_fujisaki", '"narusawa", 2.5, 22, 6, "words", 0, 0, 0, 0, ""'),
        ("fit_fujisaki_tone", '"3", 1, 9, 0, 0, 0, ""'),
        ("fit_qta", '"words", "left-to-right", 2, 0, 0, 0, 0, ""'),
        ("fit_td", '"words", "joint", 1, 0.01, 0, 0, 0, ""'),
        ("fit_am", '"3", "sagging", 0, 1, 1, ""'),
        ("fit_momel", '"classic", 0, 0, 1, 0, 1, 0, ""'),
        ("fit_momel", '"refined", 1, 0, 0, 0, 0, 0, "--target-tier --no-split"'),
        ("fit_intsint", '"A3", 130, 1.2, "", 0, 0, 0, ""'),
    ],
)
def test_a_written_form_means_what_the_released_one_meant(praat, released, script, fields):
    (praat.plugin / "released.praat").write_bytes(released.read(f"{script}.praat"))
    report = '@list\nselectObject: selected ("Table")\ntable$ = List: "no"\nappendInfo: table$'
    then, now = (
        praat.run(f'runScript: plugin$ + "{name}.praat", {fields}\n{report}') for name in ("released", script)
    )
    # Praat echoes the command that starts Python, with its temporary name.
    assert re.sub(r"pyf0-\d+", "", now) == re.sub(r"pyf0-\d+", "", then)
    assert "RMSE" in now
