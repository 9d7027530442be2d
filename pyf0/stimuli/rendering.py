"""From intended melodies to sounds for listeners, each with its tiers and the F0 that it really has."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.options import Settings, pick
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier
from ..core.units import FRAME_STEP, SAME_TIME, Array, to_semitones
from ..fitting.inputs import TRACKING_OPTIONS, Recording
from ..fitting.resynthesis import HIGHEST_TARGET_HZ, LOWEST_TARGET_HZ
from ..fitting.voice import Voice
from ..formats.manipulation import Points, format_manipulation
from ..models import all_models
from ..praat.mark import marked

TOLERANCE_ST = 0.2  # a stimulus whose median difference is larger has missed its melody
_FAR_ST = 1.0  # a frame that is further from its intended value is audibly wrong
_MOST_FAR = 0.1  # share of the frames; the tracker alone errs in a few at the edges of voicing
_LEAST_FOUND = 0.7  # share of the original's voiced frames that must still be voiced
_HIGHEST_PEAK = 0.95  # of full scale; leaves room for a player that resamples
_SPEECH_RANGE_DB = 35.0  # frames further under the loudest are pauses, which must not count for loudness
_LONGEST_FACTOR = 3.0  # Praat's overlap-add cuts off a sound that grows by more
_AHEAD_STEP = 0.002  # s; finer than any melody
_CORNER = 1e-5  # s in which one factor of duration gives way to the next


@dataclass(frozen=True)
class Melody:
    """What a stimulus is to have.

    `contour` is on the original sound's time axis, and gaps in it are bridged. `timing` holds rising times of the
    original from its start to its end, and the times at which they are to come; it is linear in between.
    """

    contour: Contour
    timing: Points | None = None


@dataclass(frozen=True)
class Stimulus:
    """A sound that starts at 0 s, as its wav file will, with its intended and its tracked F0 on that time axis.

    `timing` takes times of the original to that axis. `expected` is the intended F0 where the original is voiced.
    """

    sound: Any
    intended: Contour
    expected: Contour
    realised: Contour
    timing: Points
    level_db: float

    def moved(self, times: Any) -> Array:
        """Return where times of the original lie in this stimulus."""
        return np.asarray(np.interp(times, *self.timing))

    @property
    def differences(self) -> Array:
        """Realised minus intended F0 in semitones, in the frames that are voiced in original and stimulus."""
        apart = to_semitones(self.realised.hz) - to_semitones(self.expected.hz)
        return np.asarray(apart[~np.isnan(apart)])

    def measures(self) -> dict[str, float]:
        """Return the stimulus's columns in a table. NaN where no F0 was found again."""
        both = self.expected.voiced & self.realised.voiced
        apart = np.abs(self.differences) if both.any() else np.array([np.nan])
        intended, realised = (f0.hz[both] if both.any() else apart for f0 in (self.expected, self.realised))
        return {
            "duration_s": float(self.sound.duration),
            "level_db": self.level_db,
            "peak": float(np.abs(self.sound.values).max()),
            "intended_mean_hz": float(np.exp(np.log(intended).mean())),
            "realised_mean_hz": float(np.exp(np.log(realised).mean())),
            "median_difference_st": float(np.median(apart)),
            "share_over_1_st": float(np.mean(apart > _FAR_ST)) if both.any() else np.nan,
            "share_found_again": float(both.sum() / max(self.expected.voiced.sum(), 1)),
        }

    @property
    def notes(self) -> list[str]:
        """How the stimulus misses its melody, if it does."""
        found, notes = self.measures(), []
        hz = self.expected.hz
        beyond = (hz < LOWEST_TARGET_HZ) | (hz > HIGHEST_TARGET_HZ)
        if beyond.any():
            notes.append(
                f"Its melody leaves the range of overlap-add, {LOWEST_TARGET_HZ:g} to {HIGHEST_TARGET_HZ:g} Hz, "
                f"first at {self.expected.times[beyond][0]:.2f} s, and is held at the limit there."
            )
        if found["share_found_again"] < _LEAST_FOUND:
            notes.append(f"F0 was found again in only {found['share_found_again']:.0%} of its voiced frames.")
        if found["median_difference_st"] > TOLERANCE_ST:
            notes.append(f"It misses its melody by a median of {found['median_difference_st']:.2f} st.")
        elif found["share_over_1_st"] > _MOST_FAR:
            notes.append(
                f"It misses its melody by over 1 st in {found['share_over_1_st']:.0%} of its frames."
            )
        return notes


def bridged(contour: Contour, times: Array) -> Array:
    """Hz at any times: straight in semitones across gaps, and level beyond the first and last voiced frame."""
    known = contour.only_voiced()
    return np.asarray(np.exp(np.interp(times, known.times, np.log(known.hz))))


def _timing(sound: Any, melody: Melody) -> Points:
    """Return the melody's timing over the whole sound, counted from 0. Beyond its ends the pace is the original's."""
    old, new = melody.timing or (np.array([sound.xmin, sound.xmax]),) * 2
    inside = old[(old > sound.xmin + _CORNER) & (old < sound.xmax - _CORNER)]
    times = np.concatenate([[sound.xmin], inside, [sound.xmax]])
    moved = times + np.interp(times, old, new - old)
    moved -= moved[0]
    if moved[-1] >= _LONGEST_FACTOR * sound.duration:
        raise Pyf0Error(
            f"The sound would become {moved[-1] / sound.duration:.1f} times as long, and overlap-add stops at "
            f"{_LONGEST_FACTOR:g}. Leave the durations as they are, or cut the silence off the longer recording."
        )
    return times, moved


def _duration_tier(timing: Points) -> Points:
    old, new = timing
    # Only a change of pace that is centred on its corner leaves all later times where they belong.
    room = np.r_[np.inf, np.diff(old), np.inf] / 4
    margin = np.minimum(_CORNER, np.minimum(room[:-1], room[1:]))
    times = np.column_stack([(old + margin)[:-1], (old - margin)[1:]]).ravel()
    return times, np.repeat(np.diff(new) / np.diff(old), 2)


def _ahead(melody: Points, timing: Points) -> Points:
    """Shift a melody by half a period, since with durations Praat gives a period the F0 of its start."""
    (times, hz), (old, new) = melody, timing
    moved = np.interp(times, old, new)
    starts = np.arange(0, new[-1], _AHEAD_STEP)
    middles = starts + 0.5 / np.interp(starts, moved, hz)
    return np.interp(starts, new, old), np.interp(middles, moved, hz)


def _resynthesised(voice: Voice, contour: Contour, timing: Points | None) -> Any:
    from ..praat.resynthesis import overlap_add, repeatable_chance

    known = contour.only_voiced()
    # A hair above the limit, since a period of exactly 20 ms may round to more.
    melody = known.times, np.clip(known.hz, LOWEST_TARGET_HZ + 0.05, HIGHEST_TARGET_HZ)
    tiers = (_ahead(melody, timing), _duration_tier(timing)) if timing else (melody, None)
    with repeatable_chance():
        sound = overlap_add(
            voice.sound, format_manipulation(voice.sound.xmin, voice.sound.xmax, voice.pulses, *tiers)
        )
    sound.shift_times_by(-sound.xmin)
    return sound


def _frame_power(sound: Any) -> Points:
    size = round(FRAME_STEP / sound.dx)
    count = sound.n_samples // size
    power = np.mean(sound.samples[: count * size].reshape(count, size) ** 2, axis=1)
    return sound.xmin + (np.arange(count) + 0.5) * size * sound.dx, power


def _speech_levels(original: Any, sounds: Sequence[Any], timings: Sequence[Points]) -> tuple[float, Array]:
    """Return the RMS of the original and of each sound, over the stretches that are speech in the original."""
    from ..praat.mono import Mono

    times, power = _frame_power(original)
    is_speech = power >= power.max() * 10 ** (-_SPEECH_RANGE_DB / 10)
    levels = []
    for sound, (old, new) in zip(sounds, timings, strict=True):
        own_times, own_power = _frame_power(Mono.of(sound))
        counted = np.interp(np.interp(own_times, new, old), times, is_speech) > 0.5
        levels.append(np.sqrt(own_power[counted].mean()))
    return float(np.sqrt(power[is_speech].mean())), np.array(levels)


def _equalise(original: Any, sounds: Sequence[Any], timings: Sequence[Points]) -> float:
    """Bring all sounds to the original's level, or to the highest at which none clips. Returns it in Praat's dB."""
    wanted, levels = _speech_levels(original, sounds, timings)
    peaks = np.array([np.abs(sound.values).max() for sound in sounds])
    common = min(wanted, float((_HIGHEST_PEAK * levels / peaks).min()))
    for sound, level in zip(sounds, levels, strict=True):
        sound.values[:] *= common / level
        marked(sound.values[0])
    return float(20 * np.log10(common / 2e-5))


def _checked(
    voice: Voice, melody: Melody, sound: Any, timing: Points, db: float, tracking: Settings
) -> Stimulus:
    from ..praat.mono import Mono
    from ..tracking.tracker import track

    old, new = timing
    realised = track(Mono.of(sound), tracking, []).contour
    original_times = np.interp(realised.times, new, old)
    was_voiced = ~np.isnan(voice.contour.at(original_times))
    hz = np.where(was_voiced, bridged(melody.contour, original_times), np.nan)
    expected = Contour(realised.times, hz, 0.0, sound.xmax)

    known = melody.contour.only_voiced()
    inside = known.times[(known.times > old[0]) & (known.times < old[-1])]
    regular = np.arange(0, sound.xmax, FRAME_STEP / 2)
    times = np.union1d(np.round(regular, 6), np.round(np.interp(inside, old, new), 6))
    times = times[times <= sound.xmax]
    intended = Contour(times, bridged(known, np.interp(times, new, old)), 0.0, sound.xmax)
    return Stimulus(sound, intended, expected, realised, timing, db)


def render(voice: Voice, melodies: Sequence[Melody], settings: Settings | None = None) -> list[Stimulus]:
    """Put each melody on the voice by the same overlap-add, make all equally loud, and track them again.

    Of `settings` only the tracker counts: the range that suits the original need not suit a new melody.
    """
    timings = [_timing(voice.sound, melody) for melody in melodies]
    # Praat treats voiceless stretches in another way once there are durations, so then all stimuli get some.
    is_retimed = any(melody.timing for melody in melodies)
    sounds = [
        _resynthesised(voice, melody.contour, timing if is_retimed else None)
        for melody, timing in zip(melodies, timings, strict=True)
    ]
    level = _equalise(voice.sound, sounds, timings)
    tracking = pick(TRACKING_OPTIONS, {"tracker": (settings or {}).get("tracker")})
    return [
        _checked(voice, melody, sound, timing, level, tracking)
        for melody, sound, timing in zip(melodies, sounds, timings, strict=True)
    ]


def users_tiers(recording: Recording) -> Annotation | None:
    """Return the tiers without a model's, whose fitted values a stimulus does not have."""
    annotation, models = recording.utterance.annotation, all_models()
    if annotation is None:
        return None
    tiers = tuple(tier for tier in annotation.tiers if not any(model.owns(tier.name) for model in models))
    return replace(annotation, tiers=tiers) if tiers else None


def _moved_tier(tier: Tier, moved: Callable[[Array], Array], end: float) -> Tier:
    def inside(times: list[float]) -> list[float]:
        return [float(time) for time in np.clip(moved(np.array(times)), 0.0, end)]

    if isinstance(tier, PointTier):
        times = inside([point.time for point in tier.points])
        # Praat keeps one point at a time, and those outside the sound all come to lie on its edge.
        labels = dict(zip(times, (point.label for point in tier.points), strict=True))
        return PointTier(tier.name, tuple(Point(*point) for point in labels.items()))
    starts = inside([interval.start for interval in tier.intervals])
    ends = inside([interval.end for interval in tier.intervals])
    intervals = map(Interval, starts, ends, (interval.label for interval in tier.intervals))
    return IntervalTier(tier.name, tuple(interval for interval in intervals if interval.duration > SAME_TIME))


def moved_tiers(annotation: Annotation, moved: Callable[[Array], Array], end: float) -> Annotation:
    """Return the tiers from 0 to `end`, with every time sent through `moved`."""
    return Annotation(tuple(_moved_tier(tier, moved, end) for tier in annotation.tiers), 0.0, end)
