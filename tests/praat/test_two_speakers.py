"""Two speakers on two channels are not mixed unasked."""

from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile

import pyf0
from pyf0.corpus.corrections import CorrectedTrack, Identity, save_track
from pyf0.formats.files import checksum
from pyf0.praat.long_sounds import LongSound
from pyf0.praat.sounds import sound_in
from pyf0.praat.two_speakers import channels_of_two_speakers

RATE = 16000
FOLDER = Path(__file__).parents[2] / "examples/speech"
A, B = (
    np.resize(parselmouth.Sound(str(FOLDER / name)).resample(RATE).values[0], 3 * RATE)
    for name in ("young_man.wav", "cold_hearted.wav")
)
FIRST, SECOND = np.concatenate([A, 0 * B]), np.concatenate([0 * A, B])
TURNS = np.array([FIRST + SECOND / 5, SECOND + FIRST / 5]) / 2
NOISE = np.random.default_rng(0).normal(0, A.std(), A.size)


@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        (TURNS, (1, 2)),
        ([A + B / 20, B + A / 20], (1, 2)),
        ([0 * FIRST, FIRST, SECOND], (2, 3)),
        ([A, A / 10], None),
        ([A, -A], None),
        ([A, np.roll(A, 300)], None),
        ([A, 0 * A], None),
        ([A, NOISE], None),
        ([A, 0.1 * np.sin(2 * np.pi * 100 * np.arange(A.size) / RATE)], None),
    ],
    ids=["turns", "overlap", "three", "panned", "opposite", "delayed", "silent", "noise", "hum"],
)
def test_only_different_speakers_are_found(channels, expected):
    assert channels_of_two_speakers(parselmouth.Sound(np.array(channels), RATE)) == expected


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["wav", "ogg"])
def test_a_second_speaker_late_in_a_long_recording_is_found(tmp_path, ending):
    with soundfile.SoundFile(path := tmp_path / f"a.{ending}", "w", RATE, 2) as file:
        for part in [TURNS[:, : A.size]] * 45 + [TURNS] * 3:
            file.write(part.T)
    assert isinstance(sound := sound_in(path), LongSound)
    assert channels_of_two_speakers(sound) == (1, 2)


@pytest.fixture
def talk(tmp_path):
    soundfile.write(tmp_path / "talk.wav", TURNS.T, RATE)
    return tmp_path / "talk.wav"


@pytest.mark.slow
def test_tracking_and_resynthesis_ask_for_a_channel(talk, tmp_path, cli):
    assert "--channel 1 or --channel 2" in cli("pitch", talk, "-o", tmp_path / "out", status=1)
    fit = pyf0.make_fit("momel", {"targets": [{"time": 0.2, "hz": 100}, {"time": 5, "hz": 140}]})
    with pytest.raises(pyf0.Pyf0Error, match="different speakers"):
        pyf0.resynthesize(talk, fit)


@pytest.mark.slow
def test_a_track_corrected_on_the_mixed_channels_still_holds(talk, tmp_path, cli):
    times = np.arange(0.1, 5.9, 0.01)
    corrected = CorrectedTrack(pyf0.Contour.of(times, 333 + 5 * np.sin(times), 0, 6))
    (tmp_path / "out/corrections").mkdir(parents=True)
    save_track(
        tmp_path / "out/corrections/talk.track.json", Identity(checksum(talk), None, "talk"), corrected
    )
    for options, is_used in (((), True), (("--channel", 1), False)):
        cli("fit", "momel", talk, "-o", tmp_path / "out", *options)
        measured = pyf0.load_fit(tmp_path / "out/talk.momel.json").measured
        assert (np.nanmedian(measured.hz) > 320) == is_used
