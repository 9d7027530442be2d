"""Who spoke each recording, and the values that a speaker's recordings share.

1. Choose some of the recordings, and of a long one some excerpts, so that the cost has a limit.
2. Take the range for tracking from their F0.
3. Let the model estimate its constants from the F0 in that range.
"""

from __future__ import annotations

import hashlib
import math
import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ..core.errors import Pyf0Error, UsageError, warn
from ..core.labels import Row
from ..core.model import Model
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..core.tiers import Interval, composed, fold
from ..core.units import Array, to_semitones
from ..core.utterance import Utterance
from ..fitting.inputs import Recording
from ..formats.conditions import read_conditions, slips_in
from ..formats.sheets import SHEET_SUFFIXES
from ..segments.stretches import utterance_within

HOW = "a condition, one, file, folder, prefix, a regular expression whose group picks it from the name, or TABLE:COLUMN"
EVERYONE = "all"  # what a table calls the speaker when there is "one"
SHARING = "All the files of speaker"  # opens the note on shared constants
SPEAKERS = Option("speakers", str, None, f"who speaks in each file, for constants that they share: {HOW}")
SPEAKER_OPTIONS = (
    SPEAKERS,
    Option("conditions", str, None, "table with a row for each file, whose column `speakers` may name"),
)

MOST_FILES = 50  # a few minutes of speech; more hardly moves the constants
_SHORTEST_EXCERPT, _LONGEST_EXCERPT = 3.0, 12.0  # s; a phrase or a few, which a model can fit as a whole
_FLOOR_PER_QUARTILE = 0.6  # of the lower quartile of F0; leaves room for final falls
_TOP_PER_QUARTILE = 3.2  # of the upper one; the praat tracker's filter must lie well above the voice
_FLOOR_PER_LOWEST, _TOP_PER_HIGHEST = 0.72, 2.2  # of an excerpt's median; room for another register
_LOWEST_FLOOR, _LEAST_TOP = 50.0, 500.0  # Hz; where the trackers' own searches begin, and end at the least
_HIGHEST_FLOOR, _HIGHEST_TOP = 1000.0, 4000.0  # Hz; what the options allow
_FLOOR_STEP, _TOP_STEP = 5, 50  # Hz; round values, which one more file seldom changes
_MUCH_UNDER_FLOOR = 0.01  # of the voiced frames; fewer are stray errors
_TWO_VOICES_ST = 8.0  # between the medians of low and of high excerpts; a man and a woman differ by more


@dataclass(frozen=True)
class Speaker:
    """The model's `options` and the `pitch_range` that hold for all of a speaker's recordings.

    They rest on `n_used` recordings. `error` says why there are none.
    """

    name: str
    options: dict[str, Any] = field(default_factory=dict)
    pitch_range: dict[str, float] = field(default_factory=dict)
    n_used: int = 0
    notes: tuple[str, ...] = ()
    error: str = ""

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Speaker:
        """Return the speaker whose fields were stored as JSON."""
        return replace(cls(**stored), notes=tuple(stored["notes"]))

    def applied(self, settings: Settings, is_tracked: bool) -> dict[str, Any]:
        """Return the settings for one of the speaker's recordings."""
        return {**settings, **self.options, **(self.pitch_range if is_tracked else {})}

    def noted(self, recording: Recording) -> Recording:
        """The recording with notes on its speaker. Without constants, it must not be fitted as if it had them."""
        if self.error:
            raise Pyf0Error(f'Speaker "{self.name}" has no constants. {self.error}')
        shared = f'{SHARING} "{self.name}" share {", ".join(self._constants())}.'
        notes = (shared, *self.notes) if self._constants() else self.notes
        utterance = recording.utterance
        return replace(recording, utterance=replace(utterance, notes=(*utterance.notes, *notes)))

    def _constants(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if not isinstance(value, bool)}

    def row(self, n_files: int, is_tracked: bool) -> Row:
        pitch_range = self.pitch_range if is_tracked else dict.fromkeys(self.pitch_range)
        counts = {"speaker": self.name, "n_files": n_files, "n_used": self.n_used}
        return counts | self._constants() | pitch_range | {"notes": " ".join(self.notes), "error": self.error}


def check_choice(settings: Settings) -> None:
    if settings["conditions"] and settings["speakers"] is None:
        raise UsageError(
            f"{spelt('conditions')} says who spoke. Name its column too, as {spelt('speakers', 'COLUMN')}."
        )


class Located(Protocol):
    """A job, as far as its speaker goes."""

    @property
    def name(self) -> str: ...

    @property
    def source(self) -> Path: ...


def folder_names(jobs: Sequence[Located]) -> list[str]:
    folders = [Path(os.path.normpath(job.source.absolute())).parent for job in jobs]
    shared = len(os.path.commonprefix([folder.parent.parts for folder in folders]))
    return [composed("/".join(folder.parts[shared:])) for folder in folders]


def assign_jobs(
    jobs: Sequence[Located],
    how: str,
    option: str = "speakers",
    encoding: str | None = None,
    conditions: str | Path | None = None,
) -> list[str]:
    """Return each job's group, as `assign` does. Folders that were separate inputs are told apart too."""
    by_name = assign([job.name for job in jobs], how, option, encoding, conditions)
    if how == "folder" and len(set(folder_names(jobs))) > len(set(by_name)):
        return folder_names(jobs)
    return by_name


def assign(
    names: Sequence[str],
    how: str,
    option: str = "speakers",
    encoding: str | None = None,
    conditions: str | Path | None = None,
) -> list[str]:
    """Return the speaker or group of each recording, given the names of their jobs.

    `one` calls them all "", as `folder` does those in no sub-folder. With a table of `conditions`, `how` may be
    the bare name of one of its columns. `option` is for messages.
    """
    stems = [composed(name).rpartition("/")[2] for name in names]
    simple = {
        "one": [""] * len(names),
        "file": list(names),
        "folder": [composed(name).rpartition("/")[0] for name in names],
        "prefix": [re.split(r"[_\- ]", stem)[0] for stem in stems],
    }
    if how in simple or not names:
        return simple.get(how, [])
    path, _, column = (how, "", "") if _is_table(how) else how.rpartition(":")
    if _is_table(path):
        return _from_table(names, Path(path), column, option, encoding)
    # A plain word that is no column would be a pattern that gives every file the same speaker.
    if conditions and (_is_plain(how) or fold(how) in map(fold, _columns(conditions, names, encoding))):
        return _from_table(names, Path(conditions), how, option, encoding)
    return _from_pattern(stems, how, option)


def _is_table(path: str) -> bool:
    return Path(path).suffix.lower() in SHEET_SUFFIXES


def _is_plain(how: str) -> bool:
    return re.fullmatch(r"[\w\- ]+", how) is not None


def _columns(path: str | Path, names: Sequence[str], encoding: str | None) -> list[str]:
    return list(read_conditions(Path(path), names, encoding)[names[0]])


def _from_table(
    names: Sequence[str], path: Path, wanted: str, option: str, encoding: str | None
) -> list[str]:
    rows = read_conditions(path, names, encoding)
    columns = list(rows[names[0]])
    matching = [column for column in columns if not wanted or fold(column) == fold(wanted)]
    if wanted not in columns and len(matching) != 1:
        raise UsageError(
            f"{path}: Name one of its columns, as {spelt(option, f'{path}:COLUMN')}. "
            f"They are: {', '.join(columns)}."
        )
    column = wanted if wanted in columns else matching[0]
    for name in names:
        if not rows[name][column]:
            raise UsageError(f'{path}: Column "{column}" is empty for {name}. Fill it in.')
    warn(slips_in({name: {column: row[column]} for name, row in rows.items()}), path)
    return [rows[name][column] for name in names]


def _from_pattern(stems: Sequence[str], pattern: str, option: str) -> list[str]:
    try:
        matches = [re.search(composed(pattern), stem) for stem in stems]
    except re.error as error:
        raise UsageError(f'{spelt(option)} is "{pattern}" ({error}). Give {HOW}.') from None
    if None in matches:
        raise UsageError(
            f'{spelt(option)} "{pattern}" does not match {stems[matches.index(None)]}. Give {HOW}.'
        )
    return [match[min(match.re.groups, 1)] or "" for match in matches if match]


def sample(names: Sequence[str]) -> list[int]:
    """The places of the recordings to estimate from. The choice is as if at random, yet the same in every run."""

    def lot(place: int) -> bytes:
        return hashlib.sha256(names[place].encode(errors="replace")).digest()

    return sorted(range(len(names)), key=lot)[:MOST_FILES]


def _cuts(times: Array) -> list[float]:
    """Times in the longest gaps between voiced frames, at most an excerpt apart."""
    cuts, first = [], 0
    while times[-1] - times[first] > _LONGEST_EXCERPT:
        earliest, latest = np.searchsorted(times, times[first] + [_SHORTEST_EXCERPT, _LONGEST_EXCERPT])
        first = earliest + int(np.argmax(np.diff(times[earliest - 1 : latest + 1])))
        cuts.append(float(times[first - 1] + times[first]) / 2)
    return cuts


def excerpts(utterance: Utterance, sample_size: int, within: str | None) -> list[Utterance]:
    """Return the utterance itself or, if it is long, its share of excerpts from all along it."""
    contour = utterance.contour
    if not contour.voiced.any():
        raise Pyf0Error(f"{utterance.where}: Nothing is voiced.")
    edges = [contour.start, *_cuts(contour.times[contour.voiced]), contour.end]
    available = len(edges) - 1
    if available == 1:
        return [utterance]
    count = min(math.ceil(MOST_FILES / sample_size), available)
    stretches = utterance.stretches or (Interval(contour.start, contour.end, ""),)
    parts = []
    for number in range(count):
        place = int((number + 0.5) * available / count)
        start, end = edges[place : place + 2]
        cut = [Interval(max(part.start, start), min(part.end, end), part.label) for part in stretches]
        excerpt = utterance_within(utterance, [part for part in cut if part.duration > 0], within or "")
        parts.append(replace(excerpt, whole_annotation=None))
    return parts


def _pitch_range(hz: Sequence[Array], settings: Settings) -> tuple[float, float]:
    """Return the floor and top for tracking. One that the user gave is kept."""
    lower, upper = np.percentile(np.concatenate(hz), [25, 75]).tolist()
    # Percentiles, since a single excerpt may have been tracked an octave off.
    lowest, highest = np.percentile([np.median(own) for own in hz], [5, 95]).tolist()
    floor = min(_FLOOR_PER_QUARTILE * lower, _FLOOR_PER_LOWEST * lowest)
    floor = float(np.clip(floor // _FLOOR_STEP * _FLOOR_STEP, _LOWEST_FLOOR, _HIGHEST_FLOOR))
    floor = settings["pitch_floor"] or min(floor, (settings["pitch_top"] or math.inf) / 2)
    top = max(_TOP_PER_QUARTILE * upper, _TOP_PER_HIGHEST * highest, _LEAST_TOP, 2 * floor)
    return floor, settings["pitch_top"] or min(float(math.ceil(top / _TOP_STEP) * _TOP_STEP), _HIGHEST_TOP)


def _in_range(utterance: Utterance, floor: float, top: float) -> Utterance:
    """Remove tracked F0 outside the range, which is nearly what tracking again would give."""
    contour = utterance.contour
    outside = (contour.hz < floor) | (contour.hz > top)
    return replace(utterance, contour=contour.without(outside)) if utterance.tracked else utterance


def _two_voices_note(hz: Sequence[Array]) -> tuple[str, ...]:
    low, high = np.percentile([np.median(own) for own in hz], [10, 90], method="nearest")
    if to_semitones(high) - to_semitones(low) < _TWO_VOICES_ST:
        return ()
    return (
        f"This speaker's recordings lie around {low:.0f} Hz and around {high:.0f} Hz. "
        f"Check {spelt('speakers')}.",
    )


def _creak_note(utterances: Sequence[Utterance], floor: float) -> tuple[str, ...]:
    tracked = [each.contour.only_voiced().hz for each in utterances if each.tracked]
    if not tracked or np.mean(np.concatenate(tracked) < floor) < _MUCH_UNDER_FLOOR:
        return ()
    return (
        f"Some of this speaker's F0 lies under the floor of {floor:g} Hz, as creak does, and was not tracked. "
        f"To keep it, give a lower {spelt('pitch_floor')}.",
    )


def estimate(
    name: str,
    files: Sequence[Sequence[Utterance]],
    model: Model | None,
    settings: Settings,
    given: Collection[str],
) -> Speaker:
    """Estimate a speaker's values from the excerpts of each sampled file. The user set the `given` options."""
    if not files:
        return Speaker(name, error="No recording that was tried has usable F0. Mend or remove the bad ones.")
    utterances = [excerpt for file in files for excerpt in file]
    hz = [each.contour.hz[each.contour.voiced] for each in utterances]
    floor, top = _pitch_range(hz, settings)
    notes = (*_two_voices_note(hz), *_creak_note(utterances, floor))
    options = {}
    if model is not None:
        utterances = [_in_range(each, floor, top) for each in utterances]
        try:
            options = model.speaker_options(utterances, pick(model.options, settings), given)
        except Pyf0Error as error:
            return Speaker(name, error=str(error))
    pitch_range = {"pitch_floor": floor, "pitch_top": top}
    return Speaker(name, options, pitch_range, len(files), notes)
