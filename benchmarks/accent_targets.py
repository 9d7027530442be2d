"""How well L and H are found: in planted accents, and against published delays.

python benchmarks/accent_targets.py [DERRY.csv TONES.tsv]

TONES.tsv is what `pyf0 annotate` wrote for the Derry corpus with its own tones.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from pyf0.annotation.speech import Speech, Tone
from pyf0.annotation.targets import find_targets
from pyf0.core.units import to_semitones

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from planted_accents import SHAPES, planted_accent  # type: ignore[import-not-found]

# Jitter in st, the consonants, and whether the TextGrid has phones.
TRACKS = {
    "clean": (0.0, "m", False),
    "faulty": (0.15, "mtb", False),
    "faulty, with phones": (0.15, "mtb", True),
}
NEAR = (0.0305, 0.5)  # s and st
COUNT = 200  # accents in each cell
Said = dict[str, tuple[float, float]]  # the time and semitones of L and H


def found(speech: Speech, tone: Tone) -> Said:
    targets = [target for target in find_targets(speech, [tone]) if target.tone == 0]
    return {at.letter: (at.time, float(to_semitones(at.hz))) for at in targets if at.time and at.hz}


def plain_extremes(speech: Speech, tone: Tone) -> Said:
    """The highest frame of the accented syllable and the next, and the lowest on the side that the label names."""
    times, st = speech.reading.contour.times, to_semitones(speech.reading.contour.hz)
    high = np.argmax(np.where((times >= 0.5) & (times <= 0.9), st, -np.inf))
    start = 0.5 if tone.label.startswith("L*") else 0.3
    first, last = (times[high], 1.1) if tone.label.endswith("L") else (start, times[high])
    low = np.argmin(np.where((times >= first) & (times <= last), st, np.inf))
    return {"L": (times[low], st[low]), "H": (times[high], st[high])}


def share_near(shape: str, track: str, method: Callable[[Speech, Tone], Said]) -> float:
    """The percentage of L and H that are near in both time and height. One that is not given is wrong."""
    random, hits = np.random.default_rng(1), []
    for _ in range(COUNT):
        speech, tone, truth = planted_accent(shape, random, *TRACKS[track])
        said = method(speech, tone)
        hits += [np.all(np.abs(np.subtract(said.get(at, np.inf), truth[at])) <= NEAR) for at in truth]
    return 100 * np.mean(hits)


def planted() -> None:
    print("| Accent |", " | ".join(TRACKS), "|")
    for shape in SHAPES:
        shares = [[share_near(shape, track, way) for way in (found, plain_extremes)] for track in TRACKS]
        print(f"| {shape} |", " | ".join(f"{ours:.0f} ({plain:.0f})" for ours, plain in shares), "|")


def published(key: str, table: str) -> None:
    """Mean delays of the nuclear accents, ours beside the published, by speaker and by length of foot."""
    with Path(table).open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] == "accent"]
    nuclear = {Path(row["file"]).name: row for row in rows}
    groups = defaultdict(list)
    with Path(key).open(encoding="utf-8-sig") as file:
        for true in csv.DictReader(file):
            ours = nuclear.get(true["file"], {})
            cells = [row.get(f"{letter}_delay_ms", "NA") for letter in "lh" for row in (true, ours)]
            for group in (f"Speaker {true['speaker']}", f"Foot of {true['foot_syllables']}", "All"):
                groups[group].append([float(cell.replace("NA", "nan") or "nan") for cell in cells])
    print("| | Accents | L, published | L, pyf0 | H, published | H, pyf0 |")
    for group, delays in sorted(groups.items(), reverse=True):
        whole = np.array(delays)[np.isfinite(delays).all(axis=1)]
        means = " | ".join(f"{mean:.0f}" for mean in whole.mean(axis=0))
        print(f"| {group} | {len(whole)} of {len(delays)} | {means} |")


if __name__ == "__main__":
    published(*sys.argv[1:]) if sys.argv[1:] else planted()
