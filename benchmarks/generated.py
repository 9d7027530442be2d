"""Stand-in data: buzzes whose F0 follows known Fujisaki commands, with syllables and voiceless gaps."""

from pathlib import Path

import numpy as np
import parselmouth

import pyf0
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.formats.praat_text import format_pitch_tier, format_textgrid

COUNT, RATE = 20, 16000


def _utterance(random: np.random.Generator) -> tuple[dict, list[Interval]]:
    truth: dict = {"fb": random.uniform(75, 160), "phrase_commands": [], "accent_commands": []}
    syllables, now = [], 0.35
    for _ in range(2):
        truth["phrase_commands"].append({"t0": now - 0.2, "ap": random.uniform(0.25, 0.55)})
        edges = (now + np.cumsum([0, *random.uniform(0.14, 0.26, 9)])).tolist()
        syllables += [Interval(start, end, "ta") for start, end in zip(edges, edges[1:], strict=False)]
        for first in (0, 3, 6):
            offset = edges[first + random.integers(1, 3)]
            truth["accent_commands"].append(
                {"t1": edges[first] + 0.02, "t2": offset, "aa": random.uniform(0.15, 0.5)}
            )
        now = edges[-1] + 0.35
    return truth, syllables


def write(root: Path) -> None:
    random, folder = np.random.default_rng(2), root / "generated"
    folder.mkdir()
    for number in range(COUNT):
        truth, syllables = _utterance(random)
        end, stem = syllables[-1].end + 0.2, folder / f"g{number:02}"
        times = np.arange(0.005, end, 0.01)
        hz = pyf0.synthesize(pyf0.make_fit("fujisaki", truth), times) * np.exp(
            random.normal(0, 0.01, times.size)
        )
        voiced = np.any(
            [(times > part.start + random.choice([0, 0.06])) & (times < part.end) for part in syllables],
            axis=0,
        )
        stem.with_suffix(".PitchTier").write_text(
            format_pitch_tier(pyf0.Contour.of(times, hz * voiced, 0, end))
        )
        stem.with_suffix(".TextGrid").write_text(
            format_textgrid(Annotation((IntervalTier("syllable", tuple(syllables)),), 0, end))
        )
        samples = np.arange(0, end, 1 / RATE)
        phase = 2 * np.pi * np.cumsum(np.interp(samples, times, hz)) / RATE
        buzz = sum(np.sin(k * phase) / k for k in range(1, 12)) * np.interp(samples, times, voiced)
        parselmouth.Sound(0.2 * buzz, RATE).save(str(stem.with_suffix(".wav")), "WAV")
