"""The unit of times in files that do not state it: seconds, HTK's 100 ns, samples or milliseconds."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.errors import Pyf0Error
from .common import Context, TimedRow

HTK_RATE = 1e7
TIMIT_RATE = 16000.0
_LEAST_HTK_TICKS = 5e4  # 5 ms, a frame; labels that are shorter on average are in another unit
_LEAST_HTK_TICKS_OF_TIMIT = 2e5  # a word of so many samples would last seconds
_LEAST_COVERED = 0.6  # share of the recording that labels reach in the right unit
_OVERRUN = 1.05  # labels may end a little after the last frame of F0


def _fits(end: float, context: Context, least: float = _LEAST_COVERED) -> bool:
    return context.duration is not None and least <= end / context.duration <= _OVERRUN


def _sample_rate(last: float, context: Context) -> float:
    """The sound's own rate, unless the sound was evidently resampled after it was labelled at 16 kHz."""
    own = context.rate()
    rate = own or TIMIT_RATE
    if not _fits(last / rate, context) and _fits(last / TIMIT_RATE, context):
        rate = TIMIT_RATE
    if own is None and context.duration and last / rate > 1.3 * context.duration:
        raise Pyf0Error(
            f"As samples at {rate:g} Hz the labels last {last / rate:.2f} s, and the F0 only "
            f"{context.duration:.2f} s. Put the sound beside them to give the rate, or write the times in seconds."
        )
    whose = "the sound's rate" if rate == own else "TIMIT's rate"
    context.note(f"The times were read as samples at {rate:g} Hz, {whose}.")
    return rate


def ticks_a_second(rows: Sequence[TimedRow], context: Context, counts_samples: bool = False) -> float:
    if not rows:
        return 1.0
    last = max(row.end for row in rows)
    mean = (last - rows[0].start) / len(rows)
    least = _LEAST_HTK_TICKS_OF_TIMIT if counts_samples else _LEAST_HTK_TICKS
    if mean >= least and not (counts_samples and _fits(last / (context.rate() or TIMIT_RATE), context)):
        return HTK_RATE
    is_whole = all(row.start.is_integer() and row.end.is_integer() for row in rows)
    if not is_whole or _fits(last, context):
        return 1.0
    if _fits(last / 1000, context):
        context.note("The times were read as milliseconds, since only that suits the recording's length.")
        return 1000.0
    if counts_samples or any(_fits(last / rate, context) for rate in (context.rate(), TIMIT_RATE) if rate):
        return _sample_rate(last, context)
    raise Pyf0Error("The times are too small for HTK's units of 100 ns. Write them in those, or in seconds.")
