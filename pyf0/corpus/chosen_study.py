"""What the user has said about a folder of recordings. It is stored with the results, for Praat's menus."""

from __future__ import annotations

import csv
import io
import json
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ..core.errors import Pyf0Error, blaming
from ..core.tiers import Tier, fold
from ..formats.conditions import read_conditions
from ..formats.files import read_text
from ..formats.fit_file import parse_json
from .conditions import labels_of
from .discovery import find_jobs
from .job import Job
from .name_parts import Part, conditions_of, parts_of
from .output_folder import OutputFolder
from .recent_folders import remember_output, start_remembering, used_outputs

STUDY_FILE, CONDITIONS_FILE = "study.json", "study.conditions.tsv"
STUDY_VERSION = 1
_FORMAT = "pyf0 study"
_PATHS = ("recordings", "sentences", "textgrids", "dictionary", "table")
_SAMPLED = 12  # recordings whose TextGrids are read for the tiers to offer


@dataclass(frozen=True)
class ChosenStudy:
    recordings: Path
    results: Path
    language: str = ""
    sentences: Path | None = None
    textgrids: Path | None = None  # their folder, if they are not beside the sounds
    dictionary: Path | None = None
    table: Path | None = None  # the user's table of conditions
    roles: Mapping[str, str] = field(default_factory=dict)  # of the names' parts, by their titles

    @cached_property
    def jobs(self) -> list[Job]:
        if not self.recordings.is_dir():
            raise Pyf0Error(
                f"{self.recordings}: The study's recordings are not there. Use Choose a study again."
            )
        with warnings.catch_warnings(record=True):  # the run itself names what it skips
            return find_jobs([self.recordings], self.results, self.textgrids)

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of([job.name for job in self.jobs])

    @cached_property
    def table_columns(self) -> dict[str, list[str]]:
        if self.table is None:
            return {}
        rows = read_conditions(self.table, [job.name for job in self.jobs])
        return {name: [rows[job.name][name] for job in self.jobs] for name in rows[self.jobs[0].name]}

    @cached_property
    def conditions(self) -> dict[str, list[str]]:
        """Each condition's level for every job. The table's column comes before a part of the same name."""
        in_table = set(map(fold, self.table_columns))
        of_names = conditions_of(self.parts, self.roles)
        return {name: cells for name, cells in of_names.items() if name not in in_table} | self.table_columns

    @property
    def roles_hold(self) -> bool:
        """Whether the names still split as they did when the user said what their parts are."""
        return list(self.roles) == [part.title for part in self.parts]

    def condition(self, name: str) -> str | None:
        """Return how the study spells a condition, or None if it lacks that."""
        return next((own for own in self.conditions if fold(own) == name), None)

    @cached_property
    def tiers(self) -> dict[str, Tier]:
        """The named tiers of some of the user's TextGrids, each with one example."""
        labelled = [job for job in self.jobs if job.labels]
        grids = (labels_of(job, None) for job in labelled[:: len(labelled) // _SAMPLED + 1])
        return {tier.name: tier for grid in grids if grid for tier in grid.tiers if tier.name.strip()}


def _relative(path: Path, results: Path) -> str:
    """Return the way from the results to a path, so that both can be moved together."""
    try:
        return Path(os.path.relpath(path.resolve(), results.resolve())).as_posix()
    except ValueError:  # another drive
        return str(path)


def _conditions_text(study: ChosenStudy) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    columns = {name: cells for name, cells in study.conditions.items() if fold(name) != "file"}
    writer.writerow(["file", *columns])
    writer.writerows(zip((job.name for job in study.jobs), *columns.values(), strict=True))
    return text.getvalue()


def save_study(study: ChosenStudy) -> None:
    """Store a study with the table of its present recordings' conditions, and remember it as the user's last."""
    paths = {name: _relative(path, study.results) for name in _PATHS if (path := getattr(study, name))}
    content = {"format": _FORMAT, "format_version": STUDY_VERSION, **paths}
    content |= {"language": study.language, "roles": study.roles}
    with OutputFolder.locked(study.results, [study.table]) as folder, folder.writing("study") as files:
        files.text(STUDY_FILE, json.dumps(content, indent=1))
        if study.conditions:
            files.text(CONDITIONS_FILE, _conditions_text(study))
    start_remembering()
    remember_output(study.results, [study.recordings])


def stored_study(results: Path) -> ChosenStudy | None:
    """Return the study of an output folder."""
    return read_study(results / STUDY_FILE) if (results / STUDY_FILE).is_file() else None


def read_study(path: Path) -> ChosenStudy:
    results = path.parent
    with blaming(path):
        content = parse_json(read_text(path), _FORMAT, STUDY_VERSION)
        try:
            paths = {name: (results / content[name]).resolve() for name in _PATHS if content.get(name)}
            roles = {title: str(role) for title, role in dict(content["roles"]).items()}
            return ChosenStudy(results=results, language=str(content["language"]), roles=roles, **paths)
        except (KeyError, TypeError, ValueError):
            raise Pyf0Error("It is damaged. Delete it, and use Choose a study again.") from None


def last_study() -> ChosenStudy | None:
    """Return the study that was worked on last, of those whose folders are still there."""
    studies = filter(None, map(stored_study, used_outputs()))
    return next((study for study in studies if study.recordings.is_dir()), None)
