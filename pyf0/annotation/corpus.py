"""Annotating a folder: reading its recordings, learning or choosing what drafts, and marking each in turn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error, UsageError, blaming, suggest
from ..core.labels import Row
from ..core.lists import first_few
from ..core.options import Settings, resolve
from ..core.spelling import spelt
from ..corpus.aligned_jobs import other_folder, with_alignments
from ..corpus.annotated_jobs import basis_of
from ..corpus.conditions import find_conditions, known_speakers, tier_levels, with_conditions
from ..corpus.corrected_tones import (
    ANNOTATE,
    GRID_ENDING,
    CheckedTones,
    StoredTones,
    ToneCorrections,
    annotated_grids,
    take_in_tones,
)
from ..corpus.corrections import FOLDER, REJECTED
from ..corpus.earlier_work import given_names, with_study_work
from ..corpus.fits import Inputs, as_list, files_of, find_recordings
from ..corpus.job import Job
from ..corpus.output_folder import NewFiles, OutputFolder
from ..corpus.plans import plan_notes, plan_run, save_plan, with_settings
from ..corpus.readings import READINGS
from ..corpus.recent_folders import remember_output
from ..corpus.runs import Run, Tables, do_jobs, run_jobs, withdraw_renamed
from ..fitting.inputs import as_path
from ..formats.files import digest_of
from ..formats.praat_text import format_textgrid
from ..runtime.workers import Workers
from .learning import Lesson
from .marking import Marked, label_recording, mark_recording
from .options import ANNOTATE_OPTIONS
from .reading import Heard, read_task, reading_settings, speaker_ranges
from .speech import USER, PitchRange
from .tables import Annotated, AnnotatedRun, write_learning_tables, write_tables
from .teaching import Teacher, check_choices, gather_lessons, lesson_of, teacher_for, with_speaker_names
from .tone_marks import unknown_marks

CHOICES = (
    f"{ANNOTATE} choices"  # in the record's progress: what is needed to write the last run's files again
)


class Outcome(NamedTuple):
    run: AnnotatedRun
    tables: Annotated
    teacher: Teacher
    warnings: list[str]


def strange_marks(marked: Marked, teacher: Teacher) -> list[str]:
    """Return those of the user's labels that are no tone marks, and that were not learnt either."""
    own = [tone for tone in marked.labelled.tones if tone.source == USER and tone.label not in teacher.learnt]
    return unknown_marks(own, teacher.inventory)


def marks_note(files_by_mark: Mapping[str, Sequence[str]]) -> list[str]:
    marks = [f'"{mark}" (in {first_few(files, 2)})' for mark, files in files_by_mark.items()]
    if not marks:
        return []
    return [
        f"These tone marks are unknown: {first_few(marks, 12)}. Mend them, list them in an {spelt('inventory')}, "
        f"or name the right tier with {spelt('tones_tier')}."
    ]


@dataclass
class Marker:
    """Marks the jobs of one folder, whose Readings are stored. `ranges` are by the jobs' names."""

    folder: OutputFolder
    settings: Settings
    corrections: Sequence[ToneCorrections]
    ranges: Mapping[str, PitchRange]
    claimed: set[Path] = field(default_factory=set)
    strange: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def heard(self, job: Job) -> tuple[Heard, StoredTones | None]:
        tables = Run(self.folder.folder, READINGS, []).stored_tables(job)
        heard = Heard.of(tables, self.ranges.get(job.name))
        found = (each.of(job, heard.channel, heard.reading.contour) for each in self.corrections)
        return heard, next(filter(None, found), None)

    def checked_lessons(self, jobs: Sequence[Job]) -> Iterator[tuple[tuple[str, int | None], Lesson | None]]:
        """Yield the lessons of the recordings that the user has worked on, with None for a rejected one."""
        for job in jobs if any(each.stored for each in self.corrections) else ():
            heard, stored = self.heard(job)
            if stored is None:
                continue
            if heard.is_rejected or stored.checked.verdicts.get(self.settings["labels"] or "") == REJECTED:
                yield (job.checksum, heard.channel), None
                continue
            try:
                labelled = label_recording(heard, stored.checked, None, self.settings)
            except Pyf0Error:
                continue  # its row will say why
            if lesson := lesson_of(job.name, job.speaker.name if job.speaker else "", labelled):
                yield (job.checksum, heard.channel), lesson

    def _rows(self, job: Job, marked: Marked) -> list[Row]:
        """Return the rows of the tones, with the labels of the tiers that are conditions."""
        speech, rows = marked.labelled.speech, []
        for tone, row in zip(marked.labelled.tones, marked.rows, strict=True):
            start, end = speech.syllables[tone.syllable][:2]
            levels = tier_levels(marked.grid, job.condition_tiers, start, end, speech.script.units)
            rows.append(row | {f"tier_{name}": level for name, level in levels.items()})
        return rows

    def mark(self, teacher: Teacher, job: Job, files: NewFiles) -> Tables:
        heard, stored = self.heard(job)
        with blaming(job.source):
            checked = stored.checked if stored else CheckedTones()
            marked = mark_recording(heard, checked, teacher.drafter, self.settings)
            review = marked.summary["review"]
            rows = [] if review == REJECTED else self._rows(job, marked)
        files.text(job.name + GRID_ENDING, format_textgrid(marked.grid))
        marks = strange_marks(marked, teacher)
        for mark in marks:
            self.strange[mark].append(job.name)
        path = stored.path if stored else None
        self.claimed.update(filter(None, [path]))
        basis = {
            "review": checked.verdicts.get(marked.written.scheme),
            "adds_labels": bool(marked.labelled.drafts or stored),
        }
        return {
            "summary": [marked.summary | {"unknown_marks": " ".join(marks)}],
            "tones": rows,
            "written": [marked.written.content()],
            "speaker": [
                {"name": job.speaker.name if job.speaker else "", "range": marked.labelled.speech.voice}
            ],
            "basis": [basis_of(job, self.folder, path) | basis],
            "corrections": [{"path": str(path)}] if path else [],
        }

    def mark_all(self, teacher: Teacher, jobs: Sequence[Job]) -> dict[str, str]:
        """Write the jobs' TextGrids and rows, and return the errors by name."""
        return do_jobs(
            self.folder, ANNOTATE, lambda job, files: self.mark(teacher, job, files), jobs, None, "Annotating"
        )

    def notes(self) -> list[str]:
        unused = [each.of.name for each in self.corrections[0].stored if each.path not in self.claimed]
        unused = [name for name in unused if f"{ANNOTATE}/{name}" in self.folder["results"]]
        of_others = (
            f'The corrected tones of {first_few(unused)} are of other takes, and stay in "{FOLDER}", unused.'
        )
        return [*marks_note(self.strange), *[of_others] * bool(unused)]


def _plan(
    folder: OutputFolder, found: Sequence[Job], inputs: Inputs, settings: Settings, workers: Workers
) -> list[Job]:
    """Return the jobs of the tables with their labels and corrections."""
    jobs = plan_run(folder, ANNOTATE, found, as_list(inputs), mixes=False)
    jobs = with_alignments(jobs, folder, settings, workers, other_folder(folder, settings["fits"]))
    return with_study_work(jobs, folder, settings["fits"])


def _described(jobs: Sequence[Job], settings: Settings) -> list[Job]:
    """Give the jobs their conditions and speakers."""
    originals = [job for job in jobs if not job.copy_of]
    conditions = find_conditions(originals, settings, by_token=False)
    speakers = known_speakers(originals, settings, conditions)
    described = with_speaker_names(with_conditions(originals, conditions, settings), speakers)
    by_name = {job.name: job for job in described}
    return [by_name.get(job.name, job) for job in jobs]


def _require_tier(marker: Marker, jobs: Sequence[Job], name: str) -> None:
    """Refuse the name of a tier that no recording has. Drafts would hide such a slip."""
    seen: dict[str, None] = {}
    for job in jobs:
        annotation = marker.heard(job)[0].reading.annotation
        if annotation.places_of(name):
            return
        seen |= dict.fromkeys(tier.name for tier in annotation.tiers)
    if jobs:
        raise UsageError(f'{spelt("tones_tier")} is "{name}", which no recording has. {suggest(name, seen)}')


def run_annotation(
    inputs: Inputs, output: Path, textgrid: str | Path | None, workers: Workers, options: Settings
) -> Outcome:
    settings = resolve(ANNOTATE_OPTIONS, options)
    check_choices(settings)
    reading = reading_settings(settings, given_names(options))
    found = with_settings(find_recordings(inputs, output, textgrid, settings), reading, digest_of(settings))
    with OutputFolder.locked(output, [*files_of(found), as_path(settings["conditions"])]) as folder:
        remember_output(output, as_list(inputs))
        take_in_tones(folder, annotated_grids(folder))
        plain = _plan(folder, found, inputs, settings, workers)
        jobs = _described(plain, settings)
        to_read = [job for job in plain if not job.copy_of and not job.has_wrong_text]
        read = run_jobs(folder, READINGS, read_task, to_read, workers, "Reading")
        usable = [job for job in jobs if not (job.copy_of or job.has_wrong_text or job.name in read.errors)]
        records = [folder, *other_folder(folder, settings["fits"])]
        corrections = [ToneCorrections(record.folder, jobs) for record in records]
        marker = Marker(folder, settings, corrections, speaker_ranges(read, usable))
        lessons = []
        if settings["learn_from"]:
            lessons = gather_lessons(folder, settings, reading, workers, marker.checked_lessons(usable))
        elif settings["tones_tier"]:
            _require_tier(marker, usable, settings["tones_tier"])
        teacher = teacher_for(settings, lessons)
        save_plan(folder, ANNOTATE, jobs)
        choices = {"settings": settings, "learnt": sorted(teacher.learnt)}
        folder.change(progress={CHOICES: choices | {"errors": read.errors}})
        errors = read.errors | marker.mark_all(teacher, usable)
        folder.change(progress={CHOICES: choices | {"errors": errors}})
        run = AnnotatedRun(folder.folder, ANNOTATE, jobs, errors, notes=plan_notes(jobs))
        for job in jobs:
            if (
                job.name in errors or job.has_wrong_text
            ):  # so that an older TextGrid does not pass for this run's
                folder.withdraw(f"{ANNOTATE}/{job.name}")
        withdraw_renamed(folder, run)
        withdraw_renamed(folder, read)
        write_learning_tables(folder, teacher.evaluation)
        tables = write_tables(folder, run, settings)
        if settings["labels"]:  # an editor offers them all, since a file may have just one
            learnt = sorted(teacher.learnt.union(row["tone"] for row in tables.tones))
            folder.change(progress={CHOICES: choices | {"errors": errors, "learnt": learnt}})
        return Outcome(run, tables, teacher, [*teacher.notes, *marker.notes()])
