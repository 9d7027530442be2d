"""pyf0 align finds each text, and puts its words where another aligner put those of the examples."""

import json
import shutil

import numpy as np
import parselmouth
import pytest
from support import ROOT, grid, intervals, save_grid

import pyf0
from pyf0.cli import main
from pyf0.fitting.inputs import read_annotation

pytestmark = pytest.mark.slow

SPEECH = ROOT / "examples/speech"
SAID = dict(line.split("\t") for line in (ROOT / "examples/sentences.txt").read_text().splitlines())
COLD, YOUNG = SAID["cold_hearted"], SAID["young_man"]


def words(path, tier="words"):
    return [part for part in read_annotation(path, []).find(tier).intervals if part.label]


def assert_like_example(found, name, offset=0.0):
    known = words(SPEECH / f"{name}.TextGrid")
    assert [part.label.lower() for part in found] == [part.label for part in known]
    assert np.median([abs(a.start - offset - b.start) for a, b in zip(found, known, strict=True)]) < 0.04


def align(folder, output, **options):
    return {row["file"]: row for row in pyf0.align_corpus(folder, output, language="en", jobs=1, **options)}


@pytest.fixture
def sounds(tmp_path):
    (tmp_path / "in").mkdir()
    shutil.copy(SPEECH / "cold_hearted.wav", tmp_path / "in/anna_01.wav")
    shutil.copy(SPEECH / "young_man.wav", tmp_path / "in/anna_02.wav")
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("files", "option"),
    [
        ({"anna_01.txt": COLD, "anna_02.lab": YOUNG}, None),
        ({"table.csv": f"file,text\nanna_01,{COLD}\nanna_02,{YOUNG}\n"}, "conditions"),
        ({"list.txt": f"1. {COLD}\n2. {YOUNG}\n"}, "sentences"),
    ],
)
def test_texts_of_sentences(files, option, sounds, tmp_path, recwarn):
    for name, text in files.items():
        (sounds / name).write_text(text)
    rows = align(sounds, tmp_path / "out", **({option: str(sounds / name)} if option else {}))
    assert [(row["status"], row["flags"]) for row in rows.values()] == [("ok", "")] * 2
    assert_like_example(words(tmp_path / "out/anna_01.TextGrid"), "cold_hearted")
    assert_like_example(words(tmp_path / "out/anna_02.TextGrid"), "young_man")
    assert not [str(each.message) for each in recwarn if "Skipped" in str(each.message)]


@pytest.fixture
def long_sound(tmp_path):
    """Both examples in one sound. Gives its path, where the second starts, and its end."""
    parts = [parselmouth.Sound(str(SPEECH / f"{name}.wav")) for name in SAID]
    (tmp_path / "in").mkdir()
    parselmouth.Sound.concatenate(parts).save(str(tmp_path / "in/long.wav"), "WAV")
    return tmp_path / "in/long.wav", parts[0].duration, parts[0].duration + parts[1].duration


@pytest.mark.parametrize("ending", [".txt", ".srt", ".json", ".TextGrid"])
def test_texts_of_a_long_recording(ending, long_sound, tmp_path):
    sound, second, end = long_sound
    cues = [(0, second + 0.6, COLD), (second + 0.6, end, YOUNG)]  # parted within a word, as Whisper does
    texts = {
        ".txt": f"{COLD}\n{YOUNG}",
        ".srt": "\n\n".join(f"00:00:{a:06.3f} --> 00:00:{b:06.3f}\n{text}" for a, b, text in cues),
        ".json": json.dumps({"segments": [{"start": a, "end": b, "text": text} for a, b, text in cues]}),
    }
    if ending in texts:
        sound.with_suffix(ending).write_text(texts[ending])
    else:
        save_grid(sound.with_suffix(ending), grid(intervals("said", [0, second, end], [COLD, YOUNG])))
    align(sound, tmp_path / "out")
    found = words(tmp_path / "out/long.TextGrid")
    assert_like_example(found[:14], "cold_hearted")
    assert_like_example(found[14:], "young_man", second)
    assert found[15].end < second + 0.7


def test_speakers_are_aligned_alone_and_the_users_textgrid_stays(long_sound):
    sound, second, end = long_sound
    edges, own = [0, second, end], sound.with_suffix(".TextGrid")
    save_grid(own, grid(intervals("Anna", edges, [COLD, ""]), intervals("Ben", edges, ["", YOUNG])))
    before = own.read_bytes()
    for _ in range(2):
        assert align(sound.parent, sound.parent)["long"]["textgrid"] == "long.aligned.TextGrid"
    assert own.read_bytes() == before and len(list(sound.parent.glob("*.TextGrid"))) == 2
    assert_like_example(words(sound.with_suffix(".aligned.TextGrid"), "Ben - words"), "young_man", second)


def test_a_run_in_the_sounds_own_folder_is_resumed_until_a_text_changes(sounds, capfd):
    def printed():
        main(["align", str(sounds), "-o", str(sounds), "--language", "en", "-j", "1"])
        return "".join(capfd.readouterr())

    (sounds / "anna_01.txt").write_text(COLD)
    (sounds / "anna_02.txt").write_text(YOUNG)
    assert "earlier run" not in printed()
    again = printed()
    assert "2 of 2 done (2 by an earlier run)" in again and "Skipped" not in again
    (sounds / "anna_02.txt").write_text("She sells purple shoes by the busy kitchen.")
    assert printed().count("Flag wrong_text") == 1
    assert words(sounds / "anna_02.TextGrid")[0].label == "She"


def test_each_bad_recording_gets_one_message(sounds, tmp_path):
    (sounds / "anna_01.txt").write_text("")
    parselmouth.Sound(np.zeros(16000), 16000).save(str(sounds / "quiet.wav"), "WAV")
    (sounds / "quiet.txt").write_text(YOUNG)
    errors = {name: row["error"] for name, row in align(sounds, tmp_path / "out").items()}
    assert "anna_01.txt: The text is empty" in errors["anna_01"]
    assert "anna_02.wav: It has no text" in errors["anna_02"]
    assert "quiet.wav: The sound is silent" in errors["quiet"]


def test_an_unknown_language_stops_the_run(sounds, tmp_path):
    with pytest.raises(pyf0.Pyf0Error, match="Elvish"):
        pyf0.align_corpus(sounds, tmp_path / "out", language="Elvish")
    assert not (tmp_path / "out").exists()
