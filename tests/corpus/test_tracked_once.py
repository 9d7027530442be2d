"""Each sound is tracked once, however many models use it, and a kept track is never a stale one."""

import json
import os

import numpy as np
import pytest
from support import buzz, grid, intervals, melody, read_table, save_grid, save_track

import pyf0
from pyf0.fitting import kept_tracks
from pyf0.plugin import serve
from pyf0.runtime import workers
from pyf0.tracking import network

QUICK = ("--tracker", "praat")


def save_sound(path, level):
    times = np.arange(8000) / 8000
    buzz(level * 2 ** (np.sin(7 * times) / 4), 8000).save(str(path), "WAV")


def save_labels(path, turn_end=0.7):
    syllables = intervals("syllable", [0, 0.35, 0.7, 1], ["a", "b", "a"])
    save_grid(path, grid(syllables, intervals("turn", [0, turn_end, 1], ["me", ""])))


@pytest.fixture
def corpus(tmp_path):
    (tmp_path / "in").mkdir()
    for name, level in (("x", 120), ("y", 150)):
        save_sound(tmp_path / f"in/{name}.wav", level)
        save_labels(tmp_path / f"in/{name}.TextGrid")
    return tmp_path / "in"


@pytest.fixture
def tracked(monkeypatch):
    """The floor of each call of the tracker. The jobs run in this process, so that their calls are seen."""
    floors, track = [], kept_tracks._track

    def counting(sound, stretches, settings, notes):
        floors.append(settings["pitch_floor"])
        return track(sound, stretches, settings, notes)

    monkeypatch.setattr(kept_tracks, "_track", counting)
    monkeypatch.setattr(workers, "_in_processes", lambda work, jobs, *_: ((job, work(job)) for job in jobs))
    return floors


def stored(folder, name="x.momel"):
    return json.loads((folder / f"{name}.json").read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "compare --models momel,am --folds 2 --within turn --report-files 0 --plot-format svg",
        "fit momel,am --support --resynthesize",
        "fit momel,td --within turn",
        "summarize --tier syllable --model momel --plot-format svg --no-clips",
    ],
)
def test_a_run_tracks_each_sound_once(cli, corpus, tmp_path, tracked, command):
    cli(*command.split(), corpus / "x.wav", "-o", tmp_path / "out", *QUICK)
    assert len(tracked) == 1


def test_python_tracks_once_for_all_models_and_folds(corpus, tmp_path, tracked):
    pyf0.compare(corpus / "x.wav", models=["momel", "am"], folds=2, tracker="praat")
    assert len(tracked) == 1
    rows = pyf0.fit_corpus(["momel", "am"], corpus, tmp_path / "out", tracker="praat")
    assert [(row["model"], row["file"]) for row in rows] == [(m, f) for m in ("momel", "am") for f in "xy"]
    assert len(tracked) == 3


def test_training_tracks_once_for_all_folds(cli, corpus, tmp_path, tracked):
    cli("train", "qta", corpus, "-o", tmp_path / "model.json", "--folds", 2, *QUICK)
    assert len(tracked) == 2


@pytest.mark.slow
def test_later_commands_use_the_folder_s_tracks_and_give_the_same_fits(cli, corpus, tmp_path, tracked):
    out, noted = tmp_path / "out", ("--octave-cost", 0.06)
    cli("pitch", corpus, "-o", out, *noted)
    cli("fit", "am", corpus, "-o", out, *noted)
    cli("fit", "momel", corpus, "-o", out, *noted)
    cli("summarize", corpus, "--tier", "syllable", "--fits", out, "-o", tmp_path / "study", *noted)
    assert len(tracked) == 2
    cli("fit", "momel", corpus, "-o", tmp_path / "fresh", *noted)
    assert stored(out) == stored(tmp_path / "fresh")
    assert "only it has --octave-cost" in str(stored(out))


def test_speakers_take_one_track_to_find_their_range_and_one_in_it(cli, corpus, tmp_path, tracked):
    cli("fit", "momel,intsint,am", corpus, "-o", tmp_path / "out", "--speakers", "one", *QUICK)
    assert [floor is None for floor in tracked] == [True, True, False, False]
    tracked.clear()
    given = ("--pitch-floor", 70, "--pitch-top", 600)
    cli("fit", "momel,intsint", corpus, "-o", tmp_path / "out", "--speakers", "one", *given, *QUICK)
    assert len(tracked) == 2


def test_the_pulses_of_a_sound_with_given_f0_are_tracked_once(cli, corpus, tmp_path, tracked):
    save_track(corpus / "x.PitchTier", *melody(1, 120))
    (corpus / "y.wav").unlink()
    cli("fit", "momel,am", corpus, "-o", tmp_path / "out", "--resynthesize")
    assert len(tracked) == 1


def other_sound_of_the_same_size_and_date(corpus, _):
    before = (corpus / "x.wav").stat()
    save_sound(corpus / "x.wav", 200)
    os.utime(corpus / "x.wav", ns=(before.st_atime_ns, before.st_mtime_ns))


def damaged_track(_, out):
    for path in out.glob(".pyf0/tracks/*"):
        path.write_bytes(path.read_bytes()[:-200])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "flags"),
    [
        (other_sound_of_the_same_size_and_date, ()),
        (lambda corpus, _: save_labels(corpus / "x.TextGrid", 0.9), ()),
        (damaged_track, ()),
        (lambda *_: None, ("--time-step", 0.02)),
        (lambda *_: None, ("--channel", 1)),
    ],
)
def test_a_change_calls_for_a_new_track(cli, corpus, tmp_path, tracked, change, flags):
    out, same = tmp_path / "out", (corpus / "x.wav", "--within", "turn", *QUICK)
    cli("fit", "am", *same, "-o", out)
    change(corpus, out)
    cli("fit", "momel", *same, "-o", out, *flags)
    assert len(tracked) == 2
    cli("fit", "momel", *same, "-o", tmp_path / "fresh", *flags)
    assert stored(out) == stored(tmp_path / "fresh")


def test_a_fallback_track_is_dropped_once_the_network_runs(cli, corpus, tmp_path, tracked, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(network, "why_unavailable", lambda: "no runtime")
        cli("fit", "am", corpus / "x.wav", "-o", tmp_path / "out")
    cli("fit", "momel", corpus / "x.wav", "-o", tmp_path / "out")
    assert read_table(tmp_path / "out/momel.summary.tsv")[0]["tracker"] == "swiftf0"


def test_corrected_f0_comes_before_a_kept_track(cli, corpus, tmp_path, tracked):
    cli("fit", "am", corpus, "-o", tmp_path / "out", *QUICK)
    save_track(corpus / "x.PitchTier", *melody(1, 300))
    cli("fit", "momel", corpus, "-o", tmp_path / "out", *QUICK)
    assert min(target["hz"] for target in stored(tmp_path / "out")["parameters"]["targets"]) > 200


def test_options_reach_the_models_that_have_them(cli, corpus, tmp_path, tracked):
    out, models = tmp_path / "out", "qta,td,intsint"
    flags = ("--tier", "syllable", "--penalty", 2, "--set", "td.penalty=3", *QUICK)
    cli("fit", models, corpus / "x.wav", "-o", out, *flags)
    settings = [stored(out, f"x.{model}")["settings"] for model in models.split(",")]
    assert [(own["tier"], own.get("penalty")) for own in settings] == [
        ("syllable", 2),
        ("syllable", 3),
        (None, None),
    ]


def test_a_slip_in_a_later_model_s_options_shows_before_any_work(cli, corpus, tmp_path, tracked):
    printed = cli("fit", "qta,momel", corpus, "-o", tmp_path / "out", "--method", "joint", status=2)
    assert "momel: --method cannot be" in printed and not tracked


def test_selected_sounds_are_tracked_once_and_a_form_s_fields_stay_with_its_model(corpus, tmp_path, tracked):
    lines = ["command fit", "word momel", "field method refined"]
    lines.append("options --also qta --speakers one --tracker praat")
    for number, name in enumerate("xy", 1):
        lines += [f"object {number} Sound {name}", f"file {corpus / name}.wav"]
    (tmp_path / "click.job").write_text("\n".join(lines), encoding="utf-8")
    rows = serve(str(tmp_path / "click")).rows
    assert {"x_momel", "y_momel", "x_qta", "y_qta"} <= {row["text"] for row in rows}
    assert [floor is None for floor in tracked] == [True, True, False, False]
