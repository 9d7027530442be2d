"""The melodies of a continuum: between two renditions, or along parameters of a fit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError, blaming, suggest
from ..core.fit import Fit
from ..core.labels import Layout, Row, parse_number
from ..core.model import Model
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.tiers import fold
from ..core.units import Array, to_hertz, to_semitones
from ..fitting.contours import TIER_STEP, chosen_times, dense_contour
from ..fitting.editing.limits import own_fields, placed, span_of
from ..fitting.editing.revision import revised, with_parameters
from ..fitting.editing.work import Work
from ..fitting.inputs import Recording
from ..fitting.resynthesis import length_notes
from ..fitting.voice import Voice, same_recording
from ..models import get_model
from .alignment import Alignment, align
from .experiment import Place
from .rendering import Melody, bridged
from .transfer import on_target, source_melody, source_timing

_SWEEP = re.compile(r"(?P<name>\w+)(@(?P<which>.+?))?\s*(?P<added>\+)?=(?P<first>[^:=]+):(?P<last>[^:=]+)")
_FORM = (
    "Write NAME@WHICH=FROM:TO, or += to add to the fitted value, such as hz@3=90:140 or time@3+=-0.05:0.05."
)
_WHOLE = "time"  # of an interval: its start, with its end following
_IN_HERTZ = ("hz", "fb", "key")  # their steps are equal in semitones
_NEAR = 0.15  # s; a time that names a command or target lies no further from it

_SAME_END = 0.05  # s; F0 whose domain is this close to the sound's was made for that sound
_OTHER_VOICE_ST = 6.0  # two renditions by one speaker seldom have medians further apart
_INAUDIBLE_ST = 0.5  # ends that nowhere differ by more can hardly be told apart
_MOST_BRIDGED = 0.3  # share of A's voiced frames at which B may be unvoiced without a word


@dataclass(frozen=True)
class Sweep:
    """One parameter's values. Without a `layout` it belongs to the whole fit; `index` counts from 0."""

    name: str
    layout: Layout | None
    index: int
    fitted: float
    values: tuple[float, ...]

    @property
    def column(self) -> str:
        return f"{self.name}_{self.index + 1}" if self.layout else self.name

    def describe(self, fit: Fit) -> str:
        owner = ""
        if self.layout:
            start = span_of(self.layout, fit.parameters[self.layout.key][self.index])[0]
            owner = f" of number {self.index + 1} of the {self.layout.noun} (at {start:.3f} s)"
        return (
            f"{self.name}{owner} runs from {self.values[0]:.4g} to {self.values[-1]:.4g} in {len(self.values)} "
            f"steps; the fit has {self.fitted:.4g}."
        )


def _names_in(layout: Layout) -> list[str]:
    numbers = [field.name for field in own_fields(layout) if not field.choices]
    return list(dict.fromkeys([*numbers, *layout.times, _WHOLE]))


def _label(row: Row) -> str:
    return str(row.get("label") or row.get("syllable") or row.get("tone") or "")


def _index(which: str, layout: Layout, rows: Sequence[Row]) -> int:
    """Return the row that has this number or label, or that lies at this time."""
    spans = [span_of(layout, row) for row in rows]
    time = parse_number(which[:-1]) if which.endswith("s") else None
    if time is not None:
        distances = [max(start - time, time - end, 0) for start, end in spans]
        found = [index for index, far in enumerate(distances) if far == min(*distances, _NEAR)]
    elif which.isdecimal():
        found = [int(which) - 1] if 1 <= int(which) <= len(rows) else []
    else:
        found = [index for index, row in enumerate(rows) if fold(_label(row)) == fold(which)]
    if len(found) == 1:
        return found[0]
    listed = (found or range(len(rows)))[:30]
    listing = "; ".join(f"{i + 1} {_label(rows[i])}".strip() + f" at {spans[i][0]:.2f} s" for i in listed)
    raise UsageError(
        f'"{which}" names {len(found) or "none"} of the {len(rows)} {layout.noun}. '
        f"Give a number after the @: {listing or 'there are none'}."
    )


def _locate(model: Model, fit: Fit, name: str, which: str | None) -> tuple[Layout | None, int, float]:
    """Return the parameter's list and row, and its fitted value."""
    knobs = {knob.name: knob.value for knob in model.knobs(fit.parameters)}
    if which is None and name in knobs:
        return None, 0, knobs[name]
    # Of Fujisaki's two kinds, `time` means the accent commands; phrase commands have t0.
    layout = next((own for own in reversed(model.layouts) if name in _names_in(own)), None)
    if layout is None or which is None:
        known = [*dict.fromkeys(f"{n}@WHICH" for own in model.layouts for n in _names_in(own)), *knobs]
        asked = name if which is None else f"{name}@{which}"
        hint = suggest(name if name in knobs else f"{name}@WHICH", known)
        raise UsageError(f'A {fit.model} fit has no "{asked}" to vary. {hint}')
    rows = fit.parameters[layout.key]
    index = _index(which.strip(), layout, rows)
    fitted = {**fit.parameters, **rows[index]}.get(layout.times[0] if name == _WHOLE else name)
    if fitted is None:
        raise UsageError(f"Number {index + 1} of the {layout.noun} has no {name}. Vary another value.")
    return layout, index, float(fitted)


def _sweep(text: str, fit: Fit, steps: int) -> Sweep:
    parts = _SWEEP.fullmatch(text.strip())
    first, last = (parse_number(parts["first"]), parse_number(parts["last"])) if parts else (None, None)
    if parts is None or first is None or last is None:
        raise UsageError(f'{spelt("vary")} has "{text}". {_FORM}')
    if first == last:
        raise UsageError(
            f'{spelt("vary")} has "{text}", so all steps would be the same. Give two different values.'
        )
    name = parts["name"].lower()
    layout, index, fitted = _locate(get_model(fit.model), fit, name, parts["which"])
    if parts["added"]:
        first, last = fitted + first, fitted + last
    if name in _IN_HERTZ and min(first, last) <= 0:
        raise UsageError(f'{spelt("vary")} "{text}" takes {name} to {min(first, last):g} Hz. {_FORM}')
    values = np.geomspace(first, last, steps) if name in _IN_HERTZ else np.linspace(first, last, steps)
    return Sweep(name, layout, index, fitted, tuple((np.round(values, 9) + 0.0).tolist()))


def sweeps_of(texts: Sequence[str], fit: Fit, steps: Sequence[int]) -> list[Sweep]:
    sweeps = [_sweep(text, fit, count) for text, count in zip(texts, steps, strict=True)]
    if len({sweep.column for sweep in sweeps}) < len(sweeps):
        raise UsageError(f"{spelt('vary')} names {sweeps[0].column} twice. Give two different parameters.")
    return sweeps


def _with_row_value(work: Work, sweep: Sweep, layout: Layout, value: float) -> Work:
    row = work.parameters[layout.key][sweep.index]
    start, end = span_of(layout, row)
    if sweep.name == _WHOLE or layout.times == (sweep.name,):
        changes = placed(work.require_fit(), layout, sweep.index, value, value + end - start)
    elif sweep.name in layout.times:
        changes = placed(work.require_fit(), layout, sweep.index, *span_of(layout, row | {sweep.name: value}))
    else:
        field = next(field for field in layout.fields if field.name == sweep.name)
        changes = {sweep.index: row | {sweep.name: field.check(value)}}
    work, places = revised(work, layout.key, changes)
    if places[sweep.index].index != sweep.index:
        raise Pyf0Error("That takes it past its neighbour. Give a narrower range.")
    return work


def _value_in(work: Work, sweep: Sweep, layout: Layout) -> float:
    return float(
        work.parameters[layout.key][sweep.index][layout.times[0] if sweep.name == _WHOLE else sweep.name]
    )


def fit_at(fit: Fit, sweeps: Sequence[Sweep], values: Sequence[float]) -> Fit:
    """Return the fit with these values. A boundary that two targets share moves for both, as in the editor."""
    work, chosen = Work.of(fit), list(zip(sweeps, values, strict=True))
    try:
        for sweep, value in chosen:
            work = _with_row_value(work, sweep, sweep.layout, value) if sweep.layout else work
        for sweep, value in chosen:
            if sweep.layout and not np.isclose(
                _value_in(work, sweep, sweep.layout), value, rtol=0, atol=1e-6
            ):
                raise Pyf0Error(f"{sweep.column} cannot keep its value then. Vary independent parameters.")
        turned = {sweep.name: value for sweep, value in chosen if sweep.layout is None}
        if turned:
            knobs = {knob.name: knob.value for knob in work.model.knobs(work.parameters)}
            work = with_parameters(work, work.model.turned(work.parameters, knobs | turned))
    except Pyf0Error as error:
        setting = " and ".join(f"{sweep.column} = {value:g}" for sweep, value in chosen)
        raise UsageError(f"{spelt('vary')} cannot reach {setting}. {error}") from None
    return work.require_fit()


@dataclass(frozen=True)
class Steps:
    """Each step's melody and its columns in the table. `lines` say what was done, and `notes` are warnings."""

    melodies: dict[Place, Melody]
    values: dict[Place, Row]
    lines: list[str]
    notes: list[str]


def _alignment(a: Recording, b: Recording, settings: Settings) -> tuple[Alignment, str]:
    """Align B with A, and say how. F0 that was drawn or fitted for A's own sound keeps its times."""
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
    """Return the melodies' times. They include the voice's frames, so the first step has exactly its F0."""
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
    """Return equal steps in semitones from A's melody to B's."""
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
            f"too. If B is another speaker, give {spelt('register', True)}."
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
    """Return the fit's melody, with the voice's own F0 outside the stretches that were fitted."""
    model = dense_contour(replace(fit, start=voice.sound.xmin, end=voice.sound.xmax))
    hz = np.where(chosen_times(fit, model.times), model.hz, bridged(voice.contour, model.times))
    return Melody(replace(model, hz=hz))


def along(voice: Voice, fit: Fit, counts: Sequence[int], settings: Settings) -> Steps:
    """Return a step for every combination of the values of the varied parameters."""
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
