import numpy as np
import pytest
import soundfile
from support import SOUND, SPEECH, read_table
from voices import RATE, fit, hum, mixed, resonate, seconds, sentence, telephone, vowel, white

import pyf0
from pyf0.pictures.layout import fit_picture

SPEAKING = sentence()[0]
LONG = np.tile(SPEAKING, 6)
LATE = seconds(14.4) > 9.6


def inserted(part):
    """Between two sentences, from 2.4 s on."""
    return np.concatenate([SPEAKING, part, SPEAKING])


def creak():
    pulses = np.zeros(RATE // 2)
    places = np.cumsum(np.random.default_rng(3).integers(220, 620, 40))
    pulses[places[places < pulses.size]] = 1
    return resonate(pulses)


def halved():
    times = seconds(1.4)
    return vowel((210 - 20 * times) / (1 + (abs(times - 0.7) < 0.1)))


CASES = {
    "hum": (LONG + LATE * 0.02 * hum(LONG.size, 50.1), 9.6, 14.4, 1.6),
    "noise": (LONG + LATE * 0.05 * white(LONG.size), 9.6, 14.4, 0.1),
    "narrow_band": (telephone(SPEAKING), 0, 2.4, 0.01),
    "clipping": (np.clip(inserted(4 * SPEAKING), -0.4, 0.4), 2.7, 4.55, 0.05),
    "creak": (inserted(creak()), 2.4, 2.9, 0.08),
    "halving": (inserted(halved()), 3.0, 3.2, 0.03),
    "lost_voicing": (inserted(resonate(np.convolve(white(RATE), np.ones(3), "same"))), 2.4, 3.4, 0.05),
}


@pytest.mark.slow
@pytest.mark.parametrize("flag", CASES)
def test_a_fault_is_named_with_its_times(flag):
    sound, start, end, tolerance = CASES[flag]
    result = fit(sound)
    assert set(result.flags) - {"octave_jumps", "high_error"} == {flag}
    spans = result.findings[0].spans
    assert (spans[0][0], spans[-1][1]) == pytest.approx((start, end), abs=tolerance)
    assert any(note.startswith(f"Flag {flag}") and f"{spans[0][0]:.2f} to" in note for note in result.notes)


@pytest.mark.parametrize(
    "source", [(SPEAKING, RATE), SOUND, SPEECH / "cold_hearted.wav"], ids=["made", "a", "b"]
)
def test_clean_speech_gets_no_flag(source):
    assert pyf0.fit("momel", source).flags == ()


def test_a_recording_of_hum_alone_is_flagged():
    assert "hum" in fit(0.1 * hum(3 * RATE, 60.05) + 0.001 * white(3 * RATE)).flags


def test_halved_frames_do_not_lower_the_baseline_and_are_drawn_as_doubtful():
    result = fit(halved(), "fujisaki")
    assert result.parameters["fb"] > 140 > fit(halved(), "fujisaki", octave_repair=False).parameters["fb"]
    drawn = {trace.name: trace.values for trace, _ in fit_picture(result).panels[0].traces}
    assert np.sum(drawn["set aside"] < 120) >= 17 and not np.any(drawn["measured"] < 120)


@pytest.mark.slow
@pytest.mark.parametrize("copies", [1, 21])
def test_flags_and_the_tracker_reach_the_terminal_the_summary_and_the_fit_file(tmp_path, cli, copies):
    for number in range(copies):
        soundfile.write(tmp_path / f"s{number}.wav", mixed(SPEAKING, hum(SPEAKING.size, 60), 15), RATE)
    assert "hum" in cli("fit", "momel", tmp_path, "-o", tmp_path / "out", "--jobs", 1).split("s0:")[1][:400]
    row = read_table(tmp_path / "out/momel.summary.tsv")[0]
    assert (row["flags"], row["tracker"]) == ("hum", "swiftf0") and "time_step=0.01" in row[
        "tracker_settings"
    ]
    stored = pyf0.load_fit(tmp_path / "out/s0.momel.json")
    assert stored.flags == ("hum",) and stored.tracking["tracker"] == "swiftf0"
    assert stored.measured.confidence.max() > 0.9


@pytest.mark.parametrize("model", ["fujisaki", "momel"])
def test_a_frame_weighs_as_much_as_its_confidence(model):
    times = np.arange(0.005, 1.5, 0.01)
    bump = np.abs(times - 0.75) < 0.1

    def height(confidence):
        contour = pyf0.Contour(times, 120 * (1 + 0.12 * bump), 0, 1.5, np.where(bump, confidence, 1.0))
        return pyf0.synthesize(pyf0.fit(model, contour), [0.75])[0]

    assert height(0.01) < 126 < height(1.0)
