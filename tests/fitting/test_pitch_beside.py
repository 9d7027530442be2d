"""The Pitch beside a sound is used on every route, unless it is of another take."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth
import pytest
from support import buzz

import pyf0
from pyf0.core.contour import Contour
from pyf0.corpus.discovery import find_jobs
from pyf0.formats.praat_text import format_pitch_tier

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
TIMES = np.arange(24000) / 16000


def take(seed):
    """The same tune each time, with the small wobbles of a voice."""
    random = np.random.default_rng(seed)
    wobble = np.interp(TIMES, np.linspace(0, 1.5, 90), random.normal(0, 0.6, 90))
    return buzz(150 * 2 ** ((3 * np.sin(5 * TIMES + seed / 4) + wobble) / 12))


@pytest.fixture
def sound(tmp_path):
    take(1).save(str(tmp_path / "a.wav"), "WAV")
    return tmp_path / "a.wav"


def put_beside(sound, contour):
    sound.with_suffix(".PitchTier").write_text(format_pitch_tier(contour))


def source_of(fit):
    return Path(fit.source).suffix


def test_every_route_finds_the_pitch(sound):
    take(1).to_pitch().save(str(pitch := sound.with_suffix(".Pitch")))
    for inputs in ([sound], [sound.parent], [sound.parent / "*.wav"], [sound, pitch]):
        assert [(job.source, job.pitch) for job in find_jobs(inputs)] == [(sound, pitch)]
        assert find_jobs(inputs, wanted="sounds")[0].pitch is None
    assert source_of(pyf0.fit("momel", sound)) == ".Pitch"
    assert source_of(pyf0.fit("momel", sound, track_afresh=True)) == ".wav"


def test_tracking_and_refitting_pass_over_it(sound):
    fit, track = pyf0.fit("momel", sound), pyf0.track_pitch(sound)
    put_beside(sound, Contour.of(track.times, track.hz * 2, track.start, track.end))
    np.testing.assert_array_equal(pyf0.track_pitch(sound).hz, track.hz)
    assert source_of(pyf0.refit(fit, sound)) == ".wav"
    given = pyf0.fit("momel", sound)
    assert source_of(pyf0.refit(given, sound)) == ".PitchTier"
    assert source_of(pyf0.refit(given, sound, track_afresh=True)) == ".wav"


@pytest.mark.slow
def test_the_shell_tracks_afresh_on_request(sound, cli, tmp_path):
    take(1).to_pitch().save(str(sound.with_suffix(".Pitch")))
    for flags, source in (((), ".Pitch"), (("--track-afresh",), ".wav")):
        cli("fit", "momel", sound, "-o", tmp_path / "out", *flags)
        assert source_of(pyf0.load_fit(tmp_path / "out/a.momel.json")) == source


@pytest.mark.slow
def test_pitch_leaves_an_edited_track_alone(sound, cli):
    cli("pitch", sound, "-o", sound.parent)
    track = sound.with_suffix(".PitchTier")
    assert find_jobs([sound])[0].pitch == track
    put_beside(sound, Contour.of([0.2, 1.2], [100, 200], 0, 1.5))
    edited = track.read_bytes()
    cli("pitch", sound, "-o", sound.parent, "--pitch-floor", 70, status=1)
    assert track.read_bytes() == edited


def test_another_take_of_the_same_length_is_flagged(sound):
    earlier = pyf0.track_pitch(take(2))
    put_beside(sound, earlier)
    found, named = pyf0.fit("momel", sound), pyf0.fit("momel", sound, pitch=sound.with_suffix(".PitchTier"))
    assert (source_of(found), source_of(named)) == (".wav", ".PitchTier")
    assert "other_take" in found.flags and "other_take" in named.flags


def test_the_other_channels_pitch_is_not_used_despite_crosstalk(tmp_path):
    first, second = take(1).values[0] * (TIMES < 0.75), take(9).values[0] * (TIMES > 0.75)
    both = parselmouth.Sound(np.array([first + second / 8, second + first / 8]), 16000)
    both.save(str(sound := tmp_path / "a.wav"), "WAV")
    put_beside(sound, pyf0.track_pitch((first, 16000)))
    assert [source_of(pyf0.fit("momel", sound, channel=n)) for n in (1, 2)] == [".PitchTier", ".wav"]


@pytest.mark.parametrize(
    "change",
    [
        lambda f0: replace(f0, hz=f0.hz * 1.3),
        lambda f0: replace(f0, hz=100 * (f0.hz / 150) ** 1.6),
        lambda f0: replace(f0, hz=np.where(f0.times < 1.1, 300 - 100 * f0.times, f0.hz / 2)),
        lambda f0: replace(f0, hz=np.round(200 + 50 * np.cos(9 * f0.times))),
        lambda f0: f0.only(slice(None, None, 12)),
        lambda f0: Contour.of([0.1, 0.5, 0.9], [300, 90, 250], 0, 1),
    ],
    ids=["scaled", "expanded", "redrawn", "drawn in whole hertz", "stylised", "typed"],
)
def test_what_the_user_made_of_this_sound_is_used(sound, change):
    put_beside(sound, change(replace(pyf0.track_pitch(sound), confidence=None, faintness=None)))
    fit = pyf0.fit("momel", sound)
    assert source_of(fit) == ".PitchTier" and "other_take" not in fit.flags


@pytest.mark.slow
def test_a_sound_whose_pitch_is_passed_over_gets_its_speakers_range(sound, tmp_path):
    put_beside(sound, pyf0.track_pitch(take(2)))
    ranges = []
    for afresh in (False, True):
        out = tmp_path / f".out{afresh}"
        (row,) = pyf0.fit_corpus("momel", sound, out, speakers="one", track_afresh=afresh, jobs=1)
        ranges.append((row["pitch_floor"], row["pitch_top"], (out / "momel.speakers.tsv").read_text()))
    assert ranges[0] == ranges[1]
