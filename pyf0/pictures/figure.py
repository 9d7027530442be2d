"""Figures as matplotlib objects and as files."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from ..core.arguments import FilePath, OptionValue, SoundSource
from ..core.errors import UsageError, loading, suggest, warn
from ..core.fit import Fit
from ..fitting.inputs import read_mono
from ..formats.files import replacing
from ..runtime.progress_bar import shows_progress
from .canvas import page_figure
from .charts import Chart, chart_page
from .content import figure_of, styled
from .fonts import Fonts, fonts_for
from .layout import Picture, stages_picture
from .paging import lay_out
from .sound import Signal
from .style import FORMATS, Style, style_of
from .tier_labels import labels_between

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..models.fujisaki.narusawa import Stages

_TRUETYPE, _OUTLINES = 42, 3  # PostScript's numbers for the two ways to embed a font
# Without a date, the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class SeveralFits(Protocol):
    """A Comparison, or anything else with fits by name."""

    @property
    def fits(self) -> Mapping[str, Fit]: ...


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


def save_chart(chart: Chart, style: Style, path: Path) -> list[str]:
    """Gives notes on letters that no font has."""
    with _house_style(chart.text) as fonts:
        _save(page_figure(chart_page(chart, style, fonts.width), fonts, style.dpi), path, format_of(path))
    return fonts.notes()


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


@shows_progress
def plot(
    result: Fit | SeveralFits | Stages,
    path: FilePath | None = None,
    *,
    sound: SoundSource | None = None,
    **style: OptionValue,
) -> Figure:
    """Draw a figure for a paper: the sound, F0 and the model, its commands, and your tiers. No window opens.

    Parameters
    ----------
    result
        A Fit, a Comparison, or the result of `fujisaki_stages`.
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
    fits: Any = getattr(result, "fits", result)
    first = next(iter(fits.values())) if isinstance(fits, Mapping) else fits
    channel = first.settings.get("channel") if isinstance(first, Fit) else None
    signal = None if sound is None else Signal.of(read_mono(sound, channel, notes))
    if isinstance(first, Fit):
        picture = figure_of(fits, chosen, signal)
    else:
        picture = styled(stages_picture(fits), chosen, signal)
        chosen = replace(chosen, row_seconds=chosen.row_seconds or picture.end - picture.start)
    if path is None:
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
