"""From tables of many tokens, which take the place of a study's recordings, to its tokens."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.errors import Pyf0Error, UsageError, blaming, suggest
from ..core.labels import Row
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.tiers import Interval, fold
from ..core.units import FRAME_STEP, to_semitones
from ..corpus.conditions import find_conditions, known_speakers
from ..corpus.job import Job
from ..corpus.speakers import EVERYONE
from ..formats.f0.source import F0File
from ..formats.f0.units import usual_step
from ..formats.sheets import SHEET_SUFFIXES, WORKBOOK_SUFFIXES
from ..formats.token_table import TableToken, heading_for, read_token_table
from .cutting import labels_among
from .measures import f0_measures, mean_intensity
from .notes import with_register_flags
from .study import NO_LEVEL, Token
from .tokens import TokenSet, has_octave_jump, with_columns

_NEED_RECORDINGS = ("tier", "across", "model", "fits", "condition_tiers", "condition_folders")
_NEED_SECONDS = ("start", "end", "duration", "_time", "velocity")  # how the names of such measures end
_UNTIMED = "The table gives no times in seconds, so there are no durations or velocities, and `time` counts the points."


def _read(job: Job, settings: Settings, notes: list[str]) -> list[TableToken]:
    """Return a file's tokens, or none if it is a recording: a sound, or F0 with labels or a sound beside it."""
    suffix = job.source.suffix.lower()
    if job.labels or job.sound or suffix not in SHEET_SUFFIXES:
        return []
    with blaming(job.source):
        is_table = suffix in WORKBOOK_SUFFIXES or F0File(job.source).is_text
        return read_token_table(job.source, settings, notes) if is_table else []


def _measures(own: TableToken, step: float) -> Row:
    part, voiced = Interval(own.start, own.end), np.isfinite(own.hz)
    times, hz = own.times[voiced], own.hz[voiced]
    row = {"start": part.start, "end": part.end, "duration": part.duration}
    row |= f0_measures(part, times, hz, step)
    if not own.is_timed:
        row |= {name: math.nan for name in row if name.endswith(_NEED_SECONDS)}
        last = float(own.hz[-1]) if own.times[-1] == own.end else math.nan
        row |= {"final_hz": last, "final_st": float(to_semitones(last))}
    return row | {
        "intensity_db": mean_intensity(own.db[np.isfinite(own.db)]),
        "n_frames": times.size,
        "n_set_aside": 0,
        "voiced_share": min(times.size * step / part.duration, 1.0),
        **dict.fromkeys(("creak_share", "drawn_share", "pulses_share"), math.nan),
    }


def _tokens(job: Job, found: Sequence[TableToken], prefix: str) -> list[Token]:
    """Return a table's tokens, as yet without speakers. `prefix` tells its recordings from other tables'."""
    file_column, label_column = (heading_for(purpose, list(found[0].cells)) for purpose in ("file", "label"))
    tokens, counts = [], Counter[str]()
    for own in found:
        named = own.cells[file_column] if file_column else ""
        file = prefix + named if named else job.name
        counts[file] += 1
        step, voiced = usual_step(own.times) or FRAME_STEP, np.isfinite(own.hz)
        own = replace(own, end=own.end if own.end > own.start else own.start + step)  # a lone point
        tokens.append(
            Token(
                file,
                counts[file],
                None,
                EVERYONE,
                {name: cell for name, cell in own.cells.items() if name not in ("file", "label")},
                (own.cells[label_column] if label_column else "",),
                (own.start, own.end),
                own.times[voiced],
                own.hz[voiced],
                ("octave_jumps",) * has_octave_jump(own.times[voiced] * own.is_timed, own.hz[voiced]),
                measures=(_measures(own, step),),
                step=step,
            )
        )
    return tokens


def _named(name: str, known: Sequence[str]) -> str | None:
    return name if name in known else next((own for own in known if fold(own) == fold(name)), None)


def _with_design(tokens: Sequence[Token], settings: Settings) -> tuple[list[Token], bool]:
    """Give the tokens their speakers and the conditions declared for their files. Say if speakers are named."""
    files = [Job(name, Path(name)) for name in dict.fromkeys(token.file for token in tokens)]
    conditions = find_conditions(files, settings)
    columns = list(dict.fromkeys(name for token in tokens for name in token.conditions))
    how = settings["speakers"]
    column = _named(how, columns) if how else heading_for("speaker", columns)
    speakers = None if column else known_speakers(files, settings, conditions)
    of_files = dict(zip((file.name for file in files), speakers or [EVERYONE] * len(files), strict=True))
    placed = [
        replace(
            token,
            speaker=(token.conditions.get(column) or NO_LEVEL) if column else of_files[token.file],
            conditions=token.conditions | conditions.of_files[token.file],
        )
        for token in tokens
    ]
    return placed, bool(column or speakers)


def _by(tokens: Sequence[Token], wanted: Sequence[str]) -> list[str]:
    known = list(dict.fromkeys(name for token in tokens for name in token.cells))
    for name in wanted:
        if name and _named(name, known) is None:
            raise UsageError(f'{spelt("by")} has "{name}", which is no column. {suggest(name, known)}')
    return list(dict.fromkeys(_named(name, known) or name for name in wanted if name))


def _with_labels(tokens: Sequence[Token], wanted: Sequence[str]) -> list[Token]:
    labels = labels_among(set(wanted), {token.label for token in tokens}, "The table")
    return [token for token in tokens if labels.allow(token.label, is_pause=False)]


def tokens_of_tables(jobs: Sequence[Job], settings: Settings) -> TokenSet | None:
    """Return the tokens if the inputs are tables of many tokens, or None if they are recordings."""
    notes: list[str] = []
    if any(job.labels or job.sound for job in jobs) or not (first := _read(jobs[0], settings, notes)):
        return None
    for option in _NEED_RECORDINGS:
        if settings[option]:
            raise UsageError(f"{jobs[0].source}: It is a table of tokens. Leave out {spelt(option)}.")
    tokens, is_timed = list[Token](), True
    for job in jobs:
        found = first if job is jobs[0] else _read(job, settings, notes)
        if not found:
            raise Pyf0Error(
                f"{job.source}: It is no table of many tokens, as {jobs[0].source} is. Summarize them apart."
            )
        tokens += _tokens(job, found, f"{job.name}/" if len(jobs) > 1 else "")
        is_timed &= found[0].is_timed
    tokens, are_speakers_named = _with_design(_with_labels(tokens, settings["labels"] or ()), settings)
    counts = Counter(token.file for token in tokens)
    files: list[Row] = [{"file": file, "status": "ok", "n_tokens": count} for file, count in counts.items()]
    notes = [*dict.fromkeys(notes), *[_UNTIMED] * (not is_timed)]
    by = _by(tokens, settings["by"] or ())
    return with_columns(
        TokenSet(
            by, are_speakers_named, with_register_flags(tokens, by), files, notes, "a table of their points"
        )
    )
