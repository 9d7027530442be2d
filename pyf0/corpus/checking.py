"""Checking a corpus: the order of its files, saving each change, and bringing the tables up to date."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ..core.creak import CREAKY
from ..core.errors import Pyf0Error, blaming, describe
from ..core.findings import CREAK, Span
from ..core.model import Parameters
from ..core.support import without_stale_support
from ..fitting.editing.work import Item, Work, measured_part
from ..fitting.files import open_fit
from ..fitting.fits import measured_against
from ..formats.files import change_file, read_text
from ..formats.tables import original_cell
from ..models import get_model, model_names
from .apply_corrections import corrections_for, holds_values, is_same_track
from .corrections import (
    ACCEPTED,
    RECORDING,
    REJECTED,
    Check,
    CorrectedTrack,
    Identity,
    free_path,
    review_cells,
    save_check,
    save_track,
    save_verdict,
)
from .earlier_work import with_corrections
from .fits import PITCH, bring_tracks_up_to_date, bring_up_to_date
from .job import Job
from .output_folder import OutputFolder
from .plans import last_plan
from .record import Record


class Entry(NamedTuple):
    """A file to check. `error` orders those with as many flags: it is the RMSE in st, if there is a fit."""

    name: str
    recording: Path
    has_sound: bool
    flags: tuple[str, ...]
    error: float
    review: str
    edited: tuple[str, ...]
    creak_share: float = 1.0

    @property
    def n_doubts(self) -> int:
        """The number of its flags. Most speech has a little creak, which does not count."""
        return sum(flag != CREAK or self.creak_share >= CREAKY for flag in self.flags)


def worst_first(entries: list[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (-entry.n_doubts, -entry.error, -entry.creak_share, entry.name))


def summary_of(output: Path, model: str) -> Path:
    return output / f"{model}.summary.tsv"


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        row["file"],
        Path(row["sound"] or row["f0_source"]),
        bool(row["sound"]),
        tuple(row["flags"].split()),
        float(row["rmse_st"].replace("NA", "inf")),
        row.get("review", ""),
        tuple(row.get("edited", "").split()),
        float(row.get("creak_share", "").replace("NA", "") or 1),
    )


def read_summary(summary: Path) -> tuple[str, list[Entry], int]:
    """Return the model, the fitted files from worst to best, and how many failed."""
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
            raise Pyf0Error("This is not a summary of fits. Fit the folder again.") from None
        if not entries:
            raise Pyf0Error('No file was fitted. See the column "error", and fit again.')
    return models[0], worst_first(entries), sum(row["status"] == "error" for row in rows)


@dataclass
class CheckingOrder:
    """The files in their order. It holds until the corpus gains or loses one, so that mending moves none.

    `model` is the label of the run that is checked, which may also be that of a command without a model.
    """

    output: Path
    model: str
    entries: list[Entry]
    place: int = 0

    def remember(self) -> None:
        Record(self.output).change(progress={f"{self.model} place": self.place})

    def resume(self) -> None:
        """Go to where the user stopped, or else to the first file without a verdict."""
        record = Record(self.output)
        present = {job.name: job.recording for job in last_plan(record, self.model, with_checksums=False)}
        entries = {
            each.name: each._replace(recording=present.get(each.name, each.recording))
            for each in self.entries
        }
        order = record["progress"].get(f"{self.model} order", [])
        if sorted(order) == sorted(entries):
            self.place = record["progress"].get(f"{self.model} place", 0)
        else:
            order, is_judged = list(entries), [entry.review in (ACCEPTED, REJECTED) for entry in self.entries]
            self.place = 0 if all(is_judged) else is_judged.index(False)
            record.change(progress={f"{self.model} order": order, f"{self.model} place": self.place})
        self.entries = [entries[name] for name in order]


@dataclass
class CheckedFile:
    """One file while it is checked. `work` and `verdict` are as they were last saved.

    `paths` are those of its stored track (under "") and check. The fit was made on `fitted_track`, if on any.
    Without a fit, the `model` is RECORDING, and `rejected_fit` names a model whose rejection keeps it out.
    """

    output: Path
    whose: Identity
    model: str
    work: Work
    verdict: str
    paths: dict[str, Path]
    earlier_track: CorrectedTrack | None
    fitted_track: object = None
    stretches: tuple[Span, ...] = ()
    rejected_fit: str = ""

    @classmethod
    def open(cls, output: Path, name: str, model: str) -> CheckedFile:
        fit = open_fit(output / f"{name}.{model}.json", None, {}, None, [])
        if fit.measured is None:
            raise Pyf0Error(f"{name}.{model}.json holds no measured F0. Fit the folder again.")
        record = Record(output)
        job = _job_as_fitted(record, name, model, Path(fit.source))
        whose = Identity(job.checksum, fit.settings.get("channel"), name, str(job.recording.absolute()))
        corrected = corrections_for(job, whose.channel, fit.measured, model)
        track, check = corrected.track, corrected.check
        # The outputs may be a moment behind the corrections.
        contour = track.over(fit.measured) if track else fit.measured
        if check and holds_values(check, contour, track is not None, True):
            fit = replace(check.fit, annotation=fit.annotation, findings=fit.findings, notes=fit.notes)
        is_behind = not is_same_track(fit.measured, measured_part(fit, contour) or contour)
        fit = measured_against(fit, contour) if is_behind else fit
        fit = without_stale_support(get_model(model), replace(fit, name=name))
        work = replace(
            Work.of(fit, contour),
            locked=_locks(check, fit.parameters),
            fit_edited=bool(check and check.is_edited),
            track_edited=track is not None,
        )
        paths = {each.model: each.path for each in corrected.used}
        if not corrected.on_recording:
            paths.pop(RECORDING, None)
        fitted_track, stretches = None if is_behind else work.track, tuple(part[:2] for part in fit.stretches)
        return cls(output, whose, model, work, corrected.verdict, paths, track, fitted_track, stretches)

    @property
    def review(self) -> str:
        """As the tables will say."""
        edited = ["fit"] * self.work.fit_edited + ["track"] * self.work.track_edited
        return review_cells(self.verdict, edited)["review"]

    def save(self, work: Work, verdict: str) -> None:
        if self.rejected_fit and verdict != REJECTED:
            raise Pyf0Error(
                f"You rejected its {self.rejected_fit} fit, which keeps it out of the means. "
                "To take that back, check those fits."
            )
        if work.track is not self.work.track and work.track_edited:
            track = CorrectedTrack(work.track, self.stretches)
            save_track(self._path(""), self.whose, track.adding(self.earlier_track))
        elif work.track is not self.work.track:  # all undone
            self._drop("")
        if verdict != self.verdict and self.model == RECORDING and verdict:
            save_verdict(self._path(RECORDING), self.whose, verdict, work.track)
        elif verdict != self.verdict:
            self._drop(RECORDING)
        if self.model != RECORDING:
            self._save_fit(work, "" if RECORDING in self.paths else verdict)
        self.work, self.verdict = work, verdict

    def _save_fit(self, work: Work, verdict: str) -> None:
        if work.fit_edited or work.locked or verdict:
            is_behind = work.track is not self.fitted_track
            check = Check(work.require_fit(), work.fit_edited, verdict, tuple(sorted(work.locked)), is_behind)
            save_check(self._path(self.model), self.whose, check)
        else:
            self._drop(self.model)

    def _path(self, model: str) -> Path:
        return self.paths.setdefault(model, free_path(self.output, self.whose.name, model))

    def _drop(self, model: str) -> None:
        if path := self.paths.pop(model, None):
            change_file(path, lambda: path.unlink(missing_ok=True))


def _job_as_fitted(record: Record, name: str, model: str, source: Path) -> Job:
    """Return a file's job with the checksum that it had then, since the fit on the screen belongs to that take."""
    jobs = last_plan(record, model, with_checksums=False)
    if name not in (job.name for job in jobs):
        jobs.append(Job(name, source, checksum=record.checksum(source)))
    return next(job for job in with_corrections(jobs, [record], model) if job.name == name)


def _locks(check: Check | None, parameters: Parameters) -> frozenset[Item]:
    """Return the check's locks, if this is still the same fit. They are places in its lists."""
    if check is None:
        return frozenset()
    keys = [layout.key for layout in get_model(check.fit.model).layouts]
    is_same_fit = check.is_edited or all(check.fit.parameters[key] == parameters[key] for key in keys)
    return frozenset(Item(*item) for item in check.locked if is_same_fit)


def update_tables(output: Path) -> list[str]:
    """Bring the tracks, and every model's files and tables, up to date. Return what could not be done."""
    problems = []
    with OutputFolder.locked(output) as folder:
        if not folder["plans"]:
            return ["Corrections are saved, and enter the tables when you fit this folder again."]
        for label in [label for label in folder["plans"] if label in (PITCH, *model_names())]:
            try:
                problems += (
                    bring_tracks_up_to_date(folder) if label == PITCH else bring_up_to_date(folder, label)
                )
            except (Pyf0Error, OSError) as error:
                problems.append(describe(error))
    return problems
