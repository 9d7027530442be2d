"""Upstep, and boundary tones with no phrase accent."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from support import grid, intervals, points

import pyf0

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
TIMES = np.arange(161) / 100
PEAK, END = slice(100, 121), -1


def labelled(accent, end):
    tones = points("tones", (0.3, "H*"), (1.1, accent), (1.6, end))
    return grid(intervals("syllable", np.arange(9) / 5), tones)


def contour(accent, end, model="apl"):
    return pyf0.synthesize(pyf0.predict(model, labelled(accent, end), mean=200, sd=20), TIMES)


def notes(accent, end, model="apl"):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = pyf0.predict(model, labelled(accent, end), mean=200, sd=20)
    return " ".join([*fit.notes, *(str(own.message) for own in caught)])


@pytest.mark.parametrize("accent", ["^H*", "¡H*", "L+^H*", "L+¡H*", "^H*+L"])
def test_an_upstep_raises_its_own_peak(accent):
    raised, plain = contour(accent, "L-L%"), contour(accent.replace("^", "").replace("¡", ""), "L-L%")
    assert raised[PEAK].max() > max(plain[PEAK].max() + 10, raised[:60].max())
    assert raised[:60] == pytest.approx(plain[:60])


@pytest.mark.parametrize(
    ("end", "plain"), [("^H%", "H%"), ("¡H%", "H%"), ("H-^H%", "H-H%"), ("L-^H%", "L-H%")]
)
def test_an_upstep_raises_a_boundary_tone(end, plain):
    assert contour("L*", end)[END] > contour("L*", plain)[END] + 5


@pytest.mark.parametrize("accent", ["L+H*", "H*", "L+¡H*", "!H*"])
def test_boundary_tones_with_no_phrase_accent_are_in_order(accent):
    tones = ["L%", "!H%", "H%", "HH%"]
    low, lowered, high, highest = (contour(accent, tone)[END] for tone in tones)
    peak = contour(accent, "H%")[PEAK].max()
    assert low + 20 < lowered < peak < high - 5 < highest - 10
    assert low + 20 < contour(accent, "M%")[END] < peak
    assert contour(accent, "L-H%")[END] < peak


def test_two_boundary_tones_make_a_turn():
    fall, rise = contour("L*", "HL%")[140:], contour("L+H*", "LH%")[140:]
    assert fall.max() > max(fall[0], fall[END] + 30)
    assert rise.min() < min(rise[0], rise[END] - 15)


def test_a_phrase_accent_far_before_its_boundary_tone_keeps_the_rise_low():
    tones = points("tones", (0.1, "H*"), (0.4, "L-"), (1.6, "H%"))
    breaks = points("breaks", (1.6, "4"))
    fit = pyf0.predict("apl", grid(intervals("syllable", np.arange(9) / 5), tones, breaks), mean=200, sd=20)
    assert fit.parameters["targets"][-1]["hz"] == pytest.approx(200 - 6 * 1.6 + 0.3 * 50)


def test_only_a_mark_that_the_rules_do_not_know_is_named():
    assert "do not know, and passed over: L+<H*" in notes("L+<H*", "L%")
    for accent, end in [("L+¡H*", "M%"), ("^H*", "L-%"), ("H+!H*", "L!H%"), ("L*+H", "!H-L%")]:
        assert "know" not in notes(accent, end)


@pytest.mark.parametrize("model", ["apl", "tobi"])
def test_the_heights_are_learnt(model):
    """This speaker's upstep is twice as large as the rules', and her H% is lower."""
    corpus = []
    for accent, end in [("H*", "L%"), ("^H*", "L%"), ("H*", "H%"), ("H*", "HH%")] * 12:
        peak, last = {"H*": 230, "^H*": 265}[accent], {"L%": 170, "H%": 235, "HH%": 290}[end]
        hz = np.interp(
            TIMES, [0, 0.2, 0.25, 0.4, 1, 1.05, 1.2, 1.6], [200, 205, 230, 230, 205, peak, peak, last]
        )
        corpus.append(((TIMES, hz + len(corpus) / 100), labelled(accent, end)))
    trained = pyf0.train(model, corpus)

    def predicted(accent, end):
        return pyf0.synthesize(pyf0.predict(trained, labelled(accent, end)), TIMES)

    assert predicted("^H*", "L%")[112] - predicted("H*", "L%")[112] == pytest.approx(35, abs=8)
    assert predicted("H*", "HH%")[END] - predicted("H*", "H%")[END] == pytest.approx(52, abs=12)


@pytest.mark.parametrize("name", ["trained-1/apl.json", "trained-2/tobi.json"])
def test_a_stored_model_keeps_its_rules_and_says_so(name):
    model = pyf0.load_trained(Path(__file__).parents[1] / "stored" / name)
    assert contour("^H*", "L-L%", model)[PEAK].max() == pytest.approx(
        contour("H*?", "L-L%", model)[PEAK].max(), abs=0.01
    )
    assert "Train it again for: H% ^H*" in notes("^H*", "H%", model)
