"""What pyf0 made is known under any name, and what the user made is a recording under any name."""

import shutil
import warnings

import numpy as np
import parselmouth
import pytest
import soundfile
from support import buzz

import pyf0
from pyf0.corpus.discovery import find_jobs
from pyf0.praat.mark import is_marked_file, marked
from pyf0.praat.sounds import write_wav

MELODY = 150 * 2 ** (np.sin(np.linspace(0, 7, 16000)) / 4)


@pytest.fixture
def corpus(tmp_path):
    (tmp_path / "c").mkdir()
    for name, factor in (("a", 1), ("b", 1.3)):
        buzz(MELODY * factor).save(str(tmp_path / f"c/{name}.wav"), "WAV")
    return tmp_path / "c"


def found(*inputs):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        return [job.source.name for job in find_jobs(inputs)], [str(note.message) for note in notes]


def test_the_mark_moves_no_sample_by_more_than_a_step():
    samples = np.random.default_rng(1).uniform(-1, 1, 200)
    change = abs(marked(samples.copy()) - samples) * 32768
    assert 0.5 < change[:64].max() <= 1 and not change[64:].any()


@pytest.mark.parametrize("kind", ["WAV", "WAV_24", "AIFF", "FLAC", "NIST", "Sound"])
def test_a_saved_resynthesis_is_known_and_flagged(corpus, kind):
    fit, path = pyf0.fit("momel", corpus / "a.wav"), corpus / f"take3.{kind[:4].strip('_').lower()}"
    sound = pyf0.resynthesize(corpus / "a.wav", fit)
    if kind == "Sound":
        sound.save_as_binary_file(str(path := corpus / "take3.Sound"))
    else:
        sound.save(str(path), kind)
    names, notes = found(corpus)
    assert names == ["a.wav", "b.wav"] and len(notes) == 1 and "take3" in notes[0]
    with pytest.warns(pyf0.Pyf0Warning, match="pyf0 made this sound"):
        assert "own_sound" in pyf0.fit("momel", path).flags
    assert "own_sound" not in fit.flags


def test_scaling_against_clipping_keeps_the_mark_and_sets_none(tmp_path):
    loud = 3 * np.sin(np.arange(4000) / 10)
    write_wav(parselmouth.Sound(loud, 8000), tmp_path / "plain.wav")
    write_wav(parselmouth.Sound(marked(loud), 8000), tmp_path / "ours.wav")
    assert is_marked_file(tmp_path / "ours.wav") and not is_marked_file(tmp_path / "plain.wav")


def test_outputs_are_known_without_their_record_and_under_other_names(corpus, cli, tmp_path):
    a, b, out = corpus / "a.wav", corpus / "b.wav", tmp_path / "out"
    cli("fit", "momel", corpus, "-o", out, "--resynthesize", "-j", 1)
    cli("transfer", a, b, "-o", out / "transfer")
    cli("continuum", a, b, "-o", out / "steps", "--steps", 2)
    shutil.copytree(out, corpus / "shared", ignore=shutil.ignore_patterns(".pyf0"))
    shutil.copy(out / "a.momel.wav", corpus / "c.wav")
    shutil.copy(out / "a.momel.PitchTier", corpus / "d.PitchTier")
    assert found(corpus)[0] == found(corpus / "*.wav")[0] == ["a.wav", "b.wav"]


def test_stimuli_alone_are_measured_from_their_sound(corpus, cli, tmp_path):
    cli("continuum", corpus / "a.wav", corpus / "b.wav", "-o", tmp_path / "steps", "--steps", 2)
    jobs = find_jobs([tmp_path / "steps"])
    assert [job.source.suffix for job in jobs] == [".wav", ".wav"]
    with pytest.warns(pyf0.Pyf0Warning):
        assert pyf0.fit("momel", jobs[0].source).source.endswith(".wav")


@pytest.mark.parametrize("command", [["transfer"], ["continuum", "--steps", 2]])
def test_outputs_without_a_mark_are_known_too(corpus, cli, command):
    cli(*command, corpus / "a.wav", corpus / "b.wav", "-o", corpus / "out")
    for sound in (corpus / "out").glob("*.wav"):
        soundfile.write(sound, soundfile.read(sound)[0] / 2, 16000)
        assert not is_marked_file(sound)
    assert found(corpus)[0] == found(corpus / "*.wav", corpus / "out/*.wav")[0] == ["a.wav", "b.wav"]


def test_a_users_files_are_recordings_whatever_they_are_called(corpus):
    (corpus / "a.wav").rename(corpus / "s01.synth.wav")
    (corpus / "b.wav").rename(corpus / "interview.am.wav")
    pyf0.save_fit(pyf0.fit("am", corpus / "interview.am.wav"), corpus / "interview.am.json")
    rows = "".join(f"{frame / 100}\t{120 + frame}\n" for frame in range(60))
    for name in ("x.contours.tsv", "comparison1.tsv"):
        (corpus / name).write_text("time\tf0\n" + rows)
    assert found(corpus) == (["comparison1.tsv", "interview.am.wav", "s01.synth.wav", "x.contours.tsv"], [])


def test_tracks_count_once_and_are_fitted_where_they_are_asked_for(corpus, cli):
    cli("pitch", corpus, "-o", corpus / "tracks", "-j", 1)
    assert found(corpus / "tracks") == (["a.PitchTier", "b.PitchTier"], [])
    (corpus / "a.wav").rename(corpus / "renamed.wav")
    assert found(corpus)[0] == ["b.wav", "renamed.wav"]
