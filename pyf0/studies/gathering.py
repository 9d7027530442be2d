"""From a study's files to its tokens, each with its speaker and conditions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..core.errors import Pyf0Error, UsageError, blaming, suggest
from ..core.labels import Row
from ..core.options import Settings, pick
from ..core.tiers import Annotation, IntervalTier, shown
from ..corpus.conditions import Conditions, find_conditions, known_speakers
from ..corpus.conditions_in_tiers import labels_of
from ..corpus.corrections import corrections_sentence
from ..corpus.discovery import Job
from ..corpus.earlier_work import with_study_work
from ..corpus.output_folder import OutputFolder
from ..corpus.plans import identified, plan_notes, with_settings
from ..corpus.runs import COPY, copy_note, run_jobs, withdraw_renamed
from ..corpus.speakers import EVERYONE
from ..fitting.inputs import INPUT_OPTIONS
from ..runtime.workers import Workers
from .doubts import file_notes, with_register_flags
from .reading import Reading, read_task
from .study import NO_LEVEL, Token
from .tables import TAKEN_NAMES
from .tokens import WHOLE_FILE, tokens_of


@dataclass
class Gathered:
    """`by` names the columns to group by, and `files` has the rows of files.tsv."""

    by: list[str]
    are_speakers_named: bool
    tokens: list[Token] = field(default_factory=list)
    files: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def failures(self) -> list[str]:
        return [row[column] for row in self.files for column in ("error", "fit_error") if row.get(column)]


def _check_tiers(jobs: Sequence[Job], settings: Settings) -> None:
    """A misspelt tier or label is told before a corpus is tracked. Usually one file settles it."""
    tier, labels = settings["tier"], {shown(label) for label in settings["labels"] or ()}
    names = [name for name in (tier, settings["across"]) if name is not None]
    names = names[:1] if settings["across"] == WHOLE_FILE else names
    problem, seen, has_tiers = "", set[str](), False
    for job in jobs:
        annotation = labels_of(job, settings["encoding"])
        if annotation is None:
            continue
        if tier is None:
            raise UsageError(f"Name the tier that holds the tokens, with --tier: {annotation.listing()}.")
        try:
            found = [annotation.find_as(name, IntervalTier) for name in names]
        except Pyf0Error as error:
            problem = problem or f"{job.labels[0]}: {error}"
            continue
        has_tiers = True
        seen.update(shown(part.label) for part in found[0].intervals)
        if labels <= seen:
            return
    if has_tiers:
        missing = min(labels - seen)
        raise UsageError(
            f'Tier "{tier}" has no label "{missing}". {suggest(missing, sorted(seen - {""})[:40])}'
        )
    if problem:
        raise UsageError(problem)


def _conditions(jobs: Sequence[Job], settings: Settings) -> tuple[Conditions, list[str]]:
    """And the --by names as they are spelt there. Unless a condition is called so, `label` is the token's."""
    by = list(dict.fromkeys(filter(None, settings["by"] or ())))
    try:
        conditions = find_conditions(jobs, settings, by)
    except UsageError:
        if "label" not in by:
            raise
        conditions = find_conditions(jobs, settings, [name for name in by if name != "label"])
    return conditions, list(dict.fromkeys(conditions.named(name) or name for name in by))


def _speaker_tier(annotation: Annotation, conditions: Conditions) -> list[str]:
    """A tier called speaker says who speaks, even if it was not asked for."""
    return ["speaker"] if annotation.has("speaker") and not conditions.named("speaker") else []


def _with_columns(gathered: Gathered) -> Gathered:
    """Every token gets the same conditions, under names that no other column has."""
    tokens, columns = gathered.tokens, {}
    for name in dict.fromkeys(name for token in tokens for name in token.conditions):
        is_own = name in ("file", "speaker") and all(
            token.conditions.get(name) == getattr(token, name) for token in tokens
        )
        columns[name] = f"condition_{name}" if name in TAKEN_NAMES and not is_own else name
    notes = [f'The condition "{old}" is in column {new}.' for old, new in columns.items() if old != new]

    def levels(token: Token) -> dict[str, str]:
        return {column: token.conditions.get(name) or NO_LEVEL for name, column in columns.items()}

    return replace(
        gathered,
        by=[columns.get(name, name) for name in gathered.by],
        tokens=[replace(token, conditions=levels(token)) for token in tokens],
        notes=[*gathered.notes, *notes],
    )


def _with_own_speaker(token: Token, name: str) -> Token:
    speaker = token.conditions.get(name) or NO_LEVEL
    return replace(token, speaker=speaker, conditions=token.conditions | {name: speaker})


def _reading_settings(settings: Settings, given: Sequence[str]) -> dict[str, object]:
    """Return those that a recording's reading depends on."""
    own = {name: settings[name] for name in ("model", "model_tier", "octave_repair", "pauses", "fits")}
    own |= {"given": given, "token_tier": settings["tier"] if settings["model"] else None}
    return pick(INPUT_OPTIONS, settings) | own


def gather(
    found: Sequence[Job], folder: OutputFolder, settings: Settings, given: Sequence[str], workers: Workers
) -> Gathered:
    """Read the recordings, and cut them into tokens. `given` names the input options that the user has set."""
    with_copies = identified(with_settings(found, _reading_settings(settings, given)), folder)
    jobs = [job for job in with_study_work(with_copies, folder, settings["fits"]) if not job.copy_of]
    _check_tiers(jobs, settings)
    conditions, by = _conditions(jobs, settings)
    speakers = known_speakers(jobs, settings, conditions)
    run = run_jobs(folder, "summarize", read_task, jobs, workers, "Reading")
    withdraw_renamed(folder, run)
    gathered = Gathered(by, speakers is not None, notes=plan_notes(with_copies))
    for job, speaker in zip(jobs, speakers or [EVERYONE] * len(jobs), strict=True):
        row: Row = {"file": job.name, "status": "error", "speaker": speaker, "n_tokens": 0}
        gathered.files.append(row)
        if job.name in run.errors:
            row["error"] = run.errors[job.name]
            continue
        reading = Reading.of(run.stored_tables(job))
        tiers = [*conditions.tiers, *([] if speakers else _speaker_tier(reading.annotation, conditions))]
        try:
            with blaming(job.labels[0]):
                tokens = tokens_of(
                    job, reading, speaker, dict(conditions.of_files[job.name]), tiers, settings
                )
        except Pyf0Error as error:
            row["error"] = str(error)
            continue
        row |= {"status": "ok", "n_tokens": len(tokens)} | reading.summary
        gathered.tokens += tokens
    name = conditions.named("speaker") or "speaker"
    if not speakers and any(name in token.conditions for token in gathered.tokens):
        gathered.tokens = [_with_own_speaker(token, name) for token in gathered.tokens]
        gathered.are_speakers_named = True
        gathered.files = [row | {"speaker": None} for row in gathered.files]
    gathered.notes += [*file_notes(gathered.files), corrections_sentence(gathered.files)]
    gathered.files += [
        {"file": job.name, "status": COPY, "n_tokens": 0, "notes": copy_note(job)}
        for job in with_copies
        if job.copy_of
    ]
    gathered.tokens = with_register_flags(gathered.tokens)
    return _with_columns(gathered)
