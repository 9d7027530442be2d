"""Finding each recording's corrections and fits in the folders of a study, under whatever name they were made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, UsageError, blaming
from ..core.lists import first_few
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..fitting.inputs import INPUT_OPTIONS
from ..formats.files import read_text
from ..formats.fit_file import parse_fit
from ..models import model_names
from .aligned_jobs import other_folder
from .corrected_tones import ANNOTATE
from .corrections import FOLDER, RECORDING, Correction, stored_corrections
from .edited_tiers import pending_edits, take_in_edits
from .job import Job
from .output_folder import OutputFolder
from .record import Record

FITS = Option("fits", str, None, "another output folder, whose fits, corrections and verdicts are used")
# If two models' fits differ in these, they are of other speech, and neither can stand for both.
_CHOICE_OF_SPEECH = ("channel", "within", "within_labels")


def _all_corrections(record: Record, jobs: Sequence[Job]) -> list[Correction]:
    """Return a folder's corrections. Edited TextGrids are saved as such in the run's own folder only."""
    if isinstance(record, OutputFolder):
        take_in_edits(record, jobs)
        return stored_corrections(record)
    pending = {edit.path: edit for _, edit in pending_edits(record, jobs)}
    return [*pending.values(), *(each for each in stored_corrections(record) if each.path not in pending)]


def _last_users(records: Sequence[Record]) -> dict[Path, set[str]]:
    """Return the names and checksums of the recordings that each correction held for in the last runs."""
    users: dict[Path, set[str]] = defaultdict(set)
    for record in records:
        for owner, result in record["results"].items():
            for path in result["used"]:
                users[record.folder / path] |= {owner.partition("/")[2], result["made_from"]["recording"]}
    return users


def _first_of_each_model(exact: Iterable[Correction], likely: Iterable[Correction]) -> tuple[Correction, ...]:
    exact = [replace(each, is_exact=True) for each in exact]
    settled = {each.model for each in exact}
    return (*exact, *(each for each in likely if each.model not in settled))


def with_corrections(jobs: Sequence[Job], records: Sequence[Record], model: str | None = None) -> list[Job]:
    """Give each job the corrections that may be its own: the tracks, and the checks of one model or of all.

    Those made for its very bytes come first. Failing these, it gets those made for an earlier file in its place,
    which may hold the same speech at another loudness. The worker decides that, and looks at the channel.
    """
    found = [each for record in records for each in _all_corrections(record, jobs)]
    found = [each for each in found if model is None or each.model in ("", RECORDING, model)]
    present = {job.checksum for job in jobs}
    originals = {(job.checksum, job.name) for job in jobs if not job.copy_of}
    exact, likely, users = defaultdict(list), defaultdict(list), _last_users(records)
    for each in found:
        exact[each.of.recording].append(each)
        if each.of.recording not in present:
            for key in {each.of.name, *users[each.path]}:
                likely[key].append(each)

    def of_job(job: Job) -> tuple[Correction, ...]:
        # One sound may count twice, with other labels. A fit then belongs to the labels that it was made with.
        own = [
            each
            for each in (exact[job.checksum] if job.checksum else [])
            if not each.model or each.of.name == job.name or (job.checksum, each.of.name) not in originals
        ]
        own.sort(key=lambda each: each.of.name != job.name)
        others = {each.path: each for each in (*likely[job.name], *likely[job.checksum])}.values()
        return _first_of_each_model(own, (each for each in others if not _lies_elsewhere(each, job)))

    return [replace(job, corrections=of_job(job)) for job in jobs]


def _lies_elsewhere(correction: Correction, job: Job) -> bool:
    """Return whether its recording is a namesake in another folder, as another speaker's would be."""
    source = Path(correction.of.source)
    return source.is_file() and source.absolute().parent != job.recording.absolute().parent


def unclaimed_note(record: Record, jobs: Sequence[Job]) -> list[str]:
    """Name the corrections in a folder that belong to none of these recordings."""
    claimed, users = {job.checksum for job in jobs}, _last_users([record])
    for job in jobs:
        own = (
            each for each in job.corrections if each.of.name == job.name or job.checksum in users[each.path]
        )
        claimed.update(each.of.recording for each in own)
    unclaimed = (each.of for each in stored_corrections(record) if each.of.recording not in claimed)
    listed = first_few(dict.fromkeys(whose.name for whose in unclaimed))
    if not listed:
        return []
    return [f'The corrections of {listed} are of other recordings or takes. They stay in "{FOLDER}", unused.']


def _fit_files(record: Record, jobs: Sequence[Job]) -> list[dict[str, Path]]:
    """Return each job's fits in a folder by model, the newest run's first."""
    models = [label for label in reversed(record["plans"]) if label in model_names()]
    by_checksum: dict[tuple[str, str], list[str]] = defaultdict(list)
    for owner, result in record["results"].items():
        label, _, name = owner.partition("/")
        by_checksum[label, result["made_from"]["recording"]].append(name)

    def fit_file(job: Job, model: str) -> Path | None:
        names = by_checksum[model, job.checksum]
        name = job.name if job.name in names or not names else names[-1]
        path = record.folder / f"{name}.{model}.json"
        owner = record.owner_of(f"{name}.{model}.json")
        return path if owner in (None, f"{model}/{name}") and path.is_file() and path.stat().st_size else None

    # A folder of pyf0 0.1, or one that was copied without its record, has fits and no plans.
    models = models or [
        model for model in model_names() if (record.folder / f"{model}.summary.tsv").is_file()
    ]
    return [{model: path for model in models if (path := fit_file(job, model))} for job in jobs]


def with_study_work(jobs: Sequence[Job], folder: Record | None, fits: str | None) -> list[Job]:
    """Give each job its corrections and fits, from the folder `fits` and else from the run's own."""
    records = [*other_folder(folder, fits), *([folder] if folder else [])]
    jobs = with_corrections(jobs, records)
    for record in reversed(records):
        found = _fit_files(record, jobs)
        is_of_use = any(found) or any(job.aligned for job in jobs) or ANNOTATE in record["plans"]
        if fits and record is records[0] and not is_of_use and not stored_corrections(record):
            raise UsageError(
                f"{fits}: It holds no fit of these recordings, such as {jobs[0].name}. "
                f"Give as {FITS} the output folder of their fit."
            )
        # A recording that was added since is read as most of the others were.
        usual = next((own for own in found if own), {})
        jobs = [
            replace(job, fits=own, read_like=own or usual) if own or (usual and not job.fits) else job
            for job, own in zip(jobs, found, strict=True)
        ]
    return list(jobs)


def settings_as_fitted(job: Job, given: Collection[str], model: str | None = None) -> dict[str, Any]:
    """Return the job's settings, with the input options of its fit wherever the user has `given` none."""
    paths = [job.read_like[model]] if model in job.read_like else list(job.read_like.values())
    fitted = [_settings_in(path) for path in paths]
    for name in _CHOICE_OF_SPEECH:
        if name not in given and any(each.get(name) != fitted[0].get(name) for each in fitted):
            raise Pyf0Error(
                f"{job.source}: Its fits were made with different {spelt(name)}. Give the one that you mean."
            )
    names = [option.name for option in INPUT_OPTIONS if option.name not in given]
    if not job.fits:
        names = [name for name in names if name not in ("pitch_floor", "pitch_top")]  # another speaker's
    return {**job.settings, **{name: each[name] for each in fitted[:1] for name in names if name in each}}


def _settings_in(fit_file: Path) -> Settings:
    with blaming(fit_file):
        return parse_fit(read_text(fit_file)).get("settings", {})


def given_names(options: Settings) -> list[str]:
    """Return the input options that the user has set, which come before those of earlier fits."""
    return [option.name for option in INPUT_OPTIONS if options.get(option.name) is not None]
