"""Tokens with known contours, and a study of them."""

from dataclasses import replace

import numpy as np

from pyf0.core.units import to_hertz
from pyf0.studies.means import contour_means
from pyf0.studies.normalising import normalised
from pyf0.studies.study import Token


def token(speaker, levels, semitones, voiced=(0.0, 0.4), **more):
    """A token of 0.4 s, whose voiced part passes through these semitones."""
    times = np.arange(voiced[0], voiced[1] + 0.001, 0.01)
    st = np.interp(times, np.linspace(*voiced, len(semitones)), semitones)
    return Token("", 1, None, speaker, levels, ("ma",), (0.0, 0.4), times, to_hertz(st), **more)


def study_of(tokens, **settings):
    tokens = [replace(own, file=str(number)) for number, own in enumerate(tokens)]
    settings = {"points": 21, "tier": "syllable", "time_over": None} | settings
    study = normalised(tokens, list(tokens[0].conditions), settings)
    return replace(study, means=tuple(contour_means(study, [])[0]))
