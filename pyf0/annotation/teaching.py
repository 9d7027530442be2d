"""Gathering the labels that people have given or checked, and choosing what drafts the others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error, UsageError, blaming, warn
from ..core.lists import first_few
from ..core.options import Settings
from ..core.spelling import spelt
from ..corpus.aligned_jobs import other_folder, with_earlier_alignments
from ..corpus.conditions import find_conditions, known_speakers
from ..corpus.corrected_tones import CheckedTones, annotated_grids, correction_path
from ..corpus.corrections import REJECTED
from ..corpus.earlier_work import with_corrections, with_study_work
from ..corpus.fits import find_recordings
from ..corpus.job import Job
from ..corpus.output_folder import OutputFolder
from ..corpus.plans import identified, with_settings
from ..corpus.record import Record
from ..corpus.runs import run_jobs
from ..corpus.speakers import Speaker
from ..learn.repetitions import sentence_from
from ..learn.tones import Inventory
from ..runtime.progress import stage
from ..runtime.workers import Workers
from .learning import Evaluation, Lesson, evaluate, learn_scheme
from .marking import Drafter, Labelled, drafter_of, label_recording
from .reading import Heard, read_task, speaker_ranges
from .rules import draft_tones
from .speech import AUTOMATIC
from .stored import StoredGrid
from .tone_marks import inventory_for

_LESSONS = "lessons"  # the label of the run that reads them
Lessons = dict[tuple[str, int | None], Lesson]  # by the recording's checksum and channel


class Teacher(NamedTuple):
    """What drafts the labels. `learnt` has the labels that it met."""

    drafter: Drafter
    inventory: Inventory | None = None  # if the user chose one
    evaluation: Evaluation | None = None
    notes: Sequence[str] = ()
    learnt: frozenset[str] = frozenset()


def lesson_of(name: str, speaker: str, labelled: Labelled) -> Lesson | None:
    """Return what a person has said of a recording, if anything."""
    speech, known = labelled.speech, labelled.known
    if known is not None and not known:
        return None
    unchecked = frozenset((tone.kind, tone.syllable) for tone in labelled.tones if tone.source == AUTOMATIC)
    tones = [tone for tone in labelled.tones if (tone.kind, tone.syllable) not in unchecked]
    words = [syllable.word for syllable in speech.syllables if syllable.ends_word]
    sentence = sentence_from(words, (syllable.label for syllable in speech.syllables))
    return Lesson(name, speaker, sentence, speech, tones, known, unchecked)


def with_speaker_names(jobs: Sequence[Job], names: Sequence[str] | None) -> list[Job]:
    if names is None:
        return list(jobs)
    return [replace(job, speaker=Speaker(name)) for job, name in zip(jobs, names, strict=True)]


def _labelled_jobs(folder: OutputFolder, settings: Settings, reading: Settings, is_output: bool) -> list[Job]:
    """Return the jobs of the folder to learn from. One that pyf0 wrote may hold no recordings."""
    path = Path(settings["learn_from"])
    try:
        found = find_recordings(path, folder.path, None, settings)
    except Pyf0Error:
        if is_output:
            return []
        raise
    jobs = identified(with_settings(found, reading), folder)
    records = [Record(path), *other_folder(folder, settings["fits"]), folder]
    jobs = with_study_work(with_earlier_alignments(jobs, records), folder, None)
    jobs = [job for job in with_corrections(jobs, records) if job.labels and not job.copy_of]
    jobs = [job for job in jobs if not job.has_wrong_text]
    try:
        names = jobs and known_speakers(jobs, settings, find_conditions(jobs, settings, by_token=False))
    except Pyf0Error as error:
        warn([f"The speakers of {spelt('learn_from')} are not known. {error}"])
        return jobs
    return with_speaker_names(jobs, names or None)


def _own_lessons(jobs: Sequence[Job], folder: OutputFolder, settings: Settings, workers: Workers) -> Lessons:
    """Return the lessons in the jobs' own tiers."""
    run = run_jobs(folder, _LESSONS, read_task, jobs, workers, "Reading labelled files")
    jobs, problems = [job for job in jobs if job.name not in run.errors], run.failures
    ranges, lessons = speaker_ranges(run, jobs), {}
    for job in jobs:
        heard = Heard.of(run.stored_tables(job), ranges.get(job.name))
        try:
            with blaming(job.source):
                labelled = label_recording(heard, CheckedTones(), None, settings)
        except Pyf0Error as error:
            problems.append(str(error))
            continue
        lesson = lesson_of(job.name, job.speaker.name if job.speaker else "", labelled)
        if lesson and not heard.is_rejected:
            lessons[job.checksum, heard.channel] = lesson
    if problems:
        warn([f"Nothing was learnt from {len(problems)} recording(s). {first_few(problems, 3)}"])
    return lessons


def _stored_lessons(
    record: Record, settings: Settings, takes_all: bool
) -> Iterator[tuple[tuple[str, int | None], Lesson | None, bool]]:
    """Yield the recordings of an output folder, each with its lesson and whether the user has checked it there."""
    for grid in annotated_grids(record):
        is_checked = bool(correction_path(grid)) or not record.is_unchanged(grid.file)
        stored = StoredGrid(grid)
        if (is_checked or takes_all) and stored.has_reading:
            try:
                heard, checked = stored.heard, stored.checked
                lesson = lesson_of(
                    grid.of.name, stored.speaker, label_recording(heard, checked, None, settings)
                )
            except Pyf0Error as error:
                warn([f"Nothing was learnt from {grid.file}. {error}"])
                continue
            is_rejected = heard.is_rejected or checked.verdicts.get(settings["labels"] or "") == REJECTED
            if lesson or is_rejected:
                yield (grid.of.recording, heard.channel), None if is_rejected else lesson, is_checked


def gather_lessons(
    folder: OutputFolder,
    settings: Settings,
    reading: Settings,
    workers: Workers,
    checked: Iterable[tuple[tuple[str, int | None], Lesson | None]] = (),
) -> list[Lesson]:
    """Return the lessons of `learn_from`, and those that the user has checked in the study's output folders.

    `checked` are those of the present run, with None for a rejected recording.
    """
    path = Path(settings["learn_from"])
    if not path.is_dir():
        raise UsageError(
            f"{spelt('learn_from', str(path))} is no folder. Give the folder of labelled recordings."
        )
    source = folder if path.resolve() == folder.folder.resolve() else Record(path)
    jobs = _labelled_jobs(folder, settings, reading, bool(annotated_grids(source)))
    lessons: dict[tuple[str, int | None], Lesson | None] = {**_own_lessons(jobs, folder, settings, workers)}
    for record in dict.fromkeys([source, *other_folder(folder, settings["fits"]), folder]):
        for key, lesson, is_checked in _stored_lessons(record, settings, record is source):
            if is_checked or key not in lessons:
                lessons[key] = lesson
    found = list(filter(None, (lessons | dict(checked)).values()))
    if not found:
        tier = f'a tier "{settings["labels"]}"' if settings["labels"] else "a tier of tones"
        raise UsageError(
            f"{path}: No recording here has {tier} that a person wrote, corrected or accepted. "
            f"Label a few dozen first, or name their tier with {spelt('tones_tier')} or {spelt('labels')}."
        )
    return found


def check_choices(settings: Settings) -> None:
    """Refuse options that cannot go together, and an inventory that cannot be read, before any work is done."""
    if settings["labels"] and (settings["tones_tier"] or settings["inventory"]):
        raise UsageError(
            f"{spelt('labels')} is for lexical tones, and {spelt('tones_tier')} and {spelt('inventory')} are for "
            "intonation. Give one kind."
        )
    inventory_for(settings["language"] or "", settings["inventory"], settings["encoding"])


def teacher_for(settings: Settings, lessons: Sequence[Lesson]) -> Teacher:
    """Return what is learnt from the lessons, or with none the rules."""
    lexical = settings["labels"]
    inventory = inventory_for(settings["language"] or "", settings["inventory"], settings["encoding"])
    chosen = inventory if settings["inventory"] else None
    if not lessons:
        name = f'the inventory "{Path(settings["inventory"]).name}"' if chosen else "the language's inventory"
        method = f"Automatic labels were drafted from F0, timing and stress by fixed rules, with {name}."
        draft = None if lexical else lambda speech: draft_tones(speech, inventory)
        return Teacher(drafter_of(draft, lexical, method), chosen)
    with stage("Learning"):
        scheme, evaluation = learn_scheme(lessons, bool(lexical)), evaluate(lessons, bool(lexical))
    learnt = frozenset(tone.label for lesson in lessons for tone in lesson.tones)
    return Teacher(
        drafter_of(scheme.draft, lexical, evaluation.method), chosen, evaluation, scheme.notes, learnt
    )
