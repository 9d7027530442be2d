"""The shapes of a fit's parameters and of the tables' rows, for editors and type checkers.

At run time all of them are plain dicts. Each model has only some of the keys.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

from .arguments import OptionValue

Cell = str | int | float | None


class _Supported(TypedDict, total=False):
    """With `support=True`. Each value then has a 90% interval too, from NAME_low to NAME_high."""

    support: float  # 0 to 1


class PhraseCommand(_Supported, total=False):
    """An impulse of the Fujisaki model."""

    t0: float  # s
    ap: float  # magnitude
    t0_low: float
    t0_high: float
    ap_low: float
    ap_high: float
    alpha: float  # 1/s, where the command has its own


class AccentCommand(_Supported, total=False):
    """An accent or tone command of the Fujisaki model."""

    t1: float  # s, onset
    t2: float  # s, offset
    aa: float  # amplitude
    t1_low: float
    t1_high: float
    t2_low: float
    t2_high: float
    aa_low: float
    aa_high: float
    beta: float  # 1/s, where the command has its own
    syllable: str
    syllable_number: int  # counts the `spans` from 1
    flag: str


class Target(_Supported, total=False):
    """The target of a syllable (qta, td), or a point target (the other models)."""

    label: str
    flag: str
    hold_start: float  # s for which F0 stays level, where it would run off unmeasured
    hold_end: float
    # Of a syllable
    start: float  # s
    end: float  # s
    height: float  # semitones re 1 Hz, at the syllable's end
    slope: float  # semitones a second
    rate: float  # 1/s
    onset: float  # semitones re 1 Hz, where the contour starts afresh
    # Of a point
    time: float  # s
    hz: float
    tone: str  # intsint
    target_hz: float  # intsint: the MOMEL target that the tone codes
    jump: float  # am
    bend: float  # am
    # With support
    height_low: float
    height_high: float
    slope_low: float
    slope_high: float
    rate_low: float
    rate_high: float
    time_low: float
    time_high: float
    hz_low: float
    hz_high: float


class Microprosody(TypedDict):
    """Measured F0 divided by the MOMEL curve."""

    times: list[float]  # s
    ratio: list[float]


class Duration(TypedDict):
    """By what factor a prediction lengthens a stretch."""

    start: float  # s
    end: float  # s
    factor: float


class ComparisonRow(TypedDict):
    """One model's errors, on the frames that all the compared models describe."""

    model: str
    rmse_st: float
    rmse_hz: float
    correlation: float
    n_parameters: int
    heldout_rmse_st: float
    n_frames: int
    bits_per_second: float  # the price of the parameters and the error together; lower is better
    stylize_rmse_st: float  # the error of Praat's Stylize with as many parameters
    lines_heldout_rmse_st: float  # the held-out error of straight lines through the other frames


class EvaluationRow(TypedDict):
    """The cross-validated errors of a trained model or of a baseline, on `n` frames."""

    predictor: str
    rmse_hz: float
    rmse_st: float
    correlation: float
    mean_file_correlation: float
    n: int
    register: str
    files_with_unseen_labels: int


if TYPE_CHECKING:
    # A TypedDict would refuse the keys of a model from another package, so these type the keys that they know.
    _GlobalNumber = Literal["fb", "alpha", "beta", "gamma", "key", "range", "sag", "smoothing"]
    _GlobalText = Literal["method", "coding", "interpolation", "placement"]
    _SummaryText = Literal[
        "file", "status", "model", "flags", "notes", "f0_source", "error", "review", "edited"
    ]
    _SummaryCount = Literal["n_parameters", "n_frames", "n_set_aside", "n_outside"]
    _SummaryNumber = Literal[
        "duration", "rmse_st", "rmse_hz", "correlation", "rmse_st_kept", "rmse_hz_kept", "correlation_kept"
    ]

    class FitParameters(dict[str, Any]):
        """A model's global values, and its lists of commands or targets."""

        @overload
        def __getitem__(self, key: Literal["targets"]) -> list[Target]: ...
        @overload
        def __getitem__(self, key: Literal["phrase_commands"]) -> list[PhraseCommand]: ...
        @overload
        def __getitem__(self, key: Literal["accent_commands"]) -> list[AccentCommand]: ...
        @overload
        def __getitem__(self, key: Literal["microprosody"]) -> Microprosody: ...
        @overload
        def __getitem__(self, key: Literal["durations"]) -> list[Duration]: ...
        @overload
        def __getitem__(self, key: Literal["order"]) -> int: ...
        @overload
        def __getitem__(self, key: _GlobalNumber) -> float: ...
        @overload
        def __getitem__(self, key: _GlobalText) -> str: ...
        @overload
        def __getitem__(self, key: str) -> Any: ...
        def __getitem__(self, key: str) -> Any: ...

    class FitSettings(dict[str, Any]):
        """The value of every option that a fit was made with."""

        @overload
        def __getitem__(self, key: Literal["tier", "within"]) -> str | Any: ...  # None where none was named
        @overload
        def __getitem__(self, key: str) -> OptionValue: ...
        def __getitem__(self, key: str) -> Any: ...

    class SummaryRow(dict[str, Any]):
        """One recording in a corpus's summary. The other columns depend on the model."""

        @overload
        def __getitem__(self, key: _SummaryText) -> str: ...
        @overload
        def __getitem__(self, key: _SummaryCount) -> int: ...
        @overload
        def __getitem__(self, key: _SummaryNumber) -> float: ...
        @overload
        def __getitem__(self, key: str) -> Any: ...
        def __getitem__(self, key: str) -> Any: ...

else:
    FitParameters = FitSettings = SummaryRow = dict
