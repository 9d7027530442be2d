"""Figures in Praat's Picture window: what a saved picture holds, and what becomes of the user's drawing."""

import re

import pytest
from praat_forms import form

from pyf0.formats.praat_picture import Code, parse_drawing
from pyf0.pictures.praat_sheet import Area, free_area

MINE = 'Axes: 0, 1, 0, 1\nText: 0.5, "centre", 0.5, "half", "mine ʃ"\n'


def fitted(name, options=""):
    call = form("fit_momel", resynthesize=0, more_options=f"--tracker praat {options}")
    return f'selectObject: sound\nRename: "{name}"\nplusObject: grid\n{call}\n'


def figure(**fields):
    return form("draw_figure", right_time_range=0, **fields) + "\n"


@pytest.fixture
def drawn(praat, tmp_path):
    """Runs a script, and gives what it printed and the texts in the Picture window with their viewports."""

    def run(script):
        printed = praat.run(f'{script}\nSave as praat picture file: "{tmp_path}/all.prapic"')
        drawing, texts = parse_drawing((tmp_path / "all.prapic").read_bytes()), []
        for step in drawing.steps:
            if step.code == Code.VIEWPORT:
                left, right, low, high = step.values
                area = Area(left, right, drawing.height - high, drawing.height - low)
            elif step.code == Code.TEXT:
                texts.append((step.data[12:].rstrip(b"\0").decode(), area))
        return printed, {text.split(":")[0]: area for text, area in texts}, drawing

    return run


def test_a_figure_replaces_the_last_in_its_place_and_nothing_else(drawn):
    script = f"Select outer viewport: 6, 9, 0, 2\n{MINE}Select outer viewport: 0, 6, 5, 9\n{fitted('panel')}"
    script += (
        f"Select outer viewport: 0, 6, 0, 4\n{fitted('first')}before$ = Picture info\n{fitted('second')}"
    )
    _, texts, _ = drawn(script + "after$ = Picture info\nassert after$ = before$")
    assert "first" not in texts
    assert texts["mine ʃ"] == (6, 9, 0, 2) and texts["panel"].top == 5
    assert texts["second"].top == 0 and texts["second"].bottom < 4.001 and texts["second"].right < 6.001


def test_the_user_s_drawing_in_the_selection_is_not_covered(drawn):
    printed, texts, _ = drawn(f"Select outer viewport: 0, 6, 0, 4\n{MINE}{fitted('first')}{fitted('second')}")
    assert "first" not in texts and texts["mine ʃ"] == (0, 6, 0, 4) and texts["second"].top == 4
    assert "not to cover your drawing" in printed


def test_a_full_sheet_costs_neither_the_fit_nor_the_drawing(drawn):
    printed, texts, drawing = drawn(f"Select outer viewport: 0, 12, 0, 12\n{MINE}")
    assert free_area(drawing, Area(0, 6, 0, 4), 6, 4) == (None if drawing.height == 12 else (0, 6, 12, 16))
    printed, texts, _ = drawn(f"Select outer viewport: 0, 12, 0, {drawing.height}\n{MINE}{fitted('first')}")
    assert list(texts) == ["mine ʃ"] and "no room" in printed and "RMSE" in printed


def test_draw_figure_has_the_journal_s_width_and_saves_only_the_figure(drawn, tmp_path):
    script = f"Select outer viewport: 7, 9, 0, 2\n{MINE}Select outer viewport: 0, 6, 0, 4\n"
    script += fitted("first", "--methods") + 'selectObject: sound, "TextGrid first_momel"\n'
    script += figure(width="column (84 mm)", sound_as="spectrogram", save="SVG", save_to=tmp_path / "a b")
    printed, texts, drawing = drawn(script + "a$ = Picture info\nappendInfoLine: a$")
    assert texts["first"].right == pytest.approx(84 / 25.4)
    assert float(re.search(r"Outer viewport right: (\S+)", printed)[1]) == pytest.approx(84 / 25.4, abs=0.001)
    assert any(step.code == Code.IMAGE for step in drawing.steps) and "mine ʃ" in texts
    saved = (tmp_path / "a b.svg").read_text(encoding="utf-8")
    assert "first" in saved and "mine" not in saved
    assert "Hirst, D. and Espesser" in printed
