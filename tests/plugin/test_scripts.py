"""The plugin's real scripts, in the Praat program and in Parselmouth's."""

import re
import shutil
import subprocess
import sys

import numpy as np
import parselmouth
import pytest
from praat_forms import FIT, command, form, kinds
from support import MODELS, ROOT, SOUND, SPEECH, melody, save_track, semitones, tier_points

import pyf0
from pyf0.praat.mark import is_marked_file

TREES = ROOT / "examples/tree"

ONLY_AM_AND_MOMEL = dict.fromkeys(
    ["fujisaki", "fujisaki_with_tone_commands", "target_approximation", "task_dynamics", "intsint"], 0
)


@pytest.mark.parametrize("model", MODELS)
def test_each_form_s_defaults_give_what_python_gives(praat, model, tmp_path):
    name = model.replace("-", "_")
    save = (
        'procedure save\n.id = selected ("PitchTier")\n@list\nselectObject: .id\n'
        f'Save as text file: "{tmp_path}/t"\nendproc\n@save'
    )
    printed = praat.run(form(f"fit_{name}") + save)
    assert all(f"> {kind} young_man_{name}\n" in printed for kind in FIT)
    fit, (times, hz) = pyf0.fit(model, SOUND), tier_points(tmp_path / "t")
    assert f"RMSE {fit.metrics.rmse_st:.2f} st" in printed
    assert hz == pytest.approx(pyf0.synthesize(fit, times), rel=1e-3)


def test_the_stable_script_leaves_its_objects_and_nothing_else(praat, tmp_path):
    printed = praat.run(f"""
        copy = Read from file: "{SOUND}"
        selectObject: sound, grid
        runScript: plugin$ + "fit.praat", "td", "--tier 3 --split"
        assert numberOfSelected () = 3
        selectObject: sound
        runScript: plugin$ + "fit.praat", "intsint", "--resynthesize --keep-manipulation --key 130 --coding A3"
        @list
        tier = selected ("PitchTier")
        selectObject: selected ("Sound")
        Save as WAV file: "{tmp_path}/a.wav"
        selectObject: tier
        Save as text file: "{tmp_path}/t"
        assert objectsAreIdentical (sound, copy)
        selectObject: grid
        tiers = Get number of tiers
        assert tiers = 3
        select all
        assert numberOfSelected () = 3 + 3 + 5""")
    assert "> Manipulation young_man_intsint" in printed
    again = pyf0.track_pitch(tmp_path / "a.wav").only_voiced()
    assert np.median(np.abs(semitones(again.hz, np.interp(again.times, *tier_points(tmp_path / "t"))))) < 0.2


def test_a_corrected_pitch_is_used_and_several_recordings_are_paired_by_name(praat):
    printed = praat.run(f"""
        selectObject: sound
        pitch = noprogress To Pitch: 0.01, 60, 300
        frames = Count voiced frames
        other = Read from file: "{SPEECH}/cold_hearted.wav"
        plusObject: sound, grid, pitch
        runScript: plugin$ + "fit.praat", "fujisaki", ""
        assert index (info$ (), "on " + string$ (frames) + " voiced frames")
        @list""")
    assert "> Table young_man_fujisaki" in printed and "> Table cold_hearted_fujisaki" in printed


@pytest.mark.parametrize(
    ("setting_up", "options", "message"),
    [
        ("", "--tier 'no such'", 'Sound young_man: There is no tier "no such". The tiers are: 1 "words"'),
        ("", "--ordre 2", 'Did you mean "--order"'),
        ('Create Sound from formula: "quiet", 1, 0, 1, 16000, "0"', "", "Sound quiet: Nothing is voiced"),
        (
            'Create Sound from formula: "tick", 1, 0, 0.01, 16000, "sin(900*x)"',
            "",
            "Sound tick: The sound is too short",
        ),
        ('writeFile: plugin$ + "python.txt", "/gone/python"', "", "Python has been moved or removed"),
        ('writeFile: plugin$ + "pyf0.py", "raise ImportError(7)"', "", "pyf0 does not start"),
        ("selectObject ()", "", "Select a Sound"),
    ],
)
def test_a_failure_is_one_plain_message(praat, setting_up, options, message):
    printed = praat.run(f'{setting_up}\nrunScript: plugin$ + "fit.praat", "qta", "{options}"', fails=True)
    assert message in printed and printed.count("pyf0: ") == 1


def test_a_user_s_text_is_never_run(praat, tmp_path):
    text = f"""$(touch {tmp_path}/ran); `x` 'plugin$' " %H_^#\\ é"""
    printed = praat.run(
        f"""selectObject: grid
        hostile$ = "{text.replace('"', '""').replace("'", '''" + unicode$ (39) + "''')}"
        Set tier name: 3, hostile$
        Set interval text: 3, 2, hostile$ + newline$ + "exitScript: 1"
        Set interval text: 1, 2, hostile$
        plusObject: sound
        {form("fit_qta", more_options="--tier 3")}
        selectObject: selected ("Table")
        label$ = Get value: 1, "label"
        assert label$ = hostile$ + newline$ + "exitScript: 1"
        appendInfoLine: "kept" """
    )
    assert "kept" in printed and not (tmp_path / "ran").exists()


def test_two_praats_with_one_seed_do_not_collide(praat):
    script = 'random_initializeWithSeedUnsafelyButPredictably (5)\nrunScript: plugin$ + "fit.praat", "{}", ""\n@list'
    running = {model: praat.start(script.format(model), model) for model in ("fujisaki", "qta")}
    for model, process in running.items():
        assert f"> Table young_man_{model}" in process.communicate(timeout=120)[0]


def test_compare_gives_a_table_and_a_sound_for_each_ticked_model(praat):
    selected = praat.selected(form("compare", **ONLY_AM_AND_MOMEL))
    assert selected == [
        "Table young_man_comparison",
        *(f"{k} young_man_{m}" for k in ("PitchTier", "Sound") for m in ("am", "momel")),
    ]


def test_the_table_of_a_comparison_has_a_row_for_each_model_and_the_baselines_as_columns(praat):
    printed = praat.run(f"""
        {form("compare", **ONLY_AM_AND_MOMEL, resynthesize=0)}
        table = selected ("Table")
        appendInfoLine: "rows ", object [table].nrow
        appendInfoLine: "lines win ", object [table, 1, "lines_heldout_rmse_st"] < object [table, 1, "heldout_rmse_st"]
    """)
    assert "rows 2" in printed and "lines win 1" in printed
    bits = [int(line.split()[0]) for line in printed.splitlines() if "bits a second" in line]
    assert len(bits) == 2 and bits[0] < bits[1] and "gave the pauses" not in printed


def test_edited_tiers_are_synthesised_and_refitted(praat):
    printed = praat.run(f"""
        runScript: plugin$ + "fit.praat", "fujisaki", ""
        tiers = selected ("TextGrid")
        selectObject: tiers
        Set interval text: 6, 1, "fb=100,5 alpha=3 beta=20 gamma=0.9"
        plusObject: sound
        {form("synthesize_tiers")}
        @list
        selectObject: sound, tiers
        {form("refit_tiers")}
        selectObject: sound
        {form("track_pitch")}
        @list""")
    original, spoilt, mended = map(float, re.findall(r"RMSE (\S+) st", printed))
    assert spoilt > 4 and mended < original + 0.1
    assert "> Sound young_man_edited_fujisaki" in printed and "> PitchTier young_man\n" in printed


@pytest.mark.parametrize(
    ("tracking", "kind"),
    [
        (form("track"), "PitchTier"),
        (form("track", result="Pitch"), "Pitch"),
        ('runScript: plugin$ + "track_pitch.praat", 0, 0, "--pitch-object"', "Pitch"),
    ],
    ids=["PitchTier", "Pitch", "three fields"],
)
def test_an_unchanged_track_is_fitted_as_the_sound_is(praat, tmp_path, tracking, kind):
    praat.run(f"""
        selectObject: sound
        {tracking}
        track = selected ("{kind}")
        Save as text file: "{tmp_path}/track"
        plusObject: sound
        runScript: plugin$ + "fit.praat", "fujisaki", "--resynthesize"
        assert not index (info$ (), "does not match")
        selectObject: selected ("PitchTier")
        Save as text file: "{tmp_path}/t" """)
    times, hz = tier_points(tmp_path / "t")
    assert hz == pytest.approx(pyf0.synthesize(pyf0.fit("fujisaki", SOUND, textgrid=False), times), rel=1e-5)
    if kind == "Pitch":
        frames = [f for f in parselmouth.read(str(tmp_path / "track")) if f.selected.frequency]
        assert frames and all(len(frame.candidates) > 2 for frame in frames)


def test_a_pitch_of_chosen_words_keeps_their_times(praat, tmp_path):
    options = "--within words --within-labels not,man"
    praat.run(form("track", result="Pitch", more_options=options) + f'Save as text file: "{tmp_path}/p"')
    found = pyf0.track_pitch(tmp_path / "p").only_voiced()
    expected = pyf0.track_pitch(SOUND, within="words", within_labels=["not", "man"]).only_voiced()
    assert found.times[[0, -1]] == pytest.approx(expected.times[[0, -1]], abs=0.011)


def test_flags_reach_the_info_window(praat):
    humming = 'selectObject: sound\nFormula: "self + 0.01 * sin (2 * pi * 60 * x)"\n'
    commands = [form("track"), form("fit_momel"), form("compare", held_out_error=0, resynthesize=0)]
    commands += ["plusObject: tiers\n" + form("synthesize_tiers")]
    commands[1] += 'tiers = selected ("TextGrid")\n'
    script = "".join(f'selectObject: sound\n{command}appendInfoLine: "###"\n' for command in commands)
    reports = praat.run(humming + script).split("###")
    assert ["Flag hum" in report for report in reports[:4]] == [True] * 4


def test_a_fit_is_not_refitted_to_its_own_pitch_tier(praat):
    script = 'runScript: plugin$ + "fit.praat", "am", ""\nselectObject: selected ("TextGrid"), selected ("PitchTier")\n'
    assert "is the output of a fit" in praat.run(script + form("refit_tiers"), fails=True)


def test_typed_tones_are_heard_in_the_given_key(praat):
    script = 'Create TextGrid: 0, 3, "Intsint", "Intsint"\nInsert point: 1, 1, "T"\nplusObject: sound\n'
    script += (
        form("synthesize_tones", key=100, range=2)
        + 'selectObject: selected ("PitchTier")\nhz = Get value at time: 1\nappendInfoLine: "at ", hz'
    )
    assert "at 200\n" in praat.run(script)


def test_the_stimuli_come_with_an_experiment_that_praat_reads(praat, tmp_path):
    selected = praat.selected(form("intsint_stimuli", folder=tmp_path / "é s"))
    assert selected == [*(f"Sound young_man_A{n}" for n in range(5)), "ExperimentMFC young_man"]
    assert len({(tmp_path / f"é s/young_man_A{n}.wav").read_bytes() for n in range(4)}) == 4


def test_other_intsint_stimuli_of_the_same_name_lie_beside_the_first(praat, tmp_path):
    make = form("intsint_stimuli", folder=tmp_path / "s")
    praat.run(make)
    first = {path: path.read_bytes() for path in (tmp_path / "s").glob("young_man*")}
    other_voice = "selectObject: sound\nOverride sampling frequency: 19000\n"
    *sounds, experiment = praat.selected(make + other_voice + make)
    assert {path: path.read_bytes() for path in first} == first
    assert len(list((tmp_path / "s").glob("young_man*"))) == 2 * len(first) == 32
    stem = experiment.removeprefix("ExperimentMFC ")
    assert stem != "young_man" and sounds == [f"Sound {stem}_A{n}" for n in range(5)]


def test_the_experiment_starts_with_practice_and_each_series_has_new_values(praat, tmp_path):
    praat.run(form("intsint_stimuli", folder=tmp_path / "s"))
    text = (tmp_path / "s/young_man.ExperimentMFC").read_text()
    played = re.findall('^"young_man(.*)_A(.)" ""$', text, re.M)
    series = ["_practice", "", "_second"]
    assert [name for name, _ in played] == [name for name in series for _ in range(5)]
    orders = ["".join(version for name, version in played if name == own) for own in series]
    assert len(set(orders)) == 3 and all(sorted(order) == list("01234") for order in orders)
    assert "<CyclicNonRandom>" in text and "numberOfReplicationsPerStimulus = 1" in text
    for version in "1234":
        assert len({(tmp_path / f"s/young_man{name}_A{version}.wav").read_bytes() for name in series}) == 3


def test_a_folder_is_fitted_and_its_fits_opened(praat, tmp_path):
    times, hz = melody()
    hz[50:56] /= 2
    save_track(tmp_path / "my córpus/jumpy.PitchTier", times, hz)
    (tmp_path / "my córpus/bad.wav").write_text("no")
    printed = praat.run(
        form("fit_folder", model="momel", input_folder=tmp_path / "my córpus", output_folder=tmp_path / "out")
        + "@list\nselectObject: sound\n"
        + form("open_fit", file=tmp_path / "out/jumpy.momel.momel")
        + "@list"
    )
    assert "Failed: " in printed
    assert kinds(re.findall("^> (.*)", printed, re.M)) == ["Table", *FIT]


def test_a_model_is_trained_and_imposed_with_its_durations(praat, tmp_path):
    script = command("train", f'td "{SPEECH}" -o "{tmp_path}/m.json"')
    script += "selectObject: sound, grid\n" + form(
        "predict", more_options=f'"{tmp_path}/m.json"', apply_durations=1
    )
    printed = praat.run(
        script
        + '@list\nselectObject: selected ("Sound")\nd = Get total duration\nappendInfoLine: "lasts ", d'
    )
    assert "given the answer's register" in printed
    syllable = pyf0.load_trained(tmp_path / "m.json").table[0]["duration"]
    assert kinds(re.findall("^> (.*)", printed, re.M)) == FIT
    assert float(re.search(r"lasts (\S+)", printed)[1]) == pytest.approx(2.99 - 2.46 + 9 * syllable, abs=0.03)


def test_a_tree_model_is_estimated_and_heard(praat, tmp_path):
    trees = shutil.copytree(TREES, tmp_path / "trees")
    files = {
        "tree_file": "two_phrases.tree",
        "definition_file": "japanese.def",
        "control_file": "estimate.abs",
    }
    assert kinds(praat.selected(form("tree", **{field: trees / name for field, name in files.items()}))) == [
        "Table",
        *FIT,
    ]
    assert "(estimated)" in (trees / "pyf0.abslog").read_text()


def test_the_ready_scripts_run(praat, tmp_path):
    def ready(name):
        # The embedded Praat has a preferences folder of its own.
        text = (
            (ROOT / "scripts" / name).read_text().replace("preferencesDirectory$", f'"{praat.plugin.parent}"')
        )
        (tmp_path / name).write_text(text, encoding="utf-16")
        return tmp_path / name

    corpus = shutil.copytree(SPEECH, tmp_path / "corpus")
    parselmouth.Sound(np.zeros(9000), 16000).save(str(corpus / "mute.wav"), "WAV")
    each = praat.selected(f'runScript: "{ready("fit_each_sound.praat")}", "am", "{corpus}", ""')
    assert each == ["Table cold_hearted_am", "Table young_man_am"]
    assert praat.selected(
        f'runScript: "{ready("fit_corpus.praat")}", "am", "{corpus}", "{tmp_path}/out", ""'
    ) == ["Table am_summary"]


def test_the_tutorial_s_script_runs(praat, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    script = (ROOT / "docs/praat-scripts.md").read_text(encoding="utf-8").split("```praat")[1].split("```")[0]
    script = script.replace("preferencesDirectory$", f'"{praat.plugin.parent}"')
    height = float(praat.run(script).rpartition("First height:")[2].split()[0])
    assert height == pytest.approx(pyf0.fit("qta", SOUND).parameters["targets"][0]["height"], abs=0.01)


@pytest.mark.parametrize("standing_by", [1, 0])
def test_the_editor_s_keys_are_answered_with_or_without_the_waiting_python(praat, standing_by):
    """Without a window, nothing is drawn."""
    (praat.plugin / "procedures/screen.proc").write_text(
        "procedure pyf0_drawScreen: .table, .image\nendproc\n"
    )
    (praat.plugin / "keys.praat").write_text(
        f"""
        @pyf0_begin: "edit_file"
        @pyf0_word: "{ROOT}/tests/stored/fit-1/intsint.json"
        @pyf0_run
        tries = 0
        repeat
            sleep (0.5 + tries / 4)
            tries += 1
            @pyf0_event: "key", "0", ""
        until pyf0_askStandby.answered or tries > 20
        for i to 3
            if not {standing_by}
                deleteFile: pyf0_carryOut.standby$ + ".alive"
            endif
            @pyf0_event: "key", string$ (unicode (mid$ ("→→o", i, 1))), ""
        endfor
        appendInfoLine: "waiting: ", pyf0_askStandby.answered
        @pyf0_event: "key", string$ (unicode ("q")), ""
include procedures/request.proc
include procedures/explorer.proc
""",
        encoding="utf-16",
    )
    printed = praat.run('runScript: plugin$ + "keys.praat"')
    assert "key=152 " in printed and f"waiting: {standing_by}" in printed


def test_every_script_but_the_stable_ones_is_in_a_menu(home):
    plugin = home / ".praat-dir/plugin_pyf0"
    in_menus = set(re.findall(r'"(\w+)\.praat"', (plugin / "setup.praat").read_text()))
    stable, inner = (
        {"command", "fit", "fit_folder", "track_pitch"},
        {"setup", "call_python", "wait_for_input"},
    )
    assert in_menus == {path.stem for path in plugin.glob("*.praat")} - stable - inner


def test_the_ready_python_script_lists_what_failed(tmp_path):
    (tmp_path / "bad.wav").write_text("no")
    done = subprocess.run(
        [sys.executable, ROOT / "scripts/fit_corpus.py", "am", tmp_path, tmp_path / "out"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and done.stdout.startswith("bad\t")


def test_a_models_pitch_tier_left_selected_is_not_fitted_as_measured(praat):
    fit = form("fit_momel", draw=0, resynthesize=0)
    printed = praat.run(
        f'{fit}contour = selected ("PitchTier")\nselectObject: sound, contour\n{fit}selectObject: contour\n{fit}'
    )
    first, with_sound, _ = re.findall(r"RMSE (\S+) st", printed)
    assert with_sound == first and "so the sound was tracked" in printed and "Flag model_contour" in printed


def test_a_resynthesis_is_known_in_praat_and_in_its_file(praat, tmp_path):
    script = f"""runScript: plugin$ + "fit.praat", "momel", "--resynthesize"
selectObject: selected ("Sound")
Rename: "take2"
Save as WAV file: "{tmp_path / "take2.wav"}"
appendInfoLine: "###"
runScript: plugin$ + "fit.praat", "momel", ""
"""
    original, again = praat.run(script).split("###")
    assert "own_sound" not in original and "Flag own_sound" in again
    assert is_marked_file(tmp_path / "take2.wav")
