"""The sections on aligning a text: how near the edges are to people's, what that costs, and what it does to results."""

import shutil
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import parselmouth
import soundfile
from accuracy import Rows
from hiatus import read_rows
from parselmouth.praat import call
from speed import cpu_seconds, one_core
from spoiling import SPOILERS, white_noise

import pyf0
from pyf0.core.tiers import IntervalTier
from pyf0.praat.mono import Mono
from pyf0.segments.alignment.aligner import Utterance, align_together
from pyf0.segments.alignment.articulation import gestures_of
from pyf0.segments.alignment.features import features_of
from pyf0.segments.alignment.options import PRONUNCIATION_OPTIONS
from pyf0.segments.alignment.pronunciations import Lexicon
from pyf0.segments.alignment.tiers import tiers_of
from pyf0.segments.alignment.transcript import Word

_CONDITIONS = {"clean": SPOILERS["clean"], "noise": white_noise(15), "telephone": SPOILERS["telephone"]}
_PRAAT_VOICES = {"english": "English (America)", "mandarin": "Chinese (Mandarin)"}
# The speakers and languages that played no part in choosing the constants. In Mandarin it is every third sentence.
_HELD_OUT = ("ftlg0", "mbgt0", "madd0", "brv", "ewe", "ibo", "run")

Spans = list[tuple[float, float]]


class Recording(NamedTuple):
    path: Path
    text: str
    words: list[Word]
    key: list[dict[str, str]]  # a row for each interval that people marked
    is_held_out: bool

    @property
    def spans(self) -> Spans:
        return [(float(row["start"]), float(row["end"])) for row in self.key]


def _corpora(folder: Path, name: str) -> Iterator[list[Recording]]:
    """The recordings of a set, in groups that are aligned together."""
    keys = defaultdict(list)
    for row in read_rows(folder / "keys" / f"{name}.tsv"):
        keys[row["file"]].append(row)
    sources: dict[Path, dict[str, Any]] = {
        path.with_suffix(""): {"dictionary": str(path)} for path in sorted((folder / name).glob("*.dict"))
    } or {folder / name: {"language": {"english": "en-us", "mandarin": "cmn"}[name]}}
    for place, source in sources.items():
        lexicon = Lexicon.of({option.name: option.default for option in PRONUNCIATION_OPTIONS} | source)
        recordings = []
        for number, path in enumerate(sorted(place.glob("*.wav"))):
            text = path.with_suffix(".txt").read_text(encoding="utf-8").strip()
            is_held_out = number % 3 == 2 if name == "mandarin" else path.stem.startswith(_HELD_OUT)
            recordings.append(Recording(path, text, lexicon.words(text), keys[path.stem], is_held_out))
        yield recordings


def _sound(recording: Recording, condition: str = "clean") -> Any:
    samples, rate = soundfile.read(recording.path)
    return parselmouth.Sound(_CONDITIONS[condition](samples, rate, np.random.default_rng(0)), rate)


def _aligned(recordings: list[Recording], sounds: list[Any]) -> list[Spans]:
    utterances = [
        Utterance(features_of(Mono.of(sound)), recording.words)
        for recording, sound in zip(recordings, sounds, strict=True)
    ]
    found = []
    for recording, sound, alignment in zip(recordings, sounds, align_together(utterances), strict=True):
        tier = tiers_of([alignment], sound.xmin, sound.xmax).find_as(recording.key[0]["tier"], IntervalTier)
        found.append([(interval.start, interval.end) for interval in tier.intervals if interval.label])
    return found


def _divided_equally(recording: Recording) -> Spans:
    """Equal parts between the true start and end of the speech, which flatters the baseline."""
    edges = np.linspace(recording.spans[0][0], recording.spans[-1][1], len(recording.key) + 1)
    return list(zip(edges[:-1], edges[1:], strict=True))


def _by_praat(recording: Recording, sound: Any, voice: str) -> Spans:
    """Praat's own aligner. It finds words, so each Chinese character is given as one."""
    text = " ".join(filter(str.isalpha, recording.text)) if "Chinese" in voice else recording.text
    grid = call(sound, "To TextGrid", "text", "")
    call(grid, "Set interval text", 1, 1, text)
    speaker = call("Create SpeechSynthesizer", voice, "Male1")
    call(speaker, "Speech output settings", sound.sampling_frequency, 0.01, 1, 1, 175, "IPA")
    grid = call([speaker, sound, grid], "To TextGrid (align)", 1, 1, 1, -35, 0.1, 0.1)
    return [
        (call(grid, "Get start time of interval", 3, k), call(grid, "Get end time of interval", 3, k))
        for k in range(1, call(grid, "Get number of intervals", 3) + 1)
        if call(grid, "Get label of interval", 3, k).strip()
    ]


def _scores(recordings: list[Recording], found: list[Spans]) -> dict[str, Any]:
    """Both edges of each interval count. A file with another number of intervals has all its edges wrong."""
    errors, is_held_out, is_vowel = [], [], []
    for recording, spans in zip(recordings, found, strict=True):
        true = np.array(recording.spans)
        errors += list(1000 * abs(true - spans) if len(spans) == len(true) else np.full(true.shape, np.inf))
        is_held_out += [recording.is_held_out] * len(true)
        is_vowel += [
            row["tier"] == "phones" and gestures_of(row["label"])[0].manner == "vowel"
            for row in recording.key
        ]
    ms = np.array(errors)
    onsets = ms[is_vowel, 0]

    def within(part: np.ndarray) -> str:
        return f"{100 * np.mean(part <= 20.5):.1f}, {100 * np.mean(part <= 50.5):.1f}" if part.size else ""

    return {
        "within 20, 50 ms": within(ms),
        "held out": within(ms[is_held_out]),
        "vowel onsets": within(onsets),
        "their median ms": np.median(onsets) if onsets.size else None,
        "% unpaired": 100 * np.mean(np.isinf(ms)),
    }


def _set_rows(folder: Path, name: str) -> Iterator[dict[str, Any]]:
    corpora = list(_corpora(folder, name))
    recordings = [recording for corpus in corpora for recording in corpus]
    clean = [_sound(recording) for recording in recordings]
    to_pitch = cpu_seconds(parselmouth.Sound.to_pitch, clean)

    def row(method: str, found: Iterator[Spans]) -> dict[str, Any]:
        began = time.process_time()
        spans = list(found)
        cost = (time.process_time() - began) / to_pitch
        return {"set": name, "method": method} | _scores(recordings, spans) | {"cost": cost}

    for condition in _CONDITIONS:
        sounds = [[_sound(recording, condition) for recording in corpus] for corpus in corpora]
        yield row(condition, (one for group in map(_aligned, corpora, sounds) for one in group))
    pairs = list(zip(recordings, clean, strict=True))
    yield row("each alone", (_aligned([recording], [sound])[0] for recording, sound in pairs))
    yield row("equal division", map(_divided_equally, recordings))
    if name in _PRAAT_VOICES:
        yield row("Praat", (_by_praat(recording, sound, _PRAAT_VOICES[name]) for recording, sound in pairs))


def edges(data: Path) -> Rows:
    """Percent of edges near people's, and CPU time on one core, without pronouncing, as a multiple of To Pitch."""
    folder = data / "transcribed"
    with one_core():
        names = [name for name in ("english", "mandarin", "wordlists") if (folder / name).is_dir()]
        return [row for name in names for row in _set_rows(folder, name)]


def _results(folder: Path) -> tuple[float, np.ndarray]:
    """qTA's median error, and each tone's mean contour in semitones."""
    tracks = sorted(folder.glob("*.PitchTier"))
    error = np.median([pyf0.fit("qta", track).metrics.rmse_st for track in tracks])
    study = pyf0.summarize(tracks, folder / "study", tier="tone", jobs=1)
    tones = np.array([token.labels[0] for token in study.tokens])
    return float(error), np.array([study.st[tones == tone].mean(axis=0) for tone in "1234"])


def end_results(data: Path) -> Rows:
    """qTA's error and the four tones' mean contours in st, from made TextGrids against people's, on the same F0."""
    texts = data / "transcribed" / "mandarin"
    if not texts.is_dir():
        return []
    with tempfile.TemporaryDirectory() as scratch:
        made, marked = Path(scratch) / "made", Path(scratch) / "marked"
        pyf0.align_corpus(texts, made, language="cmn", jobs=1)
        marked.mkdir()
        for text in texts.glob("*.txt"):
            shutil.copy(data / "mandarin" / f"{text.stem}.TextGrid", marked)
            for folder in (made, marked):
                shutil.copy(data / "mandarin" / f"{text.stem}.PitchTier", folder)
        results = {"people": _results(marked), "pyf0": _results(made)}
    rows = []
    for name, (error, means) in results.items():
        apart = abs(means - results["people"][1])
        rows.append({"labels": name, "qta_rmse": error, "means apart": apart.mean(), "at most": apart.max()})
    return rows
