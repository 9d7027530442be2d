"""Draw the manual's figures again, from the examples, into docs/images."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from matplotlib.figure import Figure
from PIL import Image

import pyf0

ROOT = Path(__file__).resolve().parents[2]
SOUND = ROOT / "examples/speech/cold_hearted.wav"
SHORT_SOUND = ROOT / "examples/speech/young_man.wav"
_DPI = 170  # a page's width is then about 1200 pixels
_COLOURS = 64  # enough for plots and windows, at a third of the size


def keep(picture: Path) -> None:
    """Put a small copy among the manual's images."""
    with Image.open(picture) as image:
        small = image.convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(ROOT / "docs/images" / picture.name, optimize=True)


def models(path: Path) -> None:
    pyf0.plot(pyf0.compare(SHORT_SOUND, folds=0), path, tiers=["words"], title="none", dpi=_DPI)


def support(path: Path) -> None:
    fit = pyf0.fit("fujisaki", SOUND, support=True)
    pyf0.plot(fit, path, tiers=["words"], title="none", row_seconds=6, dpi=_DPI)


def figure(path: Path) -> None:
    fit = pyf0.fit("fujisaki", SOUND)
    pyf0.plot(fit, path, sound=SOUND, signal="spectrogram", tiers=["words", "phones"], dpi=_DPI)


def tracking(path: Path) -> None:
    """In pink noise as loud as the speech."""
    clean = parselmouth.Sound(str(SOUND))
    speech, rate = clean.values[0], clean.sampling_frequency
    hz = np.fft.rfftfreq(speech.size, 1 / rate).clip(min=30)
    white = np.fft.rfft(np.random.default_rng(0).normal(size=speech.size))
    noise = np.fft.irfft(white / np.sqrt(hz), speech.size)
    noisy = parselmouth.Sound(speech + noise * speech.std() / noise.std(), rate)

    reference, ours, praats = pyf0.track_pitch(clean), pyf0.track_pitch(noisy), noisy.to_pitch(pitch_floor=50)
    praats_hz = praats.selected_array["frequency"]
    tracks = {
        "pyf0, in noise": (ours.times, ours.hz),
        "To Pitch from 50 Hz, in noise": (praats.xs(), np.where(praats_hz > 0, praats_hz, np.nan)),
    }
    drawing = Figure((6.85, 3.2), layout="constrained")
    for axes, (name, track) in zip(
        drawing.subplots(2, sharex=True, sharey=True), tracks.items(), strict=True
    ):
        axes.plot(reference.times, reference.hz, color="0.8", linewidth=5, label="pyf0, clean")
        axes.plot(*track, ".", color="#0072b2", markersize=3, label=name)
        axes.set_ylabel("F0 (Hz)")
        axes.legend(loc="upper right", fontsize=8, frameon=False)
    axes.set_xlabel("Time (s)")
    drawing.savefig(path, dpi=_DPI)


def continuum(path: Path) -> None:
    fit = pyf0.fit("momel", SHORT_SOUND)
    pyf0.continuum(SHORT_SOUND, fit, path.parent, vary="hz@2.7s=70:140", steps=7)


def study(path: Path) -> None:
    recordings, results = path.parent / "recordings", path.parent / "results"
    subprocess.run([sys.executable, ROOT / "examples/make_study.py", recordings], check=True)
    table = recordings / "conditions.csv"
    pyf0.summarize(
        recordings, results, tier="role", across="file", by="focus", conditions=table, plot_dpi=_DPI
    )
    (results / "means.png").rename(path)


def result(path: Path) -> None:
    """The README's: valleys and peaks by condition, from the example questions and their text alone."""
    pyf0.write_examples(path.parent)
    recordings, results = path.parent / "questions", path.parent / "results"
    names: dict[str, Any] = {"condition_pattern": "{speaker}_{item}_{type}", "jobs": 1}
    pyf0.annotate(recordings, results, language="en", sentences=recordings / "sentences.txt", **names)
    measure: dict[str, Any] = {"tier": "tones", "tones": "nuclear", "by": "type", "from_vowel": True}
    pyf0.summarize(recordings, results, **measure, **names, plot_dpi=_DPI)
    (results / "alignment.png").rename(path)


if __name__ == "__main__":
    for draw in (models, support, figure, tracking, continuum, study, result):
        with tempfile.TemporaryDirectory() as scratch:
            picture = Path(scratch, f"{draw.__name__}.png")
            draw(picture)
            keep(picture)
