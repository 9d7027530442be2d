"""When two fits hold the same command or target, and how a value's scatter becomes an interval.

The rules go by a value's name. A model with other names gets the defaults.
"""

from __future__ import annotations

from typing import NamedTuple

from ..core.units import ST_PER_NEPER


class Rule(NamedTuple):
    """`tolerance` and `unseen` are in the value's unit or, for a `ratio`, in its natural logarithm.

    `tolerance`: a row whose value moves further is another row; None where any value will do.
    `widening`: half a 90% interval, in scatters of the value over the other tracks. It is above the normal 1.64,
    since a fit takes up the slow part of the errors, which the other tracks therefore lack.
    `unseen`: the half width, for each semitone of the fit's median error, that comes from what all the tracks
    share and so cannot show: slow errors, and the pull of the fitter's priors.
    """

    tolerance: float | None = None
    widening: float = 4.0
    unseen: float = 0.0
    ratio: bool = False


_SEMITONE = 1 / ST_PER_NEPER

# Widenings were set on planted tracks, so that nine intervals in ten hold the truth (benchmarks/firmness.py).
# Times are in s, heights, jumps and bends in st, and slopes in st/s.
RULES = {
    "t0": Rule(tolerance=0.15, widening=2.0, unseen=0.3),
    "ap": Rule(widening=2.0, unseen=0.26),
    "t1": Rule(tolerance=0.1, widening=2.3, unseen=0.115),
    "t2": Rule(tolerance=0.1, widening=2.2, unseen=0.11),
    "aa": Rule(widening=2.0, unseen=0.21),
    "start": Rule(tolerance=0.05),
    "end": Rule(tolerance=0.05),
    "height": Rule(tolerance=1.0, widening=3.0, unseen=3.4),
    "slope": Rule(tolerance=10.0, widening=4.4, unseen=66),
    "rate": Rule(widening=3.9, unseen=3.5, ratio=True),
    "onset": Rule(widening=3.5, unseen=12),
    "time": Rule(tolerance=0.05, widening=3.0, unseen=0.12),
    "hz": Rule(tolerance=_SEMITONE, widening=3.5, unseen=0.11, ratio=True),
    "target_hz": Rule(widening=3.5, unseen=0.11, ratio=True),
    "jump": Rule(widening=3.0, unseen=2),
    "bend": Rule(widening=3.3, unseen=2.5),
}
OTHER_TIME = Rule(tolerance=0.05)
OTHER_TOLERANCE = 0.5  # for an unknown value, in standard deviations of that value over the fit's rows
SIGNED = ("ap", "aa")  # a command of the other sign is another command
