"""Write a small synthetic production study to try `pyf0 summarize` on: make_study.py FOLDER [SPEAKERS].

It is not speech, but a buzz with vowels. Each speaker says three sentences of three words, with broad focus
and with narrow focus on the second word. Narrow focus raises that word's peak by 3 semitones and lowers
the third word's by 2, on average: speakers differ in register, in tempo and in how much they do so.
"""

import csv
import itertools
import sys
from pathlib import Path

import numpy as np
import parselmouth
import tgt
from scipy.signal import lfilter

RATE = 16000  # Hz
MARGIN = 0.15  # s of silence at each end
SENTENCES = {
    "lima": ("mo na", "li ma", "no mi"),
    "nola": ("mi na", "no la", "ma ni"),
    "sami": ("la ni", "sa mi", "lo ma"),
}
ROLES = ("before", "target", "after")
PEAKS = np.array([3.0, 3.0, 3.0])  # semitones above the baseline, one for each word
FOCUS = {"broad": np.array([0.0, 0.0, 0.0]), "narrow": np.array([0.0, 3.0, -2.0])}  # added to the peaks
DECLINATION = 2.0  # semitones over a sentence
FORMANTS = {"a": (750, 1300), "i": (320, 2200), "o": (480, 900)}  # Hz
BANDWIDTH = 130  # Hz
HISS = 0.07  # s; an [s] leaves a gap in the pitch


def melody(times: np.ndarray, word_edges: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """Semitones: a falling line with a hump in the middle of each word."""
    place = np.interp(times, word_edges, np.arange(word_edges.size))
    humps = sum(peak * np.exp(-(((place - word - 0.5) / 0.28) ** 2)) for word, peak in enumerate(peaks))
    return humps - DECLINATION * place / len(peaks)


def vowel(source: np.ndarray, letter: str) -> np.ndarray:
    radius = np.exp(-np.pi * BANDWIDTH / RATE)
    for formant in FORMANTS[letter]:
        source = lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * formant / RATE), radius**2], source)
    return source / source.std()


def speak(
    times: np.ndarray, hz: np.ndarray, syllables: list[str], edges: np.ndarray, random: np.random.Generator
) -> parselmouth.Sound:
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    buzz = np.sum([np.sin(number * phase) / number**1.5 for number in range(1, 16)], axis=0)
    samples = random.normal(0, 0.004, times.size)
    for syllable, (start, end) in zip(syllables, itertools.pairwise(edges), strict=True):
        if syllable.startswith("s"):
            hissing = (times >= start) & (times < start + HISS)
            samples[hissing] += np.diff(random.normal(0, 0.1, hissing.sum() + 1))
            start += HISS
        loudness = np.interp(times, [start - 0.01, start + 0.03, end - 0.03, end + 0.01], [0, 1, 1, 0])
        samples += loudness * vowel(buzz, syllable[-1])
    return parselmouth.Sound(0.7 * samples / np.abs(samples).max(), RATE)


def write_labels(path: Path, words: tuple[str, ...], syllables: list[str], edges: np.ndarray) -> None:
    spelled = [word.replace(" ", "") for word in words]
    grid = tgt.TextGrid()
    tiers = {"words": (spelled, edges[::2]), "role": (ROLES, edges[::2]), "syllable": (syllables, edges)}
    for name, (labels, boundaries) in tiers.items():
        tier = tgt.IntervalTier(0, edges[-1] + MARGIN, name)
        for label, (start, end) in zip(labels, itertools.pairwise(boundaries), strict=True):
            tier.add_interval(tgt.Interval(start, end, label))
        grid.add_tier(tier)
    tgt.write_to_file(grid, str(path), format="long")


def write_speaker(folder: Path, number: int, random: np.random.Generator) -> list[tuple[str, str, str, str]]:
    """Write one speaker's recordings, and give their rows of the table."""
    speaker, rows = f"s{number:02}", []
    register = (200 if number % 2 else 115) * 2 ** (random.normal(0, 1.5) / 12)
    tempo, emphasis, habit = random.normal(1, 0.07), random.normal(1, 0.15), random.normal(0, 0.5, 3)
    for (item, words), focus in itertools.product(SENTENCES.items(), FOCUS):
        syllables = " ".join(words).split()
        edges = np.round(MARGIN + np.cumsum([0, *tempo * random.uniform(0.16, 0.24, len(syllables))]), 3)
        times = np.arange(round((edges[-1] + MARGIN) * RATE)) / RATE
        peaks = PEAKS + habit + emphasis * FOCUS[focus] + random.normal(0, 0.4, 3)
        semitones = melody(times, edges[::2], peaks) + random.normal(0, 0.3)
        stem = f"{speaker}_{item}_{focus}"
        sound = speak(times, register * 2 ** (semitones / 12), syllables, edges, random)
        sound.save(str(folder / f"{stem}.wav"), "WAV")
        write_labels(folder / f"{stem}.TextGrid", words, syllables, edges)
        rows.append((stem, speaker, item, focus))
    return rows


def write_study(folder: Path, speakers: int = 8) -> int:
    """Write the recordings, their TextGrids and `conditions.csv`, and give the number of recordings."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(2)
    rows = [row for number in range(1, speakers + 1) for row in write_speaker(folder, number, random)]
    with (folder / "conditions.csv").open("w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows([("file", "speaker", "item", "focus"), *rows])
    return len(rows)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    count = write_study(Path(sys.argv[1]), *map(int, sys.argv[2:]))
    print(f"Wrote {count} synthetic recordings to {sys.argv[1]}")
