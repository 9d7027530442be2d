"""The continuum forms in Praat, and their experiments from the first screen to the last."""

import time
from collections import Counter

import pytest
from praat_forms import command, form
from praat_gui import AVAILABLE, praat_on_screen
from support import SOUND, buzz, read_table, require

import pyf0
from pyf0.formats.files import read_text


def test_a_script_gets_the_stimuli_their_table_and_the_experiment(praat, tmp_path):
    printed = praat.run(
        'tier = Create PitchTier: "drawn", 0, object [sound].xmax\n'
        "Add point: 0.5, 80\nAdd point: 2.5, 120\nplusObject: sound\n"
        + command("continuum", f'--steps 2 --responses L%,H% -o "{tmp_path}/é s"')
        + "@list\nselectObject: sound, grid\n"
        + form("fit_momel", draw=0, resynthesize=0)
        + 'selectObject: sound, selected ("TextGrid")\n'
        + command(
            "continuum",
            f'--vary hz@2.7s=70:140,hz@1=80:90 --steps 2 --experiment discrimination -o "{tmp_path}/fit"',
        )
        + "@list"
    )
    assert [line[2:] for line in printed.splitlines() if line.startswith("> ")] == [
        *("Sound young_man_1of2", "Sound young_man_2of2", "Table stimuli", "ExperimentMFC identification"),
        *(f"Sound young_man_{first}of2_{second}of2" for first in "12" for second in "12"),
        *("Table stimuli", "ExperimentMFC discrimination"),
    ]
    assert 95 < float(read_table(tmp_path / "é s/stimuli.tsv")[1]["realised_mean_hz"]) < 110
    assert [row["hz_11"] for row in read_table(tmp_path / "fit/stimuli.tsv")] == ["70", "70", "140", "140"]
    assert "momel" not in (tmp_path / "fit/young_man_1of2_1of2.TextGrid").read_text().lower()


def test_one_sound_is_no_continuum(praat, tmp_path):
    assert "Select two Sounds" in praat.run(command("continuum", f'-o "{tmp_path}/out"'), fails=True)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("task", ["identification", "discrimination"])
def test_a_listener_gets_to_the_end_and_the_answers_join_the_table(task, home, tmp_path):
    require(AVAILABLE, "Praat on a virtual screen")
    a, b, out = buzz([120.0] * 4800), buzz([150.0] * 4800), tmp_path / "stimuli"
    a.name = "zoë"
    words = {"responses": ["L%", "H%"], "question": 'Which "tone"?'}
    pyf0.continuum(a, b, out, steps=3, experiment=task, repetitions=2, tracker="praat", **words)
    trials = [row["stimulus"] for row in read_table(out / "trials.tsv")]
    answers = tmp_path / "answers.tsv"

    with praat_on_screen(home, tmp_path, f'Read from file: "{out}/{task}.ExperimentMFC"\nRun\n') as screen:
        screen.click_at(task, 0.5, 0.8)
        screen.find("Which")

        def answer_until_the_end():
            screen.keys(*"2" * len(trials))
            return any(word == "Thank" for word, _, _ in screen.words())

        screen.wait_for(answer_until_the_end, "the last screen")
        screen.send(
            f'selectObject: 1\nExtract results\nCollect to Table\nSave as tab-separated file: "{answers}"\n'
        )
        screen.written(answers)
    rows = [line.split("\t") for line in read_text(answers).splitlines()[1:]]
    assert Counter((row[1], row[2]) for row in rows) == {(trial, "H%"): 2 for trial in trials}


def test_two_sounds_lead_by_the_menu_to_a_test_and_its_table_of_answers(home, tmp_path):
    require(AVAILABLE, "Praat on a virtual screen")
    script = f"""first = Read from file: "{SOUND}"
        Rename: "s1_statement"
        Change gender: 60, 400, 1, 130, 1, 1
        Rename: "s1_question"
        plusObject: first"""
    with praat_on_screen(home, tmp_path, script) as screen:
        screen.window("Praat Objects")
        screen.choose("pyf", "Make stimuli", "Continuum between")
        screen.window("Continuum between two")
        screen.click(*screen.find("Make them"))
        screen.click(60, 50, screen.window("Choose a folder"))  # Home
        time.sleep(1)
        screen.click_at("Choose a folder", 0.95, -22)
        screen.window("Listening test")
        screen.click(*screen.find("Start"))
        screen.window("pyf0: Answers")
        screen.click_at("identification", 0.5, 0.8)
        screen.find("Which")
        screen.keys(*"2" * 7)  # the first round has every step once
        time.sleep(10)  # each trial begins with half a second of silence
        screen.window("pyf0: Answers")
        screen.keys("Return")
        screen.window("not finished")
        screen.click(*screen.find("Save these"))
        screen.written(home / "answer_shares.tsv")
    answers = Counter((row["step"], row["response"]) for row in read_table(home / "answers.tsv"))
    assert answers == {(str(step), "question"): 1 for step in range(1, 8)}
