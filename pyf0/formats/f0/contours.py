"""From any reader's frames to a contour. The user's options are applied here, and nowhere else."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.contour import Contour
from ...core.options import Settings
from ...core.spelling import spelt
from ...core.units import FRAME_STEP, Array
from . import units
from .columns import check_one_recording, time_and_f0_columns, voiced_rows
from .frames import F0Table
from .options import has_options

_LATEST_START = 60.0  # s; a table that begins later is an excerpt, and its domain begins with it
_BORDER_STEPS = 3  # by which neighbouring segments' frames may overlap


def _stepped_times(frames: F0Table, count: int, settings: Settings, notes: list[str]) -> Array:
    step: float = settings["frame_step"] or frames.step or FRAME_STEP
    if settings["time_unit"]:
        notes.append(
            f"{spelt('time_unit')} had no effect on a file without times; {spelt('frame_step')} is in seconds."
        )
    if frames.step_is_assumed and not settings["frame_step"]:
        notes.append(
            f"Frames were taken to be {1000 * step:g} ms apart; if they are not, give {spelt('frame_step')}."
        )
    return frames.first_time + step * np.arange(count)


def _takes_a_step(frames: F0Table, time: int, notes: list[str]) -> bool:
    """Whether the user's frame step applies. One meant for other files must not move a PitchTier's points."""
    if frames.may_be_targets and (np.round(frames.numbers(time), 6) % 1).any():
        notes.append(f"{spelt('frame_step')} had no effect on points that have their own times.")
        return False
    return True


def _restepped(counts: Array, settings: Settings, notes: list[str]) -> Array:
    """Samples or frame numbers at the user's step. Rows that were left out still take their time."""
    notes.append(f"The times in the file were replaced by those that {spelt('frame_step')} gives.")
    if settings["time_unit"]:
        notes.append(f"{spelt('time_unit')} had no effect, since {spelt('frame_step')} set the times.")
    usual = units.usual_step(counts)
    if not (np.diff(counts) > 0).all() or not usual:
        return settings["frame_step"] * np.arange(counts.size)
    steps = np.diff(counts) / usual
    first = counts[0] / usual
    first = 0 if first <= 1 else first  # frames are counted from 0 or from 1
    return settings["frame_step"] * (first + np.concatenate([[0], np.cumsum(np.maximum(np.rint(steps), 1))]))


def _units_a_second(frames: F0Table, time: int, times: Array, settings: Settings, notes: list[str]) -> float:
    if unit := settings["time_unit"]:
        units.check_given_time_unit(times, unit)
    else:
        stated = (frames.time_unit if time == frames.time else None) or units.time_unit_in(
            frames.heading(time)
        )
        unit = units.time_unit_of(times, stated, frames.may_be_targets, notes)
    return 1000.0 if unit == "ms" else 1.0


def _new_rows(times: Array) -> Array:
    """All but the rows that measure the end of the segment before once more."""
    ahead = times - np.concatenate([[-np.inf], np.maximum.accumulate(times)[:-1]])
    return (ahead > 0) | (ahead < -_BORDER_STEPS * units.usual_step(times))


def contour_of(frames: F0Table, settings: Settings, notes: list[str]) -> Contour:
    """Make a contour of any reader's table, with the user's options applied and the units checked."""
    check_one_recording(frames)
    time, f0 = time_and_f0_columns(frames, settings)
    if frames.program:
        column = f", with F0 from column {frames.name(f0)}" * (len(frames.columns) > 1)
        notes.append(f"Read as {frames.program}{column}.")
    if frames.caution and not settings["f0_column"]:
        notes.append(frames.caution)
    values, domain = frames.numbers(f0), None
    if time is None:
        times = _stepped_times(frames, values.size, settings, notes)
        if frames.step and not frames.first_time:
            domain = (0.0, values.size * (settings["frame_step"] or frames.step))
    elif settings["frame_step"] and _takes_a_step(frames, time, notes):
        counts = frames.numbers_if_any(time)
        times = _restepped(np.arange(values.size) if counts is None else counts, settings, notes)
    else:
        times = frames.numbers(time, are_times=True)
        scale = _units_a_second(frames, time, times, settings, notes)
        times = times / scale
        domain = frames.domain and (frames.domain[0] / scale, frames.domain[1] / scale)
    if frames.lag and (time is None or frames.time in (None, time)):
        notes.append(f"Its frames were moved {1000 * frames.lag:g} ms later, to the middle of their windows.")
        times, domain = times + frames.lag, None

    others = [index for index in range(len(frames.columns)) if index not in (time, f0)]
    values = np.where(voiced_rows(frames, others, values, settings, notes), values, np.nan)
    if frames.repeats_borders:
        new = _new_rows(times)
        times, values = times[new], values[new]
    stated = (frames.f0_unit if f0 == frames.f0 else None) or units.f0_unit_in(frames.heading(f0))
    unit = settings["f0_unit"] or units.f0_unit_of(values, stated, notes)
    hz = units.checked_hertz(times, values, unit, notes)
    if domain:
        return Contour.of(times, hz, *domain)
    return Contour.of(times, hz, start=0.0 if times.size and 0 <= times[0] < _LATEST_START else None)


def frames_of_points(times: Any, hz: Any, domain: tuple[float, float] | None) -> F0Table:
    """Points that should be seconds and Hz, as a PitchTier's are."""
    columns = [np.array(times, dtype=float), np.array(hz, dtype=float)]
    return F0Table(("time", "F0"), columns, time=0, f0=1, f0_unit="hz", domain=domain, may_be_targets=True)


def with_options(contour: Contour, settings: Settings, notes: list[str]) -> Contour:
    """Apply the user's options, if there are any, to a contour whose units are otherwise known."""
    if not has_options(settings) or not contour.times.size:
        return contour
    read = contour_of(
        frames_of_points(contour.times, contour.hz, (contour.start, contour.end)), settings, notes
    )
    return replace(read, confidence=contour.confidence, faintness=contour.faintness)


def contour_of_arrays(times: Any, f0: Any, settings: Settings, notes: list[str]) -> Contour:
    """Make a contour of seconds and Hz, unless the options say otherwise. Masked values are unvoiced."""
    at = np.array(times, dtype=float)
    values = f0.astype(float).filled(np.nan) if hasattr(f0, "filled") else np.array(f0, dtype=float)
    if at.ndim != 1 or at.shape != values.shape or not at.size or not np.isfinite(at).all():
        return Contour.of(at, values)  # which says what is wrong
    return contour_of(frames_of_points(at, values, (at.min(), at.max())), settings, notes)
