"""The editor's Accents tab, by mouse alone."""

import warnings

import pytest
from annotated_folders import EDGES, PEAK, accents, annotate, own_tones, record, tiers
from editor_driver import Editor
from support import grid, intervals, points, read_table, save_grid

from pyf0.core.tone_tiers import placed_targets
from pyf0.corpus.annotated_jobs import with_tones
from pyf0.corpus.discovery import find_jobs
from pyf0.corpus.plans import identified
from pyf0.corpus.record import Record
from pyf0.fitting.inputs import read_annotation
from pyf0.plugin.editor import commands
from pyf0.plugin.editor.checking import check_folder

pytestmark = pytest.mark.usefixtures("no_editor_server")


def on_screen(editor):
    return [mark.text for mark in commands.marks_of(editor.session) if hasattr(mark, "text")]


def tones(editor):
    return [(tone.label, tone.source) for tone in editor.session.step.tones.tones]


def target(editor, letter="H", tone=0):
    return next(own for own in editor.session.step.tones.targets if (own.tone, own.letter) == (tone, letter))


def click_target(editor, letter="H"):
    own = target(editor, letter)
    return editor.click(own.time, "f0", hz=own.hz)


def sent(editor):
    (path,) = [path for path in editor.press("Close").files("object") if "TextGrid" in path.read_text()[:80]]
    return read_annotation(path, [])


def with_tier(tmp_path, *more):
    record(tmp_path / "in", "a", *more)
    return Editor(tmp_path, tmp_path / "in/a.PitchTier", tmp_path / "in/a.TextGrid")


@pytest.fixture
def drafted(tmp_path):
    record(tmp_path / "in", "a")
    annotate(tmp_path / "in", tmp_path / "out")
    return Editor(tmp_path, tmp_path / "in/a.PitchTier", tmp_path / "out/a.tones.TextGrid")


def annotated_again(tmp_path, annotation, **options):
    save_grid(tmp_path / "in/a.TextGrid", annotation)
    return annotate(tmp_path / "in", tmp_path / "again", **options)


def test_drafts_have_a_lane_and_no_plain_tiers(drafted):
    shown = on_screen(drafted)
    assert f"{drafted.session.step.tones.tones[0].confidence:.0%}" in shown and {"L", "H"} <= set(shown)
    assert not [text for text in shown if text.startswith(("automatic", "targets", "yours"))]
    assert not drafted.press("Close").files("object")


def test_doubts_come_least_sure_first_and_a_confirmed_one_is_the_users(drafted, tmp_path):
    least, other = sorted(drafted.session.step.tones.tones, key=lambda tone: tone.confidence)
    for wanted in (least, other, least):
        assert drafted.press("Next doubt").session.view.selection[0] == wanted.time
    drafted.press("This is right")
    assert "yours" in on_screen(drafted) and len(drafted.session.step.tones.doubts) == 1
    rows = annotated_again(tmp_path, sent(drafted))
    assert {row["tone"]: row["source"] for row in rows} == {least.label: "user", other.label: "automatic"}


def test_a_label_finds_its_targets_and_undo_takes_it_back(drafted):
    before = tones(drafted)
    drafted.click(1.1, "tones").press("H-H%")
    assert tones(drafted) == [before[0], ("H-H%", "user")]
    assert {own.letter for own in drafted.session.step.tones.targets if own.tone == 1} == {"H"}
    assert tones(drafted.press("L-L%"))[1] == ("L-L%", "user") and target(drafted, "L", 1)
    assert tones(drafted.press("Undo").press("Undo")) == before


def test_a_tone_is_deleted_and_added(drafted):
    drafted.click(drafted.session.step.tones.tones[0].time, "tones").press("Delete")
    drafted.click(0.7, "tones")
    assert "Add an end tone" not in on_screen(drafted)  # the word has one
    drafted.press("Add an accent").press("L*")
    (time, accent), _ = sent(drafted).find("tones").points
    assert accent == "L*" and EDGES[3] < time < EDGES[4]


def test_a_target_is_moved_removed_and_given_back(tmp_path):
    editor = with_tier(tmp_path, own_tones())
    found = target(editor)
    assert found.time == pytest.approx(PEAK, abs=0.02)
    click_target(click_target(editor)).click(0.6, "f0")
    moved = target(editor)
    assert (moved.time, moved.source) == (0.6, "user")
    assert moved.hz == pytest.approx(150 * 2 ** (5.6 / 12), rel=0.02)
    assert target(editor.press("Remove")).time is None
    assert target(editor.press("Place its H").click(0.5, "wave")).time == 0.5
    assert target(editor.press("Let pyf0 find it")) == found
    click_target(editor).press("This is right")
    assert placed_targets(sent(editor)) == [(found.time, "H")]


def test_a_target_of_an_earlier_editor_can_be_given_back(tmp_path):
    editor = with_tier(tmp_path, own_tones())
    found = target(editor)
    save_grid(tmp_path / "b.TextGrid", sent(click_target(editor).press("Move").click(0.6, "f0")))
    later = Editor(tmp_path, tmp_path / "in/a.PitchTier", tmp_path / "b.TextGrid")
    assert target(later).time == 0.6
    assert target(click_target(later).press("Let pyf0 find it")) == found


def test_targets_follow_a_corrected_f0(tmp_path):
    editor = with_tier(tmp_path, own_tones())
    before = target(editor).hz
    editor.click(0.5, "tier").keys("/")
    assert target(editor).hz == pytest.approx(before / 2, rel=0.01)
    assert target(editor.press("Undo")).hz == before


@pytest.mark.parametrize(
    ("tier", "labels"),
    [
        (points("tones", (0.5, "H*"), (0.8, "L-"), (1.1, "H%")), ["H*", "H-H%"]),
        (points("tones", (1.1, "H* L-H%")), ["H* H-H%"]),
        (intervals("tones", [0, 0.85, 1.1, 1.2], ["", "H*L-H%", ""]), ["H* H-H%"]),
    ],
)
def test_an_end_tone_is_changed_however_the_user_wrote_it(tmp_path, tier, labels):
    editor = with_tier(tmp_path, tier).press("L-H%").press("H-H%")
    changed = sent(editor).find("tones")
    assert [own.label for own in getattr(changed, "points", None) or changed.intervals if own.label] == labels


def test_lexical_drafts_offer_their_own_labels(tmp_path):
    record(tmp_path / "in", "a")
    labels = intervals("tone", EDGES, ["", "1", "2", "4", "", ""])
    drafts = points("automatic tone", (0.2, "1 0.90"), (0.5, "2 0.40"), (0.7, "4 0.80"))
    save_grid(tmp_path / "a.TextGrid", grid(*tiers(), labels, drafts))
    editor = Editor(tmp_path, tmp_path / "in/a.PitchTier", tmp_path / "a.TextGrid")
    editor.press("Next doubt").press("4").click(1.0, "tones").press("Add a tone")
    rows = annotated_again(tmp_path, sent(editor), labels="tone")
    assert [(row["tone"], row["source"][0]) for row in rows] == [
        ("1", "a"),
        ("4", "u"),
        ("4", "a"),
        ("1", "u"),
    ]


@pytest.fixture
def out(tmp_path):
    record(tmp_path / "in", "a", own_tones(), level=160)
    record(tmp_path / "in", "b")
    record(tmp_path / "in", "c", level=155)
    annotate(tmp_path / "in", tmp_path / "out", speakers="one")
    return tmp_path / "out"


def checking(out, start=""):
    return Editor(out.parent, command=check_folder, words=[str(out), start])


def test_a_folder_is_checked_and_other_commands_get_its_tones(out, tmp_path):
    editor = checking(out)
    assert editor.session.view.title == "1 of 3, unchecked: b" and editor.session.view.tab == "Accents"
    editor.click(editor.session.step.tones.tones[0].time, "tones").press("L*+H")
    assert editor.session.view.title == "1 of 3, edited: b"
    assert "L*+H" in (out / "corrections/b.tones.json").read_text()
    click_target(editor).press("Move").click(0.6, "f0").press("Accept").press("Reject").press("Close")
    rows = read_table(out / "tones.tsv")
    assert {(row["file"], row["source"]) for row in rows} == {("a", "user"), ("b", "user")}
    assert (accents(rows, "b"), rows[2]["h_time"]) == ([("L*+H", "user")], "0.6")
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        jobs = with_tones(identified(find_jobs([tmp_path / "in"]), None), [Record(out)])
    assert [job.labels[0].name for job in jobs] == ["a.tones.TextGrid", "b.tones.TextGrid", "c.TextGrid"]
    assert ["rejected" in str(each.message) for each in told] == [True]


@pytest.mark.filterwarnings("error")
def test_the_tables_follow_a_corrected_track_as_a_new_run_would(out, tmp_path):
    editor = checking(out).press("Accept").press("Accept")  # or a new run would draft these again
    before = target(editor).hz
    editor.click(0.5, "tier").keys("/").press("Previous").press("Next")
    assert target(editor).hz == pytest.approx(before / 2, rel=0.01)
    editor.press("Close")
    rows = read_table(out / "tones.tsv")
    assert float(rows[0]["h_hz"]) == pytest.approx(before / 2, rel=0.01)
    jobs = with_tones(identified(find_jobs([tmp_path / "in"]), None), [Record(out)])
    assert all(job.labels[0].parent == out for job in jobs)
    annotate(tmp_path / "in", out, speakers="one")
    assert read_table(out / "tones.tsv") == rows


def test_a_verdict_on_tones_is_taken_back(out):
    before = (out / "tones.tsv").read_text()
    editor = checking(out).press("Accept").press("Previous")
    assert {source for _, source in tones(editor)} == {"user"}
    assert {source for _, source in tones(editor.press("No verdict"))} == {"automatic"}
    editor.press("Close")
    assert (out / "tones.tsv").read_text() == before and not list((out / "corrections").iterdir())


def test_a_wordlist_offers_the_labels_of_all_its_files_and_takes_a_typed_one(tmp_path):
    for name, label, level in (("a", "tone1", 150), ("b", "tone4", 160)):
        record(tmp_path / "in", name, intervals("tone", EDGES, ["", "", label, "", "", ""]), level=level)
    annotate(tmp_path / "in", tmp_path / "out", labels="tone")
    editor = checking(tmp_path / "out").press("yours").press("tone4").press("Next")
    editor.press("yours").keys("=dip 3\n").press("Close")
    assert [row["tone"] for row in read_table(tmp_path / "out/tones.tsv")] == ["tone4", "dip 3"]
