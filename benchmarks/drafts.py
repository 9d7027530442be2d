"""How well tones are drafted by rule, and how true their confidences are: drafts.py DATA [dutch|english|loop]..."""

import csv
import shutil
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import parselmouth
from parselmouth.praat import call

import pyf0
from pyf0.core.lists import group_by

Row = dict[str, str]
Rows = dict[str, list[Row]]  # by file
Spans = dict[int, tuple[float, float]]  # by the word's number
BANDS = (0.3, 0.5, 0.7)  # of confidence
ANSWERS = ("tones", "tone", "phono")  # Derry's tiers that hold people's tones


def read_rows(path: Path, delimiter: str = "\t") -> list[Row]:
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def drafts(source: Path, output: Path, language: str) -> Rows:
    pyf0.annotate(source, output, jobs=1, language=language)
    return group_by(read_rows(output / "tones.tsv"), lambda row: Path(row["file"]).name)


def tier_names(grid: parselmouth.Data) -> list[str]:
    return [call(grid, "Get tier name", number + 1) for number in range(call(grid, "Get number of tiers"))]


def word_spans(path: Path) -> Spans:
    grid = parselmouth.read(str(path))
    tier = tier_names(grid).index("words") + 1
    spans = [
        (call(grid, "Get start time of interval", tier, n), call(grid, "Get end time of interval", tier, n))
        for n in range(1, call(grid, "Get number of intervals", tier) + 1)
        if call(grid, "Get label of interval", tier, n).strip()
    ]
    return dict(enumerate(spans))


def score_dutch(title: str, key: Rows, found: Rows, words: dict[str, Spans]) -> None:
    pairs, finals, labels = [], [], []
    for name, (*groups, final) in key.items():
        rows, spans = (found.get(name, []), words[name]) if name in words else ([], {})
        for group in groups:
            start, end = (spans[int(group["first"])][0], spans[int(group["last"])][1]) if spans else (0, 0)
            accents = [row for row in rows if "*" in row["tone"] and start <= float(row["time"]) <= end]
            pairs.append(("*" in group["tone"], bool(accents)))
            labels += [(float(row["confidence"]), row["tone"] == group["tone"]) for row in accents[:1]]
        finals.append(bool(rows) and rows[-1]["tone"] == final["tone"])
        labels += [(float(row["confidence"]), finals[-1]) for row in rows[-1:]]
    true, said = np.array(pairs).T
    f_score = 2 * (true & said).sum() / (true.sum() + said.sum())
    print(
        f"{title}: F {f_score:.3f}, words agreed {np.mean(true == said):.1%}, last tone {np.mean(finals):.1%}"
    )
    confidence, is_right = np.array(labels).T
    bands = np.digitize(confidence, BANDS)
    for band in np.unique(bands):
        inside = bands == band
        stated, right = confidence[inside].mean(), is_right[inside].mean()
        print(f"    {inside.sum():3} labels, confidence {stated:.2f}, right {right:.2f}")


def dutch(data: Path, work: Path) -> None:
    """Every third file was kept back while the rules were written."""
    source = data / "transcribed/dutch"
    key = dict(
        sorted(group_by(read_rows(data / "transcribed/keys/dutch.tsv"), lambda row: row["file"]).items())
    )
    found = drafts(source, work / "dutch", language="nl")
    words = {name: word_spans(work / "dutch" / f"{name}.tones.TextGrid") for name in found}
    print("Not annotated, and counted as wrong:", sorted(set(key) - set(found)))
    sounds = shutil.copytree(source, work / "sounds", ignore=shutil.ignore_patterns("*.txt"))
    score_dutch("All", key, found, words)
    score_dutch("Kept back", dict(list(key.items())[2::3]), found, words)
    score_dutch("Sound alone", key, drafts(sounds, work / "alone", language="nl"), words)


def english(data: Path, work: Path) -> None:
    found = drafts(data / "tunes", work / "tunes", language="en")
    for tune, rows in group_by(read_rows(data / "tunes.csv", ","), lambda row: row["tune"]).items():
        print(tune, Counter(found[row["file"]][-1]["tone"] for row in rows if row["file"] in found))


def loop(data: Path, work: Path) -> None:
    """Train `tobi` for each of Derry's speakers, on people's labels and on drafts."""
    for speaker in sorted(path for path in (data / "derry").iterdir() if path.is_dir()):
        bare = shutil.copytree(speaker, work / "bare" / speaker.name, copy_function=shutil.copyfile)
        for path in bare.glob("*.TextGrid"):
            grid = parselmouth.read(str(path))
            for number, name in reversed(list(enumerate(tier_names(grid), 1))):
                if name in ANSWERS:
                    call(grid, "Remove tier", number)
            grid.save(str(path))
        drafted = work / "drafted" / speaker.name
        drafts(bare, drafted, language="en")
        for path in drafted.glob("*.tones.TextGrid"):
            shutil.copyfile(path, bare / path.name.replace(".tones.", "."))
        for title, folder in (("people's", speaker), ("drafts", bare)):
            for row in pyf0.train("tobi", folder, jobs=1).evaluation:
                print(speaker.name, title, *(f"{v:.2f}" if isinstance(v, float) else v for v in row.values()))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[2:] or ("dutch", "english", "loop"):
            {"dutch": dutch, "english": english, "loop": loop}[part](Path(sys.argv[1]), Path(scratch))
