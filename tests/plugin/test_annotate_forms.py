"""Annotating from Praat's forms and from a script."""

import pytest
from annotated_folders import own_tones, record
from praat_forms import form
from study_answers import from_menu
from support import ROOT, read_table

pytestmark = pytest.mark.slow


def test_selected_objects_are_drafted_and_a_correction_is_the_users(praat):
    speech = ROOT / "examples/speech/young_man"
    script = (
        f'sound = Read from file: "{speech}.wav"\nRead from file: "{speech}.TextGrid"\nplusObject: sound\n'
    )
    script += form("annotate", language="English")
    script += """
        selectObject: "Table young_man_tones"
        before$ = Get value: 1, "source"
        selectObject: "TextGrid young_man_tones"
        tiers = Get number of tiers
        Set point text: tiers - 3, 1, "H+!H*"
        plusObject: sound
    """
    script += form("annotate", language="English")
    script += """
        table = selected ("Table")
        selectObject: selected ("TextGrid")
        later = Get number of tiers
        selectObject: table
        after$ = Get value: 1, "source"
        appendInfoLine: "> ", before$, " ", after$, " ", later - tiers
    """
    assert praat.selected(script) == ["automatic user 0", "Table young_man_tones"]


def test_a_folder_is_annotated_by_its_form(tmp_path, monkeypatch):
    monkeypatch.setenv("PYF0_RECENT_FOLDERS", str(tmp_path / "recent.json"))
    record(tmp_path / "Zoë's", "a")
    for number, text in enumerate(["one", "two", "three", "four"]):
        record(tmp_path / "mine", text, own_tones("H+L*"), level=120 + 9 * number, text=text)
    learning = ("Find accents and tones", {"Drafts follow": "a folder that I labelled..."})
    result, _ = from_menu("annotate", "annotate_folder", tmp_path / "Zoë's", learning, tmp_path / "mine")
    assert result.tables[0] == tmp_path / "Zoë's_results/tones.tsv"
    assert read_table(result.tables[0])[0]["tone"] == "H+L*"


def test_a_script_learns_for_a_pitch_tier(praat, tmp_path):
    record(tmp_path, "a")
    for number, text in enumerate(["one", "two", "three", "four"]):
        record(tmp_path / "mine", text, own_tones("H+L*"), level=120 + 9 * number, text=text)
    script = f'f0 = Read from file: "{tmp_path}/a.PitchTier"\nRead from file: "{tmp_path}/a.TextGrid"\nplusObject: f0\n'
    script += f'runScript: plugin$ + "command.praat", "annotate", "--learn-from ""{tmp_path}/mine"""\n'
    assert {"TextGrid a_tones", "Table a_tones", "Table agreement"} <= set(praat.selected(script))
