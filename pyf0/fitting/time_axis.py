"""One time axis for a sound, its labels and its F0.

What is as long as the recording but starts elsewhere was cut with its times preserved, and is moved to the recording.
A compressed sound is read in the way that gives the labels' length (see `praat/encoder_delay.py`).
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.contour import Contour
from ..core.findings import Span
from ..core.tiers import Annotation
from ..core.units import SAME_LENGTH
from ..formats.files import head_of
from ..formats.praat_text import object_class
from ..praat.sound_files.source import UNKNOWN_DELAY

if TYPE_CHECKING:
    from ..praat.mono import Mono

_SAME_READING = 1e-4  # s; by which the stored lengths of one reading differ
_MOST_ADDED = 0.5  # s; by an encoder, at the lowest rate
_NOT_AS_PRAAT = (
    "The MP3 was read as other programs read it, to match its labels or F0. "
    "In Praat itself it lies some tens of milliseconds off."
)
_DELAY_DROPPED = "The encoder's usual delay was taken off the sound, which gives it the length of its labels."
_NO_READING = (
    "No reading of this MP3 is as long as its labels or F0, so it was read as Praat reads it. If they were made "
    "elsewhere, they may be tens of milliseconds early: use the sound that they were made on."
)


def stated_span(thing: Any) -> Span | None:
    """Return the start and end of a sound, labels or F0. A table of frames states none."""
    if isinstance(thing, Contour) and thing.end in thing.times[-1:]:
        return None
    if isinstance(thing, (Annotation, Contour)):
        return thing.start, thing.end
    return None if thing is None else (thing.xmin, thing.xmax)


def stated_length(thing: Any) -> float | None:
    span = stated_span(thing)
    return span[1] - span[0] if span else None


def cut_offset(span: Span | None, target: Span | None) -> float:
    """Return the seconds that take a span to a target of the same length. It is 0 for any other."""
    if span is None or target is None:
        return 0.0
    offset = target[0] - span[0]
    is_as_long = abs(span[1] + offset - target[1]) <= SAME_LENGTH
    return offset if is_as_long and abs(offset) > SAME_LENGTH else 0.0


def _moved_note(what: str, offset: float) -> str:
    return (
        f"{what} was cut with other times than the recording, so it was moved by {offset:+.3f} s, "
        "to the recording's start."
    )


def labels_on(annotation: Annotation, span: Span | None, notes: list[str]) -> Annotation:
    """Return the labels on the time axis of a recording with this span."""
    offset = cut_offset(stated_span(annotation), span)
    if not offset:
        return annotation
    notes.append(_moved_note("The TextGrid", offset))
    return annotation.retimed(lambda time: round(time + offset, 9))


def _frames_lie_in(contour: Contour, span: Span) -> bool:
    times = contour.times[contour.voiced]
    return bool(((times >= span[0] - SAME_LENGTH) & (times <= span[1] + SAME_LENGTH)).all())


def f0_on(given: Contour, span: Span, of_labels: Span | None, notes: list[str]) -> Contour:
    """Return F0 on the time axis of a sound with this span. `of_labels` is the labels' span before they were moved."""
    offset = cut_offset(stated_span(given), span)
    # A table has no length of its own, but may have been cut with the labels.
    if not offset and of_labels and _frames_lie_in(given, of_labels) and not _frames_lie_in(given, span):
        offset = cut_offset(of_labels, span)
    if not offset:
        return given
    notes.append(_moved_note("The F0", offset))
    moved = given.shifted(offset)
    first = float(moved.times.min(initial=span[0]))
    return replace(moved, start=first)


def reading_offset(f0: Contour | None, path: Path | None, length: float) -> float:
    """Return the seconds that take F0 from another reading of an MP3 to the reading of this length, or 0."""
    measured_on = stated_length(f0)
    if path is None or measured_on is None or abs(measured_on - length) < _SAME_READING:
        return 0.0
    from ..praat.sounds import offset_between_readings

    return offset_between_readings(path, measured_on, length)


def f0_on_reading(given: Contour, offset: float, length: float, notes: list[str]) -> Contour:
    """Return F0 moved by its `reading_offset`, in the domain of the new reading."""
    if not offset:
        return given
    notes.append(
        f"The F0 was measured on another reading of the MP3, so it was moved by {1000 * offset:+.0f} ms."
    )
    moved = given.shifted(offset)
    inside = moved.only((moved.times >= given.start) & (moved.times <= given.start + length))
    return replace(inside, start=given.start, end=given.start + length)


def _are_other_programs(labels: Any) -> bool:
    """Return whether these are label files other than TextGrids. They were made outside Praat, and state no length."""
    files = labels if isinstance(labels, (list, tuple)) else [labels]
    return all(isinstance(file, (str, Path)) and not object_class(head_of(Path(file))) for file in files)


def read_to_match(path: Path, sound: Any, labels: Any, seconds: float | None, notes: list[str]) -> Any:
    """Return a compressed sound in the reading that its labels, or else its F0, were made on.

    `labels` is what they were read from, if there are any, and `seconds` their length. `notes` are those of the
    first reading.
    """
    from ..praat.sounds import is_mp3, sound_in

    if not (is_mp3(path) or UNKNOWN_DELAY in notes):
        return sound
    if _are_other_programs(labels):
        again = sound_in(path, as_praat=False)
    elif seconds and 0.5 / sound.sampling_frequency < abs(sound.xmax - seconds) < _MOST_ADDED:
        again = sound_in(path, seconds=seconds)
    else:
        return sound
    if again.n_samples != sound.n_samples:
        notes[:] = [note for note in notes if note != UNKNOWN_DELAY]
        notes.append(_NOT_AS_PRAAT if is_mp3(path) else _DELAY_DROPPED)
    elif is_mp3(path) and seconds and abs(sound.xmax - seconds) > SAME_LENGTH:
        notes.append(_NO_READING)
    return again


def sound_on(sound: Mono, span: Span | None) -> Mono:
    """Return the sound on the time axis of a result with this span."""
    offset = cut_offset(stated_span(sound), span)
    return sound.shifted(offset) if offset else sound
