"""The notes on a study's numbers: what was guessed, left out or made up for."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.findings import OFF_REGISTER
from ..core.labels import Row
from ..core.lists import first_few, group_by
from ..core.spelling import spelt
from ..core.units import to_hertz, to_semitones
from ..corpus.corrections import ACCEPTED
from ..fitting.annotations import LABELS_READ_FROM
from .design import MOST_LEVELS
from .lining_up import lining_up_notes
from .study import NO_LEVEL, Study, Token

_OFF_REGISTER_ST = 10.0  # from the speaker's usual F0; nearly an octave
_TWO_VOICES_ST = 9.0  # between the lower and the higher recordings of one speaker
_NEAR_ST = 3.0
_FEWEST_ALIKE = 3  # tokens of a word or a condition, to show where it usually lies
_MISSING_IN_TABLES = ("NA", "NaN", "nan", "N/A", "n/a", "NULL", "null", "None")  # to R or pandas
_LABEL_FILE = re.compile(rf"{LABELS_READ_FROM} (.+?\.\w+)\.(?: |$)")


def _level(token: Token) -> float:
    return float(to_semitones(np.median(token.hz)))


def _reach(tokens: Sequence[Token]) -> tuple[float, float]:
    """Return the lowest and the highest F0 that tokens without jumps often glide to, in semitones."""
    smooth = [token.hz for token in tokens if "octave_jumps" not in token.flags] or [tokens[0].hz]
    low, high = to_semitones(np.percentile(np.concatenate(smooth), [2, 98]))
    return low, high


def _off_register(levels: dict[Token, float], by: Sequence[str]) -> set[Token]:
    """Return one speaker's tokens that are far from the usual F0, unless a high or low tone explains it."""
    usual = float(np.percentile(list(levels.values()), 50, method="nearest"))
    far = {token for token, level in levels.items() if abs(level - usual) > _OFF_REGISTER_ST}
    if not far:
        return far
    low, high = _reach([token for token in levels if token not in far])
    far = {token for token in far if not low - _NEAR_ST < levels[token] < high + _NEAR_ST}
    for names in (["label"], by):
        for alike in _alike(list(levels), names):
            if len(alike) >= _FEWEST_ALIKE:
                theirs = np.median([levels[token] for token in alike])
                far -= {token for token in alike if abs(levels[token] - theirs) < _OFF_REGISTER_ST / 2}
    return far


def _alike(tokens: Sequence[Token], names: Sequence[str]) -> list[list[Token]]:
    return list(group_by(tokens, lambda token: tuple(token.cells.get(name) for name in names)).values())


def with_register_flags(tokens: Sequence[Token], by: Sequence[str]) -> list[Token]:
    """Flag the tokens that lie nearly an octave from their speaker's usual F0, where no jump shows the error."""
    far = set[Token]()
    for own in _alike([token for token in tokens if token.hz.size], ["speaker"]):
        far |= _off_register({token: _level(token) for token in own}, by)
    return [replace(token, flags=(*token.flags, OFF_REGISTER)) if token in far else token for token in tokens]


def _spread(tokens: Sequence[Token]) -> tuple[float, float]:
    """Return the levels of the lower and of the higher recordings, in semitones."""
    levels = [np.median([_level(token) for token in own]) for own in _alike(tokens, ["file"])]
    low, high = np.percentile(levels, [10, 90], method="nearest")
    return low, high


def _two_voices(tokens: Sequence[Token], by: Sequence[str]) -> tuple[float, float] | None:
    """Return the two levels of a speaker's recordings, if they lie far apart and tones do not explain it."""
    low, high = _spread(tokens)
    if high - low <= _TWO_VOICES_ST:
        return None
    # A voice that glides from the one level to the other is one voice.
    ends = np.array([to_semitones(np.percentile(token.hz, [5, 95])) for token in tokens])
    if np.mean((ends[:, 0] < low + _NEAR_ST) & (ends[:, 1] > high - _NEAR_ST)) > 0.1:
        return None
    # So is one in which the height goes with the word or the condition.
    for names in (["label"], by):
        groups = [own for own in _alike(tokens, names) if len({token.file for token in own}) > 1]
        steady = sum(len(own) for own in groups if np.ptp(_spread(own)) <= _TWO_VOICES_ST)
        if steady > 0.9 * len(tokens):
            return None
    return low, high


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
    voiced = [token for token in study.tokens if token.hz.size]
    for speaker, own in group_by(voiced, lambda token: token.speaker).items():
        if levels := _two_voices(own, study.by):
            low, high = levels
            notes.append(
                f'The recordings of speaker "{speaker}" lie around {to_hertz(low):.0f} Hz and around '
                f"{to_hertz(high):.0f} Hz. Check {spelt('speakers')}, and the tracks."
            )
    return notes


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
    if flags := Counter(flag for token in study.tokens if token.review != ACCEPTED for flag in token.flags):
        counts = ", ".join(f"{flag} {count}" for flag, count in flags.most_common())
        notes.append(
            f"Flagged tokens that you have not accepted count like the others ({counts}). "
            f"See measures.tsv, and mend them in Check recordings or give {spelt('leave_out')}."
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
    if built := [row for row in rows if row.get("syllables")]:
        notes.append(f"{built[0]['file']}: {built[0]['syllables']} files.tsv says so for each recording.")
    unusual = [name for row in rows for name in _LABEL_FILE.findall(row.get("notes", ""))]
    return [*notes, f"{LABELS_READ_FROM} {first_few(unusual)}."] if unusual else notes


def study_notes(study: Study, left_out: Sequence[Token], are_speakers_named: bool) -> list[str]:
    return [
        *_speaker_notes(study, are_speakers_named),
        *_level_notes(study),
        *_token_notes(study, left_out),
        *lining_up_notes(study.tokens),
    ]
