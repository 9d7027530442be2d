"""--speakers in Praat: for several selected Sounds, and for a folder."""

from praat_forms import form
from support import melody, read_table, save_track

TWO_SOUNDS = """
selectObject: sound
one = Extract part: 0, 1.2, "rectangular", 1, "no"
Rename: "ann_1"
selectObject: sound
two = Extract part: 1.0, 2.0, "rectangular", 1, "no"
Rename: "ann_2"
selectObject: one, two
"""
VALUES = """
procedure show: .table$
    selectObject: "Table " + .table$
    .id = selected ()
    appendInfoLine: "= ", object [.id, 1, "fb"], " ", object [.id, 1, "alpha"], " ", object [.id, 1, "beta"]
endproc
@show: "fujisaki_speakers"
@show: "ann_1_fujisaki"
@show: "ann_2_fujisaki"
"""


def test_selected_sounds_share_constants_and_only_a_chosen_value_is_kept(praat):
    printed = praat.run(
        TWO_SOUNDS + form("fit_fujisaki", more_options="--speakers prefix --beta 20") + VALUES
    )
    rows = [tuple(map(float, line.split()[1:])) for line in printed.splitlines() if line.startswith("= ")]
    ((_, alpha, beta),) = set(rows)
    assert len(rows) == 3 and beta == 20
    assert alpha != 3  # the form's field was left alone
    assert 'speaker "ann" share fb, alpha, beta' in printed


def test_the_folder_command_takes_speakers(praat, tmp_path):
    for name, level in (("a", 190), ("b", 230)):
        save_track(tmp_path / f"in/{name}.PitchTier", *melody(level=level))
    folders = {"input_folder": tmp_path / "in", "output_folder": tmp_path / "out"}
    more = "--speakers one --condition-pattern {item}"
    selected = praat.selected(form("fit_folder", model="intsint", more_options=more, **folders))
    assert sorted(selected) == ["Table intsint_speakers", "Table intsint_summary"]
    assert len({row["key"] for row in read_table(tmp_path / "out/intsint.summary.tsv")}) == 1
    assert [row["item"] for row in read_table(tmp_path / "out/intsint.summary.tsv")] == ["a", "b"]


def test_a_form_fits_further_models(praat, tmp_path):
    save_track(tmp_path / "in/a.PitchTier", *melody())
    folders = {"input_folder": tmp_path / "in", "output_folder": tmp_path / "out"}
    selected = praat.selected(form("fit_folder", model="momel", more_options="--also am", **folders))
    assert sorted(selected) == ["Table am_summary", "Table momel_summary"]
    selected = praat.selected("selectObject: sound\n" + form("fit_momel", more_options="--also am"))
    assert {"PitchTier young_man_momel", "PitchTier young_man_am"} <= set(selected)
