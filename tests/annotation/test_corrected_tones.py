"""What the user corrects in an annotation is kept, and reaches other commands."""

import shutil
from dataclasses import replace

import pytest
from annotated_folders import (
    EDGES,
    accents,
    annotate,
    correct,
    edit,
    judge,
    own_tones,
    record,
    summary,
    tiers,
    written,
)
from study_folders import InThisProcess, visible_files
from support import ROOT, grid, intervals, points, read_table, save_grid

import pyf0
from pyf0.annotation.checking import AnnotatedFile, annotated_files, update_tables
from pyf0.annotation.teaching import lesson_of
from pyf0.core.tone_tiers import placed_targets
from pyf0.corpus.annotated_jobs import with_tones
from pyf0.corpus.checking import CheckedFile
from pyf0.corpus.discovery import find_jobs
from pyf0.corpus.plans import identified
from pyf0.corpus.record import Record


@pytest.fixture
def folder(tmp_path):
    record(tmp_path / "in", "a")
    record(tmp_path / "in", "b", own_tones(), level=200)
    return tmp_path / "in"


@pytest.fixture
def out(folder, tmp_path):
    annotate(folder, tmp_path / "out")
    return tmp_path / "out"


def with_peak(tier, time):
    """Return the targets with the accent's H at this time, or without it."""
    others = [point for point in tier.points if not (point.label.startswith("H") and 0.4 < point.time < 0.7)]
    return points(tier.name, *sorted([*others, *([(time, "H")] if time else [])]))


def accent(rows, name="b"):
    return next(row for row in rows if row["file"] == name and "*" in row["tone"])


def test_a_corrected_label_outlasts_runs_options_and_names(folder, out):
    correct(out)
    rows = annotate(folder, out)
    assert accents(rows) == [("L*+H", "user")] and summary(out)["tones"] == "partly automatic"
    assert accents(annotate(folder, out, language="nl")) == [("L*+H", "user")]
    for ending in (".PitchTier", ".TextGrid"):
        (folder / f"a{ending}").rename(folder / f"c{ending}")
    assert accents(annotate(folder, out), "c") == [("L*+H", "user")]
    assert not [*out.glob("a.*"), *out.glob("*.kept-*")]
    (out / "corrections/a.tones.json").unlink()
    assert [source for _, source in accents(annotate(folder, out), "c")] == ["automatic"]


def test_it_outlasts_a_mended_track_but_not_another_take(folder, out):
    correct(out)
    record(folder, "a", level=150.5)
    assert accents(annotate(folder, out)) == [("L*+H", "user")]
    record(folder, "a", level=180)
    with pytest.warns(UserWarning, match="other takes"):
        assert accents(annotate(folder, out))[0][1] == "automatic"
    assert (out / "corrections/a.tones.json").exists()


def test_a_moved_or_deleted_target_stays_so(folder, out):
    edit(out, with_peak(written(out, "b").find("targets"), 0.6), name="b")
    for _ in range(2):
        row = accent(annotate(folder, out))
        assert (row["h_time"], row["h_source"], row["l_source"]) == (0.6, "user", "automatic")
    assert [label for _, label in placed_targets(written(out, "b"))] == ["no H", "H"]
    edit(out, with_peak(written(out, "b").find("targets"), None), name="b")
    for _ in range(2):
        assert accent(annotate(folder, out))["h_time"] is None


def test_only_changes_are_kept_so_later_ones_to_the_input_come_through(folder, out):
    edit(out, own_tones("H*"), intervals("notes", [0, 1.2], ["odd"]), name="b")
    annotate(folder, out)
    mine = points("tones", (0.5, "L+H*"), (1.1, "H-H%"))
    save_grid(folder / "b.TextGrid", grid(*tiers("bandana"), mine))
    rows = [row for row in annotate(folder, out) if row["file"] == "b"]
    assert [(row["tone"], row["word"]) for row in rows] == [("H*", "bandana"), ("H-H%", "bandana")]
    assert written(out, "b").find("notes").label_at(0.5) == "odd"


def test_a_moved_boundary_is_kept(folder, out):
    moved = intervals("syllable", [0, 0.1, 0.3, *EDGES[3:]], ["", "ma", "na", "la", "ma", ""])
    edit(out, moved, name="b")
    assert accent(annotate(folder, out))["syllable_start"] == 0.3
    assert written(out, "b").find("syllable").label_at(0.32) == "na"


def test_deleting_the_tier_of_confidences_confirms_nothing(folder, out):
    edit(out, without=["automatic", "automatic targets"])
    assert accents(annotate(folder, out))[0][1] == "automatic" and not list(out.glob("corrections/*"))


def test_the_users_own_tier_comes_before_corrected_drafts(folder, out):
    correct(out)
    record(folder, "a", own_tones("H*"))
    assert accents(annotate(folder, out)) == [("H*", "user")] and "no effect" in summary(out)["notes"]


def test_corrections_come_from_the_folder_of_fits(folder, out, tmp_path):
    correct(out)
    annotate(folder, out)
    before, other = visible_files(out), tmp_path / "other"
    assert accents(annotate(folder, other, fits=out)) == [("L*+H", "user")]
    correct(other, "H+!H*")
    assert accents(annotate(folder, other, fits=out)) == [("H+!H*", "user")] and visible_files(out) == before


def test_the_first_version_of_the_format_opens(folder, out):
    shutil.copytree(ROOT / "tests/stored/tones-1", out / "corrections")
    row = accent(annotate(folder, out), "a")
    assert (row["tone"], row["source"], row["h_time"], row["word"]) == ("L*+H", "user", 0.6, "bandana")


def test_an_editor_changes_saves_and_undoes(folder, out):
    assert [(entry.name, entry.least_confidence is None) for entry in annotated_files(out)] == [
        ("a", False),
        ("b", True),
    ]
    before, (file, first) = visible_files(out), AnnotatedFile.open(out, "a")
    second, (elsewhere, _) = first.relabelled(0, "L*+H"), AnnotatedFile.open(out, "a")
    assert "L*+H" in [tone.label for tone in second.tones] and visible_files(out) == before
    peak = next(at for at, target in enumerate(second.targets) if (target.tone, target.letter) == (0, "H"))
    file.save(second.target_placed(peak, 0.58))
    with pytest.raises(pyf0.Pyf0Error, match="changed since it was opened"):
        elsewhere.save(second)
    assert update_tables(out) == []
    row = accent(read_table(out / "tones.tsv"), "a")
    assert (row["tone"], row["h_time"], summary(out)["review"]) == ("L*+H", "0.58", "edited")
    file.save(first)
    update_tables(out)
    assert visible_files(out) == before


def test_accepting_makes_the_labels_the_users_and_rejecting_leaves_them_out(folder, out):
    for name, verdict in (("a", "accepted"), ("b", "rejected")):
        judge(out, name, verdict)
        assert AnnotatedFile.open(out, name)[1].verdict == verdict
    update_tables(out)
    tables = visible_files(out)
    rows = annotate(folder, out)
    assert visible_files(out) == tables and not written(out).has("automatic")
    assert {(row["file"], row["source"]) for row in rows} == {("a", "user")}
    assert "drafted" in rows.methods() and "checked and accepted" in rows.methods()


def test_a_study_says_which_accepted_labels_began_as_drafts(folder, out):
    for name in ("a", "b"):  # b's labels were the user's all along
        judge(out, name, "accepted")
    update_tables(out)
    study = pyf0.summarize(folder, out, tier="tones", speakers="file", executor=InThisProcess())
    assert "In one recording, the tone labels were drafted automatically" in study.methods()
    assert "2 recording(s) with corrected or accepted tones" in study.methods()


def test_only_what_a_person_judged_on_a_syllable_is_a_lesson(out):
    _, work = AnnotatedFile.open(out, "a")
    lesson = lesson_of(
        "a", "", work.relabelled(0, work.tones[0].label).added("accent", 3, "L*")[0].marked.labelled
    )
    assert [tone.label for tone in lesson.tones] == [work.tones[0].label, "L*"]
    assert (lesson.known, lesson.unchecked) == ({1, 3}, {("endtone", 3)})


def test_undoing_a_confirmation_brings_the_draft_back(out):
    before, (file, work) = visible_files(out), AnnotatedFile.open(out, "a")
    file.save(work.relabelled(0, work.tones[0].label))
    update_tables(out)
    assert accent(read_table(out / "tones.tsv"), "a")["source"] == "user"
    file.save(work)
    update_tables(out)
    assert visible_files(out) == before


def labels_given(folder, records=(), **how):
    jobs = with_tones(identified(find_jobs([folder], **how), None), list(map(Record, records)))
    return [job.labels[0].name for job in jobs]


def test_other_commands_get_the_tones_while_they_hold(folder, out):
    grids = ["a.tones.TextGrid", "b.tones.TextGrid"]
    assert labels_given(folder, [out]) == labels_given(folder, textgrid=out) == grids
    assert labels_given(folder, [out], wanted="labels") == grids
    record(folder, "a", own_tones())
    with pytest.warns(UserWarning, match="tones of a were not used"):
        assert labels_given(folder, [out]) == ["a.TextGrid", grids[1]]
    with pytest.warns(UserWarning, match="tones of a were not used"):
        assert labels_given(folder, textgrid=out) == ["a.TextGrid", grids[1]]


def test_the_work_on_fits_is_honoured(folder, out):
    pyf0.fit_corpus("momel", folder, out, executor=InThisProcess())
    rejected = CheckedFile.open(out, "a", "momel")
    rejected.save(rejected.work, "rejected")
    mended = CheckedFile.open(out, "b", "momel")
    track = replace(mended.work.track, hz=mended.work.track.hz / 2)
    before = accent(annotate(folder, out))["h_hz"]
    mended.save(replace(mended.work, track=track, track_edited=True), "")
    rows = annotate(folder, out)
    assert {row["file"] for row in rows} == {"b"} and summary(out)["review"] == "rejected"
    assert accent(rows)["h_hz"] == pytest.approx(before / 2, rel=0.01)


def test_the_output_may_lie_among_the_recordings(folder):
    annotate(folder, folder)
    correct(folder)
    assert accents(annotate(folder, folder)) == [("L*+H", "user")] and not list(folder.glob("*.kept-*"))
