"""Samples that are costly to compute again: kept in memory if they are few, and else in a temporary file."""

from __future__ import annotations

import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import IO

import numpy as np

from ..core.errors import Pyf0Error
from ..core.samples import is_long
from ..core.units import Array

_BYTES = 4  # of a sample


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Pyf0Error(
            f"A long sound needs a temporary file, which could not be written ({error.strerror or error}). "
            f"Make room in {tempfile.tempdir or 'the temporary folder'}, or name another folder in the variable TMPDIR."
        ) from None


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # a full disk has been reported already
        file.close()


class Scratch:
    """Single precision. The system deletes the file, however the process ends. It is not mapped into memory,
    where it would count as held."""

    def __init__(self) -> None:
        with _writing():
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, _discard, self._file)
        self._lock = threading.Lock()
        self.size = 0

    def __getitem__(self, part: slice, /) -> Array:
        start, stop, _ = part.indices(self.size)
        samples = np.empty(max(stop - start, 0), np.float32)
        with self._lock:
            self._file.seek(start * _BYTES)
            self._file.readinto(samples.data)
        return samples

    def __setitem__(self, part: slice, samples: Array, /) -> None:
        with self._lock, _writing():
            self._file.seek(part.start * _BYTES)
            self._file.write(np.ascontiguousarray(samples, np.float32).data)
            self._file.flush()
            self.size = max(self.size, part.start + samples.size)


def stored(blocks: Iterable[Array]) -> Array | Scratch:
    """The blocks end to end, in single precision. The result may be changed by slices."""
    rest, held, count = iter(blocks), [], 0
    for block in rest:
        held.append(block.astype(np.float32, copy=False))
        count += block.size
        if is_long(count):
            scratch = Scratch()
            for each in chain(held, rest):
                scratch[scratch.size :] = each
            return scratch
    return np.concatenate(held)
