import numpy as np
import pytest
from support import grid, intervals, save_grid, save_track, semitones, target_contour

import pyf0

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
TONES = {"high": (95, 0, 50), "rise": (94, 30, 40), "low": (86, 0, 45), "fall": (88, -35, 55)}
DURATIONS = {"high": 0.2, "rise": 0.25, "low": 0.3, "fall": 0.22}


def annotation(tones, focus=None):
    edges = np.cumsum([0, *(DURATIONS.get(tone, 0.2) for tone in tones)])
    return grid(
        *(
            intervals(name, edges, labels)
            for name, labels in (("syllable", None), ("tone", tones), ("focus", focus))
        )
    )


def corpus(order=3, sloped=True, count=12):
    random, pairs = np.random.default_rng(0), []
    for _ in range(count):
        labels = annotation(random.choice(list(TONES), 7).tolist())
        targets = [
            (s, e, TONES[t][0], TONES[t][1] * sloped, TONES[t][2]) for s, e, t in labels.tiers[1].intervals
        ]
        times = np.arange(0.005, labels.end, 0.01)
        pairs.append(((times, target_contour(targets, times, order)), labels))
    return pairs


@pytest.fixture(scope="module")
def trained():
    return pyf0.train("qta", corpus(), labels="tone,focus", folds=2)


@pytest.mark.slow
@pytest.mark.parametrize(("model", "order"), [("qta", 3), ("td", 2)])
def test_known_category_targets_and_durations_are_recovered(model, order):
    table = pyf0.train(model, corpus(order, model == "qta"), labels="tone", folds=0).table
    for row in table[1:]:
        height, slope, rate = TONES[row["tier_tone"]]
        assert row["height"] == pytest.approx(height, abs=0.15) and row.get("slope", slope) == pytest.approx(
            slope, abs=2
        )
        assert row["rate"] == pytest.approx(rate, abs=3) and row["duration"] == pytest.approx(
            DURATIONS[row["tier_tone"]]
        )
    assert len(table) == 5


@pytest.mark.slow
@pytest.mark.parametrize("model", ["am", "fujisaki-tone"])
def test_the_other_theories_recover_what_they_predict(model):
    teacher = pyf0.train(model, corpus(), labels="tone", folds=0)
    pairs = [
        ((times, pyf0.synthesize(pyf0.predict(teacher, labels), times)), labels)
        for (times, _), labels in corpus()
    ]
    pupil, unseen, at = (
        pyf0.train(model, pairs, labels="tone", folds=0),
        annotation(list(TONES)),
        np.arange(0.005, 0.97, 0.01),
    )
    taught, learnt = (pyf0.synthesize(pyf0.predict(each, unseen), at) for each in (teacher, pupil))
    assert np.ptp(semitones(taught)) > 5 and np.sqrt(np.mean(semitones(learnt, taught) ** 2)) < 0.2


@pytest.mark.slow
def test_cross_validation_beats_the_mean(trained):
    model, mean = trained.evaluation
    assert model["rmse_st"] < 0.2 < 2 < mean["rmse_st"] and model["correlation"] > 0.99


def test_an_unseen_combination_backs_off_to_fewer_labels(trained):
    fit = pyf0.predict(trained, annotation(["high", "low", "dip"], ["a", "new", "a"]))
    assert fit.parameters["targets"][1]["height"] == pytest.approx(86, abs=0.2)
    assert "dip+a to no label, low+new to low" in " ".join(fit.notes)


@pytest.mark.slow
def test_compare_ranks_trained_models_but_not_on_their_training_files(trained, tmp_path):
    pyf0.save_trained(trained, tmp_path / "tones.json")
    pyf0.save_trained(pyf0.train("qta", corpus(), folds=0), tmp_path / "blind.json")
    paths = [tmp_path / "tones.json", tmp_path / "blind.json"]
    seen, *_, (track, labels) = corpus(count=13)
    tones, blind = pyf0.compare(track, textgrid=labels, trained=paths).table
    assert tones["heldout_rmse_st"] < blind["heldout_rmse_st"] / 2
    with pytest.raises(pyf0.Pyf0Error, match="trained on this recording"):
        pyf0.compare(seen[0], textgrid=seen[1], trained=paths)


@pytest.mark.slow
def test_a_training_file_is_recognised_when_tracked_anew(cli, tmp_path):
    (times, hz), labels = corpus()[0]
    save_track(tmp_path / "in/a.PitchTier", times, hz)
    save_grid(tmp_path / "in/a.TextGrid", labels)
    cli("train", "td", tmp_path / "in", "-o", tmp_path / "m.json", "--folds=0")
    save_track(tmp_path / "in/a.PitchTier", times[5:], hz[5:])
    with pytest.raises(pyf0.Pyf0Error, match="trained on this recording"):
        pyf0.compare(tmp_path / "in/a.PitchTier", trained=[tmp_path / "m.json"])


def test_the_difference_between_speakers_is_not_in_the_correlation():
    random, times = np.random.default_rng(0), np.arange(0.005, 0.97, 0.01)
    noise = [
        ((times, level * np.exp(random.normal(0, 0.03, times.size))), annotation(list(TONES)))
        for level in (100, 200) * 4
    ]
    trained = pyf0.train("am", noise, labels="tone", speakers="file", groups="file")
    assert abs(trained.evaluation[0]["correlation"]) < 0.2
