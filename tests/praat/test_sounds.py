import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from support import SOUND, buzz, semitones

import pyf0


def glide(rate=16000, start=0.0):
    return buzz(np.linspace(110, 170, rate), rate, start)


def assert_is_the_glide(contour, start=0.0, cents=10):
    times = np.linspace(0.15, 0.85, 20)
    assert semitones(contour.at(times + start), 110 + 60 * times) == pytest.approx(0, abs=cents / 100)


@pytest.mark.parametrize(
    ("name", "rate", "subtype"),
    [
        ("a.wav", 8000, "PCM_16"),
        ("a.WAV", 96000, "PCM_24"),
        ("a.wav", 44100, "FLOAT"),
        ("a.flac", 22050, "PCM_24"),
        ("a.aiff", 48000, "PCM_16"),
        ("a.ogg", 16000, "VORBIS"),
        ("a.mp3", 44100, None),
    ],
)
def test_formats_and_rates(tmp_path, name, rate, subtype):
    soundfile.write(tmp_path / name, glide(rate).values[0], rate, subtype)
    # An MP3 encoder delays the sound by some tens of milliseconds.
    assert_is_the_glide(pyf0.track_pitch(tmp_path / name), cents=60 if name.endswith("mp3") else 10)


def test_a_cut_out_sound_keeps_its_times():
    fit = pyf0.fit("momel", glide(start=12.5))
    assert_is_the_glide(fit.measured, 12.5)
    assert (
        call(pyf0.to_pitch_tier(fit), "Get start time")
        == pyf0.to_textgrid(fit).xmin
        == pyf0.resynthesize(glide(start=12.5), fit).xmin
        == 12.5
    )


def test_stereo_channels_can_be_chosen_and_never_cancel():
    left = glide().values[0]
    assert_is_the_glide(
        pyf0.track_pitch((np.column_stack([buzz(np.full(16000, 300.0)).values[0], left]), 16000), channel=2)
    )
    with pytest.warns(pyf0.Pyf0Warning, match="cancel"):
        assert_is_the_glide(pyf0.track_pitch(parselmouth.Sound([left, -left], 16000)))
    with pytest.raises(pyf0.Pyf0Error, match="no channel 3"):
        pyf0.track_pitch(glide(), channel=3)


def test_the_user_s_f0_is_used_as_given():
    pitch = parselmouth.Sound(str(SOUND)).to_pitch()
    given = pitch.selected_array["frequency"]
    for fit in (pyf0.fit("momel", pitch), pyf0.fit("momel", SOUND, pitch=call(pitch, "Down to PitchTier"))):
        assert fit.measured.only_voiced().hz == pytest.approx(given[given > 0])


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros(16000), "Nothing is voiced"),
        (np.diff(np.random.default_rng(0).normal(0, 0.1, 16000)), "voiced between"),
        (glide().values[0, :160], "too short: it lasts 10 ms"),
        (np.where(np.arange(16000) == 8000, np.nan, 0.1), "at 0.500 s is not a number"),
    ],
    ids=["silence", "whisper", "10 ms", "NaN"],
)
def test_unusable_sounds_get_a_clear_message(samples, cause):
    with pytest.raises(pyf0.Pyf0Error, match=cause):
        pyf0.fit("fujisaki", (samples, 16000))


@pytest.mark.parametrize(("length", "cause"), [(0, "empty"), (20, "damaged"), (50000, "cut short")])
def test_a_truncated_file_is_refused(tmp_path, length, cause):
    (tmp_path / "a.wav").write_bytes(SOUND.read_bytes()[:length])
    with pytest.raises(pyf0.Pyf0Error, match=f"a.wav: .*{cause}"):
        pyf0.fit("fujisaki", tmp_path / "a.wav")
