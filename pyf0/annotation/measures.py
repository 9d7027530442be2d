"""A tone's row: where its targets lie against the syllable, how high they are, and how the melody moves."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.units import Array, to_hertz
from .domains import Domain, domains_of
from .melody import Melody, melody_of, vowel_onset
from .speech import ACCENT, END_TONE, LEXICAL, Speech, Tone
from .target import MISSING, SIGNS, Target, letters_of
from .turns import Span, last_movement, movement_end, top

_PLATEAU = -12 * math.log2(0.96)  # st; within 4% of the peak's F0
_SAME_FRAMES = 3  # targets nearer than this are one
_LEAST_MEASURED = 0.5  # of an accent's frames, for a centre of gravity

_HEIGHTS = {
    "hz": "height in Hz",
    "st": "height in semitones re 1 Hz",
    "range": "height in the speaker's range, from 0 at its 5th percentile to 1 at its 95th",
}
_DELAYS = {
    "delay_ms": "delay from the vowel's onset",
    "delay_share": "that delay as a share of the syllable's duration",
    "syllable_delay_ms": "delay from the syllable's onset",
    "syllable_delay_share": "that delay as a share of the syllable's duration",
}
_ABOUT = {
    "time": "time in s",
    "state": "state: found, doubtful or missing",
    "shape": "shape: peak, valley, elbow, plateau, edge (of the voice), slope (no turn) or placed",
    "source": "source: automatic or user",
}
_MOVEMENTS = {"st": "size in semitones", "ms": "duration", "slope": "slope in semitones a second"}


def _named(prefix: str, owner: str, meanings: dict[str, str]) -> dict[str, str]:
    return {f"{prefix}_{name}": f"{owner}: {meaning}" for name, meaning in meanings.items()}


_NUMBERS = {
    **_named("l", "L", _HEIGHTS | _DELAYS),
    **_named("h", "H", _HEIGHTS | _DELAYS),
    "plateau_start_delay_ms": "from the vowel's onset to where F0 comes within 4% of H",
    "plateau_end_delay_ms": "from the vowel's onset to where it leaves that band",
    "plateau_ms": "the time between these",
    **_named("rise", "the rise", _MOVEMENTS),
    **_named("fall", "the fall, as a positive number", _MOVEMENTS),
    "tcog_delay_ms": "tonal centre of gravity: delay from the vowel's onset",
    "tcog_delay_share": "that delay as a share of the syllable's duration",
    "tcog_hz": "tonal centre of gravity: the mean F0 of its window",
    "tilt_amplitude_hz": "Tilt: the sizes of rise and fall, added",
    "tilt_duration_ms": "Tilt: their durations, added",
    "tilt": "Tilt: from 1 for a pure rise to -1 for a pure fall",
    **_named("edge", "a boundary tone", _HEIGHTS),
    **_named("movement", "a boundary tone's movement, negative if it falls", _MOVEMENTS),
}
MEASURES: tuple[str, ...] = tuple(_NUMBERS)
COLUMNS: dict[str, str] = {
    "time": "the label's time in s",
    "tone": "the label",
    "kind": "accent, endtone, initial or lexical",
    "source": "who gave the label: user or automatic",
    "confidence": "the chance that an automatic label is right",
    "word": "the word",
    "syllable": "the syllable's label",
    "syllable_start": "its start in s",
    "syllable_end": "its end in s",
    "vowel_onset": "its vowel's start in s",
    "vowel_source": "labels, or estimated if these give no vowel",
    "drawn_share": "the share of the syllable's F0 that was drawn or bridged by hand",
    "pulses_share": "the share that follows from pulses marked by hand",
    **_named("l", "L", _ABOUT),
    **_named("h", "H", _ABOUT),
    **_named("edge", "a boundary tone", {name: _ABOUT[name] for name in ("time", "state")}),
    "plateau_start": "the plateau's start in s",
    "plateau_end": "the plateau's end in s",
    "tcog_time": "tonal centre of gravity: time in s",
    **_NUMBERS,
}
_DECIMALS = {"ms": 1, "hz": 2, "slope": 2, "st": 3}


class _Spot(NamedTuple):
    time: float
    hz: float

    @property
    def st(self) -> float:
        return 12 * math.log2(self.hz)


_Movement = tuple[_Spot, _Spot]


def tone_rows(speech: Speech, tones: Sequence[Tone], targets: Sequence[Target]) -> list[Row]:
    """Return a row with all `COLUMNS` for each tone. What was not measured is None."""
    melody = melody_of(speech)
    own: dict[int | None, list[Target]] = defaultdict(list)
    for target in targets:
        own[target.tone].append(target)
    accents = [target for target in targets if target.tone is not None and not target.is_edge]
    marks = np.sort([melody.frame(spot.time) for target in accents if (spot := _spot(target))])
    rows = []
    for index, (tone, domain) in enumerate(zip(tones, domains_of(speech, tones), strict=True)):
        row = _about(speech, tone)
        for letter in "LH":
            if chief := _chief(tone, own[index], letter):
                row |= _target_cells(speech, row, letter.lower(), chief)
        if tone.kind in (ACCENT, LEXICAL):
            row |= _accent_cells(melody, row, tone, own[index], domain)
        elif edge := next((target for target in own[index] if target.is_edge), None):
            row |= _target_cells(speech, row, "edge", edge)
            row |= _movement_cells("movement", _edge_movement(melody, tone, edge, domain, marks), 1)
        rows.append({name: _rounded(name, row.get(name)) for name in COLUMNS})
    return rows


def _rounded(name: str, value: object) -> object:
    if not isinstance(value, float) or name == "time":
        return value
    return round(value, _DECIMALS.get(name.rpartition("_")[2], 4)) + 0.0 if math.isfinite(value) else None


def _spot(target: Target) -> _Spot | None:
    return None if target.time is None or target.hz is None else _Spot(target.time, target.hz)


def _spot_at(melody: Melody, frame: int) -> _Spot:
    return _Spot(melody.times.item(frame), float(to_hertz(melody.st[frame])))


def _about(speech: Speech, tone: Tone) -> Row:
    syllable = speech.syllables[tone.syllable]
    return {
        "time": tone.time,
        "tone": tone.label,
        "kind": tone.kind,
        "source": tone.source,
        "confidence": tone.confidence,
        "word": syllable.word,
        "syllable": syllable.label,
        "syllable_start": syllable.start,
        "syllable_end": syllable.end,
        "vowel_onset": vowel_onset(speech, tone.syllable),
        "vowel_source": "labels" if syllable.vowel else "estimated",
        **speech.reading.contour.hand_shares(syllable.start, syllable.end),
    }


def _chief(tone: Tone, targets: Sequence[Target], letter: str) -> Target | None:
    """Return the target for a letter's columns: an accent's first or starred one, and an end tone's last."""
    same = [target for target in targets if target.letter == letter]
    letters, star = letters_of(tone.label)
    if tone.kind not in (ACCENT, LEXICAL):
        return same[-1] if same and letter in letters else None
    place = letters[:star].count(letter) if tone.kind == ACCENT and letters[star : star + 1] == letter else 0
    return same[min(place, len(same) - 1)] if same else None


def _delays(row: Row, prefix: str, time: float) -> Row:
    duration = row["syllable_end"] - row["syllable_start"]
    cells = {}
    for name, origin in ((f"{prefix}_delay", "vowel_onset"), (f"{prefix}_syllable_delay", "syllable_start")):
        cells[f"{name}_ms"] = 1000 * (time - row[origin])
        cells[f"{name}_share"] = (time - row[origin]) / duration
    return cells


def _target_cells(speech: Speech, row: Row, prefix: str, target: Target) -> Row:
    cells = {f"{prefix}_{name}": getattr(target, name) for name in ("time", "hz", "state", "source")}
    cells[f"{prefix}_shape"] = target.shape or None
    if target.time is not None:
        cells |= _delays(row, prefix, target.time)
    if spot := _spot(target):
        width = speech.voice.top - speech.voice.bottom
        cells[f"{prefix}_st"] = spot.st
        cells[f"{prefix}_range"] = (spot.st - speech.voice.bottom) / width if width > 0 else None
    return cells


def _movement_cells(prefix: str, movement: _Movement | None, sign: int) -> Row:
    if movement is None:
        return {}
    start, end = movement
    size, duration = sign * (end.st - start.st), end.time - start.time
    slope = size / duration if duration else None
    return {f"{prefix}_st": size, f"{prefix}_ms": 1000 * duration, f"{prefix}_slope": slope}


def _rise_or_fall(
    melody: Melody, letters: str, targets: Sequence[Target], room: Span, voice: Span
) -> _Movement | None:
    """Return the movement LH or HL: between two targets, else to or from one. If there is none, it has no length."""
    for pair in pairwise(targets):
        if pair[0].letter + pair[1].letter == letters:
            start, end = map(_spot, pair)
            return (start, end) if start and end else None
    anchor = next((target for target in targets if target.letter == "H"), targets[0])
    spot = _spot(anchor)
    if spot is None:
        return None
    frame, is_start = melody.frame(spot.time), anchor.letter == letters[0]
    stop = max(room.last, frame) if is_start else min(room.first, frame)
    turn = movement_end(melody, frame, stop, -SIGNS[anchor.letter], voice)
    if turn is None:
        return spot, spot
    other = _spot_at(melody, turn.frame)
    return (spot, other) if is_start else (other, spot)


def _accent_cells(melody: Melody, row: Row, tone: Tone, targets: list[Target], domain: Domain) -> Row:
    if domain.voice is None or not targets:
        return {}
    if all(target.state != MISSING for target in targets):
        targets = sorted(targets, key=lambda target: target.time or 0.0)
    room = Span(domain.vowel, domain.room.last) if tone.kind == LEXICAL else domain.room
    rise, fall = (_rise_or_fall(melody, letters, targets, room, domain.voice) for letters in ("LH", "HL"))
    cells = _movement_cells("rise", rise, 1) | _movement_cells("fall", fall, -1)
    if row.get("h_hz"):
        cells |= _plateau_cells(melody, row, room)
    if rise and fall:
        cells |= _tilt_cells(rise, fall) | _gravity_cells(melody, row, [*rise, *fall])
    return cells


def _plateau_cells(melody: Melody, row: Row, room: Span) -> Row:
    band = top(melody, melody.frame(row["h_time"]), 1, _PLATEAU, room)
    frames = band.first + np.flatnonzero(melody.measured[band.first : band.last + 1])
    if not frames.size:
        return {}
    start, end = melody.times[frames[[0, -1]]].tolist()
    start, end = min(start, row["h_time"]), max(end, row["h_time"])
    cells = {"plateau_start": start, "plateau_end": end, "plateau_ms": 1000 * (end - start)}
    return cells | _delays(row, "plateau_start", start) | _delays(row, "plateau_end", end)


def _tilt_cells(rise: _Movement, fall: _Movement) -> Row:
    """Return Taylor's parameters: tilt is the mean of the balances of size and of duration."""
    up, down = (abs(end.hz - start.hz) for start, end in (rise, fall))
    rising, falling = (end.time - start.time for start, end in (rise, fall))
    amplitude, duration = up + down, rising + falling
    tilt = ((up - down) / amplitude + (rising - falling) / duration) / 2 if amplitude and duration else None
    return {"tilt_amplitude_hz": amplitude, "tilt_duration_ms": 1000 * duration, "tilt": tilt}


def _gravity_cells(melody: Melody, row: Row, spots: Sequence[_Spot]) -> Row:
    """Return the mean time of rise and fall, each frame weighted by its Hz above the lowest."""
    frames = slice(melody.frame(min(spots).time), melody.frame(max(spots).time) + 1)
    hz = to_hertz(melody.st[frames])
    weights = hz - hz.min()
    if not weights.any() or melody.voiced[frames].mean() < _LEAST_MEASURED:
        return {}
    time = float(weights @ melody.times[frames] / weights.sum())
    return {"tcog_time": time, "tcog_hz": float(hz.mean())} | _delays(row, "tcog", time)


def _edge_movement(
    melody: Melody, tone: Tone, edge: Target, domain: Domain, marks: Array
) -> _Movement | None:
    """Return the movement between a phrase's edge and the nearest target, or a nearer turn of the melody."""
    spot, voice = _spot(edge), domain.voice
    if spot is None or voice is None:
        return None
    frame, is_final = melody.frame(spot.time), tone.kind == END_TONE
    inner = marks[np.searchsorted(marks, voice.first) : np.searchsorted(marks, voice.last, "right")]
    # An accent's target at the very edge shares its movement with an H% or L%, but leaves none to a bare %.
    margin = _SAME_FRAMES if letters_of(tone.label)[0] else 0
    inner = inner[inner <= frame - margin][-1:] if is_final else inner[inner >= frame + margin][:1]
    own = max(domain.syllable.first, voice.first) if is_final else min(domain.syllable.last, voice.last)
    other = last_movement(melody, frame, int(inner[0]) if inner.size else own, voice)
    if not melody.voiced[other]:
        return None
    start = spot if other == frame else _spot_at(melody, other)
    return (start, spot) if is_final else (spot, start)
