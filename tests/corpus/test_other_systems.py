"""What users of Windows and macOS meet, with those systems' refusals played here."""

import csv
import os
import shutil
import subprocess
import sys
import unicodedata
from pathlib import Path

import openpyxl
import pytest
from support import ROOT, SOUND, grid, intervals, read_table, save_grid, save_track, take

from pyf0.core.errors import describe
from pyf0.corpus.discovery import find_jobs
from pyf0.corpus.speakers import assign
from pyf0.formats.paths import files_meant
from pyf0.learn.examples import syllable_labels
from pyf0.praat import objects, sounds

COMPOSED, DECOMPOSED = "caf\u00e9", "cafe\u0301"
NO_RUNTIME = "DLL load failed while importing parselmouth: The specified module could not be found."


def recording(folder, name, labels=("a", "b", "c")):
    save_track(folder / f"{name}.PitchTier", *take(name))
    save_grid(folder / f"{name}.TextGrid", grid(intervals("syllable", [0, 0.5, 1, 1.5], list(labels))))


def python(*arguments, cwd, path=()):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*path, ROOT]))}
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, env=environment, capture_output=True, text=True
    )
    return done.stdout + done.stderr


@pytest.mark.slow
def test_a_missing_runtime_is_named_in_the_shell_and_in_python(tmp_path):
    (tmp_path / "parselmouth.py").write_text(f"raise ImportError({NO_RUNTIME!r})")
    call = (
        f"import pyf0\ntry: pyf0.fit('momel', {str(SOUND)!r})\nexcept pyf0.Pyf0Error as error: print(error)"
    )
    for arguments in (("-m", "pyf0", "pitch", SOUND, "-o", "out"), ("-c", call)):
        said = python(*arguments, cwd=tmp_path, path=[tmp_path])
        assert "Visual C++" in said and "fault in pyf0" not in said and "Traceback" not in said
    assert "Visual C++" in describe(OSError("cannot load library 'libsndfile_x64.dll': error 0x7e"))
    assert "Install pyf0 again" in describe(ImportError("libgomp.so.1: cannot open shared object file"))


@pytest.mark.slow
@pytest.mark.parametrize("edited", [False, True])
def test_a_table_open_in_excel_is_named_and_nothing_is_lost(cli, tmp_path, monkeypatch, edited):
    recording(tmp_path / "in", "x")
    call = ("fit", "td", tmp_path / "in", "-o", tmp_path / "out")
    cli(*call)
    table = tmp_path / "out/td.summary.tsv"
    if edited:
        table.write_text("my remarks")
    before = table.read_text()
    recording(tmp_path / "in", "y")

    def refusing(move):
        def refuse(source, target):
            if table in (source, target):
                raise PermissionError(13, "Access is denied", str(source))
            return move(source, target)

        return refuse

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing(Path.replace))
        patch.setattr(Path, "rename", refusing(Path.rename))
        said = cli(*call, status=1)
    assert f"{table}: It is open" in said and "Close it" in said and "partial" not in said
    assert table.read_text() == before
    assert {row["file"] for row in read_table(tmp_path / "out/td.contours.tsv")} == {"x", "y"}
    assert "(2 by an earlier run)" in cli(*call)
    assert [path.read_text() for path in tmp_path.glob("out/*kept*")] == ["my remarks"] * edited


@pytest.mark.slow
def test_excel_gets_ipa_in_a_workbook_and_the_table_stays_plain(cli, tmp_path):
    recording(tmp_path / "in", "007", ["ʃə", "=1+1", "1.10"])
    call = ("fit", "td", tmp_path / "in", "-o", tmp_path / "out")
    cli(*call)
    with (tmp_path / "out/td.parameters.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert (rows[0]["file"], rows[0]["label"]) == ("007", "ʃə")
    workbook = tmp_path / "out/td.parameters.xlsx"
    columns = {cells[0].value: cells[1:] for cells in openpyxl.load_workbook(workbook).active.columns}
    assert [(cell.value, cell.data_type) for cell in columns["label"]] == [
        ("ʃə", "s"),
        ("=1+1", "s"),
        ("1.10", "s"),
    ]
    assert (columns["file"][0].value, columns["end"][0].value) == ("007", 0.5)
    recording(tmp_path / "in", "007")
    cli(*call)
    assert not workbook.exists()


@pytest.mark.slow
def test_patterns_are_expanded_and_a_real_name_wins(cli, tmp_path):
    folder, out = tmp_path / "take [2]", tmp_path / "out"
    for name in ("a[1]", "a1", DECOMPOSED):
        recording(folder, name)
    assert "3 of 3 done" in cli("fit", "td", folder / "*.PitchTier", "-o", out)
    assert files_meant(folder / "a[1].PitchTier") == [str(folder / "a[1].PitchTier")]
    assert Path(files_meant(folder / f"{COMPOSED}.PitchTier")[0]).is_file()
    assert "a1.td.synth.PitchTier" in cli("synth", out / "a1*.json", "-o", out)
    assert "matches 3 files" in cli("synth", out / "*.json", "-o", out, status=2)
    assert "No file matches" in cli("fit", "td", folder / "*.wav", "-o", out, status=1)


@pytest.mark.parametrize("apart", [False, True])
def test_pairing_minds_case_only_where_it_tells_recordings_apart(tmp_path, apart):
    labels = tmp_path / "grids" if apart else tmp_path
    labels.mkdir(exist_ok=True)
    for name in ("Anna", DECOMPOSED, "e", "E"):
        (tmp_path / f"{name}.wav").touch()
    for name in ("anna", COMPOSED.upper(), "e"):
        (labels / f"{name}.TextGrid").touch()
    jobs = find_jobs([tmp_path], None, labels if apart else None)
    found = {job.source.stem: [path.stem for path in job.labels if path.exists()] for job in jobs}
    assert (found["Anna"], found[DECOMPOSED], found["e"]) == (["anna"], [COMPOSED.upper()], ["e"])
    assert not found.get("E")


def test_both_spellings_of_an_accent_are_one_speaker_and_one_label(tmp_path):
    names = [f"{COMPOSED}_1", f"{DECOMPOSED}_2"]
    table = tmp_path / "who.csv"
    table.write_text(f"file,who\n{DECOMPOSED}_1,{DECOMPOSED}\n{COMPOSED}_2,{COMPOSED}\n", encoding="utf-8")
    for how in ("prefix", f"({DECOMPOSED})", f"{table}:who"):
        assert assign(names, how) == [COMPOSED] * 2
    tier = intervals(DECOMPOSED, [0, 1, 2], [COMPOSED, DECOMPOSED])
    assert syllable_labels(grid(tier), tier.intervals, [COMPOSED]) == [(COMPOSED,)] * 2


def test_a_name_from_a_mac_is_read_by_the_praat_of_windows(tmp_path, monkeypatch):
    read = objects.parselmouth.read
    monkeypatch.setattr(objects.parselmouth, "read", lambda name: read(unicodedata.normalize("NFC", name)))
    monkeypatch.setattr(objects, "_PRAAT_RESPELLS_NAMES", True)
    sound = sounds.read_sound(shutil.copyfile(SOUND, tmp_path / f"{DECOMPOSED}.wav"))
    sounds.write_wav(sound, tmp_path / f"{DECOMPOSED}2.wav")
    assert sounds.read_sound(tmp_path / f"{DECOMPOSED}2.wav").n_samples == read(str(SOUND)).n_samples
