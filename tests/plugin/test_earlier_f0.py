"""Commands on a fit's tiers use the F0 that the fit was made with."""

import re

import pytest
from praat_forms import form
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from support import SOUND, require

from pyf0.formats.files import read_text

# An octave above what tracking finds, so that the error on a new track is 12 st.
CORRECTED_FIT = """selectObject: sound
    runScript: plugin$ + "track_pitch.praat", 0, 0, "{options}"
    f0 = selected ()
    Formula: "self * 2"
    plusObject: sound
    runScript: plugin$ + "fit.praat", "momel", ""
    tiers = selected ("TextGrid")
    """
SELECT = "selectObject: sound, tiers\n"
QUIETLY = {"draw": 0, "resynthesize": 0}
SYNTHESIZE = SELECT + form("synthesize_tiers", **QUIETLY)
REFIT = SELECT + form("refit_tiers", **QUIETLY)


def errors(printed):
    return [float(error) for error in re.findall(r"RMSE (\S+) st", printed)]


@pytest.mark.parametrize("options", ["", "--pitch-object"])
def test_corrected_f0_is_found_though_it_is_renamed_and_not_selected(praat, options):
    rename = 'selectObject: f0\nRename: "mine"\n'
    printed = praat.run(CORRECTED_FIT.format(options=options) + rename + SYNTHESIZE + REFIT)
    fitted, synthesized, refitted = errors(printed)
    assert synthesized == fitted >= refitted
    assert printed.count("mine, as in the fit") == 2


def test_f0_that_has_changed_or_gone_is_reported(praat):
    change = 'selectObject: f0\nFormula: "self * 2"\n'
    script = (
        CORRECTED_FIT.format(options="") + change + SYNTHESIZE + "removeObject: f0\n" + SYNTHESIZE + REFIT
    )
    printed = praat.run(script, fails=True)
    assert errors(printed)[1:] == [pytest.approx(12, abs=0.3)]
    assert "has changed since the fit" in printed and "So no error is given" in printed
    assert printed.count("PitchTier young_man, which is not in the Objects window") == 2


def test_the_pitch_range_of_a_form_is_used_and_remembered(praat):
    fit = form("fit_momel", left_pitch_range=120, right_pitch_range=500, **QUIETLY)
    printed = praat.run(fit + 'tiers = selected ("TextGrid")\n' + SYNTHESIZE)
    first, second = re.findall("RMSE .* voiced frames", printed)
    assert first == second and "--pitch-floor 120 --pitch-top 500, as in the fit" in printed


def test_the_editor_s_play_keeps_the_error_draws_and_leaves_one_pitch_tier(home, tmp_path):
    require(AVAILABLE, ", ".join(TOOLS))

    def click(command):
        return f"""editor: tiers
            runScript: plugin$ + "editor_{command}.praat"
            endeditor
            last = selected ("PitchTier")
            select all
            appendInfoLine: "count ", numberOfSelected ("PitchTier")
            reports$ += info$ ()
            selectObject: last
            """

    script = f"""plugin$ = "{home}/.praat-dir/plugin_pyf0/"
        sound = Read from file: "{SOUND}"
        {CORRECTED_FIT.format(options="")}{SELECT}View & Edit
        reports$ = info$ ()
        {click("play")}{click("play")}Add point: 1.0012, 200
        {click("play")}{click("refit")}
        Save as EPS file: "{tmp_path}/picture.eps"
        writeFile: "{tmp_path}/info", reports$
        """
    with praat_on_screen(home, tmp_path, script) as screen:
        screen.written(tmp_path / "info")
    printed = read_text(tmp_path / "info")
    fitted, *played, refitted = errors(printed)
    assert played == [fitted] * 3 and refitted <= fitted
    # The track and the fit's contour, then the played one. That which the user changed stays.
    assert re.findall(r"count (\d)", printed) == ["3", "3", "4", "5"]
    assert (tmp_path / "picture.eps").read_text("latin-1").count("\n") > 500
