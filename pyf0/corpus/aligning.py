"""Aligning a corpus: the models are adapted to its recordings together, and then each gets its TextGrid."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.aligned import HOW_ALIGNED, WRONG_TEXT
from ..core.errors import Pyf0Error, UsageError, blaming
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.version import VERSION
from ..fitting.aligning import (
    ALIGNING_OPTIONS,
    Aligned,
    Spoken,
    looked_up,
    read_speech,
    utterances_of,
)
from ..fitting.auto_alignment import pronounced_by
from ..fitting.inputs import CHANNEL, ENCODING
from ..fitting.methods import counted, settings_text, with_references
from ..formats.files import digest_of
from ..formats.praat_text import format_textgrid
from ..runtime.progress import stage, steps
from ..runtime.workers import Workers
from ..segments.alignment.options import PRONUNCIATION_OPTIONS, SENTENCES
from ..segments.alignment.pronunciations import Lexicon, format_dictionary
from .changed_texts import GIVEN_FILES, remember_texts, with_full_paths
from .conditions import find_conditions, known_speakers
from .corrected_labels import ALIGN, checked_labels_notes, keeping_checked_labels
from .discovery import find_jobs
from .job import Job, absolute
from .output_folder import NewFiles, OutputFolder
from .plans import plan_notes, plan_run, save_plan, with_settings
from .recent_folders import remember_output
from .run_paragraph import ENDING
from .runs import Run, Tables, is_done, run_jobs, withdraw_renamed
from .speakers import Speaker
from .tables import RunTables
from .texts import Text, find_texts

if TYPE_CHECKING:
    from ..segments.alignment.aligner import Utterance
    from ..segments.alignment.phone_models import PhoneModels

TEXT_OPTIONS = (*ALIGNING_OPTIONS, SENTENCES)
DICTIONARY = f"{ALIGN}.pronunciations.dict"

_MOST_TEACHERS = 300  # recordings to which the models are adapted


class _Order(NamedTuple):
    """What a worker is to align. It lies among the job's settings, so a change in it calls for a new alignment."""

    spoken: Sequence[Spoken]
    text: Text
    textgrid: str  # the name of the result
    teachers: str = ""  # a digest of the recordings to which the models are adapted


def _order(job: Job) -> _Order:
    order: _Order = job.settings["order"]
    return order


def textgrid_name(folder: OutputFolder, job: Job) -> str:
    """Return the name of a job's TextGrid: NAME.TextGrid, unless the user has one of that name there."""
    name = f"{job.name}.TextGrid"
    is_taken = (folder.folder / name).exists() and not (folder.owner_of(name) or "").startswith(f"{ALIGN}/")
    return f"{job.name}.aligned.TextGrid" if is_taken else name


def _order_for(job: Job, text: Text | None, lexicon: Lexicon, name: str) -> _Order:
    try:
        if text is None:
            raise Pyf0Error(
                f"{job.source}: It has no text. Write what was said in {job.source.stem}.txt beside it, "
                f"or give a list with {spelt('sentences')}."
            )
        with blaming(text.source if len({Path(text.source).stem, job.source.stem}) == 1 else job.source):
            return _Order([] if text.fault else looked_up(text.passages, lexicon), text, name)
    except UsageError:
        raise  # it would be the same for every recording
    except Pyf0Error as error:
        return _Order([], Text("", fault=str(error)), name)


def _teachers(jobs: Sequence[Job]) -> list[Job]:
    """Choose recordings by their content, so that names and order change nothing."""
    return sorted((job for job in jobs if _order(job).spoken), key=lambda job: job.checksum)[:_MOST_TEACHERS]


def _speaker(job: Job) -> str:
    return job.speaker.name if job.speaker else ""


def _adapted_models(teachers: Sequence[Job]) -> PhoneModels:
    from ..segments.alignment.aligner import TRAINING_FRAMES, train

    utterances: list[Utterance] = []
    n_frames = 0
    for job in steps(teachers, "Listening", unit="files"):
        with suppress(Pyf0Error, OSError):  # its own row will say why
            own = utterances_of(
                read_speech(job.recording, job.settings, []), _order(job).spoken, _speaker(job)
            )
            utterances += own
            n_frames += own[0].features.times.size
        if n_frames >= TRAINING_FRAMES:
            break
    with stage("Adapting"):
        return train(utterances)


def _align_task(models: PhoneModels | None, job: Job, files: NewFiles) -> Tables:
    from ..segments.alignment.search import search

    spoken, text, name, _ = _order(job)
    if text.fault:
        raise Pyf0Error(text.fault)
    assert models is not None
    notes = list(text.notes)
    sound = read_speech(job.recording, job.settings, notes)
    with blaming(job.source):
        utterances = utterances_of(sound, spoken, _speaker(job))
        alignments = [search(one.features, one.words, models, one.span) for one in utterances]
    aligned = Aligned(spoken, alignments, sound.xmin, sound.xmax)
    files.text(name, format_textgrid(aligned.labels()))
    findings = aligned.findings()
    notes += [finding.note for finding in findings]
    if name != f"{job.name}.TextGrid":
        notes.append(f"Your {job.name}.TextGrid was left as it is. The alignment is in {name}.")
    row = {
        "flags": " ".join(finding.flag for finding in findings),
        "confidence": aligned.confidence,
        "n_words": len(aligned.words),
        "notes": " ".join(notes),
        "textgrid": name,
        "aligned_with": pronounced_by(job.settings),
        "text_source": text.source,
        "f0_source": absolute(job.source),
    }
    report = "\n  ".join([aligned.heading(job.name), *notes])
    return {"summary": [row], "words": aligned.word_rows(), "report": [{"text": report}]}


def method_sentence(settings: Settings) -> str:
    """Say how the labels were made, for a methods paragraph."""
    names = {name: Path(value).name if isinstance(value, str) else value for name, value in settings.items()}
    chosen = settings_text(PRONUNCIATION_OPTIONS, [names], defaults=False)
    return (
        f"Words, syllables and phones were aligned to the text with the aligner of pyf0 {VERSION}"
        f"{f' ({chosen})' * bool(chosen)}. {HOW_ALIGNED}"
    )


def _write_tables(folder: OutputFolder, run: Run, settings: Settings) -> None:
    tables = RunTables(run, ["summary", "words"])
    tables.columns["summary"] = dict.fromkeys(["file", "status", "flags"]) | tables.columns["summary"]
    done = [row for row in tables.summary if row["status"] == "ok"]
    n_wrong = sum(WRONG_TEXT in row["flags"].split() for row in done)
    sentences = [
        method_sentence(settings),
        f"The text fitted the speech in {counted(len(done) - n_wrong, 'recording')}, out of {len(done)}.",
    ]
    words = [word for job in run.jobs for part in _order(job).spoken for word in part.words]
    with folder.writing(f"{ALIGN} tables") as files:
        tables.write(files, ALIGN)
        # The user may correct this file where it is, and give it back.
        if not folder.is_input(DICTIONARY):
            files.text(DICTIONARY, format_dictionary(words))
        if done:
            files.text(ALIGN + ENDING, with_references(sentences, ()) + "\n")
    withdraw_renamed(folder, run)


def align_jobs(
    folder: OutputFolder,
    jobs: Sequence[Job],
    settings: Settings,
    workers: Workers,
    texts: Mapping[str, Text] | None = None,
) -> Run:
    """Write each job's TextGrid (see `textgrid_name`) and the tables. The `texts` are found unless given."""
    lexicon = Lexicon.of(settings)
    folder.add_inputs(Path(settings[name]) for name in GIVEN_FILES if settings.get(name))
    texts = find_texts(jobs, settings) if texts is None else texts
    own = {option.name: settings.get(option.name) for option in (*TEXT_OPTIONS, CHANNEL, ENCODING)}
    planned = jobs
    jobs = [
        Job(
            job.name,
            job.recording,
            sound=job.recording,
            speaker=job.speaker and Speaker(job.speaker.name),
            conditions=job.conditions,
            settings=own
            | {"order": _order_for(job, texts.get(job.name), lexicon, textgrid_name(folder, job))},
            checksum=folder.checksum(job.recording),
            is_earlier=job.is_earlier,
        )
        for job in jobs
    ]
    teachers = _teachers(jobs)
    taught = digest_of([(job.checksum, _speaker(job), _order(job).spoken) for job in teachers])
    jobs = [replace(job, settings=own | {"order": _order(job)._replace(teachers=taught)}) for job in jobs]
    with keeping_checked_labels(folder, jobs):
        is_needed = any(_order(job).spoken and not is_done(folder, ALIGN, job) for job in jobs)
        work = partial(_align_task, _adapted_models(teachers) if is_needed else None)
        run = run_jobs(folder, ALIGN, work, jobs, workers, "Aligning")
        remember_texts(folder, planned, texts, planned[0].settings)
        _write_tables(folder, run, settings)
    return replace(run, notes=checked_labels_notes(folder))


def run_alignment(
    inputs: Sequence[str | Path],
    output: Path,
    textgrid: str | Path | None,
    workers: Workers,
    settings: Settings,
) -> Run:
    """Align the sounds among the inputs. Those of earlier runs with the same options stay in the tables."""
    settings = with_full_paths(settings)
    found = with_settings(find_jobs(inputs, output, textgrid, wanted="sounds"), settings)
    with OutputFolder.locked(output, [job.source for job in found]) as folder:
        remember_output(output, list(inputs))
        jobs = [replace(job, copy_of="") for job in plan_run(folder, ALIGN, found, inputs, mixes=False)]
        conditions = find_conditions(jobs, settings, by_token=False)
        jobs = [replace(job, conditions=conditions.of_files[job.name]) for job in jobs]
        if speakers := known_speakers(jobs, settings, conditions):
            jobs = [replace(job, speaker=Speaker(name)) for job, name in zip(jobs, speakers, strict=True)]
        save_plan(folder, ALIGN, jobs)
        run = align_jobs(folder, jobs, settings, workers)
        return replace(run, notes=[*plan_notes(jobs), *run.notes])
