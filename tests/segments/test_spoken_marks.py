"""Where there is no F0 to go by, the phones tell the word "silence" from a silence."""

import numpy as np
import pytest
from support import grid, intervals, points, save_grid

import pyf0
from pyf0.segments.pauses import PAUSES, spoken
from pyf0.segments.stretches import choose_stretches
from pyf0.stimuli.alignment import _shared
from pyf0.tree.nodes import tree_from_tiers

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
EDGES, LABELS = [0, 0.4, 0.8, 1.2], ["ma", "pau", "silence"]
WORDS = intervals("words", EDGES, LABELS)
PHONES = intervals("phones", [0, 0.2, 0.4, 0.6, 0.8, 1.2], ["m", "a", "p", "aʊ", "sil"])
TIERS = grid(WORDS, intervals("syllable", EDGES, LABELS), PHONES, points("tones", (0.3, "H*"), (0.7, "L*")))


def test_only_the_same_speaker_s_phones_count_and_the_user_s_marks_win():
    assert [word.label for word in spoken(WORDS, PAUSES.default, TIERS)] == ["ma", "pau"]
    assert len(spoken(WORDS, ["pau", "silence"], TIERS)) == 1
    other = intervals("A - words", EDGES, LABELS)
    assert len(spoken(other, PAUSES.default, grid(other, PHONES))) == 1


def test_within_trees_and_transfers_keep_the_word():
    assert choose_stretches(TIERS, {"within": "words"}, None)[-1].end == 0.8
    assert len(tree_from_tiers(TIERS, ["words"], "", []).daughters) == 2
    assert len(_shared(TIERS, TIERS, PAUSES.default)[0].source) == 2


@pytest.mark.parametrize("model", ["td", "apl"])
def test_training_and_prediction_keep_the_syllable(model, tmp_path):
    times = np.arange(0.005, 0.8, 0.01)
    trained = pyf0.train(model, [((times, 200 - 50 * times), TIERS)], folds=0, jobs=1)
    assert "Trained on 2 syllables" in trained.notes[0]
    last = pyf0.predict(trained, save_grid(tmp_path / "a.TextGrid", TIERS)).parameters["targets"][-1]
    assert last.get("end", last.get("time")) > 0.6
