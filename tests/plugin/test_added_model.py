"""A new contributor follows "Adding a model" in docs/adding-a-model.md."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, SOUND, tier_points

import pyf0


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The manual's package, as pip leaves it. Building it would need the network."""
    section = (ROOT / "docs/adding-a-model.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", section, re.DOTALL))
    group, entry = re.search(r'entry-points\."(.+)"\]\n(.+)', blocks["toml"]).groups()
    site = tmp_path / "site"
    (site / "flat-1.dist-info").mkdir(parents=True)
    (site / "flat-1.dist-info/METADATA").write_text("Name: flat\nVersion: 1\n")
    (site / "flat-1.dist-info/entry_points.txt").write_text(f"[{group}]\n" + entry.replace('"', ""))
    (site / "flat.py").write_text(blocks["python"])
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    return site


def plugin(action, praat):
    command = [sys.executable, "-m", "pyf0", "plugin", action, "--folder", praat.plugin.parent]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.stdout + done.stderr


def test_it_gets_a_menu_entry_and_a_form_that_works(site, praat, tmp_path):
    assert '"flat" is not in the menu yet' in plugin("check", praat)
    assert 'Added "Fit A level line..."' in plugin("install", praat)
    assert re.search('"Fit A level line...", .*"fit_flat.praat"', (praat.plugin / "setup.praat").read_text())

    log_hz = np.log(pyf0.track_pitch(SOUND).only_voiced().hz)
    for median, expected in enumerate([log_hz.mean(), np.median(log_hz)]):
        praat.run(f"""
            runScript: plugin$ + "fit_flat.praat", {median}, 0, 0, 0, 1, 1, 0, 0, "", 0
            selectObject: selected ("PitchTier")
            Save as text file: "{tmp_path}/t"
            """)
        assert tier_points(tmp_path / "t")[1] == pytest.approx(np.exp(expected), rel=1e-4)


@pytest.mark.parametrize("praat", ["program"], indirect=True)
def test_its_form_goes_when_it_breaks_or_is_removed(site, praat):
    plugin("install", praat)
    (site / "flat.py").write_text("import no_such_module")
    assert '"flat" gets no form' in plugin("install", praat)
    assert not list(praat.plugin.glob("*flat*")) and (praat.plugin / "fit_qta.praat").exists()
    shutil.rmtree(site)
    assert "flat" not in plugin("install", praat).replace(str(praat.plugin), "")


AWKWARD = """
Flat.title = "Zoë's \\"line\\""
Flat.options = (
    pyf0.Option("e", float, 1e-5, "a constant in Praat", "s"),
    pyf0.Option("from", float, None, "a keyword in Praat, for which 0 is a value"),
    pyf0.Option("shape", str, None, "a choice with no default", choices=("a", "b")),
    pyf0.Option("labels", list, None, "a list"),
    pyf0.Option("count", int, None, "0 is no value", low=1),
)
Flat.fit = lambda self, utterance, settings: pyf0.Estimate(
    {"hz": 100.0}, notes=(str([settings[option.name] for option in self.options]),)
)
"""


def test_every_kind_of_option_reaches_the_model_under_any_name(site, praat):
    with (site / "flat.py").open("a", encoding="utf-8") as module:
        module.write(AWKWARD)
    plugin("install", praat)
    printed = praat.run("""
        runScript: plugin$ + "fit_flat.praat", 0.5, "0", "b", "x,y", 3, 0, 0, 0, 0, 0, 0, 0, "", 0
        selectObject: sound
        runScript: plugin$ + "fit_flat.praat", -1, "", "(automatic)", "", 0, 0, 0, 0, 0, 0, 0, 0, "", 0
        """)
    assert "[0.5, 0.0, 'b', ['x', 'y'], 3]" in printed
    assert "[-1.0, None, None, None, None]" in printed
