"""The sections on texts that are not what was said, and on the cost of a long reading."""

import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
from accuracy import Rows
from hiatus import read_rows
from spoiling import SPOILERS, white_noise

import pyf0
from pyf0.fitting.aligning import align_recording
from pyf0.praat.sounds import sound_of_array
from pyf0.segments.alignment.pronunciations import Lexicon

_LANGUAGES = {"english": "en-us", "mandarin": "cmn", "dutch": "nl"}
_CONDITIONS = {"clean": SPOILERS["clean"], "noise": white_noise(15)}
_FEW, _MANY = 10, 2  # one file in so many has a wrong text
_MOVED = 0.0505  # s
_MINUTES = (5, 20, 60)

Source = dict[str, Any]  # of pronunciations, as options


class Reading(NamedTuple):
    samples: np.ndarray
    rate: int
    words: list[str]


class Found(NamedTuple):
    is_flagged: bool
    spans: np.ndarray  # a row for each word
    confidences: np.ndarray


def _readings(folder: Path, source: Source, condition: str = "clean") -> list[Reading]:
    """A folder's recordings, the shortest first."""
    lexicon, readings = Lexicon.of(source), []
    for path in sorted(folder.glob("*.wav")):
        samples, rate = soundfile.read(path)
        words = [word.text for word in lexicon.words(path.with_suffix(".txt").read_text("utf-8"))]
        readings.append(Reading(_CONDITIONS[condition](samples, rate, np.random.default_rng(0)), rate, words))
    return sorted(readings, key=lambda one: one.samples.size)


def _other(by_length: list[Reading], index: int) -> Reading:
    """The next in length that shares at most a third of a reading's words."""
    own = {word.lower() for word in by_length[index].words}
    others = [*by_length[index + 1 :], *by_length[:index][::-1]]
    return next(one for one in others if len(own & {word.lower() for word in one.words}) <= len(own) / 3)


def _together(readings: list[Reading], source: Source) -> list[Found]:
    """Align a folder, as `pyf0 align` does, and read its tables."""
    with tempfile.TemporaryDirectory() as scratch:
        given, made = Path(scratch) / "given", Path(scratch) / "made"
        given.mkdir()
        for number, (samples, rate, words) in enumerate(readings):
            soundfile.write(given / f"r{number:03}.wav", samples, rate, "FLOAT")
            (given / f"r{number:03}.txt").write_text(" ".join(words), "utf-8")
        pyf0.align_corpus(given, made, jobs=1, **source)
        tables = defaultdict(list)
        for row in read_rows(made / "align.words.tsv"):
            tables[row["file"]].append([float(row[name]) for name in ("start", "end", "confidence")])
        flags = {row["file"]: row["flags"] for row in read_rows(made / "align.summary.tsv")}
    arrays = {name: np.array(tables[name]) for name in sorted(flags)}
    return [Found("wrong_text" in flags[name], table[:, :2], table[:, 2]) for name, table in arrays.items()]


def _is_flagged_alone(reading: Reading, source: Source) -> bool:
    sound = sound_of_array(reading.samples, reading.rate)
    return align_recording(sound, " ".join(reading.words), source, []).alignments[0].wrong_text


def _percent(flags: Any) -> float:
    return round(100 * float(np.mean(flags)), 1)


def _verdicts(right: list[Reading], source: Source) -> Iterator[tuple[str, bool, bool]]:
    """Yield for each trial its kind, whether the text was swapped, and whether it was flagged."""
    wrong = [one._replace(words=_other(right, index).words) for index, one in enumerate(right)]
    for kind, share, turns in (("few", _FEW, range(0, _FEW, 2)), ("half", _MANY, range(_MANY))):
        for turn in turns:
            swaps = [index % share == turn for index in range(len(right))]
            corpus = [pair[swap] for *pair, swap in zip(right, wrong, swaps, strict=True)]
            for swap, found in zip(swaps, _together(corpus, source), strict=True):
                yield kind, swap, found.is_flagged
    for swap, readings in ((False, right), (True, wrong)):
        for reading in readings:
            yield "alone", swap, _is_flagged_alone(reading, source)


def _sets(folder: Path) -> dict[str, dict[Path, Source]]:
    """Each set's folders, which are aligned apart."""
    sets = {name: {folder / name: {"language": language}} for name, language in _LANGUAGES.items()}
    dictionaries = sorted((folder / "wordlists").glob("*.dict"))
    sets["wordlists"] = {path.with_suffix(""): {"dictionary": str(path)} for path in dictionaries}
    return {name: parts for name, parts in sets.items() if (folder / name).is_dir()}


def wrong_texts(data: Path) -> Rows:
    """Per cent of swapped and of right texts flagged, with few or half of a corpus swapped, and alone."""
    rows = []
    for name, parts in _sets(data / "transcribed").items():
        for condition in _CONDITIONS:
            flags = defaultdict(list)
            for folder, source in parts.items():
                for kind, swap, is_flagged in _verdicts(_readings(folder, source, condition), source):
                    flags[f"{kind}_{'swapped' if swap else 'right'}"].append(is_flagged)
            rows.append({"set": name, "sound": condition} | {k: _percent(flags[k]) for k in sorted(flags)})
    return rows


class Fault(NamedTuple):
    """What is put into the middle of a reading."""

    words: list[str]
    samples: np.ndarray = np.zeros(0)


def _cut(reading: Reading, start: float, end: float) -> np.ndarray:
    return reading.samples[round(start * reading.rate) : round(end * reading.rate)]


def _aside(own: Reading, other: Reading) -> np.ndarray:
    """A second from the middle of another sentence, at the reading's level."""
    middle = other.samples.size / other.rate / 2
    return _cut(other, max(middle - 0.5, 0), middle + 0.5) * own.samples.std() / other.samples.std()


# From a reading, another one, and the span of the word before the fault.
_FAULTS: dict[str, Callable[[Reading, Reading, np.ndarray], Fault]] = {
    "a word not read": lambda own, other, span: Fault([max(other.words, key=len)]),
    "three words not read": lambda own, other, span: Fault(other.words[-3:]),
    "a repeated word": lambda own, other, span: Fault([], _cut(own, *span)),
    "1 s of other speech": lambda own, other, span: Fault([], _aside(own, other)),
    "a noise mark": lambda own, other, span: Fault(["[cough]"]),
    "another script, not read": lambda own, other, span: Fault(["მადლობა"]),
    "another script, 1 s": lambda own, other, span: Fault(["მადლობა"], _aside(own, other)),
}


def faults(data: Path) -> Rows:
    """With one fault in every sentence: per cent of the other words that move by over 50 ms, and of files flagged."""
    rows = []
    for name in ("english", "mandarin"):
        source = {"language": _LANGUAGES[name]}
        right = _readings(data / "transcribed" / name, source)
        clean = _together(right, source) if right else []
        for kind, make in _FAULTS.items() if right else ():
            spoilt = []
            for index, (own, before) in enumerate(zip(right, clean, strict=True)):
                middle = len(own.words) // 2
                fault = make(own, _other(right, index), before.spans[middle - 1])
                samples = np.insert(own.samples, round(before.spans[middle - 1, 1] * own.rate), fault.samples)
                spoilt.append(
                    Reading(samples, own.rate, own.words[:middle] + fault.words + own.words[middle:])
                )
            moved, doubted, found = [], [], _together(spoilt, source)
            for own, before, faulty, after in zip(right, clean, spoilt, found, strict=True):
                middle, added = len(own.words) // 2, len(faulty.words) - len(own.words)
                shift = (faulty.samples.size - own.samples.size) / own.rate
                kept = np.concatenate([after.spans[:middle], after.spans[middle + added :] - shift])
                is_moved = abs(kept - before.spans).max(axis=1) > _MOVED
                moved += [*is_moved[: middle - 1], *is_moved[middle + 1 :]]  # but for the fault's neighbours
                doubted += list(after.confidences[middle : middle + added] < 0.5)
            rows.append(
                {
                    "set": name,
                    "fault": kind,
                    "others moved": _percent(moved),
                    "wrong_text": _percent([one.is_flagged for one in found]),
                    "its words doubted": _percent(doubted) if doubted else None,
                    "right words doubted": _percent(np.concatenate([one.confidences for one in clean]) < 0.5),
                }
            )
    return rows


def _write_reading(folder: Path, minutes: int, sound: Path) -> np.ndarray:
    """Join English sentences at random, write them and their text, and return people's spans of the words."""
    keys = defaultdict(list)
    for row in read_rows(folder / "keys" / "english.tsv"):
        keys[row["file"]].append((float(row["start"]), float(row["end"])))
    paths, random = sorted((folder / "english").glob("*.wav")), np.random.default_rng(0)
    texts, spans, now = [], [], 0.0
    with soundfile.SoundFile(sound, "w", soundfile.info(paths[0]).samplerate, 1) as file:
        while now < 60 * minutes:
            path = paths[random.integers(len(paths))]
            samples, rate = soundfile.read(path)
            file.write(samples / samples.std() / 30)
            texts.append(path.with_suffix(".txt").read_text("utf-8"))
            spans.append(np.array(keys[path.stem]) + now)
            now += samples.size / rate
    sound.with_suffix(".txt").write_text(" ".join(texts), "utf-8")
    return np.concatenate(spans)


def long_reading(data: Path) -> Rows:
    """One text with no times: the command's CPU time and memory, and per cent of word edges near people's."""
    if not (data / "transcribed" / "english").is_dir():
        return []
    rows = []
    for minutes in _MINUTES:
        with tempfile.TemporaryDirectory() as scratch:
            sound, made = Path(scratch) / "reading.wav", Path(scratch) / "made"
            true = _write_reading(data / "transcribed", minutes, sound)
            arguments = ["align", str(sound), "-o", str(made), "--language", "en-us", "--jobs", "1"]
            process = subprocess.Popen([sys.executable, "-m", "pyf0", *arguments], stdout=subprocess.DEVNULL)
            used = os.wait4(process.pid, 0)[2]
            words = read_rows(made / "align.words.tsv")
        errors = abs(true - [(float(word["start"]), float(word["end"])) for word in words])
        rows.append(
            {
                "minutes": minutes,
                "seconds": round(used.ru_utime + used.ru_stime, 1),
                "megabytes": round(used.ru_maxrss * 1024 / 1e6),
            }
            | {f"within {ms} ms": _percent(1000 * errors <= ms + 0.5) for ms in (20, 50, 500)}
            | {"unread": _percent([word["flag"] == "unread" for word in words])}
        )
    return rows
