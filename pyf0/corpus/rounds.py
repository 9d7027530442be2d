"""The order in which a corpus is checked, and where the user stopped."""

from __future__ import annotations

import csv
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error, blaming
from ..formats.files import read_text, write_text
from ..formats.tables import original_cell
from .corrections import ACCEPTED, REJECTED
from .keeping import STATE_FOLDER

_SUMMARY = ".summary.tsv"


class Entry(NamedTuple):
    """A fitted file, as its row in the summary has it."""

    name: str
    recording: Path
    has_sound: bool
    flags: tuple[str, ...]
    rmse_st: float
    review: str
    edited: tuple[str, ...]


def summary_in(path: Path, model: str = "") -> Path:
    """The summary that the user means by an output folder or by one of its tables."""
    if not path.exists():
        raise Pyf0Error(f"{path}: No such folder or file. Give the output folder of Fit a folder.")
    if path.is_file():
        return path
    found = [each for each in path.glob(f"*{_SUMMARY}") if each.name != f"pitch{_SUMMARY}"]
    found = [each for each in found if model in ("", each.name.removesuffix(_SUMMARY))]
    if not found:
        raise Pyf0Error(
            f"{path}: There is no {model or 'MODEL'}{_SUMMARY} here. Give the output folder of Fit a folder, "
            "and merge any shards first."
        )
    if len(found) > 1:
        models = ", ".join(sorted(each.name.removesuffix(_SUMMARY) for each in found))
        raise Pyf0Error(f"{path}: Several models were fitted here. Fill in Model with one of: {models}.")
    return found[0]


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        row["file"],
        Path(row["sound"] or row["f0_source"]),
        bool(row["sound"]),
        tuple(row["flags"].split()),
        float(row["rmse_st"].replace("NA", "inf")),
        row.get("review", ""),
        tuple(row.get("edited", "").split()),
    )


def read_summary(summary: Path) -> tuple[str, list[Entry], int]:
    """The model, the fitted files from worst to best, and how many failed."""
    with blaming(summary):
        reader = csv.DictReader(io.StringIO(read_text(summary)), delimiter="\t")
        rows = [
            {name.strip().lower(): original_cell(cell or "") for name, cell in row.items() if name}
            for row in reader
        ]
        try:
            fitted = [row for row in rows if row["status"].strip() == "ok"]
            entries, models = list(map(_entry, fitted)), [row["model"] for row in fitted]
        except (KeyError, ValueError):
            raise Pyf0Error(
                "This is not a summary of fits. Give the output folder of Fit a folder."
            ) from None
        if not entries:
            raise Pyf0Error('No file was fitted. See the column "error", and fit again.')
    entries.sort(key=lambda entry: (-len(entry.flags), -entry.rmse_st, entry.name))
    return models[0], entries, sum(row["status"] == "error" for row in rows)


@dataclass
class Round:
    """The files in their order. It holds until the corpus gains or loses one, so that mending moves none."""

    output: Path
    model: str
    entries: list[Entry]
    place: int = 0

    @property
    def _path(self) -> Path:
        return self.output / STATE_FOLDER / f"{self.model}.round"

    def remember(self) -> None:
        names = [entry.name for entry in self.entries]
        write_text(self._path, json.dumps({"order": names, "place": self.place}))

    def resume(self) -> None:
        """Go to where the user stopped, and else to the first file without a verdict."""
        by_name = {entry.name: entry for entry in self.entries}
        try:
            stored = json.loads(self._path.read_bytes())
            if sorted(stored["order"]) == sorted(by_name) and stored["place"] in range(len(by_name)):
                self.entries, self.place = [by_name[name] for name in stored["order"]], stored["place"]
                return
        except (OSError, ValueError, KeyError, TypeError):
            pass
        is_judged = [entry.review in (ACCEPTED, REJECTED) for entry in self.entries]
        self.place = 0 if all(is_judged) else is_judged.index(False)
