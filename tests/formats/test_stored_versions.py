"""What a released pyf0 wrote must open whole for ever. Add to tests/stored; never regenerate it."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import ROOT

import pyf0

STORED = ROOT / "tests/stored"
EXPECTED = json.loads((STORED / "expected.json").read_text())
EXPECTED_2 = json.loads((STORED / "expected-2.json").read_text())


@pytest.mark.parametrize("name", EXPECTED_2["hz"])
def test_a_stored_file_of_version_2_gives_the_contour_it_gave(name):
    hz = pyf0.synthesize(pyf0.load_fit(STORED / name), EXPECTED_2["times"])
    np.testing.assert_allclose(hz, EXPECTED_2["hz"][name], rtol=1e-4)


@pytest.mark.parametrize("name", EXPECTED["hz"])
def test_a_stored_file_gives_the_contour_it_gave(name):
    path = STORED / name
    fit = pyf0.predict(path, STORED / "labels.TextGrid") if "trained" in name else pyf0.load_fit(path)
    np.testing.assert_allclose(pyf0.synthesize(fit, EXPECTED["times"]), EXPECTED["hz"][name], rtol=1e-4)


@pytest.mark.parametrize("path", sorted(STORED.glob("fit-*/*.json")), ids=lambda path: path.name)
def test_a_stored_fit_loses_nothing(path, tmp_path):
    pyf0.save_fit(pyf0.load_fit(path), tmp_path / "again.json")
    before, after = (json.loads(Path(file).read_text()) for file in (path, tmp_path / "again.json"))
    for key in ("model", "name", "notes", "metrics", "settings", "annotation", "measured"):
        assert after[key] == before[key]
    assert after["parameters"].keys() == before["parameters"].keys()


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("fit-1/qta.json", '"format_version": 1', '"format_version": 99'),
        ("tiers-1/qta.TextGrid", "format=1", "format=99"),
    ],
)
def test_a_newer_version_is_refused(tmp_path, name, old, new):
    path = tmp_path / Path(name).name
    path.write_text((STORED / name).read_text().replace(old, new))
    with pytest.raises(pyf0.Pyf0Error, match="Upgrade pyf0"):
        pyf0.load_fit(path)
