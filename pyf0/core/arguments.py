"""The types of what the public functions take, and of the Praat objects that they give.

Parselmouth, tgt and textgrid declare no types, so protocols describe their objects. That also spares importing them.
"""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import Any, Protocol

from numpy.typing import ArrayLike

from .contour import Contour
from .tiers import Annotation
from .units import Floats


class PraatObject(Protocol):
    """Any Parselmouth object."""

    name: str

    @property
    def class_name(self) -> str: ...

    def save_as_text_file(self, file_path: str) -> None: ...


class PraatResult(PraatObject, Protocol):
    """A Parselmouth object that pyf0 made. Its other methods work too, unchecked."""

    def __getattr__(self, name: str) -> Any: ...


class PraatSound(PraatResult, Protocol):
    """A `parselmouth.Sound`: `values` has a row for each channel, times are in s and the frequency is in Hz."""

    values: Floats
    sampling_frequency: float
    xmin: float
    xmax: float
    duration: float

    def save(self, file_path: str, format: str) -> None: ...


class TgtTextGrid(Protocol):
    """A `tgt.TextGrid`."""

    def get_tier_names(self) -> list[str]: ...


class TextgridTextGrid(Protocol):
    """A `textgrid.TextGrid`."""

    def getNames(self) -> list[str]: ...


class TgtResult(TgtTextGrid, Protocol):
    """A `tgt.TextGrid` that pyf0 made. Its other methods work too, unchecked."""

    def __getattr__(self, name: str) -> Any: ...


class TextgridResult(TextgridTextGrid, Protocol):
    """A `textgrid.TextGrid` that pyf0 made. Its other methods work too, unchecked."""

    def __getattr__(self, name: str) -> Any: ...


FilePath = str | PathLike[str]

# A file, a Parselmouth Sound, or (samples, rate in Hz).
SoundSource = FilePath | PraatObject | tuple[ArrayLike, float]
# A file, a Parselmouth Pitch or PitchTier, a Contour, or (times in s, F0 in Hz).
PitchSource = FilePath | PraatObject | Contour | tuple[ArrayLike, ArrayLike]
Source = SoundSource | PitchSource

_OneTextGrid = FilePath | PraatObject | TgtTextGrid | TextgridTextGrid | Annotation
# A TextGrid or label file, a TextGrid object, or a list of these whose tiers are joined.
TextGridSource = _OneTextGrid | Sequence[_OneTextGrid]

# None stands for the option's default.
OptionValue = bool | int | float | str | Sequence[FilePath] | None
