import numpy as np
import pytest
from support import grid, intervals, semitones, target_contour

import pyf0

TARGETS = [(0.1, 0.35, 94, 0, 45), (0.35, 0.6, 93, 30, 40), (0.6, 0.9, 86, -25, 50), (0.9, 1.2, 91, 0, 35)]
STATIC = [(start, end, height, 0, rate) for start, end, height, _, rate in TARGETS]
TIMES = np.arange(0.1, 1.2, 0.01)
EDGES = [0.1, 0.35, 0.6, 0.9, 1.2]
SYLLABLES = grid(intervals("syllable", EDGES), intervals("tone", EDGES, ["1", "rising", "falling", "?"]))
KEYS = ("start", "end", "height", "slope", "rate")


def found(fit):
    return np.array([[target[key] for key in KEYS] for target in fit.parameters["targets"]])


@pytest.mark.parametrize(("model", "order"), [("qta", 1), ("qta", 3), ("qta", 5), ("td", 2)])
def test_synthesis_solves_the_differential_equation(model, order):
    targets = TARGETS if model == "qta" else STATIC
    rows = [dict(zip(KEYS, target, strict=True)) for target in targets]
    rows[0]["onset"] = 90
    fit = pyf0.make_fit(model, {"order": order, "targets": rows})
    assert semitones(pyf0.synthesize(fit, TIMES), target_contour(targets, TIMES, order)) == pytest.approx(
        0, abs=1e-5
    )


@pytest.mark.parametrize("method", ["joint", "left-to-right"])
@pytest.mark.parametrize(("model", "order", "targets"), [("qta", 3, TARGETS), ("td", 2, STATIC)])
def test_known_targets_are_recovered(model, order, targets, method):
    fit = pyf0.fit(model, (TIMES, target_contour(targets, TIMES, order)), textgrid=SYLLABLES, method=method)
    tolerances = [0.02, 0.3, 0.3] if method == "joint" else [0.3, 6, 7]
    assert (np.abs(found(fit) - targets)[:, 2:] < tolerances).all()


def test_the_state_is_reset_after_a_pause():
    late = [(start + 1.5, end + 1.5, *rest) for start, end, *rest in TARGETS]
    hz = np.concatenate([target_contour(TARGETS, TIMES), target_contour(late, TIMES + 1.5, onset=99)])
    annotation = grid(intervals("syllable", [*EDGES, *np.add(EDGES, 1.5)], [*"aaaa", "sil", *"aaaa"]))
    targets = pyf0.fit("qta", (np.concatenate([TIMES, TIMES + 1.5]), hz), textgrid=annotation).parameters[
        "targets"
    ]
    assert [target["onset"] for target in targets if "onset" in target] == pytest.approx([90, 99], abs=0.05)


def test_boundaries_move_to_the_truth_but_no_further_than_allowed():
    misplaced = grid(intervals("syllable", [0.1, 0.375, 0.58, 0.9, 1.2]))
    track = TIMES, target_contour(TARGETS, TIMES)
    assert found(pyf0.fit("qta", track, textgrid=misplaced, move_boundaries=0.04))[:, 0] == pytest.approx(
        EDGES[:-1], abs=0.004
    )
    assert found(pyf0.fit("qta", track, textgrid=misplaced, move_boundaries=0.01))[1, 0] == pytest.approx(
        0.365
    )


def test_labels_and_bounds_constrain_the_targets():
    mirrored = [(s, e, b, -m + 10, rate) for s, e, b, m, rate in TARGETS]
    options = {"shape_tier": "tone", "shapes": "1=level", "max_rate": 38}
    fit = pyf0.fit("qta", (TIMES, target_contour(mirrored, TIMES)), textgrid=SYLLABLES, **options)
    slopes = found(fit)[:, 3]
    assert slopes[0] == 0 and slopes[1] > 0 > slopes[2] and found(fit)[:, 4].max() <= 38
    assert "left free (see shapes=): ?" in " ".join(fit.notes)


def test_short_and_unvoiced_syllables_are_flagged_and_stay_plausible():
    hz = np.where((TIMES > 0.59) & (TIMES < 0.91), 0, target_contour(TARGETS, TIMES))
    fit = pyf0.fit("qta", (TIMES, hz), textgrid=grid(intervals("syllable", [0.1, 0.13, *EDGES[1:]])))
    assert [target.get("flag") for target in fit.parameters["targets"]] == [
        "short",
        None,
        None,
        "unvoiced",
        None,
    ]
    assert np.abs(found(fit)[:, 2] - 91).max() < 8


def test_split_gives_two_gestures_a_syllable_and_follows_a_slope_better():
    whole, split = (
        pyf0.fit("td", (TIMES, target_contour(TARGETS, TIMES)), textgrid=SYLLABLES, split=s)
        for s in (False, True)
    )
    assert (
        found(split)[:3, 0] == pytest.approx([0.1, 0.225, 0.35])
        and split.metrics.rmse_st < whole.metrics.rmse_st / 2
    )


@pytest.mark.slow
def test_a_phrase_longer_than_a_window_is_recovered():
    random = np.random.default_rng(1)
    targets = [(k / 4, (k + 1) / 4, random.uniform(86, 94), random.uniform(-20, 20), 45) for k in range(45)]
    times = np.arange(0, 11.25, 0.01)
    fit = pyf0.fit(
        "qta",
        (times, target_contour(targets, times)),
        textgrid=grid(intervals("syllable", np.arange(46) / 4)),
    )
    assert found(fit)[:, 2] == pytest.approx([target[2] for target in targets], abs=0.1)


def test_the_manual_s_pentatrainer_recipe_gives_steep_slopes_back():
    steep = [(0.1, 0.3, 96, 60, 30), (0.3, 0.5, 84, -60, 30)]
    times = np.arange(0.1, 0.5, 0.01)
    track, syllables = (times, target_contour(steep, times)), grid(intervals("syllable", [0.1, 0.3, 0.5]))
    recipe = {"textgrid": syllables, "method": "left-to-right", "reset_pause": 0.15}
    slopes = found(pyf0.fit("qta", track, **recipe, penalty=0))[:, 3]
    assert slopes == pytest.approx([60, -60], abs=2.01)  # the method tries slopes 2 st/s apart
    assert np.abs(found(pyf0.fit("qta", track, **recipe))[:, 3]).min() < 55
