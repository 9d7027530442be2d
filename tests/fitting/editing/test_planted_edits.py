"""Edits of a fit whose track is its own contour, so that the right answer is known."""

from dataclasses import replace

import numpy as np
import parselmouth
import pytest

import pyf0
from pyf0.core.contour import Contour
from pyf0.core.errors import Pyf0Error
from pyf0.fitting.editing import items, track_edits
from pyf0.fitting.editing.refitting import fitted, refitted
from pyf0.fitting.editing.work import Item, Work
from pyf0.fitting.fits import measured_against
from pyf0.praat.mono import Mono

TIMES = np.arange(0.005, 2.4, 0.01)
STARTS = (0.0, 0.4, 0.8, 1.2, 1.6, 2.0)
POINTS = [{"time": at + 0.2, "hz": hz} for at, hz in zip(STARTS, (120, 150, 115, 140, 110, 125), strict=True)]
PHRASE = {"fb": 90, "alpha": 2, "beta": 20, "gamma": 0.9, "phrase_commands": [{"t0": -0.2, "ap": 0.3}]}


def commands(*sizes):
    rows = [{"t1": at + 0.05, "t2": at + 0.25, "aa": aa} for at, aa in zip(STARTS, sizes, strict=True)]
    return PHRASE | {"accent_commands": rows}


def targets(slope):
    pairs = zip(STARTS, (84, 87, 83, 86, 82, 85), strict=True)
    rows = [
        {"start": at, "end": round(at + 0.4, 6), "height": st, "slope": slope, "rate": 30} for at, st in pairs
    ]
    return {"order": 3, "targets": [rows[0] | {"onset": 83}, *rows[1:]]}


PLANTED = {
    "fujisaki": commands(0.3, 0.2, 0.4, 0.25, 0.3, 0.2),
    "fujisaki-tone": commands(0.3, 0.2, -0.2, 0.25, 0.3, 0.2),
    "qta": targets(5),
    "td": targets(0),
    "am": {"interpolation": "linear", "targets": POINTS},
    "momel": {"targets": POINTS},
    "bumps": {"hz": 120, "steps": [], "bumps": [{"at": at + 0.2, "size": 2 + at} for at in STARTS]},
}
every_model = pytest.mark.parametrize("model", PLANTED)


def planted(model):
    """The work, and the third of its rows."""
    fit = pyf0.make_fit(model, PLANTED[model], end=2.4)
    work = Work.of(measured_against(fit, Contour.of(TIMES, pyf0.synthesize(fit, TIMES), 0, 2.4)))
    return work, Item(work.model.layouts[-1].key, 2)


def error(work):
    return work.fit.metrics.rmse_st


def size(work, item):
    one = items.shown(work, item)
    return one.values[one.size_field]


@every_model
def test_a_refit_of_the_selection_mends_its_row_and_no_other(model):
    work, item = planted(model)
    spoilt = items.nudged(work, item._replace(index=5), "", 4)[0]
    spoilt = items.nudged(spoilt, item, "", 6)[0]
    mended = refitted(spoilt, (0.82, 1.18))
    assert size(mended, item) == pytest.approx(
        size(work, item), abs=abs(size(spoilt, item) - size(work, item)) / 10
    )
    before, after = (list(one.parameters[item.key]) for one in (spoilt, mended))
    del before[2], after[2]
    assert after == before
    outside = (TIMES < 0.55) | (TIMES > 1.9)
    np.testing.assert_allclose(mended.modelled()[outside], spoilt.modelled()[outside], rtol=1e-4)


@every_model
def test_a_refit_keeps_a_locked_row_though_it_is_wrong(model):
    work, item = planted(model)
    far = item._replace(index=5)
    spoilt = items.nudged(items.nudged(work, far, "", 6)[0], item, "", 6)[0]
    mended = refitted(items.lock_toggled(spoilt, item)[0])
    assert mended.parameters[item.key][2] == spoilt.parameters[item.key][2]
    assert mended.locked == {item}
    assert abs(size(mended, far) - size(work, far)) < abs(size(spoilt, far) - size(work, far)) / 3


@every_model
def test_a_deleted_row_comes_back_when_one_is_added_in_its_place(model):
    work, item = planted(model)
    one = items.shown(work, item)
    again, new = items.added(items.deleted(work, item)[0], item.key, one.start, one.end)
    assert new == item
    assert size(again, new) == pytest.approx(size(work, item), rel=0.02)
    assert error(again) < 0.05


@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone", "qta", "td", "momel", "am"])
def test_a_merge_takes_back_a_split(model):
    work, item = planted(model)
    parted, later = items.split(work, item, 0.0)  # a cursor that is somewhere else
    assert later.index == 3
    assert 0.8 < items.shown(parted, later).start < 1.2
    assert size(items.merged(parted, item)[0], item) == pytest.approx(size(work, item))


def test_a_deletion_does_not_give_a_locked_target_an_onset():
    work, item = planted("qta")
    with pytest.raises(Pyf0Error, match="locked at 1.20 s"):
        items.deleted(items.lock_toggled(work, item._replace(index=3))[0], item)


def test_moving_a_target_does_not_reset_a_pause_that_the_fit_went_through():
    rows = [row for row in PLANTED["qta"]["targets"] if row["start"] != 0.4]
    work = Work.of(pyf0.make_fit("qta", {"order": 3, "targets": rows}))
    moved, item = items.edge_moved(work, Item("targets", 1), "start", 0.81)
    assert "onset" not in moved.parameters["targets"][item.index]


def test_the_error_follows_the_track():
    work, _ = planted("momel")
    raised = track_edits.octave_moved(work, 1.0, 1.6, 1)  # a quarter of the frames
    assert error(raised) == pytest.approx(6)
    assert raised.parameters == work.parameters
    silenced = track_edits.unvoiced(raised, 1.0, 1.6)
    assert (error(silenced), silenced.fit.metrics.n_frames) == (pytest.approx(0), 180)
    assert track_edits.octave_moved(raised, 1.0, 1.6, -1).fit.flags == work.fit.flags


@pytest.mark.parametrize("wrong", [75.0, 300.0, 200.0])
def test_the_next_candidate_is_the_pitch_of_the_sound(wrong):
    phase = 2 * np.pi * 150 * np.arange(0, 2.4, 1 / 16000)
    sound = parselmouth.Sound(sum(np.sin(n * phase) / n for n in range(1, 6)) / 4, 16000)
    track = Contour.of(TIMES, np.where((TIMES > 1) & (TIMES < 1.2), wrong, 150.0), 0, 2.4)
    mended = track_edits.next_candidate(Work.of(None, track), Mono.of(sound), 1.0, 1.2)
    np.testing.assert_allclose(mended.track.hz, 150, rtol=0.01)


@pytest.mark.parametrize("model", ["momel", "level"])
def test_a_correction_stays_on_record_through_fits_and_refits(model):
    work = track_edits.unvoiced(replace(planted("momel")[0], fit=None), 1.0, 1.1)
    work = fitted(work, model)
    for fit in (work.fit, refitted(work).fit):
        assert any("corrected by hand" in clause for clause in fit.history)


def test_a_locked_relative_tone_keeps_its_height_too():
    def coded(tones):
        rows = [{"time": at + 0.2, "tone": tone} for at, tone in zip(STARTS, tones, strict=True)]
        return pyf0.make_fit("intsint", {"key": 120, "range": 1, "targets": rows}, end=2.4)

    track = Contour.of(TIMES, pyf0.synthesize(coded("MTLBTB"), TIMES), 0, 2.4)
    work, item = Work.of(measured_against(coded("MBLBMB"), track)), Item("targets", 2)
    rows = refitted(items.lock_toggled(work, item)[0]).parameters["targets"]
    assert rows[2] == work.parameters["targets"][2]
    assert rows[4]["tone"] == "T"
