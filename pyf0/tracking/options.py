"""The options of tracking. Importing them loads no tracker."""

from __future__ import annotations

from ..core.options import Option

TRACKER = Option(
    "tracker",
    str,
    "swiftf0",
    "SwiftF0 refined on the harmonics, or Praat's filtered autocorrelation",
    choices=("swiftf0", "praat"),
)
PITCH_FLOOR = Option(
    "pitch_floor",
    float,
    None,
    "lowest F0 to look for; 47 by default, or from the voice with the praat tracker",
    "Hz",
    low=20,
    high=1000,
)
PITCH_TOP = Option(
    "pitch_top",
    float,
    None,
    "top of the search and of the praat tracker's filter, well above the voice",
    "Hz",
    low=60,
    high=4000,
)
TIME_STEP = Option("time_step", float, 0.01, "time between frames", "s", low=0.001, high=0.04)
SILENCE_THRESHOLD = Option(
    "silence_threshold",
    float,
    0.09,
    "praat tracker: amplitude, relative to the peak, below which it is silent",
    low=0,
    high=1,
)
# Changing one of these chooses the tracker that has it.
# Two defaults are stricter than Praat's (voicing 0.50, octave jump 0.35), which cuts gross errors by a third.
AUTOCORRELATION_OPTIONS = (
    Option("attenuation", float, 0.03, "praat tracker: gain of the filter at the top", low=0.0001, high=0.99),
    SILENCE_THRESHOLD,
    Option("voicing_threshold", float, 0.55, "praat tracker: least periodicity of voice", low=0, high=1),
    Option("octave_cost", float, 0.055, "praat tracker: preference for high candidates", low=0, high=10),
    Option("octave_jump_cost", float, 0.5, "praat tracker: cost of a jump in F0", low=0, high=10),
    Option("voiced_unvoiced_cost", float, 0.14, "praat tracker: cost of a change of voicing", low=0, high=10),
)
TRACKING_OPTIONS = (TRACKER, PITCH_FLOOR, PITCH_TOP, TIME_STEP, *AUTOCORRELATION_OPTIONS)
