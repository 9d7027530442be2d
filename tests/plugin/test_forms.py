"""The menus' forms, in Praat."""

from praat_forms import form
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from support import SOUND, require


def test_a_model_s_title_chooses_that_model(praat, tmp_path):
    boxes = [
        "fujisaki",
        "fujisaki_with_tone_commands",
        "target_approximation",
        "autosegmental_metrical",
        "intsint",
    ]
    script = form("compare", **dict.fromkeys(boxes, 0), held_out_error=0, draw=0, resynthesize=0)
    contours = [name for name in praat.selected(script) if name.startswith("PitchTier")]
    assert sorted(contours) == ["PitchTier young_man_momel", "PitchTier young_man_td"]


def test_a_click_on_help_opens_the_form_s_page_and_fits_nothing(home, tmp_path):
    require(AVAILABLE, ", ".join(TOOLS))
    with praat_on_screen(home, tmp_path, f'Read from file: "{SOUND}"\n') as screen:
        screen.window("Praat Objects")
        screen.choose("pyf", "Fit a model", "Fit Fujisaki.")
        screen.window("pyf0: Fit Fujisaki")
        screen.click(*screen.find("Show help"))
        screen.press_ok("pyf0: Fit Fujisaki")
        screen.window("Manual")
        assert screen.find("Fits this model")
        assert not screen.windows("Praat Info")
