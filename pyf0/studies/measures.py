"""The measures of one interval that people know from ProsodyPro (Xu 2013), taken on measured frames only."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.labels import Row
from ..core.tiers import Interval
from ..core.units import FRAME_STEP, SAME_TIME, Floats, to_hertz, to_semitones

GAP_STEPS = 1.6  # frames further apart than this many steps have a gap between them
_VELOCITY_SECONDS = 0.04  # a slope over less is mostly the tracker's jitter
_FASTEST = 350.0  # st/s from frame to frame; a larynx is slower, so this is a slip of the tracker
_LONG_CODA = 0.15  # s; where nothing tells what follows the voice, a longer gap may well be a vowel
_FINAL_LEAD = 0.03  # s before the end, as in ProsodyPro

# Given voiced frames' times and a later time: whether a vowel goes on for long between them.
GoesOn = Callable[[Floats, float], bool]

F0_MEASURES = (
    *("mean_hz", "mean_st", "max_hz", "max_st", "max_time", "max_position"),
    *("min_hz", "min_st", "min_time", "min_position", "excursion_st"),
    *("peak_velocity", "peak_velocity_time", "final_hz", "final_st", "final_time"),
    *("peak_rise_velocity", "peak_fall_velocity"),
)
# Those that are averaged by condition. Hz, the recording's own times and signed peaks have no meaningful mean.
AVERAGED = (
    *("duration", "mean_st", "max_st", "max_position", "min_st", "min_position"),
    *("excursion_st", "peak_rise_velocity", "peak_fall_velocity", "final_st", "intensity_db", "creak_share"),
)


def inside(times: Floats, start: float, end: float) -> slice:
    """Return the frames from start to end. One on a boundary belongs to the later interval."""
    first, last = np.searchsorted(times, [start - SAME_TIME, end - SAME_TIME]).tolist()
    return slice(first, last)


def _peak_velocity(times: Floats, st: Floats, step: float) -> Row:
    """Return the steepest lines through 40 ms of frames with neither a gap nor a jump, in st/s."""
    width = max(round(_VELOCITY_SECONDS / step), 1) + 1
    if times.size < width:
        return {}
    spacing = np.diff(times)
    reach = max(step, FRAME_STEP)
    is_break = (spacing > GAP_STEPS * reach) | (np.abs(np.diff(st)) > _FASTEST * reach)
    is_whole = ~sliding_window_view(is_break, width - 1).any(axis=1)
    if not is_whole.any():
        return {}
    windows = sliding_window_view(times, width)[is_whole]
    middles = windows.mean(axis=1)
    offsets = windows - middles[:, None]
    slopes = (offsets * sliding_window_view(st, width)[is_whole]).sum(axis=1) / (offsets**2).sum(axis=1)
    peak = np.argmax(np.abs(slopes))
    row = {"peak_velocity": round(float(slopes[peak]), 6), "peak_velocity_time": float(middles[peak])}
    speeds = {"peak_rise_velocity": slopes.max().round(6), "peak_fall_velocity": -slopes.min().round(6)}
    return row | {name: float(speed) for name, speed in speeds.items() if speed > 0}


def is_long_gap(voiced_times: Floats, until: float) -> bool:
    """Return whether F0 stops earlier before this time than a voiceless coda would explain."""
    return until - float(voiced_times[-1]) > _LONG_CODA


def _final(part: Interval, times: Floats, st: Floats, step: float, goes_on: GoesOn) -> Row:
    """Return F0 30 ms before the end, or at the nearest voiced frame unless the vowel goes on long after it."""
    time = max(part.end - _FINAL_LEAD, part.start)
    if goes_on(times, time):
        return {}
    nearest = float(times[np.argmin(np.abs(times - time))])
    if abs(nearest - time) > step / 2 + SAME_TIME:
        time = nearest
    value = float(np.interp(time, times, st))
    return {"final_hz": float(to_hertz(value)), "final_st": value, "final_time": time}


def f0_measures(part: Interval, times: Floats, hz: Floats, step: float, goes_on: GoesOn = is_long_gap) -> Row:
    """Measure an interval from its voiced frames, which lie `step` s apart. What is missing is NaN."""
    row: Row = dict.fromkeys(F0_MEASURES, math.nan)
    if not times.size:
        return row
    st = to_semitones(hz)
    row |= {"mean_hz": float(hz.mean()), "mean_st": float(st.mean()), "excursion_st": float(np.ptp(st))}
    for name, index in (("max", st.argmax()), ("min", st.argmin())):
        time = float(times[index])
        row |= {f"{name}_hz": float(hz[index]), f"{name}_st": float(st[index]), f"{name}_time": time}
        row[f"{name}_position"] = max(time - part.start, 0.0) / part.duration
    return row | _peak_velocity(times, st, step) | _final(part, times, st, step, goes_on)


def mean_intensity(db: Floats) -> float:
    """Return the mean in dB, averaged as energy like Praat's default."""
    return 10 * math.log10(np.mean(10 ** (db / 10))) if db.size else math.nan
