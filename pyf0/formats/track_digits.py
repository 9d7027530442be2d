"""Reading the confidence and faintness that pyf0 0.2.0 hid in the last digits of a track's F0.

123.456 13 07 2718 is 123.456 Hz with a doubt of 13%, 7 dB under the loudest frame, and 2718 marks the value as ours.
A point that the user added or moved has lost the mark, and so counts in full.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.contour import Contour

_MARK = 2718
_UNKNOWN = 99  # in place of the faintness
_LEAST_MARKED = 0.05  # of the points; any other value has the mark once in 10,000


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
