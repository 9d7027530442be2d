"""Arrays that NumPy saved, as users of pyworld, librosa and neural trackers keep F0."""

from __future__ import annotations

import io

import numpy as np

from ...core.errors import Pyf0Error
from .frames import Frames
from .headless import with_guessed_headings
from .source import Source

MAGIC = b"\x93NUMPY"
_MOST_COLUMNS = 4  # more are a spectrogram or other features


def read(source: Source) -> Frames | None:
    if not source.head.startswith(MAGIC):
        return None
    data = source.data
    try:
        array = np.atleast_2d(np.load(io.BytesIO(data), allow_pickle=False).squeeze())
    except Exception:  # NumPy raises many kinds for a damaged header
        array = np.empty((0, 0))
    if array.ndim != 2 or array.dtype.kind not in "fiu" or not 0 < min(array.shape) <= _MOST_COLUMNS:
        raise Pyf0Error("This NumPy file is not an array of F0, or of times and F0. Save those as CSV.")
    columns = list(array if len(array) < array.shape[1] else array.T)
    return with_guessed_headings(Frames([""] * len(columns), columns, "a NumPy array"))
