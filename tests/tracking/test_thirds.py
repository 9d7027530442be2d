import numpy as np
from voices import RATE, seconds, vowel

from pyf0.core.contour import Contour
from pyf0.praat.mono import Mono, make_sound
from pyf0.tracking.octaves import octave_errors
from pyf0.tracking.signals import TrackedSignal


def test_a_frame_at_a_third_of_the_f0_is_an_error():
    signal = TrackedSignal.of(Mono.of(make_sound(vowel(282 + 0 * seconds(0.5)), RATE)))
    times, hz = np.arange(5, 45) / 100, np.full(40, 282.0)
    hz[20:23] = 94, np.nan, np.nan
    assert np.flatnonzero(octave_errors(signal, Contour(times, hz, 0, 0.5, np.ones(40)))).tolist() == [20]
