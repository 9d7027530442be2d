"""The melodies of a continuum: between two renditions, or along parameters of a fit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..core.contour import Contour
from ..core.errors import blaming
from ..core.fit import Fit
from ..core.labels import Row
from ..core.options import Settings
from ..core.units import Array, to_hertz, to_semitones
from ..fitting.contours import TIER_STEP, chosen_times, dense_contour
from ..fitting.inputs import Recording
from ..fitting.resynthesis import length_notes
from ..fitting.voice import Voice, same_recording
from .alignment import Alignment, align
from .experiment import Place
from .rendering import Melody, bridged
from .sweeps import fit_at, sweeps_of
from .transfer import on_target, source_melody, source_timing

_SAME_END = 0.05  # s; F0 whose domain is this close to the sound's was made for that sound
_OTHER_VOICE_ST = 6.0  # two renditions by one speaker seldom have medians further apart
_INAUDIBLE_ST = 0.5  # ends that nowhere differ by more can hardly be told apart
_MOST_BRIDGED = 0.3  # share of A's voiced frames at which B may be unvoiced without a word


@dataclass(frozen=True)
class Steps:
    """Each step's melody and its columns in the table. `lines` say what was done, and `notes` are warnings."""

    melodies: dict[Place, Melody]
    values: dict[Place, Row]
    lines: list[str]
    notes: list[str]


def _alignment(a: Recording, b: Recording, settings: Settings) -> tuple[Alignment, str]:
    """F0 that was drawn or fitted for A's own sound needs no aligning."""
    assert a.sound is not None
    f0, domain = b.utterance.contour, np.array([a.sound.xmin, a.sound.xmax])
    is_bare = b.sound is None and not (a.utterance.annotation and b.utterance.annotation)
    is_asked = settings["tier"] or settings["by_sound"]
    if is_bare and not is_asked and np.allclose([f0.start, f0.end], domain, rtol=0, atol=_SAME_END):
        return Alignment(
            domain, domain
        ), "B is F0 that lasts as long as A, so its times were taken as they are."
    alignment = align(b, a, settings["tier"], settings)
    return alignment, alignment.method


def _sameness_notes(voice: Voice, first: Melody, last: Melody, what: str) -> list[str]:
    heard = voice.contour.only_voiced().times
    apart = np.abs(to_semitones(bridged(last.contour, heard) / bridged(first.contour, heard))).max()
    if apart >= _INAUDIBLE_ST:
        return []
    return [
        f"{what} differ by at most {apart:.2f} st where the sound is voiced, which listeners will hardly hear."
    ]


def _grid(voice: Voice) -> Array:
    """Through the voice's own frames, so that the first step has exactly its F0."""
    own = voice.contour.only_voiced().times
    regular = np.arange(voice.sound.xmin, voice.sound.xmax, TIER_STEP)
    return np.union1d(np.round(regular, 6), np.round(own, 6))


def _measured(recording: Recording, settings: Settings, notes: list[str]) -> Contour:
    given = recording.utterance.contour
    is_drawn = recording.sound is None and (given.is_sparse or given.voiced.sum() == 1)
    if is_drawn and given.voiced.any():  # it holds from edge to edge, as in Praat; one point is a monotone
        times = np.union1d(
            np.round(np.arange(given.start, given.end, TIER_STEP), 6), np.round(given.times, 6)
        )
        return Contour(times, bridged(given, times), given.start, given.end)
    with blaming(recording.utterance.where):
        melody, repairs = source_melody(recording, settings)
    notes += notes_on(recording, repairs)
    return melody


def notes_on(recording: Recording, notes: Iterable[str]) -> list[str]:
    name = recording.utterance.name
    return [f"{name}: {note}" if name else note for note in notes]


def between(voice: Voice, a: Recording, b: Recording, count: int, settings: Settings) -> Steps:
    """Equal steps in semitones from A's melody to B's."""
    notes: list[str] = []
    own, other = _measured(a, settings, notes).only_voiced(), _measured(b, settings, notes)
    alignment, method = _alignment(a, b, settings)
    lines = [method]
    notes += alignment.notes
    with blaming(b.utterance.where):
        aligned = on_target(other, alignment)
    times = _grid(voice)
    first, last = to_semitones(bridged(own, times)), to_semitones(bridged(aligned, times))
    (old, new), of_timing = source_timing(alignment)
    notes += [f"The last step: {note}" for note in of_timing] if settings["durations"] else []

    above = float(np.median(to_semitones(bridged(aligned, own.times))) - np.median(to_semitones(own.hz)))
    if settings["register"]:
        last -= above
        lines.append(f"B's melody was moved by {-above:+.1f} st, so that its median is A's.")
    elif abs(above) > _OTHER_VOICE_ST:
        notes.append(
            f"B's median is {abs(above):.1f} st {'above' if above > 0 else 'below'} A's, and the steps cross that "
            "too. If B is another speaker, give --register."
        )
    unmeasured = np.isnan(other.at(alignment.to_source(own.times))).mean()
    if unmeasured > _MOST_BRIDGED:
        notes.append(f"B has no F0 for {unmeasured:.0%} of A's voiced frames; its melody is bridged there.")

    melodies: dict[Place, Melody] = {}
    values: dict[Place, Row] = {}
    for step, share in enumerate(np.linspace(0, 1, count).tolist(), 1):
        contour = Contour(times, to_hertz(first + share * (last - first)), voice.sound.xmin, voice.sound.xmax)
        timing = (old, old + share * (new - old)) if settings["durations"] else None
        melodies[step,], values[step,] = Melody(contour, timing), {"share_of_b": share}
    notes += _sameness_notes(voice, melodies[1,], melodies[count,], "The melodies of A and B")
    return Steps(melodies, values, lines, notes)


def _melody_of(fit: Fit, voice: Voice) -> Melody:
    """Outside the stretches that were fitted, the voice keeps its own F0."""
    model = dense_contour(replace(fit, start=voice.sound.xmin, end=voice.sound.xmax))
    hz = np.where(chosen_times(fit, model.times), model.hz, bridged(voice.contour, model.times))
    return Melody(replace(model, hz=hz))


def along(voice: Voice, fit: Fit, counts: Sequence[int], settings: Settings) -> Steps:
    """Every combination of the values of the varied parameters."""
    notes = length_notes(fit, voice.sound.xmin, voice.sound.xmax)
    if (
        fit.measured is not None
        and not fit.measured.is_sparse
        and not same_recording(fit.measured, voice.contour)
    ):
        notes.append("The fit seems to be of another recording, and its times were taken as they are.")
    sweeps = sweeps_of(settings["vary"], fit, counts)
    melodies: dict[Place, Melody] = {}
    values: dict[Place, Row] = {}
    for place in product(*(range(1, count + 1) for count in counts)):
        values[place] = {
            sweep.column: sweep.values[step - 1] for sweep, step in zip(sweeps, place, strict=True)
        }
        melodies[place] = _melody_of(fit_at(fit, sweeps, list(values[place].values())), voice)
    for axis, sweep in enumerate(sweeps):
        ends = [
            (place, (*place[:axis], counts[axis], *place[axis + 1 :]))
            for place in melodies
            if place[axis] == 1
        ]
        what = f"The ends of {sweep.column}"
        alike = [_sameness_notes(voice, melodies[one], melodies[other], what) for one, other in ends]
        notes += alike[0] if all(alike) else []
    return Steps(melodies, values, [sweep.describe(fit) for sweep in sweeps], notes)
