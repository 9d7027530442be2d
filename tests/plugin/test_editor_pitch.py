"""The editor's Pitch tab, on a voice whose every pulse is known."""

import numpy as np
import pytest
import soundfile
from editor_driver import Editor
from scipy.signal import find_peaks
from support import save_track

import pyf0
from pyf0.pictures.demo_window import Image
from pyf0.pictures.page import Dots
from pyf0.plugin.editor import commands, curves
from pyf0.plugin.editor.pulses import pulses_near

pytestmark = pytest.mark.usefixtures("no_editor_server")

RATE = 16000
# 125 Hz, then creak at 40 and 33 Hz, far under any floor, then silence and 160 Hz.
MODAL, CREAK = 0.1 + np.arange(51) / 125, np.array([0.525, 0.55, 0.575, 0.605, 0.635])
PULSES = np.concatenate([MODAL, CREAK, 0.9 + np.arange(49) / 160])
TIMES = np.arange(0.005, 1.3, 0.01)
HZ = np.select([(TIMES > 0.1) & (TIMES < 0.5), (TIMES > 0.9) & (TIMES < 1.2)], [125.0, 160.0], np.nan)


def opened(folder, hz=HZ):
    after = np.arange(160) / RATE
    clicks = np.zeros(round(1.3 * RATE))
    clicks[np.rint(PULSES * RATE).astype(int)] = 1
    ringing = np.exp(-600 * after) * np.sin(2 * np.pi * 600 * after)
    soundfile.write(folder / "a.wav", 0.5 * np.convolve(clicks, ringing)[: clicks.size], RATE)
    save_track(folder / "a.PitchTier", TIMES[np.isfinite(hz)], hz[np.isfinite(hz)])
    return Editor(folder, folder / "a.wav", folder / "a.PitchTier")


def hz_at(editor, *times):
    return editor.session.work.track.at(np.array(times)).tolist()


def shown_pulses(editor):
    session = editor.session
    return pulses_near(session.source.audio, session.work.track, session.view.start, session.view.end).times


def texts(editor):
    return [getattr(mark, "text", "") for mark in commands.marks_of(editor.session)]


@pytest.mark.slow
def test_f0_follows_from_pulses_clicked_roughly_in_slow_creak_and_undo_takes_them_back(tmp_path):
    editor = opened(tmp_path).click(0.55, "wave").press("Mark pulses")
    before = shown_pulses(editor)
    assert np.diff(before) == pytest.approx(0.008, abs=1e-4)
    phase = before[-1] - MODAL[np.abs(MODAL - before[-1]).argmin()]
    for time, slip in zip(CREAK, (0.001, -0.001, 0.0008, -0.0007, 0), strict=True):
        editor.click(time + phase + slip, "wave")
    assert hz_at(editor, 0.3, 0.535, 0.56, 0.59, 0.62) == pytest.approx(
        [125, 40, 40, 33.33, 33.33], rel=0.004
    )
    assert np.isnan(hz_at(editor, 0.66)) and "from your pulses" in texts(editor)
    assert shown_pulses(editor)[: before.size] == pytest.approx(before)
    editor.keys("zzzzz")
    assert shown_pulses(editor) == pytest.approx(before) and not any(editor.session.work.track.by_hand)


@pytest.mark.slow
def test_a_pulse_is_deleted_put_back_and_moved(tmp_path):
    editor = opened(tmp_path).click(0.3, "wave").press("Mark pulses")
    pulses = shown_pulses(editor)
    time = pulses[np.abs(pulses - 0.305).argmin()]
    lowest = lambda: np.nanmin(editor.session.work.track.hz)  # noqa: E731
    editor.click(time, "wave").click(time, "wave")
    assert lowest() == pytest.approx(62.5, rel=0.1) and hz_at(editor, 0.27, 0.34) == pytest.approx(
        [125, 125], rel=0.001
    )
    editor.click(time + 0.001, "wave")
    assert lowest() == pytest.approx(125, rel=0.002)
    editor.click(time, "wave").click(time + 0.004, "wave")
    assert shown_pulses(editor).size == pulses.size and lowest() < 110
    assert np.abs(shown_pulses(editor) - time).min() > 0.002


@pytest.mark.slow
def test_a_selection_takes_its_f0_from_the_pulses(tmp_path):
    editor = opened(tmp_path, HZ * 1.05).click(0.3, "wave").keys("ii").click(0.2, "wave")
    editor.click(0.4, "wave", "shift").press("F0 from pulses")
    assert hz_at(editor, 0.15, 0.25, 0.35) == pytest.approx([131.25, 125, 125], rel=0.002)


@pytest.mark.slow
def test_a_gap_is_bridged_or_drawn_and_stays_marked_until_it_is_unvoiced(tmp_path):
    editor = opened(tmp_path).click(0.6, "wave").click(0.7, "wave", "shift").press("Bridge")
    track = editor.session.work.track
    assert hz_at(editor, 0.7) == pytest.approx([np.sqrt(125 * 160)], rel=0.001)
    assert track.hand_shares()["drawn_share"] == pytest.approx(40 / 110, abs=0.01)
    assert track.hand_shares(0, 0.49)["drawn_share"] == 0 and "drawn" in texts(editor)
    assert editor.keys("/").session.work.track.hand_shares(0.6, 0.7)["drawn_share"] == 1
    assert not editor.keys("v").session.work.track.by_hand.holds(np.array([0.65]))
    editor.keys("zzz").press("Draw").click(0.55, "f0", hz=100).click(0.75, "f0", hz=144)
    assert hz_at(editor, 0.65) == pytest.approx([120], rel=0.02) and np.isnan(hz_at(editor, 0.8))
    editor.press("New line").click(0.85, "f0", hz=144)
    assert np.isnan(hz_at(editor, 0.8))
    editor.press("Done").click(1.25, "wave").click(1.29, "wave", "shift").press("Bridge")
    assert "both sides" in editor.message


def test_the_spectrogram_s_dark_band_lies_under_the_dots(tmp_path):
    marks = commands.marks_of(opened(tmp_path).session)
    (image,) = [mark for mark in marks if isinstance(mark, Image)]
    dots = next(mark for mark in marks if isinstance(mark, Dots) and mark.colour == curves.MEASURED)
    box, (rows, columns) = image.box, image.greys.shape
    for frame in (20, -15):
        column = image.greys[:, int((dots.x[frame] - box.left) / box.width * columns)]
        lowest_band = find_peaks(column, height=0.3 * column.max())[0][0]
        height = box.bottom + (lowest_band + 0.5) / rows * box.height
        assert height == pytest.approx(dots.y[frame], abs=0.02 * box.height)


@pytest.mark.slow
def test_drawn_f0_stays_marked_on_its_way_through_the_objects_window(tmp_path):
    editor = opened(tmp_path).click(0.6, "wave").click(0.7, "wave", "shift").press("Bridge").keys("q")
    pitch, tiers = editor.files("object")
    pitch, tiers = pitch.rename(tmp_path / "b.PitchTier"), tiers.rename(tmp_path / "b.TextGrid")
    fit = pyf0.fit("momel", tmp_path / "a.wav", textgrid=tiers, pitch=pitch)
    assert fit.measured.hand_shares()["drawn_share"] == pytest.approx(40 / 110, abs=0.01)
    pyf0.save_fit(fit, tmp_path / "c.TextGrid")
    again = Editor(tmp_path, tmp_path / "a.wav", pitch, tmp_path / "c.TextGrid")
    assert again.session.work.track.by_hand.drawn == fit.measured.by_hand.drawn
    assert not any(pyf0.fit("momel", tmp_path / "a.wav", textgrid=tiers, track_afresh=True).measured.by_hand)
