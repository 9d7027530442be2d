"""Several sets of stimuli in one folder: none is lost, and no name passes to another sound."""

import hashlib
import re
import shutil
import subprocess
import sys

import parselmouth
import pytest
from support import buzz, grid, intervals, read_table, require, save_grid

import pyf0

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")


def speaker(folder, hz):
    """The recordings a.wav and b.wav, of which b is higher by half."""
    folder.mkdir()
    for name, own in (("a", hz), ("b", 1.5 * hz)):
        buzz([float(own)] * 8000).save(str(folder / f"{name}.wav"), "WAV")
        save_grid(folder / f"{name}.TextGrid", grid(intervals("words", [0, 0.5], ["one"])))
    return folder / "a.wav", folder / "b.wav"


@pytest.fixture
def anna(tmp_path):
    return speaker(tmp_path / "anna", 200)


@pytest.fixture
def ben(tmp_path):
    return speaker(tmp_path / "ben", 100)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def hz_of(path):
    return parselmouth.Sound(str(path)).to_pitch().get_value_at_time(0.25)


def played(folder):
    """The F0 of each sound that the folder's experiment plays, by the name that an answer would hold."""
    (experiment,) = folder.glob("*.ExperimentMFC")
    names = re.findall(r'^"(\w+)" ""$', experiment.read_text(), re.MULTILINE)
    assert names == [row["stimulus"] for row in read_table(folder / "stimuli.tsv")]
    return {name: round(hz_of(folder / f"{name}.wav")) for name in names}


def along(recording, out, vary, steps=2, **options):
    targets = [{"time": 0.25, "hz": 100}]
    fit = pyf0.make_fit("momel", {"targets": targets}, start=0, end=0.5)
    pyf0.continuum(recording, fit, out, vary=vary, steps=steps, tracker="praat", **options)
    return played(out)


def test_another_speakers_continuum_stays_usable(cli, anna, ben, tmp_path):
    out = tmp_path / "out"
    cli("continuum", *anna, "--steps=2", "--tracker=praat", "-o", out)
    hers = contents(out)
    said = cli("continuum", *ben, "--steps=2", "--tracker=praat", "-o", out)
    assert contents(out / "earlier-1") == hers and "earlier-1" in said
    assert played(out / "earlier-1") == {"a_1of2": 200, "a_2of2": 300}
    assert list(played(out).values()) == [100, 150] and not {"a_1of2", "a_2of2"} & set(played(out))


@pytest.mark.slow
def test_a_name_never_stands_for_two_sounds_even_when_its_file_is_gone(ben, tmp_path):
    out = tmp_path / "out"
    first = along(ben[0], out, "hz@1=90:120")
    assert first == {"a_1of2": 90, "a_2of2": 120}
    before = contents(out)
    assert along(ben[0], out, "hz@1=90:120") == first and contents(out) == before
    assert not (out / "earlier-1").exists()

    second = along(ben[0], out, "hz@1=100:140")
    assert along(ben[0], out, "hz@1=100:140") == second and not (out / "earlier-2").exists()
    shutil.rmtree(out / "earlier-1")
    for name in contents(out):
        (out / name).unlink()
    third = along(ben[0], out, "hz@1=110:130")
    assert list((first | second | third).values()) == [90, 120, 100, 140, 110, 130]
    assert along(ben[0], out, "hz@1=90:120") == first
    assert list(along(ben[0], out, "hz@1=90:120", steps=3)) == ["a_1of3", "a_2of3", "a_3of3"]


def test_the_names_of_an_older_pyf0_stay_taken(ben, tmp_path):
    out = tmp_path / "out"
    along(ben[0], out, "hz@1=90:120")
    shutil.rmtree(out / ".pyf0")
    (out / ".pyf0/checksums").mkdir(parents=True)
    old = contents(out)
    for name, data in old.items():
        (out / f".pyf0/checksums/{name}.sha256").write_text(hashlib.sha256(data).hexdigest())
    assert "a_1of2" not in along(ben[0], out, "hz@1=100:140")
    assert contents(out / "earlier-1") == old


@pytest.mark.slow
def test_a_full_disk_leaves_the_earlier_continuum_whole(ben, tmp_path):
    require(sys.platform != "win32", "a limit on the size of files")
    out = tmp_path / "out"
    along(ben[0], out, "hz@1=90:120")
    before = contents(out)
    limited = "import resource, sys, pyf0.cli; resource.setrlimit(resource.RLIMIT_FSIZE, (12000, 12000));"
    command = [sys.executable, "-c", limited + "sys.exit(pyf0.cli.main())", "continuum", *ben, "-o", out]
    run = subprocess.run([*command, "--tracker=praat"], capture_output=True, text=True)
    (message,) = run.stderr.splitlines()
    assert run.returncode == 1 and str(out) in message and "free space" in message and ".pyf0" not in message
    assert contents(out) == before and not (out / "earlier-1").exists()


def test_another_speakers_transfer_stays_and_a_rerun_replaces_its_own(anna, ben, tmp_path):
    out = tmp_path / "out"
    assert pyf0.transfer(*anna, out, tracker="praat").name == "b_from_a"
    hers = contents(out)
    his = pyf0.transfer(*ben, out, tracker="praat").name
    assert pyf0.transfer(*ben, out, shift=12, tracker="praat").name == his
    assert hers.items() <= contents(out).items() and len(contents(out)) == 2 * len(hers)
    assert (round(hz_of(out / "b_from_a.wav")), round(hz_of(out / f"{his}.wav"))) == (300, 200)
    assert read_table(out / f"{his}.tsv")[0]["stimulus"] == his


@pytest.mark.parametrize(("flag", "ending"), [("target-pitch", "PitchTier"), ("source-textgrid", "TextGrid")])
def test_a_transfer_never_overwrites_an_input(cli, ben, tmp_path, flag, ending):
    call = ["transfer", *ben, "--tracker=praat", "-o", tmp_path / "out"]
    cli(*call)
    before = contents(tmp_path / "out")
    assert "an input" in cli(*call, "--shift=3", f"--{flag}", tmp_path / f"out/b_from_a.{ending}", status=1)
    assert contents(tmp_path / "out") == before


def test_synth_replaces_its_own_sound_and_keeps_another_speakers(cli, anna, ben, tmp_path):
    for (recording, _), hz in ((anna, 180), (anna, 220), (ben, 110)):
        fit = pyf0.make_fit("momel", {"targets": [{"time": 0.25, "hz": hz}]}, start=0, end=0.5)
        pyf0.save_fit(fit, recording.with_suffix(".json"))
        cli("synth", recording.with_suffix(".json"), "--sound", recording, "-o", tmp_path / "out")
    heard = {path.name: round(hz_of(path)) for path in (tmp_path / "out").glob("*.wav")}
    assert heard == {"a.synth.wav": 110, "a.synth.kept-1.wav": 220}
