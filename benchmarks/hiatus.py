"""The section on principal components: the scores of `pyf0 summarize` beside published ones."""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from accuracy import Rows

from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.formats.praat_text import format_textgrid

_UNITS = ("--time-unit", "ms", "--f0-unit", "hz")
# The published analysis runs from the start of the /l/ to the end of each F0 table, which lies past the vowels.
_TIERS = {
    "published": "the published stretch, with the landmark",
    "whole": "the published stretch, no landmark",
    "vowels": "only to the end of the vowels",
}


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="," if path.suffix == ".csv" else "\t"))


def run_summarize(*arguments: object) -> None:
    """The command as a user gives it. Its notes are shown only if it fails."""
    command = [sys.executable, "-m", "pyf0", "summarize", *map(str, arguments), "--jobs", "1"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)


def _write_textgrid(token: dict[str, str], table: Path, folder: Path) -> None:
    landmark = float(token["ldur"]) / 1000
    vowels_end = landmark + float(token["vdur"]) / 1000
    end = float(read_rows(table)[-1]["time"]) / 1000
    consonant = Interval(0, landmark, "l")
    tiers = (
        IntervalTier("published", (consonant, Interval(landmark, end, "rest"))),
        IntervalTier("whole", (Interval(0, end, "all"),)),
        IntervalTier("vowels", (consonant, Interval(landmark, vowels_end, "vowels"))),
    )
    text = format_textgrid(Annotation(tiers, 0, max(end, vowels_end)))
    (folder / f"{table.stem}.TextGrid").write_text(text, encoding="utf-8")


def published_scores(data: Path) -> Rows:
    """The size of the correlation of the first two scores with those of Gubian, Torreira and Boves (2015)."""
    listing = data / "hiatus" / "DH_data_FDA.csv"
    if not listing.exists():
        return []
    published = {token["filename"]: token for token in read_rows(listing)}
    tables = [listing.with_name(f"{name}.pitch") for name in published]
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        grids, output = Path(scratch, "grids"), Path(scratch, "study")
        grids.mkdir()
        for table in tables:
            _write_textgrid(published[table.stem], table, grids)
        for tier, analysis in _TIERS.items():
            options = ("--textgrid", grids, *_UNITS, "--tier", tier, "--across", "file", "--components", "3")
            run_summarize(*tables, *options, "-o", output)
            scores = read_rows(output / "scores.tsv")
            row: dict = {"analysis": analysis, "tokens": len(scores)}
            for number in (1, 2):
                ours = [float(token[f"pc{number}"]) for token in scores]
                theirs = [float(published[token["file"]][f"f0_s{number}"]) for token in scores]
                row[f"r{number}"] = abs(float(np.corrcoef(ours, theirs)[0, 1]))
            rows.append(row)
    return rows
