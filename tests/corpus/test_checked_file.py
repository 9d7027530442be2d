"""Checking a corpus without a window: the order, saving each edit, and the tables that follow."""

import pytest
from support import SOUND, melody, read_table, save_track

import pyf0
from pyf0.corpus.checking import CheckedFile, CheckingOrder, read_summary, update_tables
from pyf0.fitting.editing import items, track_edits
from pyf0.fitting.editing.work import Item


def summary(out, model):
    (row,) = read_table(out / f"{model}.summary.tsv")
    return row


@pytest.mark.slow
@pytest.mark.parametrize("model", ["fujisaki", "qta", "td", "am", "momel", "intsint"])
def test_the_tables_give_the_error_that_the_editor_showed(tmp_path, model):
    pyf0.fit_corpus(model, SOUND, tmp_path, jobs=1)
    file = CheckedFile.open(tmp_path, SOUND.stem, model)
    first = file.work
    work, item = items.nudged(first, Item(first.model.layouts[-1].key, 1), "", 3)
    work, _ = items.lock_toggled(track_edits.unvoiced(work, 1.0, 1.3), item)
    file.save(work, "")
    again = CheckedFile.open(tmp_path, SOUND.stem, model).work
    assert again.locked == {item} and again.fit.metrics.rmse_st == pytest.approx(work.fit.metrics.rmse_st)
    assert update_tables(tmp_path) == []
    row = summary(tmp_path, model)
    assert (row["review"], row["edited"]) == ("edited", "fit track")
    assert float(row["rmse_st"]) == pytest.approx(work.fit.metrics.rmse_st, rel=1e-3)
    assert int(row["n_frames"]) == work.fit.metrics.n_frames < first.fit.metrics.n_frames

    file.save(first, "")  # all undone
    update_tables(tmp_path)
    assert summary(tmp_path, model)["review"] == "unchecked"
    assert float(summary(tmp_path, model)["rmse_st"]) == pytest.approx(first.fit.metrics.rmse_st)


@pytest.mark.slow
def test_the_worst_come_first_and_mending_one_does_not_move_it(tmp_path):
    times, hz = melody()
    rough = hz * (1 + 0.04 * (-1) ** (times * 100).astype(int))
    for name, track in (("a_good", (times, hz)), ("b_rough", (times, rough)), ("c_short", melody(0.15))):
        save_track(tmp_path / f"in/{name}.PitchTier", *track)
    (tmp_path / "in/bad.wav").write_text("no sound")
    out = tmp_path / "out"
    pyf0.fit_corpus("momel", tmp_path / "in", out, jobs=1)
    model, entries, n_failed = read_summary(out / "momel.summary.tsv")
    assert ([entry.name for entry in entries], n_failed) == (["c_short", "b_rough", "a_good"], 1)
    CheckingOrder(out, model, entries).resume()
    CheckingOrder(out, model, entries, 1).remember()
    later = CheckingOrder(out, model, entries[::-1])
    later.resume()
    assert (later.entries, later.place) == (entries, 1)
    with pytest.raises(pyf0.Pyf0Error, match="not a summary"):
        read_summary(out / "momel.parameters.tsv")


@pytest.mark.slow
def test_an_accepted_fit_of_some_stretches_keeps_its_row_and_its_support(tmp_path):
    options = {"within": "words", "within_labels": ["disposed", "young", "man"], "support": True}
    (before,) = pyf0.fit_corpus("momel", SOUND, tmp_path, jobs=1, resynthesize=True, **options)
    file = CheckedFile.open(tmp_path, SOUND.stem, "momel")
    file.save(file.work, "accepted")
    (after,) = pyf0.fit_corpus("momel", SOUND, tmp_path, jobs=1, resynthesize=True, pitch_floor=90)
    assert {name for name in before if before[name] != after[name]} == {"notes", "review"}


def test_a_mended_track_takes_its_flags_from_an_accepted_fit(tmp_path):
    times, hz = melody()
    source = save_track(tmp_path / "x.PitchTier", times, hz / (1 + ((times > 0.6) & (times < 0.7))))
    out = tmp_path / "out"
    assert "octave_jumps" in pyf0.fit_corpus("momel", source, out, jobs=1)[0]["flags"]
    file = CheckedFile.open(out, "x", "momel")
    file.save(track_edits.octave_moved(file.work, 0.6, 0.7, 1), "accepted")
    update_tables(out)
    assert "octave_jumps" not in summary(out, "momel")["flags"]
