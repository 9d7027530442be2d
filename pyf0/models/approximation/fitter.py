"""Finding the targets of a recording.

1. Keep the frames that lie inside the syllables.
2. For each phrase, make a first guess, with bounds and priors (phrase.py).
3. Fit its targets all together (joint.py), or one after another as in the paper (left_to_right.py).
4. Stop a last target early where it would run off in a voiceless coda (tails.py).
5. Flag the targets that are too short, or too little voiced, to be interpreted.
"""

from __future__ import annotations

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import Row
from ...core.options import Settings
from ...core.tiers import Interval
from ...core.units import SAME_TIME, Array
from ...runtime.progress import steps
from ...tracking.frames import Frames
from ..fence import fence
from .equations import START
from .joint import fit_jointly
from .left_to_right import fit_left_to_right
from .phrase import Phrase, first_guess, height_range
from .tails import stopped_early

_SHORT = 0.05  # s; in less, F0 has hardly begun to approach its target
_FEWEST_FRAMES = 4  # a target's three values fit any three frames


def fit_targets(frames: Frames, phrases: list[list[Row]], order: int, settings: Settings) -> list[Row]:
    """A fitted target for each row of `phrases`."""
    frames = frames.inside([Interval(row["start"], row["end"]) for rows in phrases for row in rows])
    if not frames.times.size:
        raise Pyf0Error(
            "No voiced frame lies inside a syllable. Check that the TextGrid belongs to this sound."
        )
    heights = height_range(frames, settings)
    limits = fence(frames)
    parts = []
    for rows in phrases:
        edges = frames.local(np.array([[row["start"], row["end"]] for row in rows]))
        near = frames.between(edges[0, 0], edges[-1, 1] + 2 * SAME_TIME)
        # A phrase with no voicing takes its first guess from the phrases around it.
        guide = near if near.times.size else frames
        parts.append((rows, edges, first_guess(rows, edges, guide, heights, limits, order, settings), near))
    return [target for part in steps(parts, "Fitting") for target in _fit_phrase(settings, *part)]


def _fit_phrase(settings: Settings, rows: list[Row], edges: Array, phrase: Phrase, near: Frames) -> list[Row]:
    fit_phrase = fit_jointly if settings["method"] == "joint" else fit_left_to_right
    found, onset = fit_phrase(phrase, near)
    fitted = _as_rows(found, rows, edges, settings)
    fitted[0]["onset"] = onset
    fitted[-1] |= stopped_early(phrase, found, onset, near)
    _flag_doubtful(fitted, found[:, START:], near)
    return fitted


def _as_rows(found: Array, rows: list[Row], edges: Array, settings: Settings) -> list[Row]:
    """Times are the rows' own plus how far they moved, so that an unmoved boundary keeps every digit."""
    fitted = []
    for row, target, (old_start, old_end) in zip(rows, found.tolist(), edges.tolist(), strict=True):
        height, slope, log_rate, start, end = target
        rate = float(np.exp(log_rate))
        fitted.append(
            {
                "start": row["start"] + (start - old_start),
                "end": row["end"] + (end - old_end),
                "label": row["label"],
                "height": height,
                "slope": slope,
                "rate": min(max(rate, settings["min_rate"]), settings["max_rate"]),
            }
        )
    return fitted


def doubt_about(start: float, end: float, voiced: Array) -> str:
    """The flag of a target from `start` to `end`, or "". `voiced` holds the times of the frames."""
    if end - start < _SHORT - SAME_TIME:
        return "short"
    first, last = np.searchsorted(voiced, [start - SAME_TIME, end - SAME_TIME])
    return "unvoiced" if last - first < _FEWEST_FRAMES else ""


def _flag_doubtful(targets: list[Row], edges: Array, frames: Frames) -> None:
    for target, (start, end) in zip(targets, edges, strict=True):
        if flag := doubt_about(start, end, frames.times):
            target["flag"] = flag
