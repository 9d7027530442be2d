"""TIMIT's .phn and .wrd files: a start and an end in samples, and a label."""

from __future__ import annotations

from ...core.tiers import Interval, Tier
from . import htk
from .common import Context, numbered, timed_rows, without_overlaps
from .ticks import HTK_RATE, ticks_a_second

SUFFIXES = (".phn", ".wrd", ".syl")


def parse(text: str, context: Context) -> list[Tier]:
    lines = htk.first_alternative(numbered(text), context)
    rows = timed_rows(lines)
    rate = ticks_a_second(rows, context, counts_samples=True)
    if rate in (1.0, HTK_RATE):  # aligners built on HTK use these endings too
        return htk.tiers_of(rows, rate, context)
    intervals = [Interval(row.start / rate, row.end / rate, row.text) for row in rows]
    return [without_overlaps(context.stated_tier or "phones", intervals, context)]
