"""Checks on F0 that comes with a sound, such as the Pitch beside it, which is the user's corrected track.

Is it a model's contour? That is fitted almost perfectly, so an error on it says nothing about the speech. A PitchTier
has no room for a label, and files get renamed. But every pyf0 has written its contours alike, and no tracker does the
same: a point every 5 ms through silence and all, each with ten digits.

Is it of another take or channel? Users correct, scale, stylise and redraw F0, so a melody that differs from the sound's
proves nothing. But measured F0 wobbles from frame to frame, and no two takes wobble alike. So only the frames that
still wobble are compared with a track of a few seconds of the sound. F0 made by hand is judged by its times alone.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.contour import Contour
from ..core.findings import Finding, joined_spans
from ..core.options import Option, pick
from ..core.tiers import index_within
from ..core.units import FRAME_STEP, Array, to_semitones
from ..tracking.options import TRACKING_OPTIONS
from .contours import TIER_STEP

TRACK_AFRESH = Option(
    "track_afresh", bool, False, "track a sound even if a Pitch or PitchTier of its name lies beside it"
)


@dataclass(frozen=True)
class PitchBeside:
    """An F0 file that the user did not name. Unlike a named one, it gives way to tracking if it does not belong."""

    path: Path


def other_take(name: str, is_used: bool) -> Finding:
    done = (
        "It was used as you asked; check that the two belong together."
        if is_used
        else "The sound was tracked instead. If it does belong, give it in place of the sound."
    )
    return Finding("other_take", f"{name} seems to be of another take or channel than the sound. {done}")


_DIGITS = 10  # as in format_pitch_tier
_MOST_EDITED = 0.3  # share of a contour that the user may have moved or removed since
_FEWEST_POINTS = 20
_SAMPLE = 200  # values whose digits are looked at

OWN_CONTOUR = Finding(
    "model_contour",
    "This F0 is a model's contour that pyf0 wrote, not a measurement, so the error says nothing about the "
    "speech. Fit the sound or its measured pitch instead.",
)
OWN_SOUND = Finding(
    "own_sound",
    "pyf0 made this sound, as a resynthesis, stimulus or clip. It is no recording, so results on it say nothing "
    "new about the speech.",
)
OWN_CONTOUR_IGNORED = (
    "The PitchTier is a model's contour that pyf0 wrote, not a measurement, so the sound was tracked instead."
)


def _has_digits(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value


def is_untouched(contour: Contour) -> bool:
    """Return whether this is a model's contour in which no point has been moved, added or removed."""
    voiced = contour.only_voiced()
    is_even = np.allclose(np.diff(voiced.times)[:-1], TIER_STEP, rtol=0, atol=1e-6)
    as_written = all(_has_digits(hz, _DIGITS) for hz in voiced.hz.tolist())
    return bool(is_own_contour(contour) and is_even and as_written)


def starts_as_own_contour(head: str) -> bool:
    """Return whether the start of a file may be that of a model's contour, so that the rest is worth reading."""
    if "PitchTier" not in head:
        return False
    # After the domain and the count come a time and a value for each point.
    numbers = re.findall(r"(?:^|= )(-?\d+\.?\d*(?:e-?\d+)?) *\n", head, re.MULTILINE)
    times, values = np.array(numbers[3::2], float), [float(hz) for hz in numbers[4::2]]
    if len(values) < _FEWEST_POINTS:
        return head.startswith("ooBinary")
    return bool(np.isclose(np.median(np.diff(times)), TIER_STEP)) and any(
        _has_digits(hz, _DIGITS) for hz in values
    )


def is_unbroken(contour: Contour) -> bool:
    """Return whether it runs through its whole domain in small steps, as the melody that a stimulus was given does."""
    times = np.concatenate([[contour.start], contour.times[contour.voiced], [contour.end]])
    return bool(np.diff(times).max() < 1.001 * TIER_STEP)


def is_own_contour(contour: Contour) -> bool:
    voiced = contour.only_voiced()
    if contour.confidence is not None or voiced.times.size < _FEWEST_POINTS:
        return False
    steps = np.diff(voiced.times)
    unbroken = steps[steps < 1.001 * TIER_STEP].sum() / (contour.end - contour.start)
    if unbroken < 1 - _MOST_EDITED:
        return False
    reaches_an_end = np.isclose(voiced.times[[0, -1]], [contour.start, contour.end], rtol=0, atol=1e-6).any()
    if not reaches_an_end or not np.isclose(np.median(steps), TIER_STEP):
        return False
    values = np.unique(voiced.hz)
    sample = values[:: max(values.size // _SAMPLE, 1)].tolist()
    # One value in a hundred ends in two zeros.
    as_written = [_has_digits(hz, _DIGITS) and not _has_digits(hz, _DIGITS - 2) for hz in sample]
    return bool(np.mean(as_written) >= 1 - _MOST_EDITED)


if TYPE_CHECKING:
    from ..praat.mono import Mono

_EXCERPT = 4.0  # s
_N_EXCERPTS = 4
_FEWEST_FRAMES = 12  # fewer tell nothing
_LONGEST_STEP = 0.025  # s; between points further apart, the melody itself zigzags
_LEAST_WOBBLE = 0.03  # st; of the third difference
_ROUNDING_HZ = 2.5  # what rounding to whole hertz may add to that
_LEAST_MEASURED = 0.3  # share of the voiced frames that wobble, in F0 that is not made by hand
_LAGS = (0.0, -0.01, 0.01, -0.02, 0.02)  # s; trackers place their frames differently
_NEAR_ST, _LEAST_NEAR = 0.35, 0.5  # this share of frames is this near in F0 of the same take,
_PARALLEL_ST, _LEAST_PARALLEL = 0.2, 0.5  # or this share, once a shift and a change of range are undone
_RANGE_FACTORS = np.geomspace(1 / 3, 3, 45)
_SILENT_DB = 35.0  # under the loudest frame
_CROSSTALK_DB = 12.0  # under the voice that a channel is meant for
_SAME_TIME = 0.02  # s


class _FramePairs(NamedTuple):
    """Frames of the sound, with their F0 in semitones and their level."""

    times: Array
    st: Array
    db: Array


def _excerpts(given: Contour, sound: Mono) -> list[Mono]:
    if sound.duration <= _N_EXCERPTS * _EXCERPT:
        return [sound]
    middles = np.quantile(
        given.times[given.voiced], (np.arange(_N_EXCERPTS) + 0.5) / _N_EXCERPTS, method="nearest"
    )
    starts = np.clip(middles - _EXCERPT / 2, sound.xmin, sound.xmax - _EXCERPT)
    return [sound.part(start, start + _EXCERPT) for start in np.unique(starts)]


def _frames_of(excerpts: list[Mono], is_quick: bool) -> _FramePairs:
    from ..praat.measures import quick_pitch
    from ..tracking.tracker import track

    parts = []
    for excerpt in excerpts:
        times, hz, db = quick_pitch(excerpt)
        if not is_quick:
            hz = track(excerpt, pick(TRACKING_OPTIONS, {}), []).contour.at(times)
        parts.append([times, to_semitones(hz), db])
    return _FramePairs(*np.hstack(parts))


def _within_octave(st: Array) -> Array:
    """Return the differences with whole octaves taken out.

    Octave errors are what trackers differ in, and what users correct.
    """
    return np.asarray((st + 6) % 12 - 6)


def _wobbling(given: Contour) -> Contour:
    """Return the frames that lie in a zigzag, such as no drawn line, spline or model has."""
    voiced = given.only_voiced().only(slice(None, None, max(round(FRAME_STEP / given.step), 1)))
    if given.step > _LONGEST_STEP or voiced.times.size < _FEWEST_FRAMES:
        return voiced.only(slice(0))
    st = to_semitones(voiced.hz)
    jerk = np.diff(_within_octave(np.diff(st)), 2)
    is_rounded = not (voiced.hz % 1).any()
    least = (to_semitones(voiced.hz + _ROUNDING_HZ) - st)[2:-2] if is_rounded else _LEAST_WOBBLE
    turns = (jerk[1:] * jerk[:-1] < 0) & (np.fmin(abs(jerk[1:]), abs(jerk[:-1])) > least)
    # A corner of a line gives one or two turns as well.
    zigzags = np.convolve(turns, np.ones(7), "same") >= 3
    return voiced.without(np.convolve(zigzags, np.ones(5)) == 0)


def _share_near(given: Array, own: Array) -> float:
    apart = _within_octave(given - own)
    apart = apart[~np.isnan(apart)]
    return float(np.sum(abs(apart) < _NEAR_ST) / max(apart.size, _FEWEST_FRAMES))


def _share_parallel(given: Array, own: Array) -> float:
    """Return the most frames that agree after any shift, and any change or inversion of the range."""
    most = 0
    for factor in (*_RANGE_FACTORS, -1.0):
        apart = np.sort(_within_octave(given / factor - own))
        ends = np.searchsorted(apart, apart + 2 * _PARALLEL_ST)
        most = max(most, int((ends - np.arange(apart.size)).max()))
    return most / given.size


def _is_crosstalk(is_given: Array, frames: _FramePairs) -> bool:
    """Return whether the F0 follows a faint voice, and leaves out a loud one."""
    left_out = ~is_given & ~np.isnan(frames.st)
    if min(left_out.sum(), is_given.sum()) < _FEWEST_FRAMES or left_out.sum() < is_given.sum() / 4:
        return False
    return bool(np.median(frames.db[left_out]) - np.median(frames.db[is_given]) > _CROSSTALK_DB)


def _spans_another_sound(given: Contour, sound: Mono) -> bool:
    """Return an end that was typed, or is just the last point's, is not that of any sound."""
    is_of_a_sound = given.end != given.times[-1] and given.end != round(given.end, 2)
    starts_alike = abs(given.start - sound.xmin) < _SAME_TIME
    return bool(is_of_a_sound and starts_alike and abs(given.end - sound.xmax) > _SAME_TIME)


def _contradict(frames: _FramePairs, given: Contour, sound: Mono, is_one_channel: bool) -> bool:
    st = to_semitones(given.at(frames.times))
    is_given = ~np.isnan(st)
    has_pauses = not given.is_sparse and np.isnan(given.regular().hz).any()
    if is_one_channel and not given.is_sparse and _is_crosstalk(is_given, frames):
        return True
    measured = is_given & ~np.isnan(_wobbling(given).at(frames.times))
    is_by_hand = measured.sum() < max(_FEWEST_FRAMES, _LEAST_MEASURED * is_given.sum())
    compared = is_given if is_by_hand else measured
    for lag in _LAGS:
        lagged = to_semitones(given.at(frames.times + lag))
        if _share_near(lagged[compared], frames.st[compared]) >= _LEAST_NEAR:
            return False
    both = compared & ~np.isnan(frames.st)
    is_comparable = both.sum() >= _FEWEST_FRAMES
    if is_comparable and _share_parallel(st[both], frames.st[both]) >= _LEAST_PARALLEL:
        return False
    if is_comparable and not is_by_hand:
        return True
    is_silent = frames.db < frames.db.max() - _SILENT_DB
    lies_in_silence = (has_pauses or not is_by_hand) and is_silent[is_given].sum() > is_given.sum() / 3
    return bool(lies_in_silence) or _spans_another_sound(given, sound)


def is_of_another_take(given: Contour, sound: Mono, is_one_channel: bool = False) -> bool:
    """Return whether the sound shows that this F0 is not its own. `is_one_channel` means that the file has others."""
    if given.end <= sound.xmin or given.start >= sound.xmax:
        return True
    if not given.voiced.any() or sound.duration < 2 * _FEWEST_FRAMES * FRAME_STEP:
        return False
    excerpts = _excerpts(given, sound)
    # The quick track errs in creak and noise, so the real tracker must agree before a user's work is doubted.
    return all(
        _contradict(_frames_of(excerpts, is_quick), given, sound, is_one_channel)
        for is_quick in (True, False)
    )


_SHIFTS = np.arange(-50, 51) * FRAME_STEP
_FINE_SHIFTS = np.arange(-4, 5) * 0.002  # s; around the best of those
_LEAST_SHIFT = 0.019  # s; trackers differ by less in where they place a frame
_FAR_ST = 1.0  # a frame that is further off counts no more than one without F0
_MOST_MISFIT = 0.4  # of `_FAR_ST`, at the right shift
_SURELY_IN_PLACE = 0.1  # no shift can gain enough on a smaller misfit
_LEAST_GAIN = 1.5  # times the misfit at the right shift, where the F0 lies now


def _misfit(given: Contour, frames: _FramePairs, shift: float) -> float:
    """Return how badly F0 that lies `shift` seconds late follows these voiced frames, from 0 to 1, at any key."""
    apart = _within_octave(to_semitones(given.at(frames.times + shift)) - frames.st)
    apart = apart[~np.isnan(apart)]
    if apart.size < _FEWEST_FRAMES:
        return 1.0
    near = np.maximum(1 - abs(apart - np.median(apart)) / _FAR_ST, 0)
    return float(1 - near.sum() / frames.times.size)


def shift_of(given: Contour, sound: Mono) -> float:
    """Return the seconds by which F0 clearly lies later than its sound, or 0."""
    if given.is_sparse or not given.voiced.any() or sound.duration < 2 * _FEWEST_FRAMES * FRAME_STEP:
        return 0.0
    frames = _frames_of(_excerpts(given, sound), is_quick=True)
    first, last = given.times[given.voiced][[0, -1]]
    # F0 may cover only a part of the sound.
    reach = _SHIFTS[-1] if last - first < sound.duration / 2 else np.inf
    compared = ~np.isnan(frames.st) & (frames.times > first - reach) & (frames.times < last + reach)
    frames = _FramePairs(*(values[compared] for values in frames))
    unshifted = _misfit(given, frames, 0.0)
    if unshifted < _SURELY_IN_PLACE:
        return 0.0
    near = given.only(index_within(joined_spans((t - 1, t + 1) for t in frames.times), given.times) >= 0)
    rough = min(_SHIFTS, key=lambda shift: _misfit(near, frames, shift))
    least, shift = min((_misfit(near, frames, shift), float(shift)) for shift in rough + _FINE_SHIFTS)
    is_clear = least < _MOST_MISFIT and unshifted > max(_LEAST_GAIN * least, least + _SURELY_IN_PLACE)
    return shift if is_clear and abs(shift) > _LEAST_SHIFT else 0.0


def shift_findings(given: Contour, sound: Mono) -> list[Finding]:
    """Return a flag with the size of the shift, if the F0 follows the sound far better at other times."""
    shift = shift_of(given, sound)
    text = (
        f"The given F0 lies about {1000 * abs(shift):.0f} ms {'later' if shift > 0 else 'earlier'} than the sound. "
        f"Move its times by {-shift:+.3f} s (in Praat, Modify times > Shift times by), or track the sound."
    )
    return [Finding("shifted_f0", text)] if shift else []
