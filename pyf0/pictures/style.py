"""The choices for a figure, declared once for Python, the shell and Praat."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..core.errors import UsageError
from ..core.options import Option, Settings, resolve

_WIDTHS = {"column": 84.0, "page": 174.0}  # mm; usual in journals with two columns
_WIDTH_MM = Option("width", float, None, "", "mm, or column or page", low=60, high=1000)
_PREFIX = "plot_"

STYLE_OPTIONS: tuple[Option, ...] = (
    Option("width", str, "page", "column (84 mm), page (174 mm) or a number of mm"),
    Option("signal", str, "waveform", "how the sound is shown", choices=("waveform", "spectrogram", "none")),
    Option("scale", str, "hz", "the unit of the F0 axis", choices=("hz", "semitones")),
    Option("reference", float, 1.0, "the F0 that is 0 semitones", "Hz", low=1, high=5000),
    Option("bottom", float, None, "the bottom of the F0 axis", "Hz", low=10, high=5000),
    Option("top", float, None, "the top of the F0 axis", "Hz", low=10, high=5000),
    Option("start", float, None, "the first time shown", "s"),
    Option("end", float, None, "the last time shown", "s"),
    Option(
        "tiers", list, None, "the tiers shown, by name or number, or none; by default up to four of yours"
    ),
    Option("commands", bool, True, "show the panels of commands and support"),
    Option("grey", bool, False, "greyscale"),
    Option("title", str, None, "the title, or none; by default the name, the model and its error"),
    Option(
        "row_seconds", float, None, "the time in one row; by default what keeps labels legible", "s", low=0.05
    ),
    Option("font_size", float, 8.0, "the size of text", "pt", low=5, high=14),
    Option("dpi", int, 300, "the resolution of PNG files and spectrograms", low=50, high=1200),
)
FORMATS = ("png", "pdf", "svg", "eps", "jpg")
FORMAT = Option("format", str, "png", "the kind of picture file", choices=FORMATS)

# Beside the options of a fit, --start or --tiers would seem to choose what is fitted.
PLOT_STYLE_OPTIONS = tuple(
    replace(option, name=_PREFIX + option.name, needs=("plot",)) for option in (*STYLE_OPTIONS, FORMAT)
)


@dataclass(frozen=True)
class Style:
    """The checked `STYLE_OPTIONS`, with `width` in mm. Make one with `style_of`."""

    width: float
    signal: str
    scale: str
    reference: float
    bottom: float | None
    top: float | None
    start: float | None
    end: float | None
    tiers: list[str] | None
    commands: bool
    grey: bool
    title: str | None
    row_seconds: float | None
    font_size: float
    dpi: int


def style_of(given: Settings) -> Style:
    settings = resolve(STYLE_OPTIONS, given)
    settings["width"] = _WIDTHS.get(settings["width"]) or _WIDTH_MM.check(settings["width"])
    for first, second in (("start", "end"), ("bottom", "top")):
        low, high = settings[first], settings[second]
        if None not in (low, high) and low >= high:
            raise UsageError(
                f"The figure's {first} is {low:g} and its {second} is {high:g}. Give a lower {first}."
            )
    return Style(**settings)


def plot_style_of(settings: Settings) -> Style:
    """Return the style from settings that hold the `PLOT_STYLE_OPTIONS` among others."""
    return style_of({option.name: settings.get(_PREFIX + option.name) for option in STYLE_OPTIONS})


def plot_ending(settings: Settings) -> str:
    return f".{settings.get(_PREFIX + FORMAT.name) or FORMAT.default}"
