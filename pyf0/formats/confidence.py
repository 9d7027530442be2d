"""A frame's confidence, carried in the last digits of its F0.

A PitchTier has room for nothing but times and Hz, and Praat drops comments. pyf0 tracks to a thousandth of a
hertz, so the digits after those are free: 123.456 087 2718 is 123.456 Hz with a confidence of 87%, and 2718
marks the value as ours. That survives whatever Praat does with the file, and a point that the user adds or
moves loses the mark and so counts in full.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.contour import Contour
from ..core.units import Array

_MARK = 2718
_LEAST_MARKED = 0.05  # of the points; any other value has the mark once in a million


def packed(contour: Contour) -> Array:
    """The F0 values to write, which take 14 digits."""
    if contour.confidence is None:
        return contour.hz
    per_cent = np.rint(100 * contour.confidence)
    return (np.rint(contour.hz * 1e3) * 1e7 + per_cent * 1e4 + _MARK) / 1e10


def unpacked(contour: Contour) -> Contour:
    """With its confidence, if pyf0 tracked it."""
    digits = np.rint(np.nan_to_num(contour.hz) * 1e10).astype(np.int64)
    millihertz, tail = np.divmod(digits, 10**7)
    per_cent, mark = np.divmod(tail, 10**4)
    is_ours = (mark == _MARK) & (per_cent <= 100)
    if is_ours.sum() <= _LEAST_MARKED * contour.voiced.sum():
        return contour
    return replace(
        contour,
        hz=np.where(is_ours, millihertz / 1e3, contour.hz),
        confidence=np.where(is_ours, per_cent / 100, contour.voiced),
    )
