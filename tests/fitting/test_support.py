"""Support and intervals, against planted values, and through everything that changes a fit."""

import json

import numpy as np
import pytest
from support import GRID, MODELS, SOUND, grid, intervals, read_table

import pyf0
from pyf0.core.support import without_support
from pyf0.core.utterance import Utterance
from pyf0.fitting.objects import full_annotation, parameter_rows, report_lines
from pyf0.fitting.support import with_support
from pyf0.fitting.support_matching import distances, partners
from pyf0.models import get_model
from pyf0.pictures.layout import fit_picture
from pyf0.plugin.editor.dials import FitSubject

TIMES = np.arange(0.005, 2.4, 0.01)
ACCENTS = get_model("fujisaki").layouts[1]


def jitter(random, size=0.008):
    """Correlated from frame to frame, as errors in F0 are."""
    return np.exp(np.convolve(random.normal(0, size, TIMES.size), 0.7 ** np.arange(12))[: TIMES.size])


def has_support(fit):
    return any("support" in key or key.endswith("_low") for row in parameter_rows(fit) for key in row)


@pytest.fixture(scope="module")
def track():
    return pyf0.track_pitch(SOUND)


@pytest.fixture
def fit(track):
    return pyf0.fit("qta", track, textgrid=GRID, support=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_every_model_gets_support_and_keeps_its_fit(name, track, tmp_path):
    model = get_model(name)
    plain, fit = (pyf0.fit(name, track, textgrid=GRID, support=wanted) for wanted in (False, True))
    assert without_support(model, fit.parameters) == plain.parameters and fit.metrics == plain.metrics
    assert not has_support(plain)
    for layout in model.layouts:
        for row in fit.parameters[layout.key]:
            assert 0 <= row["support"] <= 1
            for value in {"t0", "ap", "t1", "t2", "aa", "height", "rate", "hz"} & set(row):
                assert row[f"{value}_low"] < row[value] < row[f"{value}_high"]

    pyf0.save_fit(fit, tmp_path / "fit.json")
    assert parameter_rows(pyf0.load_fit(tmp_path / "fit.json")) == parameter_rows(fit)
    assert full_annotation(fit) == full_annotation(plain)


def test_the_same_input_gives_the_same_support(fit, track):
    assert pyf0.fit("qta", track, textgrid=GRID, support=True).parameters == fit.parameters


@pytest.mark.slow
def test_intervals_hold_planted_heights_and_grow_with_the_noise():
    edges = np.linspace(0, 2.4, 11).tolist()
    syllables, widths = grid(intervals("syllable", edges)), []
    for size in (0.004, 0.016):
        random, held, width = np.random.default_rng(0), [], []
        for _ in range(8):
            heights = random.normal(88, 2, 10).tolist()
            planted = [
                {"start": start, "end": end, "height": height, "slope": 0, "rate": 45}
                for start, end, height in zip(edges, edges[1:], heights, strict=False)
            ]
            hz = pyf0.synthesize(pyf0.make_fit("qta", {"targets": planted}), TIMES) * jitter(random, size)
            rows = pyf0.fit("qta", (TIMES, hz), textgrid=syllables, support=True).parameters["targets"]
            held += [r["height_low"] <= h <= r["height_high"] for r, h in zip(rows, heights, strict=True)]
            width += [row["height_high"] - row["height_low"] for row in rows]
            assert all(row["start_low"] == row["start"] == row["start_high"] for row in rows)
        assert np.mean(held) > 0.8
        widths.append(np.median(width))
    assert 1.3 * widths[0] < widths[1] < 2


def test_a_clear_command_is_firm_and_an_invented_one_is_not():
    planted = {"t1": 0.6, "t2": 1.0, "aa": 0.4}
    truth = {"fb": 100, "phrase_commands": [{"t0": -0.2, "ap": 0.4}], "accent_commands": [planted]}
    hz = pyf0.synthesize(pyf0.make_fit("fujisaki", truth), TIMES) * jitter(np.random.default_rng(1), 0.012)
    (clear,) = pyf0.fit("fujisaki", (TIMES, hz), support=True).parameters["accent_commands"]
    assert clear["support"] >= 0.8
    assert all(clear[f"{name}_low"] < value < clear[f"{name}_high"] for name, value in planted.items())

    invented = pyf0.fit("fujisaki", (TIMES, hz))
    invented.parameters["accent_commands"].append({"t1": 1.6, "t2": 1.9, "aa": 0.05})
    rows = with_support(invented, Utterance(invented.measured)).parameters["accent_commands"]
    assert rows[0]["support"] >= 0.8 and rows[1]["support"] < 0.3


def test_a_target_without_voicing_is_not_firm_and_has_the_widest_interval():
    hz = 150 * jitter(np.random.default_rng(0), 0.003) * ((TIMES < 0.8) | (TIMES > 1.2))
    syllables = grid(intervals("syllable", np.linspace(0, 2.4, 7).tolist()))
    rows = pyf0.fit("qta", (TIMES, hz), textgrid=syllables, support=True).parameters["targets"]
    assert [row["support"] >= 0.8 for row in rows] == [True, True, False, True, True, True]
    widths = [row["height_high"] - row["height_low"] for row in rows]
    assert widths[2] == pytest.approx(max(widths))


def test_a_partner_is_near_of_the_same_sign_and_used_once():
    rows = [{"t1": t1, "t2": t1 + 0.2, "aa": 0.3} for t1 in (0.0, 0.1, 1.0, 2.0)]
    others = [{"t1": t1, "t2": t1 + 0.2, "aa": aa} for t1, aa in ((0.08, 0.1), (1.0, -0.3), (2.15, 0.3))]
    found = partners(ACCENTS, rows, others)
    assert found == [None, others[0], None, others[2]]
    assert distances(ACCENTS, rows, found) == pytest.approx([np.inf, 0.2, np.inf, 1.5])


def test_a_target_comes_back_within_a_semitone_or_with_its_tone():
    row = {"time": 1.0, "tone": "T", "hz": 200.0}
    others = [row | {"hz": 200 * 2 ** (1.5 / 12)}, row | {"tone": "H"}, row | {"time": 1.025}]
    for name, expected in (("momel", [1.5, 0, 0.5]), ("intsint", [0, np.inf, 0.5])):
        assert distances(get_model(name).layouts[0], [row] * 3, others) == pytest.approx(expected)


def test_values_that_were_not_measured_get_a_note_instead(track):
    points = pyf0.fit("intsint", ([0.1, 0.5, 0.9], [100, 150, 120]), support=True)
    given = pyf0.fit("intsint", track, textgrid=full_annotation(pyf0.fit("momel", track)), support=True)
    for fit in (points, given):
        assert not has_support(fit) and "No support is given" in fit.notes[-1]


def test_the_shortest_track_that_can_be_fitted_has_nothing_firm():
    fit = pyf0.fit("am", (TIMES[:5], [100, 104, 109, 113, 120]), support=True)
    assert all(row["support"] < 0.8 for row in fit.parameters["targets"])


def test_an_edit_in_python_voids_it(fit, tmp_path):
    assert has_support(fit) and fit_picture(fit).panels[-1].unit == "Support"
    fit.parameters["targets"][1]["height"] += 1
    pyf0.save_fit(fit, tmp_path / "fit.json")
    assert not has_support(fit) and "_low" not in (tmp_path / "fit.json").read_text()
    assert "Support" not in str(report_lines(fit)) and len(fit_picture(fit).panels) == 1


def test_an_edit_of_the_file_or_of_a_global_value_voids_it(fit, tmp_path):
    path = tmp_path / "fit.json"
    pyf0.save_fit(fit, path)
    assert "support" not in pyf0.load_fit(path, order=2).parameters["targets"][0]
    content = json.loads(path.read_text())
    del content["parameters"]["targets"][-1]
    path.write_text(json.dumps(content))
    assert "support" not in pyf0.load_fit(path).parameters["targets"][0]
    assert "support" not in pyf0.make_fit("qta", fit.parameters).parameters["targets"][0]


@pytest.mark.parametrize("name", ["intsint", "qta"])
def test_a_refit_or_a_turned_knob_voids_it(name, track):
    fit = pyf0.fit(name, track, textgrid=GRID, support=True)
    assert "support" not in pyf0.refit(fit, track).parameters["targets"][0]
    subject = FitSubject(fit)
    turned = subject.fit({knob.name: knob.value + knob.step for knob in subject.knobs}, [])
    assert "support" not in turned.parameters["targets"][0]


def test_the_picture_shows_each_target_s_support_and_interval(fit):
    rows, (f0, panel) = fit.parameters["targets"], fit_picture(fit).panels
    drawn = {trace.name: trace.values for own in (f0, panel) for trace, _ in own.traces}
    assert drawn["firm"][::3].tolist() == [row["support"] for row in rows if row["support"] >= 0.8]
    assert drawn["not firm"][::3].tolist() == [row["support"] for row in rows if row["support"] < 0.8]
    assert 12 * np.log2(drawn["90% interval"][::3]) == pytest.approx([row["height_low"] for row in rows])


@pytest.mark.slow
def test_the_command_line_gives_it_in_the_tables_and_the_report(cli, tmp_path):
    cli("fit", "momel", SOUND, "-o", tmp_path)
    assert "support" not in read_table(tmp_path / "momel.parameters.tsv")[0]
    printed = cli("fit", "momel", SOUND, "-o", tmp_path, "--support")
    rows = read_table(tmp_path / "momel.parameters.tsv")
    firm = sum(float(row["support"]) >= 0.8 for row in rows)
    assert float(rows[0]["hz_low"]) < float(rows[0]["hz"]) < float(rows[0]["hz_high"])
    assert f"Support: {firm} of {len(rows)} are firm" in printed
    assert read_table(tmp_path / "momel.summary.tsv")[0]["n_firm"] == str(firm)
