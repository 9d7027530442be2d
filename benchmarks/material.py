"""Made recordings in any number and of any length, for measuring cost. They are not speech.

As in a real study, a larger corpus has more speakers, items and words, and not only more repetitions.
"""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from pyf0.core.contour import Contour
from pyf0.core.tiers import Annotation, Interval, IntervalTier, Point, PointTier
from pyf0.core.units import Array
from pyf0.formats.praat_text import format_pitch_tier, format_textgrid

RATE = 16000  # Hz
_ACCENTS = {"H*": 4.0, "L+H*": 6.0, "L*": -2.5}  # st
_END_TONES = {"L-L%": -3.0, "L-H%": 2.5}  # st
_PAUSE, _CONSONANT = 0.3, 0.05  # s
_FILES_A_SPEAKER, _FILES_AN_ITEM = 20, 10
_HARMONICS = 12


class Phrase(NamedTuple):
    """`timbres` has the harmonic that is strongest in each syllable."""

    tiers: dict[str, list]
    times: Array
    hz: Array
    edges: Array
    timbres: Array


def _phrase(start: float, level: float, text: np.random.Generator, voice: np.random.Generator) -> Phrase:
    """`text` draws what two renditions share, and `voice` what differs."""
    count = 2 * text.integers(3, 6)
    edges = np.round(start + np.cumsum([0, *voice.uniform(0.15, 0.28, count)]), 3).tolist()
    times = np.round(np.arange(start + 0.005, edges[-1], 0.01), 4)
    st = 1 - (times - start) + voice.normal(0, 0.15, times.size)
    timbres = text.integers(2, _HARMONICS, count)
    tiers: dict[str, list] = {name: [] for name in ("phrase", "words", "syllable", "stress", "tones")}
    tiers["phrase"].append(Interval(start, edges[-1], "phrase"))
    for number, (first, last) in enumerate(zip(edges, edges[1:], strict=False)):
        is_stressed = number % 2 == 0
        tiers["syllable"].append(Interval(first, last, f"ta{timbres[number]}"))
        tiers["stress"].append(Interval(first, last, str(int(is_stressed))))
        st[(times > first) & (times < first + _CONSONANT) & is_stressed] = np.nan
        if is_stressed:
            tiers["words"].append(Interval(first, edges[number + 2], f"w{text.zipf(1.3)}"))
            accent, middle = str(voice.choice(list(_ACCENTS))), (first + last) / 2
            tiers["tones"].append(Point(middle, accent))
            st += _ACCENTS[accent] * np.exp(-(((times - middle) / 0.12) ** 2))
    end_tone = str(voice.choice(list(_END_TONES)))
    tiers["tones"].append(Point(edges[-1], end_tone))
    st += _END_TONES[end_tone] * np.exp((times - edges[-1]) / 0.12)
    return Phrase(tiers, times, level * 2 ** (st / 12), np.array(edges), timbres)


def _samples(phrase: Phrase, count: int) -> Array:
    """The phrase, and the pause after it."""
    times = phrase.edges[0] + np.arange(count) / RATE
    voiced = ~np.isnan(phrase.hz)
    phase = 2 * np.pi * np.cumsum(np.interp(times, phrase.times[voiced], phrase.hz[voiced])) / RATE
    strongest = np.interp(times, (phrase.edges[1:] + phrase.edges[:-1]) / 2, phrase.timbres)
    wave = sum(
        np.sin(k * phase.astype("f4")) * (1 / k + 0.5 / (1 + (k - strongest) ** 2))
        for k in range(1, _HARMONICS + 1)
    )
    return 0.15 * wave * np.interp(times, phrase.times, voiced, left=0, right=0)


def _write_sound(path: Path, phrases: list[Phrase], random: np.random.Generator) -> None:
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
        file.write(random.normal(0, 1e-3, round(_PAUSE * RATE)))
        for phrase in phrases:
            count = round((phrase.edges[-1] + _PAUSE) * RATE) - file.frames
            file.write(_samples(phrase, count) + random.normal(0, 1e-3, count))


def write_recording(stem: Path, seconds: float, kinds: str, item: int, seed: int, level: float = 150) -> None:
    """A TextGrid and, as `kinds` says, "f0", "sound" or both. Recordings of one `item` have the same labels."""
    text, voice = np.random.default_rng([0, item]), np.random.default_rng([1, seed])
    phrases, end = [], _PAUSE
    for _ in range(max(round(seconds / 2), 1)):
        phrases.append(_phrase(end, level, text, voice))
        end = round(phrases[-1].edges[-1] + _PAUSE, 3)
    tiers = tuple(
        (PointTier if name == "tones" else IntervalTier)(
            name, tuple(part for phrase in phrases for part in phrase.tiers[name])
        )
        for name in phrases[0].tiers
    )
    stem.parent.mkdir(parents=True, exist_ok=True)
    stem.with_suffix(".TextGrid").write_text(format_textgrid(Annotation(tiers, 0, end)), encoding="utf-8")
    if "f0" in kinds:
        times, hz = (np.concatenate([getattr(own, name) for own in phrases]) for name in ("times", "hz"))
        stem.with_suffix(".PitchTier").write_text(format_pitch_tier(Contour(times, hz, 0, end)))
    if "sound" in kinds:
        _write_sound(stem.with_suffix(".wav"), phrases, voice)


def write_corpus(folder: Path, count: int, kinds: str) -> None:
    """`count` recordings of one phrase in `folder`/in, and their conditions.csv."""
    rows = []
    # Each speaker has other items, so no table of speakers by items is full.
    items = np.random.default_rng(2).integers(max(count // _FILES_AN_ITEM, 1), size=count).tolist()
    for number in range(count):
        speaker, focus = number // _FILES_A_SPEAKER, "ab"[number % 2]
        item = items[number // 2]
        name = f"s{speaker}_{number}"
        write_recording(folder / "in" / name, 2, kinds, item, number, 110 + 13 * (speaker % 9))
        rows.append((name, f"s{speaker}", f"i{item}", focus))
    with (folder / "conditions.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("file", "speaker", "item", "focus"), *rows])


def write_long(folder: Path, seconds: float, kinds: str) -> None:
    """`folder`/in/a, and `folder`/b, another rendition of its text."""
    write_recording(folder / "in/a", seconds, kinds, 0, 0)
    write_recording(folder / "b", seconds, kinds, 0, 1, 180)
