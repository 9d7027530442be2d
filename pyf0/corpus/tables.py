"""A run's tables: the rows of all its jobs, with their speakers and conditions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict

from ..core.labels import Row
from ..core.results import columns_of
from ..core.tiers import fold, shown
from ..formats.files import digest_of
from .corrections import REVIEW_COLUMNS
from .job import Job
from .output_folder import NewFiles, OutputFolder
from .run_paragraph import ENDING, run_paragraph, speaker_sentences
from .runs import Run, withdraw_renamed

PREFIX = "condition_"

FIT_TABLES = ("summary", "parameters", "contours")
# Columns that only some runs have. A condition must get the same name in all.
_OCCASIONAL_COLUMNS = (*REVIEW_COLUMNS, "error", "flag", "label", "n_files", "n_used")


def condition_columns(names: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    """Return each condition's column: its name, or condition_NAME where the table has that name already."""
    names, columns = list(names), dict[str, str]()
    for name in names:
        column = name
        while column in taken or column in columns.values() or (column != name and column in names):
            column = PREFIX + column
        columns[name] = column
    return columns


def condition_cells(levels: Mapping[str, str], columns: Mapping[str, str]) -> Row:
    return {column: levels[name] for name, column in columns.items() if name in levels}


def levels_of_row(row: Row, tiers: Sequence[str]) -> dict[str, str]:
    """Return the labels of these tiers in a row of parameters or contours."""
    labels = {
        fold(name.removeprefix("tier_")): cell for name, cell in row.items() if name.startswith("tier_")
    }
    if "tier" in row and "label" in row:
        labels[fold(row["tier"])] = row["label"]
    return {name: shown(labels.get(fold(name), "")) for name in tiers}


def shared_levels(groups: Sequence[str], levels: Sequence[Mapping[str, str]]) -> dict[str, dict[str, str]]:
    """Return each group's levels of the conditions that vary within no group, such as a speaker's dialect."""
    seen: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for group, own in zip(groups, levels, strict=True):
        for name, level in own.items():
            seen[group][name].add(level)
    varying = {name for own in seen.values() for name, found in own.items() if len(found) > 1}
    return {
        group: {name: min(found) for name, found in seen[group].items() if name not in varying}
        for group in groups
    }


class RunTables:
    """Knows the columns of a run's tables, from one reading of its results."""

    def __init__(self, run: Run, tables: Sequence[str]) -> None:
        self.run, self.summary = run, list[Row]()
        has_speakers = any(job.speaker for job in run.jobs)
        self.columns = {
            table: dict.fromkeys(["file", *["status"] * (table == "summary"), *["speaker"] * has_speakers])
            for table in tables
        }
        for job in run.jobs:
            own = run.tables_of(job)
            self.summary += own["summary"]
            for table, columns in self.columns.items():
                for row in own.get(table, []):
                    columns |= dict.fromkeys(row) if row.get("status", "ok") == "ok" else {}
        # The columns of a failure are there even if nothing failed.
        self.columns["summary"] |= dict.fromkeys([*columns_of(self.summary), "f0_source", "error"])
        self.condition_columns = self._condition_columns()

    def _condition_columns(self) -> dict[str, str]:
        """Return each condition's column, which is the same in all the tables, so that they can be joined."""
        jobs = [job for job in self.run.jobs if not job.copy_of]
        names = list(dict.fromkeys(name for job in jobs for name in job.conditions))
        if all(job.speaker and job.speaker.name == job.conditions.get("speaker") for job in jobs):
            names = [name for name in names if name != "speaker"]
        taken = {column for columns in self.columns.values() for column in columns}
        taken.update(column for job in jobs if job.speaker for column in job.speaker.row(0, True))
        return condition_columns(names, {*taken, *_OCCASIONAL_COLUMNS})

    def rows(self, table: str) -> Iterator[Row]:
        jobs = {job.name: job for job in self.run.jobs}
        for row in self.summary if table == "summary" else self.run.rows(table):
            job = jobs[row["file"]]
            has_own = job.condition_tiers and table != "summary"
            levels = job.conditions | (levels_of_row(row, job.condition_tiers) if has_own else {})
            yield row | condition_cells(levels, self.condition_columns)

    def speaker_rows(self, with_conditions: bool = True) -> list[Row]:
        """Return a row for each speaker, which ends with the conditions that vary within no speaker."""
        members: dict[tuple[str, str], list[Job]] = defaultdict(list)
        for job in self.run.jobs:
            if job.speaker and not job.copy_of:
                members[job.speaker.name, digest_of(asdict(job.speaker))].append(job)
        jobs = [(name, job) for (name, _), own in members.items() for job in own]
        shared = shared_levels([name for name, _ in jobs], [job.conditions for _, job in jobs])
        tracked = {row["file"] for row in self.summary if row.get("f0") == "tracked"}
        return [
            own[0].speaker.row(len(own), any(job.is_tracked or job.name in tracked for job in own))
            | condition_cells(shared[name] if with_conditions else {}, self.condition_columns)
            for (name, _), own in sorted(members.items())
            if own[0].speaker
        ]

    def write(self, files: NewFiles, stem: str) -> None:
        for table, columns in self.columns.items():
            files.table(f"{stem}.{table}.tsv", self.rows(table), [*columns, *self.condition_columns.values()])
        if speakers := self.speaker_rows():
            files.table(f"{stem}.speakers.tsv", speakers)

    def paragraph(self, stem: str) -> str:
        """Return the run's methods paragraph, or "" if no recording could be analysed."""
        jobs = {job.name: job for job in self.run.jobs}
        own = {row["speaker"]: row for row in self.speaker_rows(with_conditions=False)}
        more = speaker_sentences(own.values(), f"{stem}.speakers.tsv")
        return run_paragraph(self.summary, lambda row: jobs[row["file"]].settings, more)

    def write_methods(self, files: NewFiles, stem: str) -> None:
        if text := self.paragraph(stem):
            files.text(stem + ENDING, text + "\n")


def write_run(
    folder: OutputFolder, run: Run, tables: Sequence[str], stem: str, with_methods: bool = True
) -> RunTables:
    """Write STEM.TABLE.tsv for each table, and remove what they make stale."""
    written = RunTables(run, tables)
    of_old_shards = [
        name for name in folder.files_of("") if name.startswith(f"{stem}.") and ".shard-" in name
    ]
    with folder.writing(f"{stem} tables") as files:
        files.outdates([f"{stem}.speakers.tsv", stem + ENDING, *of_old_shards])
        written.write(files, stem)
        if with_methods:
            written.write_methods(files, stem)
    withdraw_renamed(folder, run)
    return written
