"""Parting a corpus into shards for several machines, and joining their tables."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError
from ..formats.files import replacing, write_each
from ..formats.tables import columns_of
from ..runtime.progress_bar import shows_progress
from .conditions_in_tables import PREFIX
from .discovery import Job
from .keeping import STATE_FOLDER, careful_writing, withdraw
from .methods import ENDING, speaker_sentences, write_methods

_SPEAKERS = ".speakers"


def shard_of(jobs: list[Job], shard: str | None) -> tuple[list[Job], str]:
    if shard is None:
        return jobs, ""
    match = re.fullmatch(r"(\d+)/(\d+)", shard.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f'--shard is "{shard}". Give K/N with K from 1 to N, such as 2/8.')
    part, count = int(match[1]), int(match[2])
    return sorted(jobs, key=lambda job: job.name)[part - 1 :: count], f".shard-{part}-of-{count}"


def settings_path(table: Path) -> Path:
    return table.parent / STATE_FOLDER / "shards" / f"{table.stem}.settings"


def _rows_of(shards: Iterable[Path]) -> Iterator[dict[str, str]]:
    for shard in shards:
        with shard.open(encoding="utf-8", newline="") as file:
            yield from csv.DictReader(file, delimiter="\t")


def _speaker_rows(shards: Iterable[Path]) -> list[dict[str, str]]:
    """One row for each speaker, on which all the shards that hold that speaker must agree."""
    by_name: dict[str, dict[str, str]] = {}
    for shard in shards:
        for row in _rows_of([shard]):
            first = by_name.setdefault(row["speaker"], row)
            if any(first.get(column, "NA") != cell for column, cell in row.items()):
                raise Pyf0Error(
                    f'{shard}: Speaker "{row["speaker"]}" has other files or constants than in an earlier '
                    "shard. Run all the shards again on the same files, then merge."
                )
    return [by_name[name] for name in sorted(by_name)]


def merge_tables(shards: list[Path], merged: Path) -> None:
    def rows() -> Iterable[dict[str, str]]:
        return _speaker_rows(shards) if merged.stem.endswith(_SPEAKERS) else _rows_of(shards)

    with (
        careful_writing() as claim,
        replacing(claim(merged)) as partial_path,
        partial_path.open("w", encoding="utf-8", newline="") as file,
    ):
        # The cells are safe for spreadsheets already, and are copied as they are.
        writer = csv.DictWriter(
            file, columns_of(rows()) or ["file"], restval="NA", delimiter="\t", lineterminator="\n"
        )
        writer.writeheader()
        writer.writerows(rows())


def _without(conditions: Iterable[str], row: dict[str, str]) -> dict[str, str]:
    """A speaker's conditions are none of the constants."""
    columns = {PREFIX + name if PREFIX + name in row else name for name in conditions} - {"speaker"}
    return {column: cell for column, cell in row.items() if column not in columns}


def describe_merged(folder: Path, model: str, settings: Path) -> None:
    """Tables that were copied here without their settings get no methods paragraph."""
    path, speakers = folder / f"{model}{ENDING}", folder / f"{model}{_SPEAKERS}.tsv"
    if not settings.is_file():
        withdraw(path)
        return
    _, own, _, *conditions = json.loads(settings.read_bytes())
    rows = (_without(conditions, row) for row in _rows_of([speakers] if speakers.is_file() else []))
    more = speaker_sentences(rows, speakers.name)
    write_methods(path, _rows_of([folder / f"{model}.summary.tsv"]), {model: own}, more)


@shows_progress
def merge_shards(folder: str | Path) -> list[Path]:
    """Join the tables that the shards of a run wrote.

    Parameters
    ----------
    folder
        The `output` folder of all the shards.

    Returns
    -------
    list of Path
        The merged tables.

    Examples
    --------
    >>> for shard in ("1/2", "2/2"):
    ...     rows = pyf0.fit_corpus("momel", "examples/speech", "out/shards", shard=shard, jobs=1)
    >>> [table.name for table in pyf0.merge_shards("out/shards")]
    ['momel.contours.tsv', 'momel.parameters.tsv', 'momel.summary.tsv']
    """
    groups: dict[str, dict[tuple[int, int], Path]] = {}
    for path in sorted(Path(folder).glob("*.shard-*-of-*.tsv")):
        if match := re.fullmatch(r"(.+)\.shard-(\d+)-of-(\d+)\.tsv", path.name):
            groups.setdefault(match[1], {})[int(match[3]), int(match[2])] = path
    if not groups:
        raise Pyf0Error(
            f"{folder}: There are no tables of shards here. Give the -o folder of a run with --shard."
        )
    for name, shards in groups.items():
        counts = sorted({count for count, _ in shards})
        if len(counts) > 1:
            raise Pyf0Error(
                f"{folder}: {name} has shards of runs in {counts} parts. Delete the tables of the older run."
            )
        missing = [
            f"{part}/{counts[0]}" for part in range(1, counts[0] + 1) if (counts[0], part) not in shards
        ]
        if missing:
            raise Pyf0Error(
                f"{folder}: {name} lacks shard {', '.join(missing[:20])}. Run it, then merge again."
            )
        if len({path.read_bytes() for path in map(settings_path, shards.values()) if path.is_file()}) > 1:
            raise Pyf0Error(
                f"{folder}: The shards of {name} were fitted with different settings or conditions. Run them all alike."
            )
        if name.endswith(_SPEAKERS):
            _speaker_rows(shards.values())  # so that a refusal comes before any table is written
    for name in groups:
        speakers = name.removesuffix(".summary") + _SPEAKERS
        if name.endswith(".summary") and speakers not in groups:
            withdraw(Path(folder) / f"{speakers}.tsv")
    write_each(
        partial(merge_tables, [shards[key] for key in sorted(shards)], Path(folder) / f"{name}.tsv")
        for name, shards in groups.items()
    )
    for name, shards in groups.items():
        if name.endswith(".summary"):
            describe_merged(
                Path(folder), name.removesuffix(".summary"), settings_path(next(iter(shards.values())))
            )
    return [Path(folder) / f"{name}.tsv" for name in groups]
