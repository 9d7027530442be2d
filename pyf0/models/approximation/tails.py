"""The voiceless end of a phrase, through which a steep last target would carry F0 out of the speaker's range.

Flattening that target would falsify the slope that was measured. So it stops at the last frame instead:
`hold_end` gives the seconds that are left of its syllable, in which F0 stays level, and `height` is its value
where it stops.
"""

from __future__ import annotations

import numpy as np

from ...core.labels import Row
from ...core.units import FRAME_STEP, Array
from ...tracking.frames import Frames
from ..fence import excess
from .equations import END, HEIGHT, SLOPE, START, at_rest, contour
from .phrase import Phrase

_HOLD_DECIMALS = 4  # of a second, as on a tier


def tail_start(targets: Array, frames: Frames) -> float:
    """The time from which the last target could be held level: the last frame, if that lies well inside it."""
    start, end = targets[-1, [START, END]]
    has_frames = frames.times.size and frames.times[-1] >= start + FRAME_STEP
    return float(min(frames.times[-1], end) if has_frames else end)


def stopped_early(phrase: Phrase, targets: Array, onset: float, frames: Frames) -> Row:
    """The values that change in the last target, if it has to stop before its syllable ends."""
    last = targets[-1]
    hold = round(float(last[END] - tail_start(targets, frames)), _HOLD_DECIMALS)
    if not hold or not phrase.penalty:
        return {}
    times = np.arange(last[END], last[END] - hold, -FRAME_STEP)[::-1]
    semitones = contour(targets, at_rest(onset, phrase.order), times)
    height = float(last[HEIGHT] - last[SLOPE] * hold)
    is_allowed = phrase.low[-1, HEIGHT] <= height <= phrase.high[-1, HEIGHT]
    runs_off = excess(semitones, *phrase.fence).any()
    return {"height": height, "hold_end": hold} if runs_off and is_allowed else {}
