"""The `praat` tracker: filtered autocorrelation, with the range of the voices found in a first pass.

Praat recommends this method for intonation from version 6.4 on. The embedded Praat lacks it, so its Gaussian
low-pass filter is applied here before Praat's ordinary autocorrelation. Rumble and noisy bands are turned down
too, and the level is evened out, since Praat judges silence against the one peak of the whole sound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..core.contour import Contour
from ..core.options import Settings
from ..core.samples import OnDemand, blocks, is_long
from ..core.spelling import spelt
from ..core.units import Array
from ..praat.mono import Mono, make_sound
from ..praat.objects import contour_of_pitch, praat_errors
from ..runtime.progress import steps
from .background import is_background
from .bands import Bands
from .harmonics import refine
from .hum import Hum
from .options import SILENCE_THRESHOLD
from .signals import RATE, TrackedSignal, evened_out, landmarks, surroundings

FIRST_FLOOR = 50.0  # Hz
PERIODS_PER_WINDOW = 3  # of the floor, as Praat has it
_FIRST_TOP = 800.0  # Hz; Praat's own
_HIGHEST_TOP = 3000.0  # Hz, for a voice that the first pass misses altogether
_FEWEST_FRAMES = 5  # to take a range from
_TURN = 2.0  # s; another voice is heard in stretches this long
_LEAST_TURN_VOICING = 0.6  # s
_PIECE = 30.0  # s of a long sound that Praat is given at once
_OVERLAP = 1.5  # s more on each side, within which its best path has forgotten where it began
_FULL_STRENGTH = 0.2  # periodicity beyond the threshold at which a frame is sure
_FAINT_DB, _FULL_DB = 30.0, 5.0  # under the speech nearby: a frame that counts for little, and in full


def filter_gain(hz: Array, floor: float, top: float, attenuation: float) -> Array:
    """Praat's `attenuation ** ((f / top) ** 2)`, and a steep fall just under the floor."""
    return attenuation ** ((hz / top) ** 2) * (1 - 1 / (1 + (hz / (0.85 * floor)) ** 12))


class Piece(NamedTuple):
    """A Parselmouth Pitch, the indices of the frames that count, and their times."""

    pitch: Any
    own: Array
    times: Array


def _centred_span(signal: TrackedSignal, frame: float, window: float, step: float) -> tuple[float, float]:
    """Where to cut, so that the frames which Praat centres in the rest pass through the time `frame`."""
    start, end = signal.first, signal.first + signal.duration
    first = math.ceil((start + window / 2 - frame) / step)
    last = math.floor((end - window / 2 - frame) / step)
    margin = window / 2 + step / 4
    return (frame + first * step - margin, frame + last * step + margin) if first <= last else (start, end)


def _pitch(sound: Any, floor: float, top: float, silence: float, settings: Settings) -> Any:
    with praat_errors(
        "The pitch analysis failed", f"Try another {spelt('pitch_floor')} or {spelt('pitch_top')}."
    ):
        return sound.to_pitch_ac(
            time_step=settings["time_step"],
            pitch_floor=floor,
            pitch_ceiling=top,
            silence_threshold=silence,
            voicing_threshold=settings["voicing_threshold"],
            octave_cost=settings["octave_cost"],
            octave_jump_cost=settings["octave_jump_cost"],
            voiced_unvoiced_cost=settings["voiced_unvoiced_cost"],
        )


def _in_pieces(sound: Mono, floor: float, top: float, skip: int, settings: Settings) -> Iterator[Piece]:
    """The frames that Praat would find in the whole sound."""
    step = settings["time_step"]
    count = math.floor((sound.duration - PERIODS_PER_WINDOW / floor) / step) + 1
    times = (sound.xmin + sound.xmax) / 2 + (np.arange(count) - (count - 1) / 2) * step
    peak = max(sound.overview.highs.max() - sound.mean, sound.mean - sound.overview.lows.min())
    overlap = round(_OVERLAP / step)
    for part in steps(blocks(count, round(_PIECE / step)), "Tracking"):
        # Frames are left off by a multiple of `skip`, which makes whole samples at the usual steps.
        before, after = (
            max(frames - overlap, 0) // skip * skip for frames in (part.start, count - part.stop)
        )
        piece = sound.part(sound.xmin + before * step, sound.xmax - after * step).whole()
        # Praat judges silence against the peak of what it is given.
        own_peak = np.abs(piece.values - piece.values.mean()).max()
        pitch = _pitch(piece, floor, top, settings["silence_threshold"] * peak / (own_peak or 1), settings)
        nearest = np.rint((times[part] - pitch.x1) / step).astype(int)
        yield Piece(pitch, np.clip(nearest, 0, pitch.nx - 1), times[part])


def praat_pitch(
    signal: TrackedSignal, floor: float, top: float, frame: float, settings: Settings
) -> Iterator[Piece]:
    """Praat's analysis, with a frame at the time `frame`. A short sound makes one piece."""
    filtered = signal.filtered(lambda hz: filter_gain(hz, floor, top, settings["attenuation"]))
    if settings["silence_threshold"] == SILENCE_THRESHOLD.default:
        filtered = evened_out(
            filtered
        )  # a threshold of the user's own is meant against the whole sound's peak
    # Above this the filter leaves under a thousandth, so samples can be skipped.
    highest = top * math.sqrt(math.log(0.001) / math.log(settings["attenuation"]))
    skip = max(int(RATE / max(10 * top, 2 * highest)), 1)
    start, end = _centred_span(signal, frame, PERIODS_PER_WINDOW / floor, settings["time_step"])
    first, last = (round((time - signal.first) * RATE) for time in (start, end))

    def read(a: int, b: int) -> Array:
        return filtered.padded(first + a * skip, first + b * skip)[::skip].astype(float)

    samples, begins = OnDemand(len(range(first, last, skip)), read), start - skip / RATE / 2
    if is_long(signal.samples.size):
        yield from _in_pieces(Mono.starting(samples, RATE / skip, begins), floor, top, skip, settings)
    else:
        pitch = _pitch(
            make_sound(samples[:], RATE / skip, begins), floor, top, settings["silence_threshold"], settings
        )
        yield Piece(pitch, np.arange(pitch.nx), pitch.xs())


def _best_path(
    signal: TrackedSignal, floor: float, top: float, frame: float, settings: Settings
) -> tuple[Contour, Array]:
    """F0, and how periodic each frame is."""
    parts = [
        (times, contour_of_pitch(pitch).hz[own], pitch.selected_array["strength"][own])
        for pitch, own, times in praat_pitch(signal, floor, top, frame, settings)
    ]
    times, hz, strength = map(np.concatenate, zip(*parts, strict=True))
    return Contour(times, hz, signal.first, signal.first + signal.duration), strength


def _range_of_voices(contour: Contour) -> tuple[float, float]:
    """Return a floor and top from the quartiles of F0, widened for any turn in a much lower or higher voice."""
    voiced = contour.only_voiced()
    lower, upper = np.percentile(voiced.hz, [25, 75]).tolist()
    floor, top = 0.65 * lower, max(500.0, 3.2 * upper)
    for part in blocks(contour.times.size, round(_TURN / contour.step)):
        turn = contour.hz[part][contour.voiced[part]]
        if turn.size * contour.step >= _LEAST_TURN_VOICING:
            usual = float(np.median(turn))
            floor, top = min(floor, 0.72 * usual), max(top, 2.2 * usual)
    return floor, top


def _confidence(strength: Array, db: Array, settings: Settings) -> Array:
    """Return each frame's confidence: low if it is barely periodic or barely loud enough."""
    periodic = (strength - settings["voicing_threshold"]) / _FULL_STRENGTH
    reach = round(1.5 / settings["time_step"])
    under = surroundings(db, reach, reach).max(axis=1) - db
    loud = (_FAINT_DB - under) / (_FAINT_DB - _FULL_DB)
    return np.clip(periodic, 0.3, 1) * np.clip(loud, 0.1, 1)


def _with_fundamental(signal: TrackedSignal) -> TrackedSignal:
    """Rectifying makes the harmonics that a telephone leaves beat at the fundamental that it has cut off.

    The square root makes up for the level that nasals and close vowels lose with their first formant.
    """
    return signal.changed(lambda samples, _: np.sqrt(np.abs(samples)))


def track_by_autocorrelation(
    original: TrackedSignal, bands: Bands, hums: list[Hum], settings: Settings
) -> tuple[Contour, float, float]:
    """F0 with its confidence, and the floor and top used. One that the user gives holds in both passes."""
    given_floor, given_top = settings["pitch_floor"], settings["pitch_top"]
    signal = original.filtered(bands.noise_gain)
    if bands.lacks_bass:
        signal = _with_fundamental(signal)
    floor = given_floor or FIRST_FLOOR
    top = given_top or max(_FIRST_TOP, 2 * floor)
    (frame,) = landmarks(signal, settings["time_step"])

    contour, strength = _best_path(signal, floor, top, frame, settings)
    if not given_top and contour.voiced.sum() < _FEWEST_FRAMES:
        top = _HIGHEST_TOP
        contour, strength = _best_path(signal, floor, top, frame, settings)
    if not (given_floor and given_top) and contour.voiced.sum() >= _FEWEST_FRAMES:
        own_floor, own_top = _range_of_voices(contour)
        floor = given_floor or max(own_floor, PERIODS_PER_WINDOW / (signal.duration - 0.003))
        top = given_top or own_top
        contour, strength = _best_path(signal, floor, top, frame, settings)

    confidence = np.ones(contour.times.size)
    if contour.voiced.sum() >= _FEWEST_FRAMES:
        bridged = np.interp(contour.times, contour.times[contour.voiced], contour.hz[contour.voiced])
        db = refine(original, contour.times, bridged, contour.voiced).db
        confidence = _confidence(strength, db, settings)
        if settings["silence_threshold"] == SILENCE_THRESHOLD.default:
            contour = contour.without(is_background(contour.times, bridged, db, hums))
    return Contour(contour.times, contour.hz, contour.start, contour.end, confidence), floor, top
