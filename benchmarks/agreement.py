"""The sections on how Fujisaki commands agree with transcriptions. Each takes a folder and gives a table's rows."""

from pathlib import Path
from typing import Any

import numpy as np
from accuracy import Rows

import pyf0
from pyf0.core.options import resolve
from pyf0.core.tiers import Annotation, IntervalTier, Point, PointTier
from pyf0.fitting.inputs import INPUT_OPTIONS, load
from pyf0.segments.pauses import PAUSES, spoken

# In s from a label, which ToDI puts at the start of its syllable or word.
_REACH_OF_EDGE = {"t1": (-0.2, 0.3), "t2": (-0.2, 0.35)}
_REACH_OF_PHRASE = (-0.6, 0.15)
_REACH_OF_HIGH_BOUNDARY = (-0.2, 0.3)  # from an accent command's onset and from its offset
_LATEST_INITIAL = 0.06  # s after the first voiced frame

_ANALYSES: dict[str, dict[str, Any]] = {
    "narusawa": {"method": "narusawa", "textgrid": False},
    "search": {"textgrid": False},
    "search, with the TextGrid": {},
}


def _annotation(sound: Path) -> Annotation:
    track = (np.arange(10) / 100, np.full(10, 100.0))  # only the tiers are wanted, so nothing is tracked
    recording = load(track, sound.with_suffix(".TextGrid"), None, resolve(INPUT_OPTIONS, {}))
    assert recording.utterance.annotation is not None
    return recording.utterance.annotation


def _is_within(lag: float, reach: tuple[float, float]) -> bool:
    return reach[0] <= lag <= reach[1]


def _serving_edges(accents: list[Point], commands: list[dict]) -> set[tuple[int, str]]:
    """Each accent takes the nearest free onset or, failing that and if it falls, the nearest free offset."""
    taken: set[tuple[int, str]] = set()
    for time, tone in accents:
        falls = "L" in tone.partition("*")[2]
        offers = [
            (edge, abs(command[edge] - time), number)
            for number, command in enumerate(commands)
            for edge in (("t1", "t2") if falls else ("t1",))
            if (number, edge) not in taken and _is_within(command[edge] - time, _REACH_OF_EDGE[edge])
        ]
        if offers:
            edge, _, number = min(offers)
            taken.add((number, edge))
    return taken


def disagreements(tones: list[Point], parameters: dict) -> list[tuple[int, int]]:
    """How many are wrong, and of how many: accents missed, accent commands extra, phrase commands stray."""
    commands, phrases = parameters["accent_commands"], parameters["phrase_commands"]
    high = [tone for tone in tones if "H" in tone.label]
    accents = [tone for tone in high if "*" in tone.label]
    edges = _serving_edges(accents, commands)
    serving = {number for number, _ in edges}
    extra = [command for number, command in enumerate(commands) if number not in serving]
    before, after = _REACH_OF_HIGH_BOUNDARY
    for time in (tone.time for tone in high if "%" in tone.label):
        under = [command for command in extra if command["t1"] + before <= time <= command["t2"] + after]
        if under:
            extra.remove(under[0])
    boundaries = [tone.time for tone in tones[:-1] if "%" in tone.label]
    placed = sum(any(_is_within(c["t0"] - time, _REACH_OF_PHRASE) for time in boundaries) for c in phrases)
    return [
        (len(accents) - len(edges), len(accents)),
        (len(extra), len(commands)),
        (len(phrases) - placed, len(phrases)),
    ]


def _lacks_initial_phrase(fit: pyf0.Fit) -> bool:
    assert fit.measured is not None
    latest = fit.measured.only_voiced().times[0] + _LATEST_INITIAL
    return all(command["t0"] > latest for command in fit.parameters["phrase_commands"])


def _rows(analysis: str, names: tuple[str, ...], counts: list[list[tuple[int, int]]]) -> Rows:
    """Percentages over all the files, and over every second one, on which the prices were not set."""
    rows = []
    for files, part in (("all", counts), ("checking half", counts[1::2])):
        shares = [100 * wrong / max(total, 1) for wrong, total in np.sum(part, axis=0)]
        rows.append({"analysis": analysis, "files": files} | dict(zip(names, shares, strict=True)))
    return rows


def todi(data: Path) -> Rows:
    """Percent of ToDI accents missed, accent commands extra, phrase commands stray, and starts without one."""
    paths, rows = sorted(data.glob("todi/*.wav")), []
    for analysis, options in _ANALYSES.items() if paths else ():
        counts = []
        for path in paths:
            points = _annotation(path).find_as("1", PointTier).points
            tones = [Point(time, tone) for time, label in points for tone in label.split()]
            fit = pyf0.fit("fujisaki", path, **options)
            counts.append([*disagreements(tones, fit.parameters), (_lacks_initial_phrase(fit), 1)])
        rows += _rows(analysis, ("missed", "extra", "stray", "no initial"), counts)
    return rows


def tunes(data: Path) -> Rows:
    """Percent of one-phrase utterances with a phrase command in the last word, and without one at the start."""
    paths, rows = sorted(data.glob("tunes/*.wav")), []
    for analysis, options in _ANALYSES.items() if paths else ():
        counts = []
        for path in paths:
            last_word = spoken(_annotation(path).find_as("words", IntervalTier), PAUSES.default)[-1]
            fit = pyf0.fit("fujisaki", path, **options)
            is_late = any(command["t0"] >= last_word.start for command in fit.parameters["phrase_commands"])
            counts.append([(int(is_late), 1), (int(_lacks_initial_phrase(fit)), 1)])
        rows += _rows(analysis, ("in last word", "no initial"), counts)
    return rows
