"""Every result can be drawn, saved, cited and shown."""

import sys

import numpy as np
import pytest
from support import ROOT

import pyf0

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")

SPEECH = ROOT / "examples/speech"
WAV = SPEECH / "cold_hearted.wav"
# How each is made, a column of its table, and whether it holds one contour.
RESULTS = {
    "track": (lambda out: pyf0.track_pitch(WAV), "hz", True),
    "fit": (lambda out: pyf0.fit("momel", WAV), "hz", True),
    "stages": (lambda out: pyf0.fujisaki_stages(WAV), "smoothed", False),
    "comparison": (lambda out: pyf0.compare(WAV, models=["td", "am"]), "rmse_st", False),
    "study": (lambda out: pyf0.summarize(SPEECH, out, tier="words", jobs=1), "mean_st", False),
    "trained": (lambda out: pyf0.train("td", SPEECH, labels="words", jobs=1), "tier_words", False),
    "transfer": (lambda out: pyf0.transfer(WAV, WAV, shift=2), "shift_st", True),
    "continuum": (lambda out: pyf0.continuum(WAV, pyf0.fit("momel", WAV), out, steps=2), "file", False),
    "tree": (lambda out: pyf0.run_tree(), "parameter", False),
    "rows": (lambda out: pyf0.fit_corpus("momel", SPEECH, out, jobs=1), "rmse_st", False),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_can_do_everything(kind, tmp_path):
    make, column, has_contour = RESULTS[kind]
    result = make(tmp_path / "out")
    assert len(repr(result)) < 200
    assert "<svg" in result._repr_html_() or "<table" in result._repr_html_()
    assert pyf0.plot(result, tmp_path / f"{kind}.png").axes and (tmp_path / f"{kind}.png").stat().st_size
    assert f"version {pyf0.__version__}" in pyf0.methods(result)
    table = result.to_dataframe()
    pyf0.save_fit(result, tmp_path / "a.tsv")
    header, *lines = (tmp_path / "a.tsv").read_text("utf-8").splitlines()
    assert column in table and header.split("\t") == list(table) and len(lines) == len(table)
    assert pyf0.to_table(result).class_name == "Table"
    for export, made in ((pyf0.to_pitch_tier, "PitchTier"), (pyf0.to_textgrid, "TextGrid")):
        if has_contour:
            assert export(result).class_name == made
        else:
            with pytest.raises(pyf0.UsageError, match="no single contour"):
                export(result)


def test_a_saved_track_is_the_track(tmp_path):
    track = pyf0.track_pitch(WAV, pitch_floor=60)
    pyf0.save_fit(track, tmp_path / "a.PitchTier")
    again = pyf0.track_pitch(tmp_path / "a.PitchTier")
    assert again.hz[again.voiced] == pytest.approx(track.hz[track.voiced], abs=0.01)
    assert "a floor of 60 Hz" in pyf0.methods(track)
    with pytest.raises(pyf0.UsageError, match="Save it as .PitchTier"):
        pyf0.save_fit(track, tmp_path / "a.json")


def test_a_tracks_textgrid_has_its_voiced_stretches():
    times = np.arange(0.005, 1, 0.01)
    track = pyf0.Contour.of(times, np.where((times > 0.2) & (times < 0.5), 100, 0), 0, 1)
    (voiced,) = pyf0.to_textgrid(track, library="tgt").get_tier_by_name("voiced").intervals
    assert (float(voiced.start_time), float(voiced.end_time)) == pytest.approx((0.2, 0.5))


def test_without_pandas_there_is_one_plain_message(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(pyf0.Pyf0Error, match="pip install pandas"):
        pyf0.Rows([{"a": 1}]).to_dataframe()
