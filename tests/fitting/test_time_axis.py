"""Sound, labels and F0 on one time axis. The voice is made here, so its true times are known."""

import warnings
from types import SimpleNamespace

import numpy as np
import parselmouth
import pytest
import soundfile
from scipy.signal import correlate

import pyf0
from pyf0.core.contour import Contour
from pyf0.core.options import resolve
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.corpus.apply_corrections import corrections_for
from pyf0.corpus.corrections import CorrectedTrack
from pyf0.fitting.inputs import INPUT_OPTIONS, load, read_mono

LENGTH, ONSET, OFFSET = 1.537, 0.25, 1.25
TIMES = np.arange(154) / 100


def melody(times):
    return np.where((times > ONSET) & (times < OFFSET), 180 + 40 * np.sin(9 * times**2), 0)


def voice(rate=16000):
    hz = melody(np.arange(round(LENGTH * rate)) / rate)
    phase = 2 * np.pi * np.cumsum(hz) / rate
    return 0.2 * sum(np.sin(n * phase) / n for n in range(1, 9)) * (hz > 0)


def grid(start=0.0, length=LENGTH):
    words = (Interval(start + ONSET, start + 0.7, "a b"), Interval(start + 0.7, start + OFFSET, "c"))
    return Annotation((IntervalTier("words", words),), start, start + length)


def loaded(source, labels=False, pitch=None):
    return load(source, labels, pitch, resolve(INPUT_OPTIONS, {}))


def encoded(path, codec, rate, **options):
    av = pytest.importorskip("av")
    with av.open(str(path), "w", options=options) as file:
        stream = file.add_stream(codec, rate=rate, layout="mono")
        stream.bit_rate = 48000
        frame = av.AudioFrame.from_ndarray(voice(rate)[None].astype("f4"), format="flt", layout="mono")
        frame.rate, frame.pts = rate, 0
        file.mux([*stream.encode(frame), *stream.encode()])
    return path


def lateness(sound):
    rate = round(sound.sampling_frequency)
    return (correlate(sound.samples[:], voice(rate)).argmax() - voice(rate).size + 1) / rate


def error_hz(contour):
    voiced = contour.only_voiced()
    return np.median(abs(voiced.hz - melody(voiced.times)))


@pytest.mark.parametrize(
    ("name", "codec", "rate", "options"),
    [
        *(("a.mp3", "libmp3lame", rate, {}) for rate in (8000, 16000, 44100)),
        *(("a.mp3", "libmp3lame", rate, {"write_xing": "0"}) for rate in (16000, 44100)),
        ("a.aac", "aac", 16000, {}),
        ("a.m4a", "aac", 44100, {}),
        *(("a.wma", "wmav2", rate, {}) for rate in (16000, 44100)),
        ("a.opus", "libopus", 48000, {}),
    ],
)
def test_a_compressed_sound_lies_under_the_labels_of_its_original(tmp_path, name, codec, rate, options):
    path = encoded(tmp_path / name, codec, rate, **options)
    recording = loaded(path, grid())
    assert lateness(recording.sound) == 0
    assert lateness(read_mono(path, None, [], like=recording.utterance.contour)) == 0


@pytest.fixture
def mp3(tmp_path):
    return encoded(tmp_path / "a.mp3", "libmp3lame", 16000)


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "a.wav", voice(), 16000)
    return tmp_path / "a.wav"


def test_an_aligner_s_rounded_length_is_that_of_the_original(mp3):
    assert lateness(loaded(mp3, grid(length=round(LENGTH, 2))).sound) == 0


def test_a_grid_made_in_praat_keeps_praat_s_reading(mp3):
    praats = parselmouth.Sound(str(mp3))
    np.testing.assert_array_equal(loaded(mp3, grid(length=praats.xmax)).sound.samples, praats.values[0])


def test_other_programs_labels_hold_through_refit_and_resynthesis(mp3):
    mp3.with_suffix(".txt").write_text("0.25\t0.7\ta\n0.7\t1.25\tb\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = pyf0.fit("momel", mp3)
        assert error_hz(fit.measured) < 1
        assert error_hz(pyf0.refit(fit, mp3).measured) < 1
        assert pyf0.resynthesize(mp3, fit).duration == pytest.approx(LENGTH, abs=1e-4)


def test_a_pitch_made_in_praat_moves_to_the_labels_reading(mp3):
    utterance = loaded(mp3, grid(), parselmouth.Sound(str(mp3)).to_pitch()).utterance
    assert error_hz(utterance.contour) < 1
    assert not utterance.tracked


def test_corrections_made_on_praat_s_reading_follow_the_labels(mp3):
    track = CorrectedTrack(loaded(mp3).utterance.contour)
    of = SimpleNamespace(channel=None, recording="sum", name="a")
    stored = SimpleNamespace(model="", of=of, is_exact=True, track=lambda: track)
    job = SimpleNamespace(corrections=[stored], sound=mp3, recording=mp3, checksum="sum", pitch=None)
    moved = corrections_for(job, None, loaded(mp3, grid()).utterance.contour).track
    assert error_hz(moved.contour) < 1 < error_hz(track.contour)


@pytest.mark.parametrize("start", [0.3, 12.3])
def test_a_grid_and_a_pitch_with_preserved_times_move_to_the_sound(wav, start):
    pitch = parselmouth.Sound(voice(), 16000, start).to_pitch()
    utterance = loaded(wav, grid(start), pitch).utterance
    assert utterance.annotation.tiers[0].intervals[0].start == pytest.approx(ONSET)
    assert error_hz(utterance.contour) < 1
    assert read_mono(wav, None, [], like=loaded(pitch).utterance.contour).xmin == pytest.approx(start)


def test_a_grid_of_a_part_of_the_sound_stays(wav):
    assert loaded(wav, grid(0.1, 1.3)).utterance.annotation.start == 0.1


@pytest.mark.parametrize("origin", [0, ONSET])
@pytest.mark.parametrize("first", ["a_b", "respelt"])
def test_prosodypro_s_times_start_at_the_first_label(tmp_path, origin, first):
    rows = [
        f"{first if time < 0.7 else 'c'}\t{time - origin:.4f}\t{200 + time}\n" for time in TIMES[25:125:3]
    ]
    path = tmp_path / "a.actutimenormf0"
    path.write_text("rowLabel\tActualTime\tF0\n" + "".join(rows))
    np.testing.assert_allclose(loaded(path, grid()).utterance.contour.times, TIMES[25:125:3])


@pytest.mark.parametrize(("count", "lag"), [(141, 0.064), (153, 0)])
def test_penn_s_frames_are_centred_with_and_without_padding(wav, count, lag):
    path = wav.with_suffix(".csv")
    rows = [f"{hz or 100},{0.5 * (hz > 0)}\n" for hz in melody(TIMES[:count] + lag)]
    path.write_text("time,pitch,periodicity\n" + "".join(f"{n / 100},{row}" for n, row in enumerate(rows)))
    assert error_hz(loaded(wav, False, path).utterance.contour) < 0.1


def test_compare_s_repeated_last_time_is_dropped(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("frameTime;F0final_sma\n" + "".join(f"{time};200\n" for time in [*TIMES, TIMES[-1]]))
    np.testing.assert_allclose(loaded(path).utterance.contour.times, TIMES + 0.03)


@pytest.mark.parametrize(("shift", "said"), [(0.03, "30 ms later"), (-0.2, "200 ms earlier"), (0.008, None)])
def test_shifted_f0_is_flagged_with_the_size_of_the_shift(wav, shift, said):
    given = Contour.of(TIMES, melody(TIMES - shift))
    texts = [each.text for each in loaded(wav, False, given).utterance.findings if each.flag == "shifted_f0"]
    assert said in texts[0] if said else not texts
