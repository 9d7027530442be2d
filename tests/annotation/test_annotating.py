"""`annotate` on folders: what it writes, and that it leaves the user's tiers alone."""

import pytest
from annotated_folders import (
    EDGES,
    PEAK,
    VALLEY,
    accents,
    annotate,
    correct,
    given,
    judge,
    own_tones,
    record,
    summary,
    written,
)
from study_folders import visible_files
from support import intervals, points, read_table, sounds_with_texts

import pyf0
from pyf0.annotation import teaching

LEXICAL = ["", "1", "2", "4", "3", ""]


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "in"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_own_tones_are_measured_and_stay_as_they_are(folder, out):
    record(folder, "a", own_tones())
    before = visible_files(folder)
    rows = annotate(folder, out)
    assert accents(rows) == [("L+H*", "user")]
    assert (rows[0]["l_time"], rows[0]["h_time"]) == pytest.approx((VALLEY, PEAK), abs=0.021)
    assert written(out).tiers[:4] == given(folder).tiers and not written(out).has("automatic")
    assert visible_files(folder) == before
    assert "given or confirmed by a person" in rows.methods() and "drafted" not in rows.methods()
    assert list(rows.to_dataframe()["tone"]) == [row["tone"] for row in read_table(out / "tones.tsv")]


def test_drafts_are_called_automatic_and_the_least_sure_come_first(folder, out):
    record(folder, "a")
    record(folder, "b", level=200)
    rows = annotate(folder, out)
    assert {row["source"] for row in rows} == {"automatic"} and summary(out)["tones"] == "automatic"
    assert summary(out)["notes"].count("no effect") == 0
    repeated = [f"{row['tone']} {row['confidence']:.2f}" for row in rows if row["file"] == "a"]
    assert [point.label for point in written(out).find("automatic").points] == repeated
    confidences = [float(row["confidence"]) for row in read_table(out / "annotate.check.tsv")]
    assert confidences == sorted(row["confidence"] for row in rows)
    assert f"{len(rows)} were automatic" in (out / "annotate.methods.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("tier", "name"),
    [
        (intervals("tone", EDGES, LEXICAL), "tones"),
        (intervals("tones", EDGES, ["", "H", "L", "HL", "L", ""]), "pyf0 tones"),
        (points("tones"), "pyf0 tones"),
        (points("automatic", (0.3, "mine")), "tones"),
        (intervals("targets", EDGES, ["", "x", "", "", "", ""]), "tones"),
    ],
)
def test_a_tier_with_a_name_of_ours_is_left_alone(folder, out, tier, name):
    record(folder, "a", tier)
    assert [source for _, source in accents(annotate(folder, out))] == ["automatic"]
    assert written(out).tiers[:4] == given(folder).tiers and written(out).find(name).points
    assert len({each.name for each in written(out).tiers}) == 8


def test_unknown_marks_are_named(folder, out):
    record(folder, "a", own_tones("Q*"))
    with pytest.warns(UserWarning, match='unknown: "Q\\*" \\(in a\\)'):
        annotate(folder, out)
    assert summary(out)["unknown_marks"] == "Q*"


def test_a_misspelt_tier_is_not_hidden_by_drafts(folder, out):
    record(folder, "a", own_tones(name="melody"))
    with pytest.raises(pyf0.Pyf0Error, match="melody"):
        annotate(folder, out, tones_tier="melodie")
    assert accents(annotate(folder, out, tones_tier="melody")) == [("L+H*", "user")]


def test_speakers_share_a_range_and_conditions_have_columns(folder, out):
    record(folder / "ann", "a_broad", own_tones(), level=150)
    record(folder / "ann", "a_narrow", own_tones(), level=200)
    options = {"condition_pattern": "{item}_{tone}", "condition_tiers": ["stress"]}
    alone, _, other, _ = annotate(folder, out, **options)
    low, _, high, _ = annotate(folder, out, speakers="folder", **options)
    assert (
        alone["h_range"] == pytest.approx(other["h_range"], abs=0.01)
        and low["h_range"] < high["h_range"] - 0.2
    )
    assert (low["speaker"], low["condition_tone"], low["tone"]) == ("ann", "broad", "L+H*")
    assert low["tier_stress"] == "1"


def test_a_bad_file_costs_the_others_nothing_and_loses_its_old_grid(folder, out):
    record(folder, "a")
    record(folder, "b", level=200)
    annotate(folder, out)
    (folder / "b.TextGrid").write_text("nonsense", encoding="utf-8")
    with pytest.warns(UserWarning, match="b.TextGrid"):
        assert {row["file"] for row in annotate(folder, out)} == {"a"}
    assert summary(out, "b")["status"] == "error" and not (out / "b.tones.TextGrid").exists()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_text_is_aligned_first_and_a_wrong_one_left_out(folder, out):
    sounds_with_texts(folder)
    (folder / "cold_hearted.txt").write_text("Peter picks six fish sticks.", encoding="utf-8")
    rows = annotate(folder, out)
    assert {row["file"] for row in rows} == {"young_man"} and "man" in {
        row["word"].strip(".") for row in rows
    }
    assert summary(out, "cold_hearted")["status"] == "wrong_text" and "forced aligner" in rows.methods()


@pytest.fixture
def lessons(monkeypatch):
    """The lessons of the last run, by name."""
    seen, learn = {}, teaching.learn_scheme

    def noting(all_lessons, lexical):
        seen.clear()
        seen.update({lesson.name: lesson for lesson in all_lessons})
        return learn(all_lessons, lexical)

    monkeypatch.setattr(teaching, "learn_scheme", noting)
    return seen


@pytest.fixture
def labelled(tmp_path):
    for number, text in enumerate(["one", "two", "three", "four", "five", "six"]):
        more = own_tones("rise*"), intervals("tone", EDGES, LEXICAL)
        record(tmp_path / "labelled", text, *more, level=120 + 9 * number, text=text)
    return tmp_path / "labelled"


@pytest.mark.filterwarnings("ignore")
def test_the_users_scheme_is_learnt_and_its_tables_go_with_it(folder, out, labelled):
    record(folder, "a")
    rows = annotate(folder, out, learn_from=labelled)
    assert accents(rows) == [("rise*", "automatic")] and "cross-validated" in rows.methods()
    assert read_table(out / "annotate.agreement.tsv") and (out / "annotate.doubted.tsv").exists()
    annotate(folder, out)
    assert not (out / "annotate.agreement.tsv").exists()


@pytest.mark.filterwarnings("ignore")
def test_lexical_tones_are_drafted_only_where_the_user_has_none(folder, out, labelled):
    mine = intervals("tone", EDGES, ["", "4", "4", "4", "4", ""])
    record(folder, "a")
    record(folder, "b", mine, level=200)
    rows = annotate(folder, out, learn_from=labelled, labels="tone")
    assert [part.label for part in written(out).find("tone").intervals] == LEXICAL
    assert written(out, "b").tiers == given(folder, "b").tiers
    assert [row["source"] for row in rows] == ["automatic"] * 4 + ["user"] * 4
    with pytest.warns(UserWarning, match="learn_from"):
        annotate(folder, out, labels="tone")


@pytest.mark.filterwarnings("ignore")
def test_checked_labels_are_learnt_from_and_unchecked_drafts_never(folder, out, labelled, lessons, tmp_path):
    for number, name in enumerate("abcd"):
        record(folder, name, level=150 + number)
    annotate(folder, out)
    with pytest.raises(pyf0.Pyf0Error, match="that a person wrote"):
        annotate(folder, tmp_path / "other", learn_from=out)
    correct(out)
    for name, verdict in (("b", "accepted"), ("c", "rejected")):
        judge(out, name, verdict)
    annotate(folder, tmp_path / "other", learn_from=out)
    assert {name: lesson.known for name, lesson in lessons.items()} == {"a": {1}, "b": None}
    assert [tone.label for tone in lessons["a"].tones] == ["L*+H"]
    methods = annotate(folder, out, learn_from=labelled).methods()
    assert len(lessons) == 8 and {"a", "b"} < set(lessons)
    assert "In 2 recordings, automatic labels were drafted" in methods and "came from a classifier" in methods


@pytest.mark.filterwarnings("ignore")
def test_drafts_stay_automatic_when_their_textgrid_is_copied(folder, out, tmp_path):
    record(folder, "a")
    first = annotate(folder, out)
    (out / "a.tones.TextGrid").replace(folder / "a.TextGrid")
    assert annotate(folder, tmp_path / "again") == first
    assert written(tmp_path / "again").tiers == given(folder).tiers
    with pytest.raises(pyf0.Pyf0Error, match="that a person wrote"):
        annotate(folder, out, learn_from=folder)
