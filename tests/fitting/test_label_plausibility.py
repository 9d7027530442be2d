"""Labels in another unit, and labels of another sound."""

from dataclasses import replace

import numpy as np
import pytest
from support import GRID, SOUND, SPEECH, buzz, grid, intervals, melody, points

import pyf0
from pyf0.core.options import resolve
from pyf0.fitting.inputs import INPUT_OPTIONS, load, read_annotation
from pyf0.fitting.label_checks import mismatch_findings
from pyf0.fitting.objects import report_lines

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
EDGES = np.array([0, 0.3, 0.7, 1.1, 1.5])


def loaded(source, textgrid=False):
    return load(source, textgrid, None, resolve(INPUT_OPTIONS, {})).utterance


@pytest.mark.parametrize(
    ("per_second", "unit"),
    [(1000, "milliseconds"), (16000, "16000 Hz"), (44100, "44100 Hz"), (48000, "48000 Hz"), (1e7, "100 ns")],
)
def test_times_in_another_unit_give_the_same_fit_with_a_flag(per_second, unit):
    right = pyf0.fit("td", melody(), textgrid=grid(intervals("syllable", EDGES)))
    fit = pyf0.fit("td", melody(), textgrid=grid(intervals("syllable", EDGES * per_second)))
    assert fit.metrics.rmse_st == pytest.approx(right.metrics.rmse_st)
    assert "label_times" in fit.flags and "label_times" not in right.flags
    assert any(unit in note for note in fit.notes)


def test_samples_are_counted_at_the_rate_of_the_sound_even_if_the_labels_stop_early():
    labels = grid(intervals("syllable", [0, 4000, 8000]), points("tones", (2000, "H*")))
    utterance = loaded(buzz([150.0] * 16000), labels)
    assert utterance.annotation.tiers[0].intervals[-1].end == 0.5
    assert utterance.annotation.tiers[1].points[0].time == 0.125


def test_the_labels_of_a_long_recording_stay_as_they_are_with_an_excerpt():
    labels = grid(intervals("syllable", np.arange(0, 1500.1, 0.25)))
    assert loaded(melody(), labels).annotation == labels


def test_a_unit_that_cannot_be_told_is_refused():
    with pytest.raises(pyf0.Pyf0Error, match="milliseconds or samples"):
        loaded(melody(), grid(intervals("syllable", EDGES * 5000)))
    labels = grid(intervals("syllable", EDGES * 1000), points("tones", (500, "H*"), (1500, "L-L%")))
    with pytest.raises(pyf0.Pyf0Error, match="milliseconds or samples"):
        pyf0.predict("apl", labels)


def test_the_textgrid_of_another_sentence_is_flagged_and_its_own_is_not():
    other = SPEECH / "cold_hearted"
    for sound, own, wrong in (
        (SOUND, GRID, other.with_suffix(".TextGrid")),
        (other.with_suffix(".wav"), other.with_suffix(".TextGrid"), GRID),
    ):
        assert "wrong_labels" in pyf0.fit("momel", sound, textgrid=wrong).flags
        utterance, labels = loaded(sound), read_annotation(own, [])
        assert not mismatch_findings(utterance, labels)
        few = tuple(
            replace(tier, intervals=tier.intervals[:5]) for tier in labels.tiers if hasattr(tier, "intervals")
        )
        assert not mismatch_findings(utterance, replace(labels, tiers=few))


def test_words_in_silence_are_flagged_with_their_times_but_marks_for_the_margins_are_not():
    sound = buzz([150.0] * 32000)
    sound.values[0, :8000] = sound.values[0, 16000:] = 0
    utterance = loaded(sound)
    (finding,) = mismatch_findings(utterance, grid(intervals("words", [0.5, 1.2, 1.5, 1.8])))
    assert finding.spans == ((1.2, 1.8),)
    assert not mismatch_findings(
        utterance, grid(intervals("words", [0, 0.4, 1.1, 2], ["Ruhe", "ja", "Ruhe"]))
    )


def test_the_report_of_a_flat_fit_reads_well():
    times, _ = melody()
    fit = pyf0.fit("momel", (times, np.full(times.size, 100.0)))
    text = report_lines(replace(fit, metrics=replace(fit.metrics, n_parameters=1)))[1]
    assert "no correlation" in text and text.endswith("with 1 free parameter")
