"""Figures as matplotlib objects and as files."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.arguments import FilePath, OptionValue, SoundSource
from ..core.errors import UsageError, loading, suggest, warn
from ..core.keywords import takes_options
from ..core.results import BaseResult
from ..fitting.inputs import read_mono
from ..formats.files import replacing
from ..runtime.progress_bar import shows_progress
from .canvas import page_figure
from .charts import Chart, chart_page
from .fonts import Fonts, fonts_for
from .layout import Picture
from .paging import lay_out
from .results import drawing_for, fits_in
from .sound import Signal
from .style import FORMATS, STYLE_OPTIONS, Style, style_of
from .tier_labels import labels_between

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TRUETYPE, _OUTLINES = 42, 3  # PostScript's numbers for the two ways to embed a font
# Without a date, the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class Drawn(NamedTuple):
    first_page: Figure
    n_pages: int
    paths: list[Path]
    notes: list[str]


def _all_text(picture: Picture) -> str:
    texts = [picture.title, *(panel.title for panel in picture.panels)]
    for tier in picture.tiers:
        texts += [tier.name, *(part.label for part in labels_between(tier, picture.start, picture.end))]
    return "".join(texts)


@contextmanager
def _house_style(text: str) -> Iterator[Fonts]:
    """The user's own settings of matplotlib, such as LaTeX or cropping, would undo the layout."""
    with loading():
        import matplotlib.figure
        import matplotlib.style

    with matplotlib.style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        fonts = fonts_for(text)
        embedding = _TRUETYPE if fonts.are_truetype() else _OUTLINES
        settings: Any = {"pdf.fonttype": embedding, "ps.fonttype": embedding, "svg.hashsalt": "pyf0"}
        with matplotlib.rc_context(settings | {"text.hinting": "no_hinting"}):
            yield fonts


def format_of(path: Path) -> str:
    kind = path.suffix[1:].lower()
    if kind not in FORMATS:
        raise UsageError(f"{path}: This ending names no picture format. {suggest(kind, FORMATS)}")
    return kind


def _save(figure: Figure, path: Path, kind: str) -> None:
    metadata: dict[str, Any] = {"metadata": _METADATA[kind]} if kind in _METADATA else {}
    # Given a path, matplotlib would write the temporary name into an EPS file as its title.
    with replacing(path) as partial, partial.open("wb") as file:
        figure.savefig(file, format=kind, **metadata)


def draw_chart(chart: Chart, style: Style, path: Path | None) -> Drawn:
    """Draw a chart, and save it if there is a path. The notes are on letters that no font has."""
    with _house_style(chart.text) as fonts:
        figure = page_figure(chart_page(chart, style, fonts.width), fonts, style.dpi)
        if path:
            _save(figure, path, format_of(path))
    return Drawn(figure, 1, [path] if path else [], fonts.notes())


def save_chart(chart: Chart, style: Style, path: Path) -> list[str]:
    return draw_chart(chart, style, path).notes


def draw(
    picture: Picture, style: Style, ending: str = "", path_for: Callable[[str], Path] | None = None
) -> Drawn:
    """With `path_for`, save it too: all pages in one PDF, or else in .png, .page2.png and so on."""
    kind, paths = ending[1:].lower(), []
    with _house_style(_all_text(picture)) as fonts:
        pages = lay_out(picture, style, fonts.width)
        first = page_figure(pages[0], fonts, style.dpi)
        figures = (first if page is pages[0] else page_figure(page, fonts, style.dpi) for page in pages)
        if path_for and kind == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            paths.append(path_for(ending))
            with replacing(paths[0]) as partial, PdfPages(partial, metadata=_METADATA[kind]) as document:
                for figure in figures:
                    document.savefig(figure)
        elif path_for:
            for number, figure in enumerate(figures, 1):
                paths.append(path_for(f".page{number}" * (number > 1) + ending))
                _save(figure, paths[-1], kind)
    notes = [*picture.notes, *fonts.notes()]
    if len(paths) > 1:
        notes.append(f"The figure has {len(paths)} pages, from {paths[0].name} to {paths[-1].name}.")
    return Drawn(first, len(pages), paths, notes)


@takes_options(STYLE_OPTIONS)
@shows_progress
def plot(
    result: BaseResult,
    path: FilePath | None = None,
    *,
    sound: SoundSource | None = None,
    **style: OptionValue,
) -> Figure:
    """Draw a figure for a paper: the sound, F0 and the model, its commands, and your tiers. No window opens.

    Parameters
    ----------
    result
        Any result of pyf0. A Study gives its mean contours, and a table or a Trained a point for each row.
    path
        Where to save the figure: `.pdf`, `.svg`, `.eps`, `.png` or `.jpg`. A PDF holds all pages of a long
        recording; the other formats go on in NAME.page2.png and so on.
    sound
        The recording, for a waveform or a spectrogram above the F0.
    **style
        The options of `pyf0 plot`, such as `width="column"`, `signal="spectrogram"`, `scale="semitones"`,
        `start` and `end` in s, `tiers=["words"]` and `grey=True`.

    Returns
    -------
    matplotlib.figure.Figure
        The first page, to change or save again. It has an Axes for each panel and tier.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> figure = pyf0.plot(fit, "out/momel.pdf", sound="examples/speech/cold_hearted.wav", width="column")
    >>> figure.axes[-1].get_xlabel()
    'Time (s)'
    """
    chosen, notes = style_of(style), list[str]()
    channel = next((fit.settings.get("channel") for fit in fits_in(result).values()), None)
    like = next(iter(fits_in(result).values()), None)
    signal = None if sound is None else Signal.of(read_mono(sound, channel, notes, like=like))
    picture, chosen = drawing_for(result, chosen, signal)
    if isinstance(picture, Chart):
        drawn = draw_chart(picture, chosen, None if path is None else Path(path))
    elif path is None:
        drawn = draw(picture, chosen)
        if drawn.n_pages > 1:
            notes.append(
                f"This is the first of {drawn.n_pages} pages. Give a path for all, or start and end."
            )
    else:
        file = Path(path)
        format_of(file)
        drawn = draw(picture, chosen, file.suffix, lambda ending: file.with_name(file.stem + ending))
    warn([*notes, *drawn.notes], path or "")
    return drawn.first_page
