"""Tracks made from known qTA targets, with voiceless onsets, microprosody and correlated jitter."""

import numpy as np
from scipy import signal

import pyf0
from pyf0.core.tiers import Annotation, Interval, IntervalTier


def planted_targets(random: np.random.Generator) -> tuple[pyf0.Contour, Annotation, dict]:
    """The track, its syllables and the parameters behind it."""
    edges = (0.2 + np.cumsum([0, *random.uniform(0.14, 0.3, 12)])).tolist()
    syllables = tuple(Interval(start, end, "ta") for start, end in zip(edges, edges[1:], strict=False))
    register = random.uniform(80, 94)
    targets = [
        {
            "start": part.start,
            "end": part.end,
            "height": register + random.normal(0, 3),
            "slope": random.choice([0, 1]) * random.uniform(-50, 50),
            "rate": random.uniform(25, 70),
        }
        for part in syllables
    ]
    targets[0]["onset"] = register
    truth = pyf0.make_fit("qta", {"targets": targets})
    tiers = Annotation((IntervalTier("syllable", syllables),), 0, edges[-1] + 0.2)
    return as_measured(truth, tiers, random), tiers, truth.parameters


def as_measured(truth: pyf0.Fit, tiers: Annotation, random: np.random.Generator) -> pyf0.Contour:
    """The contour with a track's faults. Half of the syllables start with a voiceless consonant."""
    times = np.arange(0.005, tiers.end, 0.01)
    jitter = signal.lfilter([1], [1, -0.7], random.normal(0, random.uniform(0.005, 0.012), times.size))
    hz = pyf0.synthesize(truth, times) * np.exp(jitter)
    voiced = np.zeros(times.size, bool)
    for part in tiers.find_as("syllable", IntervalTier).intervals:
        consonant = random.choice([0, 1]) * random.uniform(0.03, 0.07)
        vowel = (times >= part.start + consonant) & (times < part.end)
        voiced |= vowel
        if consonant:
            since_onset = times[vowel] - part.start - consonant
            hz[vowel] *= np.exp(random.uniform(0, 0.08) * np.exp(-since_onset / 0.02))
    return pyf0.Contour.of(times, hz * voiced, 0, tiers.end)
