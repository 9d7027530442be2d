"""Training a model on a corpus."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.aligned import way_out
from ..core.errors import Pyf0Error, UsageError, blaming
from ..core.labels import Row
from ..core.options import Option, Settings, pick, resolve
from ..core.results import columns_of
from ..core.spelling import spelt
from ..core.tiers import index_within
from ..core.units import FRAME_STEP, to_semitones
from ..core.unused import Watched, about_options
from ..core.used_drafts import UsedDrafts, draft_sentences
from ..core.utterance import Utterance
from ..corpus.aligned_jobs import other_folder, scratch_folder, with_alignments
from ..corpus.annotated_jobs import accepted_drafts_note, with_tones
from ..corpus.conditions import CONDITION_OPTIONS, Conditions, find_conditions, from_pattern, groups_of
from ..corpus.corrections import REJECTED, corrections_sentence
from ..corpus.earlier_work import FITS, given_names, settings_as_fitted, with_study_work
from ..corpus.fits import as_list, find_recordings
from ..corpus.job import Job
from ..corpus.plans import identified, plan_notes, with_settings
from ..corpus.record import Record
from ..corpus.speakers import HOW, assign_jobs
from ..corpus.tables import condition_cells, condition_columns
from ..corpus.tasks import corrected_recording, load_job
from ..fitting.auto_alignment import aligning_beyond, with_aligning
from ..fitting.inputs import INPUT_OPTIONS, load
from ..fitting.methods import Analysis, paragraph, settings_text
from ..formats.tables import format_columns
from ..models.common import NO_VOICED_SYLLABLE
from ..runtime.workers import Failure, Workers, run_all
from ..segments.alignment.options import SENTENCES
from ..tracking.frames import OCTAVE_REPAIR, usable_frames
from .evaluation import content_key, cross_validate
from .examples import Example, Learner, speaker_ranges
from .learners import get_learner
from .repetitions import sentences_of, text_of
from .trained import Trained, fingerprints
from .transcription import drafts_behind

TRAINING_OPTIONS = (
    Option("speakers", str, None, f"who speaks in each file: {HOW}"),
    Option(
        "groups",
        str,
        None,
        f"what stays together in cross-validation, if not the repetitions of a sentence: {HOW}",
        needs=("folds",),
    ),
    Option("folds", int, 4, "folds of the cross-validation; 0 skips it", low=0, high=1000),
    OCTAVE_REPAIR,
    *CONDITION_OPTIONS,
)
_OTHER_VOICE_ST = 4.0


def _conditions(
    examples: Sequence[Example], utterances: Sequence[Utterance], settings: Settings
) -> Conditions:
    """Return the conditions of the recordings that are used. Each tier among them labels whole recordings."""
    jobs = {example.name: Job(example.name, example.source) for example in examples}
    if settings["condition_folders"] and not all(job.source.is_file() for job in jobs.values()):
        raise UsageError(f"Objects lie in no folder. Give files, or leave out {spelt('condition_folders')}.")
    if len(jobs) < len(examples) and (settings["condition_folders"] or settings["condition_tiers"]):
        raise UsageError("Recordings that share a name cannot have conditions of their own. Rename them.")
    labels = {(utterance.name, Path(utterance.where)): utterance.annotation for utterance in utterances}
    return find_conditions(
        list(jobs.values()), settings, by_token=False, read=lambda job: labels[job.name, job.source]
    )


def _with_conditions(rows: Sequence[Row], conditions: Conditions) -> list[Row]:
    columns = condition_columns(conditions.names, columns_of(rows))
    return [row | condition_cells(conditions.of_files[row["file"]], columns) for row in rows if columns]


def _assign(
    examples: Sequence[Example], how: str, option: str, settings: Settings, conditions: Conditions
) -> list[str]:
    """Return the speaker or group of each example. `how` is the value of `option`."""
    names = [example.name for example in examples]
    if how == "file":
        # Recordings that are passed in from Python may share a name, and are still different files.
        counts = Counter(names)
        return [name if counts[name] == 1 else f"{name} ({number})" for number, name in enumerate(names, 1)]
    return groups_of(examples, how, option, settings, conditions)


def _groups(examples: Sequence[Example], settings: Settings, conditions: Conditions) -> tuple[list[str], str]:
    """Return what stays together in cross-validation, and words that say which recordings those are."""
    how = settings["groups"] or conditions.named("item")
    groups = _assign(examples, how or "file", "groups", settings, conditions)
    if how:
        return groups, "each recording by itself" if how == "file" else f'recordings grouped by "{how}"'
    sentences = [
        sentence or f"file {file}" for sentence, file in zip(sentences_of(examples), groups, strict=True)
    ]
    if len(set(sentences)) == len(examples):
        return sentences, "each recording by itself, since no text was found to recur"
    return sentences, "recordings of the same text or labels kept together"


def _how_validated(folds: int, n_groups: int, grouping: str) -> str:
    if folds < 2:
        return "There was no cross-validation."
    if n_groups < 2:
        return f"There was no cross-validation, since the recordings make only one group ({grouping})."
    return f"The errors are from {min(folds, n_groups)} folds over {n_groups} groups ({grouping})."


def _speakers(
    examples: Sequence[Example], settings: Settings, conditions: Conditions, notes: list[str]
) -> list[str]:
    if settings["speakers"] is not None:
        return _assign(examples, settings["speakers"], "speakers", settings, conditions)
    if conditions.named("speaker"):
        return _assign(examples, "speaker", "speakers", settings, conditions)
    levels = to_semitones([np.median(example.hz) for example in examples])
    folders = np.array(assign_jobs(examples, "folder"))
    if np.ptp([np.median(levels[folders == folder]) for folder in set(folders)]) > _OTHER_VOICE_ST:
        notes.append(
            "The folders differ in pitch like speakers, and were taken as such; "
            f"{spelt('speakers', 'one')} undoes that."
        )
        return folders.tolist()
    if np.subtract(*np.percentile(levels, [90, 10])) > 2 * _OTHER_VOICE_ST:
        notes.append(
            f"The files differ widely in pitch, yet were taken as one speaker's. If not, give {spelt('speakers')}."
        )
    return [""] * len(examples)


def _example(learner: Learner, utterance: Utterance, settings: Settings) -> Example:
    with blaming(utterance.where):
        utterance.require_readable_labels()
        if utterance.annotation is None:
            raise Pyf0Error(
                f"There is no TextGrid of the same name. Put one beside it, or give {spelt('textgrid')}. {way_out()}"
            )
        script, voiced = learner.read(utterance.annotation, settings), utterance.contour.only_voiced()
        inside = index_within(script.syllables, voiced.times) >= 0
        errors = [
            (t - FRAME_STEP / 2, t + FRAME_STEP / 2)
            for t in usable_frames(utterance, settings).set_aside.tolist()
        ]
        clean = index_within(errors, voiced.times[inside]) < 0
        if not clean.any():
            raise Pyf0Error(NO_VOICED_SYLLABLE)
    script.notes += utterance.notes
    return Example(
        utterance.name,
        script,
        voiced.times[inside],
        voiced.hz[inside],
        clean,
        source=Path(utterance.where),
        text=text_of(utterance.annotation),
    )


def train_on(
    learner: Learner,
    utterances: Sequence[Utterance],
    settings: Settings,
    failures: list[str],
    caveats: list[str],
) -> Trained:
    """Train and cross-validate. A recording that cannot be used is added to `failures` and left out.

    What qualifies the cross-validated errors is added to `caveats`, as well as to the model's notes.
    """
    watched = Watched(settings)
    settings = learner.settle([u.annotation for u in utterances if u.annotation], watched)
    examples, recordings, analyses = [], list[str](), list[Analysis]()
    drafts = list[UsedDrafts]()
    for utterance in utterances:
        try:
            examples.append(_example(learner, utterance, settings))
            if utterance.annotation:
                drafts += drafts_behind(examples[-1].script, utterance.annotation, settings)
            recordings += fingerprints(utterance)
            analyses.append(
                Analysis(
                    str(len(analyses)),
                    utterance.tracking,
                    settings=watched.unwatched,
                    aligned=utterance.aligned,
                )
            )
        except Pyf0Error as error:
            failures.append(str(error))
    if not examples:
        raise Pyf0Error(f"No recording could be used for training. {' '.join(failures[:1])}")
    counts = Counter(note for example in examples for note in dict.fromkeys(example.script.notes))
    notes = [f"In {count} of {len(examples)} files: {note}" for note, count in counts.items()]
    conditions = _conditions(examples, utterances, settings)
    groups, grouping = _groups(examples, settings, conditions)
    voices = _speakers(examples, settings, conditions, notes)
    for example, speaker, group in zip(examples, voices, groups, strict=True):
        example.speaker, example.group = speaker, group
    examples.sort(key=content_key)  # so that not even rounding depends on the names
    ranges, home = speaker_ranges(examples)
    parameters = learner.train(examples, ranges, home, settings)
    folds = min(settings["folds"], len(set(groups)))
    evaluation, by_file, own_caveats = (
        cross_validate(learner, examples, settings, folds) if folds > 1 else ([], [], [])
    )
    if folds == 1 < min(settings["folds"], len(examples)):
        own_caveats.append(
            f"No error is given, since with {grouping} there is nothing to hold out. For the error on new "
            f"recordings of the same sentence, give {spelt('groups', 'file')}."
        )
    caveats += own_caveats
    syllables = sum(len(example.script.syllables) for example in examples)
    how = _how_validated(settings["folds"], len(set(groups)), grouping)
    notes = [
        f"Trained on {syllables} syllables in {len(examples)} files by {len(ranges)} speaker(s). {how}",
        *draft_sentences(drafts),
        *notes,
    ]
    notes += [*learner.remarks(parameters, settings), *(f"Left out: {failure}" for failure in failures)]
    names_speakers = settings["speakers"] is not None or conditions.named("speaker")
    if not names_speakers and settings["groups"] in (None, "file") and not by_file:
        watched.read -= {option.name for option in CONDITION_OPTIONS}
    if any(utterance.aligned for utterance in utterances):
        watched.read.add("language")
    unused = watched.notes((*learner.options, *TRAINING_OPTIONS), "the training")
    caveats += [*about_options(counts), *unused]
    notes += unused
    notes += own_caveats  # last, where the report puts them just above the errors
    speakers = {name: list(own) for name, own in ranges.items() if name}
    methods = _methods_paragraph(learner, analyses, settings, " ".join([notes[0], *draft_sentences(drafts)]))
    by_file = _with_conditions(by_file, conditions)
    return Trained(
        learner.name,
        *home,
        parameters,
        dict(settings),
        speakers,
        evaluation,
        notes,
        recordings,
        methods,
        by_file,
    )


def _read(job: Job) -> tuple[Utterance, Row]:
    """Return a recording with its corrected track, and what the tables would say of its checking."""
    settings = settings_as_fitted(job, job.settings["given"])
    recording, corrected = corrected_recording(job, load_job(job, settings), settings)
    return replace(recording.utterance, name=job.name), {"file": job.name} | corrected.cells | (
        job.aligned.cells if job.aligned else {}
    )


def _read_files(
    jobs: list[Job], folder: Path | None, workers: Workers, failures: list[str]
) -> tuple[list[Utterance], list[str]]:
    """Return the recordings that count, and notes on the others. `folder` may hold the study's corrections."""
    record = Record(folder) if folder else None
    with_copies, settings = identified(jobs, record), jobs[0].settings
    records = [*other_folder(record, settings["fits"]), *([record] if record else [])]
    # A model is one file, which may lie anywhere, so no TextGrids are put beside it.
    with scratch_folder() as scratch:
        with_copies = with_alignments(with_copies, scratch, settings, workers, records)
        jobs = with_study_work(with_copies, record, settings["fits"])
        jobs = with_tones(jobs, records)
        results = run_all(_read, [job for job in jobs if not job.copy_of and not job.has_wrong_text], workers)
    failures += [result.message for result in results if isinstance(result, Failure)]
    read = [result for result in results if not isinstance(result, Failure)]
    notes = [
        *plan_notes(with_copies),
        corrections_sentence((cells for _, cells in read), sum(job.has_checked_tones for job in jobs)),
        *accepted_drafts_note(jobs),
    ]
    return [utterance for utterance, cells in read if cells["review"] != REJECTED], notes


def train_files(
    model: str,
    inputs: Any,
    textgrid: Any,
    workers: Workers,
    options: Settings,
    failures: list[str],
    caveats: list[str],
    folder: Path | None = None,
) -> Trained:
    """Train on files, or on pairs of a source and its labels. The model is meant for `folder`."""
    learner = get_learner(model)
    settings = resolve(
        (*with_aligning(learner.options), SENTENCES, *TRAINING_OPTIONS, FITS, *INPUT_OPTIONS), options
    )
    fits, notes = settings.pop(FITS.name), list[str]()
    aligning = {
        option.name: settings.pop(option.name) for option in (*aligning_beyond(learner.options), SENTENCES)
    }
    items: list[Any] = as_list(inputs)
    if items and all(isinstance(item, tuple) for item in items):
        loaded = [load(source, grid, None, pick(INPUT_OPTIONS, settings)).utterance for source, grid in items]
        utterances = [
            replace(utterance, name=utterance.name or str(number))
            for number, utterance in enumerate(loaded, 1)
        ]
    else:
        jobs = find_recordings(items, None, textgrid, settings)
        if settings["condition_pattern"]:
            from_pattern(jobs, settings["condition_pattern"])  # so that a slip shows before the tracking
        jobs = with_settings(jobs, {**settings, **aligning, "fits": fits, "given": given_names(options)})
        utterances, notes = _read_files(jobs, folder, workers, failures)
    trained = train_on(learner, utterances, settings, failures, caveats)
    return replace(trained, notes=[*trained.notes[:1], *notes, *trained.notes[1:]])


def training_report(trained: Trained) -> str:
    return "\n".join([*trained.notes, *([format_columns(trained.evaluation)] if trained.evaluation else [])])


def _methods_paragraph(
    learner: Learner, analyses: Sequence[Analysis], settings: Settings, extent: str
) -> str:
    """Write the methods paragraph. `extent` is the note on how much was seen and how it was tested."""
    sentences = [f"The data were used to train {learner.credit}."]
    if chosen := settings_text(learner.options, [settings]):
        sentences.append(f"The settings were {chosen}, and otherwise the defaults.")
    sentences.append(extent.replace("Trained on", "It was trained on", 1))
    return paragraph(analyses, sentences, learner.works)
