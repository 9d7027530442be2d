import json

import numpy as np
import pytest
from fuzzing import case, is_read
from fuzzing.subjects import STORED, subjects
from scipy.io import savemat

import pyf0
from pyf0 import Pyf0Error
from pyf0.formats.praat_text import parse_textgrid, pitch_tier_points

GRID = '"ooTextFile" "TextGrid"\n0 1\n{tiers}\n"IntervalTier" "a" 0 1\n{size}\n0 {end} "x"\n'


@pytest.mark.slow
@pytest.mark.parametrize("name", subjects())
def test_a_spoilt_file_is_read_or_refused_with_a_message(name, tmp_path):
    subject = subjects()[name]
    assert is_read(subject, subject.data, tmp_path)
    for seed in range(8):
        is_read(subject, case(subject, seed), tmp_path)  # raises anything but a Pyf0Error


@pytest.mark.parametrize("number", ["1e999", "-1e999", "9" * 400])
@pytest.mark.parametrize(("place", "line"), [("tiers", 3), ("size", 5), ("end", 6)])
def test_a_number_that_overflows_is_named_with_its_line(place, line, number):
    with pytest.raises(Pyf0Error, match=f"Line {line}: the number .* is too large"):
        parse_textgrid(GRID.format(**{"tiers": 1, "size": 1, "end": 1, place: number}), [])


def test_a_declared_count_sets_nothing_aside():
    notes = []
    assert len(parse_textgrid(GRID.format(tiers=1, size=10**12, end=1), notes).tiers[0].intervals) == 1
    assert "declares 1000000000000 entries but holds 1" in notes[0]
    with pytest.raises(Pyf0Error, match=r"1e\+300 cannot be a count"):
        pitch_tier_points('"ooTextFile" "PitchTier" 0 1 1e300 0.5 100', [])


@pytest.mark.parametrize(
    ("name", "path", "value", "message"),
    [
        ("fit-1/qta", ["metrics", "rmse_st"], "x", "metrics.rmse_st should be a number"),
        ("fit-1/qta", ["annotation", "tiers", 0, "name"], [], r"annotation.tiers\[1\].name"),
        ("trained-1/qta", ["sd"], 0, "sd .* above 0"),
        ("trained-1/qta", ["parameters", "categories", 1, "rate"], None, r"categories\[2\].rate is missing"),
        ("trained-2/tobi", ["parameters", "intercept"], [100], "should be a list of 3"),
    ],
)
def test_a_wrong_entry_of_a_stored_file_is_named(name, path, value, message, tmp_path):
    holder = content = json.loads((STORED / f"{name}.json").read_bytes())
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    (tmp_path / "a.json").write_text(json.dumps(content))
    with pytest.raises(Pyf0Error, match=message):
        (pyf0.load_fit if name.startswith("fit") else pyf0.load_trained)(tmp_path / "a.json")


def test_a_formula_from_a_word_processor_is_read(tmp_path):
    (tmp_path / "a.def").write_text("set Base 100\ntie Range = Base\u00a0\u2212\u00a030\n", encoding="utf-8")
    assert pyf0.run_tree(definition=tmp_path / "a.def").parameters["Range"] == 70


def test_a_matlab_file_is_checked_before_scipy_reads_it(tmp_path):
    path, hz = tmp_path / "a.mat", np.linspace(100, 150, 20)
    savemat(path, {"who": "x", "options": {"a": 1}, "strF0": hz, "frameshift": 10}, do_compression=True)
    with pytest.warns(pyf0.Pyf0Warning, match="VoiceSauce"):
        np.testing.assert_allclose(pyf0.track_pitch(path).hz, hz)
    savemat(path, {"strF0": hz})
    # The tag before the 160 bytes of numbers gets a type that does not exist.
    path.write_bytes(path.read_bytes().replace(b"\x09\0\0\0\xa0\0\0\0", b"\xff\0\0\0\xa0\0\0\0"))
    with pytest.raises(Pyf0Error, match="MATLAB file"):
        pyf0.track_pitch(path)
