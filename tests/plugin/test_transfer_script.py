"""Transfer melody, run in Praat."""

import re

import pytest
from praat_forms import command

# A copy that is a quarter faster, and so 3.86 st higher.
FASTER = """
selectObject: sound
fast = Copy: "fast"
rate = Get sampling frequency
Override sampling frequency: rate * 1.25
plusObject: sound, grid
"""
MEASURE = """
@list
selectObject: selected ("Sound")
duration = Get total duration
To Pitch: 0, 60, 300
median = Get quantile: 0, 0, 0.5, "Hertz"
selectObject: fast
fast_duration = Get total duration
To Pitch: 0, 60, 300
fast_median = Get quantile: 0, 0, 0.5, "Hertz"
appendInfoLine: "ratios ", duration / fast_duration, " ", median / fast_median
"""


@pytest.mark.parametrize(
    ("options", "name", "ratios"),
    [
        ("--no-register --play", "fast_from_young_man", [1, 0.8]),
        ("--melody-of lower --durations", "young_man_from_fast", [1, 0.8]),
    ],
)
def test_either_sound_gives_the_melody(praat, options, name, ratios):
    printed = praat.run(FASTER + command("transfer", options) + MEASURE)
    assert re.findall("^> (.*)", printed, re.M) == [
        f"{kind} {name}" for kind in ("Sound", "PitchTier", "TextGrid", "Table")
    ]
    assert "Aligned by the sound" in printed
    assert list(map(float, re.search("ratios (.*)", printed)[1].split())) == pytest.approx(ratios, abs=0.03)


def test_one_recording_is_not_enough(praat):
    assert "Select two Sounds" in praat.run(command("transfer", ""), fails=True)
