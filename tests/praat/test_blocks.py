"""A sound that stays in its file gives what it gives when held whole. Here seconds count as long."""

import tempfile
import threading
from dataclasses import replace

import numpy as np
import parselmouth
import pytest
import soundfile
from voices import RATE, hum, mixed, sentence, wrong_share

import pyf0
from pyf0.core import samples
from pyf0.core.options import pick
from pyf0.fitting.inputs import INPUT_OPTIONS, load, read_mono
from pyf0.fitting.resynthesis import plan_resynthesis, run_resynthesis
from pyf0.fitting.voice import voice_of
from pyf0.pictures import sound as drawing
from pyf0.praat import resynthesis, scratch, sounds
from pyf0.praat.long_sounds import LongSound
from pyf0.praat.mono import Mono
from pyf0.praat.sound_files import source
from pyf0.runtime import progress, threads
from pyf0.runtime.cores import using_cores
from pyf0.tracking import autocorrelation, candidates, faults
from pyf0.tracking.hum import remove_hum
from pyf0.tracking.signals import TrackedSignal, loud_power

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
# 19 s, which is over one block; the later sentences are fainter.
SPEECH = np.outer(np.geomspace(1, 0.2, 8), sentence()[0]).ravel()
HZ = np.tile(sentence()[1], 8)


@pytest.fixture
def become_long(monkeypatch):
    def become():
        monkeypatch.setattr(samples, "_MOST_SHORT", 20_000)
        monkeypatch.setattr(source, "MOST_HELD", 100_000)  # so that nothing can read it whole unnoticed
        monkeypatch.setattr(autocorrelation, "_PIECE", 2.0)
        monkeypatch.setattr(resynthesis, "_PIECE", 2.0)

    return become


def saved(path, sound=SPEECH, subtype=None):
    soundfile.write(path, sound, RATE, subtype)
    return path


def loaded(path, **options):
    return load(path, False, None, pick(INPUT_OPTIONS, options))


@pytest.mark.parametrize("ending", ["wav", "flac", "ogg", "mp3", "Sound"])
def test_any_range_holds_the_samples_that_are_there(tmp_path, become_long, ending):
    path, stereo = tmp_path / f"a.{ending}", np.column_stack([SPEECH, 0.5 * np.roll(SPEECH, 3)])[:150_000]
    if ending == "Sound":
        parselmouth.Sound(stereo.T, RATE, 7.0).save_as_binary_file(str(path))
    else:
        saved(path, stereo)
    whole = (
        parselmouth.Sound(soundfile.read(path)[0].T, RATE) if ending == "ogg" else parselmouth.read(str(path))
    )
    become_long()
    assert isinstance(sounds.sound_in(path), LongSound)
    for channel, expected in ((None, whole.values.mean(axis=0)), (2, whole.values[1])):
        sound = read_mono(path, channel, [])
        assert (sound.xmin, sound.xmax, sound.x1) == pytest.approx((whole.xmin, whole.xmax, whole.x1))
        for part in (slice(140_000, None), slice(70_001, 135_000), slice(2000, 9000), slice(5, 5)):
            np.testing.assert_allclose(
                sound.samples[part], expected[part], atol=2e-4 * (ending == "mp3") + 1e-7
            )


def test_joined_mp3s_are_not_cut_short(tmp_path, become_long):
    path = saved(tmp_path / "a.mp3", SPEECH[:40_000])
    path.write_bytes(path.read_bytes() * 2)
    become_long()
    assert read_mono(path, None, []).n_samples > 80_000


def test_channels_that_cancel_late_in_the_file_are_noticed(tmp_path, become_long):
    late = SPEECH * (np.arange(SPEECH.size) > 200_000)
    path, notes = saved(tmp_path / "a.wav", np.column_stack([-0.9 * late, late])), []
    become_long()
    read_mono(path, None, notes)
    assert "channel 2 was used" in notes[0]


def test_the_track_is_that_of_the_whole_on_any_number_of_cores(tmp_path, become_long, monkeypatch):
    path = saved(tmp_path / "a.wav", mixed(SPEECH, hum(SPEECH.size, 50.1, drift=0.8), 15) + 0.01)
    with using_cores(1):
        whole = loaded(path).utterance
    become_long()
    monkeypatch.setattr(threads, "_LEAST_ITEMS", 1)
    with using_cores(3):
        parts = loaded(path).utterance
    assert wrong_share(parts.contour, HZ) < 0.02
    np.testing.assert_array_equal(parts.contour.hz, whole.contour.hz)
    np.testing.assert_array_equal(parts.contour.confidence, whole.contour.confidence)
    np.testing.assert_array_equal(parts.power.band_db, whole.power.band_db)
    assert parts.notes == whole.notes
    assert "Mains hum" in parts.notes[0]


def test_drifting_hum_leaves_no_seam(become_long):
    become_long()
    humming = mixed(SPEECH, hum(SPEECH.size, 60.2, drift=1.0), 10)
    signal = TrackedSignal.of(Mono.starting(humming, RATE))
    assert isinstance(signal.samples, scratch.Scratch)
    with using_cores(2):
        remove_hum(signal, loud_power(signal))
    left = (signal.samples[:] - SPEECH).reshape(-1, RATE // 5).std(axis=1)
    assert left.max() < 0.2 * (humming - SPEECH).std()


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"silence_threshold": 0.4, "time_step": 0.0073}])
def test_praat_s_tracker_finds_in_pieces_what_it_finds_in_the_whole(tmp_path, become_long, options):
    path = saved(tmp_path / "a.wav")
    whole = loaded(path, tracker="praat", **options).utterance.contour
    become_long()
    parts = loaded(path, tracker="praat", **options).utterance.contour
    np.testing.assert_allclose(parts.times, whole.times, atol=1e-4)
    assert np.mean(parts.voiced != whole.voiced) < 0.003
    assert np.nanpercentile(abs(parts.hz - whole.hz), 99) < 0.1


def test_every_frame_gets_its_own_candidates(become_long):
    become_long()
    times = np.arange(0.005, 9.6, 0.01)
    sound = Mono.starting(SPEECH[: SPEECH.size // 2], RATE)
    hz, _ = candidates.rival_candidates(sound, pyf0.Contour.of(times, np.zeros(times.size)))
    truth = HZ[(times * RATE).astype(int)]
    assert np.mean((abs(hz - truth[:, None]) < 1).any(axis=1)[truth > 0]) > 0.9


def test_clipping_is_found_across_a_border_of_blocks():
    sound = np.zeros(4 * samples.BLOCK + 9)
    for block, lead in enumerate(range(4), 1):
        sound[block * samples.BLOCK - lead :][:3] = 1
    (finding,) = faults.clipping(Mono.starting(sound, RATE))
    assert len(finding.spans) == 4


def test_a_resynthesis_in_pieces_has_the_melody_and_keeps_the_pauses(tmp_path, become_long):
    path = saved(tmp_path / "a.wav", SPEECH + 0.02, "FLOAT")
    targets = [{"time": 0.0, "hz": 110}, {"time": 19.2, "hz": 190}]
    fit = replace(pyf0.make_fit("momel", {"targets": targets}), start=0.0, end=19.2)
    voice = voice_of(loaded(path))
    pulses = voice.pulses
    become_long()
    voice = replace(voice, sound=read_mono(path, None, []))
    np.testing.assert_allclose(voice.pulses, pulses, atol=1e-5)
    sounds.write_wav(run_resynthesis(voice, plan_resynthesis(fit, voice)), tmp_path / "b.wav")
    result = soundfile.read(tmp_path / "b.wav")[0]
    melody = pyf0.synthesize(fit, np.arange(HZ.size) / RATE) * (HZ > 0)
    assert wrong_share(pyf0.track_pitch(tmp_path / "b.wav"), melody) < 0.02
    pauses = np.arange(HZ.size) / RATE % 2.4
    assert abs(result - SPEECH)[(pauses < 0.25) | (pauses > 2.25)].max() < 1e-4


def test_a_picture_reads_in_blocks():
    sizes = []
    noise = np.random.default_rng(0).normal(size=3 * samples.BLOCK)
    lazy = samples.OnDemand(noise.size, lambda a, b: sizes.append(b - a) or noise[a:b])
    signal = drawing.Signal(lazy, RATE, 0.0)
    _, line = drawing.waveform(signal, 0, 99, 96)
    np.testing.assert_array_equal(line[1::2], noise.reshape(96, -1).max(axis=1))
    assert signal.peak(0, 99) == abs(noise).max()
    assert drawing.darkness(signal, -1, 50, 5000, 96)[:, 2:-2].max(axis=0).min() > 0.8
    assert max(sizes) < 1.1 * samples.BLOCK


def test_a_stop_ends_the_threads_soon():
    done, before = [], threading.active_count()

    def stop():
        raise KeyboardInterrupt

    with using_cores(2), progress.listening(progress.Listener(stop)), pytest.raises(KeyboardInterrupt):
        list(threads.side_by_side(done.append, range(1000), "Tracking"))
    assert len(done) < 10
    assert threading.active_count() == before


def test_what_goes_wrong_with_a_long_file_is_said(tmp_path, become_long, monkeypatch):
    become_long()
    path = saved(tmp_path / "a.wav", np.r_[SPEECH, np.nan], "FLOAT")
    with pytest.raises(pyf0.Pyf0Error, match=r"a.wav: The sample at 19.200 s is not a number"):
        loaded(path)
    sound = read_mono(saved(path), None, [])
    with pytest.raises(pyf0.Pyf0Error, match="must be held whole"):
        sound.whole()
    saved(path, SPEECH[9:])
    with pytest.raises(pyf0.Pyf0Error, match=r"a.wav: The file changed"):
        sound.samples[:5]
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(pyf0.Pyf0Error, match=r"a.wav: A long sound needs a temporary file.*gone"):
        loaded(path)
