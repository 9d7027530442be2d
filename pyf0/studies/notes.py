"""The notes on a study's numbers: what was guessed, left out or made up for."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.labels import Row
from ..core.lists import first_few, group_by
from ..core.spelling import spelt
from ..core.units import to_hertz, to_semitones
from ..fitting.annotations import LABELS_READ_FROM
from .means import MOST_LEVELS
from .study import NO_LEVEL, Study, Token

_OFF_REGISTER_ST = 10.0  # from the speaker's usual F0; nearly an octave
_TWO_VOICES_ST = 9.0  # between the lower and the higher recordings of one speaker
_MISSING_IN_TABLES = ("NA", "NaN", "nan", "N/A", "n/a", "NULL", "null", "None")  # to R or pandas
_OVER = {
    "speakers": "over speakers, each of whom counts once",
    "files": "over the recordings of one speaker, and hold for that speaker alone",
    "tokens": "over the tokens of one speaker, and hold for these recordings alone",
}
_LABEL_FILE = re.compile(rf"{LABELS_READ_FROM} (.+?\.\w+)\.(?: |$)")


def _level(token: Token) -> float:
    return float(to_semitones(np.median(token.hz)))


def with_register_flags(tokens: Sequence[Token]) -> list[Token]:
    """Flag the tokens that lie nearly an octave from their speaker's usual F0, where no jump shows the error."""
    levels = {token: _level(token) for token in tokens if token.hz.size}
    of_speakers = group_by(levels, lambda token: token.speaker)
    usual = {name: float(np.median([levels[token] for token in own])) for name, own in of_speakers.items()}
    far = {token for token, level in levels.items() if abs(level - usual[token.speaker]) > _OFF_REGISTER_ST}
    return [
        replace(token, flags=(*token.flags, "off_register")) if token in far else token for token in tokens
    ]


def interval_sentence(study: Study) -> str:
    kinds = dict.fromkeys(row["interval_over"] for row in study.means)
    over = "; or ".join(_OVER[kind] for kind in kinds)
    return f"Bands are 95% confidence intervals for each position by itself. They are taken {over}."


def _speaker_notes(study: Study, are_named: bool) -> list[str]:
    notes = []
    if not are_named:
        notes.append(
            "No speakers were named, so all recordings were taken as one speaker's. If several people speak, "
            "the means, intervals and normalised values are wrong: "
            f"give {spelt('speakers')}, such as folder or prefix."
        )
    elif len(study.speakers) == 1:
        notes.append("There is one speaker, so the intervals say nothing about other speakers.")
    files: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for token, level in zip(study.tokens, np.median(study.st, axis=1).tolist(), strict=True):
        files[token.speaker][token.file].append(level)
    for speaker, own in files.items():
        low, high = np.percentile([np.median(each) for each in own.values()], [10, 90], method="nearest")
        if high - low > _TWO_VOICES_ST:
            notes.append(
                f'The recordings of speaker "{speaker}" lie around {to_hertz(low):.0f} Hz and around '
                f"{to_hertz(high):.0f} Hz. Check {spelt('speakers')}, and the tracks."
            )
    return notes


def _balance_notes(study: Study) -> list[str]:
    of_conditions, of_speakers = defaultdict(set), defaultdict(set)
    for token in study.tokens:
        condition = study.condition_of(token)
        of_conditions[condition].add(token.speaker)
        of_speakers[token.speaker].add(condition)
    # Groups of speakers with conditions of their own, such as dialects, lack nothing.
    repertoires = {
        condition: {frozenset(of_speakers[speaker]) for speaker in speakers}
        for condition, speakers in of_conditions.items()
    }
    if all(len(own) == 1 for own in repertoires.values()):
        return []
    return [
        "Not every speaker has every condition. The means allow for how high the missing speakers are "
        "elsewhere; unadjusted_st in means.tsv does not."
    ]


def _level_notes(study: Study) -> list[str]:
    notes = []
    cells = [token.cells for token in study.tokens]
    for name in cells[0]:
        counts = Counter(own[name] for own in cells)
        if found := [level for level in _MISSING_IN_TABLES if level in counts]:
            notes.append(
                f'Column "{name}" has the label "{found[0]}", which R or pandas reads as missing. '
                "Rename it, or read that column as text."
            )
        if name in (*study.by, "speaker") and NO_LEVEL in counts:
            notes.append(f'{counts[NO_LEVEL]} token(s) have no "{name}", and share the level {NO_LEVEL}.')
        if name in study.by and name != "speaker" and len(counts) > MOST_LEVELS:
            notes.append(f'"{name}" has over {MOST_LEVELS} levels, so their differences are not given.')
        spellings = Counter(level.casefold() for level in counts)
        twins = [level for level in counts if spellings[level.casefold()] > 1]
        if twins and name in (*study.by, "speaker"):
            notes.append(f'Levels of "{name}" that differ only in case were kept apart: {first_few(twins)}.')
    return notes


def _token_notes(study: Study, left_out: Sequence[Token]) -> list[str]:
    notes = []
    if study.left_out:
        reasons = "; ".join(f"{count} ({reason})" for reason, count in study.left_out.items())
        notes.append(f"Left out of the contours: {reasons}. See left_out.tsv.")
    lost = {study.condition_of(token) for token in left_out} - set(map(study.condition_of, study.tokens))
    if lost:
        notes.append(f"No token is left of: {first_few(sorted(' '.join(each) for each in lost))}.")
    if flags := Counter(flag for token in study.tokens for flag in token.flags):
        counts = ", ".join(f"{flag} {count}" for flag, count in flags.most_common())
        notes.append(
            f"Flagged tokens count like the others ({counts}). "
            f"See measures.tsv, and correct them or give {spelt('leave_out')}."
        )
    if share := 1 - float(study.measured.mean()):
        notes.append(f"{share:.1%} of the points are unvoiced or were set aside, and count in no mean.")
    return notes


def file_notes(rows: Sequence[Row]) -> list[str]:
    """Return notes on the failed, empty and corrected recordings among the rows of files.tsv."""
    found = {
        "could not be used": [row for row in rows if row["status"] != "ok"],
        "have no token": [row for row in rows if row["status"] == "ok" and not row["n_tokens"]],
        "have no fit, and so no parameters": [row for row in rows if row.get("fit_error")],
        "have the track that you corrected": [row for row in rows if "track" in row.get("edited", "")],
    }
    notes = [
        f"{len(own)} recording(s) {what}: {first_few(row['file'] for row in own)}. See files.tsv."
        for what, own in found.items()
        if own
    ]
    unusual = [name for row in rows for name in _LABEL_FILE.findall(row.get("notes", ""))]
    return [*notes, f"{LABELS_READ_FROM} {first_few(unusual)}."] if unusual else notes


def study_notes(study: Study, left_out: Sequence[Token], are_speakers_named: bool) -> list[str]:
    return [
        *_speaker_notes(study, are_speakers_named),
        *_balance_notes(study),
        *_level_notes(study),
        *_token_notes(study, left_out),
    ]
