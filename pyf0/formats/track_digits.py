"""A frame's confidence and faintness, carried in the last digits of its F0.

A PitchTier has room for nothing but times and Hz, and Praat drops comments. pyf0 tracks to a thousandth of a
hertz, so the digits after those are free: 123.456 13 07 2718 is 123.456 Hz with a doubt of 13%, 7 dB under the
loudest frame, and 2718 marks the value as ours. That survives whatever Praat does with the file, and a point that
the user adds or moves loses the mark and so counts in full.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.contour import Contour
from ..core.units import Array

DIGITS = 15  # of a value over 1000 Hz; a double holds no more
_MARK = 2718
_UNKNOWN = 99  # in place of the faintness
_LEAST_MARKED = 0.05  # of the points; any other value has the mark once in 10,000


def packed(contour: Contour) -> Array:
    """Return the F0 values with each frame's confidence and faintness in their last digits."""
    if contour.confidence is None:
        return contour.hz
    doubt = np.minimum(100 - np.rint(100 * contour.confidence), 99)
    faintness = _UNKNOWN if contour.faintness is None else np.fmin(contour.faintness, _UNKNOWN)
    return (np.rint(contour.hz * 1e3) * 1e8 + doubt * 1e6 + faintness * 1e4 + _MARK) / 1e11


def unpacked(contour: Contour) -> Contour:
    """Return the contour with the confidence and faintness that its digits hold, if pyf0 tracked it."""
    digits = np.rint(np.nan_to_num(contour.hz) * 1e11).astype(np.int64)
    millihertz, tail = np.divmod(digits, 10**8)
    doubt, tail = np.divmod(tail, 10**6)
    faintness, mark = np.divmod(tail, 10**4)
    is_ours = mark == _MARK
    if is_ours.sum() <= _LEAST_MARKED * contour.voiced.sum():
        return contour
    return replace(
        contour,
        hz=np.where(is_ours, millihertz / 1e3, contour.hz),
        confidence=np.where(is_ours, (100 - doubt) / 100, contour.voiced),
        faintness=np.where(is_ours & (faintness != _UNKNOWN), faintness, np.nan),
    )
