"""The windows that offer what the selected objects really have."""

import pytest
from support import GRID, SOUND

import pyf0
from pyf0.commands import forms, load_command
from pyf0.commands.choices import with_choices_made
from pyf0.commands.parsing import praat_call
from pyf0.commands.questions import Asker, Unanswered
from pyf0.commands.selection import Selected, Selection
from pyf0.commands.stimulus_questions import ask_along
from pyf0.fitting.objects import full_annotation
from pyf0.formats.praat_text import format_textgrid
from pyf0.stimuli.answers import Trial, save_answers
from pyf0.stimuli.offered_ranges import items_of, ranges_of
from pyf0.stimuli.steps import sweeps_of

WITH_GRID = Selection((Selected("TextGrid", 1, "young_man", GRID),))


def chosen(kind, *answers, selection=WITH_GRID):
    return with_choices_made({"tier": kind, "plot": "1"}, {"tier": "Tier"}, Asker(list(answers)), selection)


def test_the_textgrid_s_own_tiers_are_offered():
    with pytest.raises(Unanswered) as window:
        chosen(forms.CHOOSE_TIER)
    assert window.value.asked.rows[0].choices["1. words (intervals)"] == "words"
    assert chosen(forms.CHOOSE_TIER, {"tier": "words"}) == {"tier": "words", "plot": "1"}
    with pytest.raises(pyf0.Pyf0Error, match="Select one too"):
        chosen(forms.CHOOSE_TIER, selection=Selection())
    with pytest.raises(pyf0.Pyf0Error, match="holds no fit"):
        chosen(forms.CHOOSE_FIT)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone", "qta", "td", "am", "momel", "intsint"])
def test_every_item_of_a_fit_has_ranges_that_vary_that_item(model):
    fit = pyf0.fit(model, SOUND)
    for item in items_of(fit):
        sweeps = [sweeps_of([vary], fit, [3])[0] for vary in ranges_of(fit, item).values()]
        assert {(sweep.layout, sweep.index) for sweep in sweeps} == {(item.layout, item.place)}, item.title


def test_a_second_listener_adds_to_the_answers_and_numbers_stay_numbers(tmp_path):
    (tmp_path / "stimuli.tsv").write_text("stimulus\tshift\nx\t-2.5\n")
    experiment = tmp_path / "identification.ExperimentMFC"
    save_answers(experiment, "Zoë", [Trial("x", "A", -0.25), Trial("x", "B", 1.0)])
    save_answers(experiment, "", [Trial("x", "A", 2.0)])
    assert (tmp_path / "answers.tsv").read_text(encoding="utf-8").splitlines()[1:] == [
        "Zoë\t1\tidentification\t1\tx\tA\t-0.25\t-2.5",
        "Zoë\t1\tidentification\t2\tx\tB\t1\t-2.5",
        "listener 2\t2\tidentification\t1\tx\tA\t2\t-2.5",
    ]
    assert "x\tA\t2\t3\t0.666" in (tmp_path / "answer_shares.tsv").read_text()


@pytest.mark.slow
def test_the_answers_on_a_fujisaki_fit_give_a_continuum_of_two_values(tmp_path):
    fit = pyf0.fit("fujisaki", SOUND)
    (tmp_path / "fit.TextGrid").write_text(format_textgrid(full_annotation(fit)), encoding="utf-8")
    objects = Selected("Sound", 1, "a", SOUND), Selected("TextGrid", 2, "a", tmp_path / "fit.TextGrid")
    selection, asker = Selection(objects), Asker()
    test = {"responses": "early,late", "own": "", "repetitions": "1", "more": "", "steps": "3"}
    asker.answers += [
        {"item": 3},
        {"vary": "aa@1=0.1:0.3", "typed": "0.2:0.4", "button": "Vary more", **test},
    ]
    asker.answers += [{"item": 0}, {"vary": "fb=60:70", "steps": "2"}, {"path": str(tmp_path / "out")}]
    command = load_command("continuum")
    rows = command.run(praat_call(command, ask_along(asker, selection), {}, selection)).value
    assert [(row["aa_1"], row["fb"]) for row in rows] == [
        (aa, fb) for aa in (0.2, 0.3, 0.4) for fb in (60, 70)
    ]


def test_a_transfer_offers_the_sounds_by_name():
    selection = Selection((Selected("Sound", 2, "late", SOUND), Selected("Sound", 1, "early", SOUND)))
    command = load_command("transfer")
    ask = command.all_forms()[0].questions
    with pytest.raises(Unanswered) as window:
        ask(Asker(), selection)
    said = {"register": False, "durations": True, "play": False, "more": "--shift 2"}
    said["melody_of"] = window.value.asked.rows[1].choices["late"]
    settings = praat_call(command, ask(Asker([said]), selection), {}, selection).settings
    names = ("melody_of", "register", "durations", "play", "shift")
    assert [settings[name] for name in names] == ["lower", False, True, False, 2]
