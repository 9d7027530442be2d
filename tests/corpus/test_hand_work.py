"""F0 that was made by hand stays marked, and is never thrown away."""

from dataclasses import replace

import numpy as np
import pytest
from support import grid, intervals, read_table, save_grid, save_track

import pyf0
from pyf0.core.findings import Finding
from pyf0.core.tiers import Point, PointTier
from pyf0.corpus.checking import CheckedFile, update_tables
from pyf0.fitting.editing import hand_edits
from pyf0.fitting.editing.work import Work
from pyf0.plugin.editor.doubts import doubts_in
from pyf0.tracking.cleaning import gross_errors

TIMES = np.arange(0.005, 1.5, 0.01)
LEVEL = pyf0.Contour.of(TIMES, np.full(TIMES.size, 120.0), 0, 1.5)


def test_octave_repair_keeps_a_drawn_leap():
    track = hand_edits.drawn(Work.of(None, LEVEL), (0.705, 60), (0.745, 60)).track
    assert gross_errors(pyf0.Contour.of(track.times, track.hz), None, True).sum() == 5
    assert not gross_errors(track.regular(), None, True).any()


def test_a_change_of_pulses_leaves_a_short_voiceless_gap():
    work = Work.of(None, LEVEL.without((TIMES > 0.5) & (TIMES < 0.53)))
    pulses = np.array([0.48, 0.49, 0.5, 0.53, 0.54])
    track = hand_edits.with_pulse_changed(work, pulses, (0.48, 0.54), 0.5, None).track
    assert np.isnan(track.at(np.array([0.495, 0.515]))).all()


def test_every_doubtful_frame_and_creak_is_a_doubt_until_it_is_drawn_over():
    confidence = np.select([np.isclose(TIMES, 0.305), np.isclose(TIMES, 0.605)], [0.3, 0], 1)
    track = replace(LEVEL, confidence=confidence).without((TIMES > 1) & (TIMES < 1.2))
    utterance = pyf0.Utterance(track, findings=(Finding("creak", "", ((1.0, 1.2),)),))
    work = Work.of(None, track)
    doubts = doubts_in(work, utterance)
    assert doubts.places.ravel() == pytest.approx([0.3, 0.31, 0.6, 0.61, 1, 1.2])
    assert (TIMES[doubts.doubtful], TIMES[doubts.set_aside]) == pytest.approx((0.305, 0.605))
    assert doubts_in(hand_edits.bridged(work, 1.05, 1.1), utterance).places.shape == (2, 2)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
def test_a_drawn_peak_is_marked_in_every_table_and_paragraph(tmp_path):
    source, out = tmp_path / "in", tmp_path / "out"
    save_track(source / "a.PitchTier", TIMES, 120 - 5 * TIMES)
    labels = grid(intervals("syllable", [0, 0.5, 1, 1.5], ["a", "b", "c"]))
    save_grid(source / "a.TextGrid", labels.adding([PointTier("tones", (Point(0.75, "H*"),))]))
    pyf0.fit_corpus("momel", source, out, jobs=1)
    file = CheckedFile.open(out, "a", "momel")
    work = hand_edits.drawn(file.work, (0.605, 117), (0.755, 170))
    file.save(hand_edits.drawn(work, (0.755, 170), (0.895, 116)), "")
    assert update_tables(out) == []

    def shares(path):
        return [float(row["drawn_share"]) for row in read_table(path)]

    assert shares(out / "momel.summary.tsv") == [0.2]
    assert shares(out / "momel.contours.tsv")[::10] == [0, 0.6, 0]
    fit = pyf0.load_fit(out / "a.momel.json")
    assert np.ravel(fit.measured.by_hand.drawn) == pytest.approx([0.6, 0.9])
    study = pyf0.summarize(source, output=out, tier="syllable", jobs=1)
    assert shares(next(out.rglob("measures.tsv"))) == [0, 0.6, 0]
    pyf0.annotate(source, output=out, jobs=1)
    (tone,) = read_table(out / "tones.tsv")
    assert (tone["h_state"], float(tone["drawn_share"])) == ("doubtful", 0.6)
    paragraphs = [fit.methods(), study.methods(), *(path.read_text() for path in out.rglob("*methods.txt"))]
    assert len(paragraphs) == 5
    assert all("drawn or bridged by hand (20% of" in " ".join(text.split()) for text in paragraphs)
