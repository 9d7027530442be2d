"""A study's figures as files, and the web page that shows them, plays its tokens and links its tables."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from html import escape
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote

import numpy as np

from ..core.errors import Pyf0Error, describe
from ..core.lists import group_by
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..corpus.output_folder import NewFiles, OutputFolder
from ..fitting.inputs import read_mono
from ..formats.files import change_file, digest_of
from ..formats.paths import link_to
from ..pictures.charts import chart_page
from ..pictures.figure import save_chart
from ..pictures.style import FORMATS, PLOT_STYLE_OPTIONS, Style, plot_ending, style_of
from ..pictures.svg import page_svg
from ..praat.mark import marked
from .chao import CHAO
from .clusters import cluster_name
from .figures import FIGURE_NAMES, PLOT_SCALES, Figure, figures_of, means_figure, usual_scale
from .normalising import compares_tones
from .shapes import Shapes
from .study import SCALES, Study, Token

if TYPE_CHECKING:
    from ..praat.mono import Mono

CLIP_FOLDER = ".clips"  # hidden, so that no later command takes the clips for recordings
_CLIP_NAME = re.compile(r"[0-9a-f]{20}\.wav")
_FADE = 0.004  # s; a cut in a vowel would click

PAGE_NAME = "summary.html"
_STYLE_NAMES = ("width", "grey", "font_size", "dpi")
_STYLE_OPTIONS = tuple(
    replace(option, needs=())
    for option in PLOT_STYLE_OPTIONS
    if option.name.removeprefix("plot_") in (*_STYLE_NAMES, "format")
)
_SCALE = Option(
    "plot_scale",
    str,
    None,
    "the scale of the figure of means; norm, or st for groups of speakers, by default",
    choices=tuple(PLOT_SCALES),
)
PAGE_OPTIONS: tuple[Option, ...] = (
    _SCALE,
    *_STYLE_OPTIONS,
    Option("clips", bool, False, "copy each token's sound beside the page, which then holds the voices"),
)
_MOST_LINES = 30  # of a list or a table that is shown unfolded


class Playback(NamedTuple):
    """An address relative to the page. It `is_clip` if it holds the token alone."""

    address: str
    is_clip: bool


def _write_clip(sound: Mono, token: Token, path: Path) -> None:
    from ..praat.mono import make_sound
    from ..praat.sounds import write_wav

    samples = sound.samples[sound.index(token.start) : sound.index(token.end)]
    from_edge = np.minimum(np.arange(samples.size), np.arange(samples.size)[::-1]) * sound.dx
    faded = samples * np.minimum(from_edge / _FADE, 1)
    write_wav(make_sound(marked(faded), sound.sampling_frequency), path)


def _clips(sound: Mono, tokens: Sequence[Token], files: NewFiles, channel: int | None) -> Iterator[Playback]:
    for token in tokens:
        name = f"{CLIP_FOLDER}/{digest_of(str(token.sound), channel, token.start, token.end)[:20]}.wav"
        _write_clip(sound, token, files.path(name))
        yield Playback(name, True)


def _playbacks(
    tokens: Sequence[Token], files: NewFiles, settings: Settings, notes: list[str]
) -> dict[Token, Playback]:
    """Return what to play for each token that has a sound. A voice is copied only if `clips` is set."""
    channel = settings.get("channel")
    playbacks: dict[Token, Playback] = {}
    for path, own in group_by(tokens, lambda token: token.sound).items():
        if path is None:
            continue
        if not settings.get("clips"):
            playbacks.update(dict.fromkeys(own, Playback(link_to(path, files.folder), False)))
            continue
        try:
            sound = read_mono(path, channel, [], like=own[0].recording_span)
        except (Pyf0Error, OSError) as error:
            notes.append(f"The page cannot play {path.name}. {describe(error)}")
        else:
            playbacks.update(zip(own, _clips(sound, own, files, channel), strict=True))
    return playbacks


def remove_old_clips(folder: OutputFolder) -> None:
    """Remove the clips that pyf0 0.2 copied unasked, which are in no record."""
    for path in (folder.path / CLIP_FOLDER).glob("*.wav"):
        if _CLIP_NAME.fullmatch(path.name) and folder.owner_of(f"{CLIP_FOLDER}/{path.name}") is None:
            change_file(path, path.unlink)
    with suppress(OSError):  # it is not there, or not empty
        (folder.path / CLIP_FOLDER).rmdir()


def study_style(settings: Settings) -> Style:
    return style_of({name: settings.get(f"plot_{name}") for name in _STYLE_NAMES})


def _scale(study: Study, settings: Settings) -> str:
    return settings.get(_SCALE.name) or usual_scale(study)


def offers_chao(study: Study, settings: Settings) -> bool:
    """Return whether Chao's levels were asked for, or suit the study."""
    suits = compares_tones(study.tokens, study.by) and not study.is_from_vowel
    return _scale(study, settings) == CHAO or suits


def study_figures(study: Study, shapes: Shapes, settings: Settings) -> list[Figure]:
    return figures_of(study, shapes, _scale(study, settings), study_style(settings).grey)


def _link(name: str) -> str:
    return f'<a href="{quote(name)}">{escape(name)}</a>'


def _folded(html: str, count: int, what: str) -> str:
    return html if count <= _MOST_LINES else f"<details><summary>{count} {what}</summary>{html}</details>"


def _list(lines: Sequence[str]) -> str:
    return _folded(
        "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>", len(lines), "lines"
    )


def _table(headings: Iterable[str], rows: Sequence[Iterable[str]]) -> str:
    """Return a table of cells that are HTML already."""
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return _folded(f"<table><tr>{head}</tr>{body}</table>", len(rows), "rows")


def _section(name: str, title: str, body: str) -> str:
    return f'<section id="{name}"><h2>{escape(title)}</h2>{body}</section>'


def _counts(study: Study) -> str:
    rows_of = group_by(range(len(study.tokens)), lambda row: study.condition_of(study.tokens[row]))
    lines = []
    for condition, rows in sorted(rows_of.items()):
        tokens = [study.tokens[row] for row in rows]
        counts = (
            len({token.speaker for token in tokens}),
            len(tokens),
            sum(bool(token.flags) for token in tokens),
        )
        lines.append([*map(escape, condition), *map(str, counts), f"{1 - study.measured[rows].mean():.0%}"])
    return _table([*study.by, "speakers", "tokens", "flagged", "unvoiced"], lines)


def _overview(study: Study, notes: Sequence[str]) -> str:
    left_out = [f"Left out, {reason}: {count}" for reason, count in study.left_out.items()]
    lists = (left_out, [f"Failed: {failure}" for failure in study.failures], notes)
    return _section("counts", "What was counted", _counts(study) + "".join(map(_list, filter(None, lists))))


def _svg(figure: Figure, style: Style) -> str:
    return page_svg(chart_page(figure.chart, replace(style, width=style_of({}).width)), figure.title)


def _scales(study: Study, style: Style, settings: Settings) -> str:
    """Return the means on every scale, with buttons that show one of them."""
    buttons, charts, chosen = [], [], _scale(study, settings)
    for scale, title in (PLOT_SCALES if offers_chao(study, settings) else SCALES).items():
        checked = " checked" * (scale == chosen)
        buttons.append(
            f'<label><input type="radio" name="scale" value="{scale}"{checked}> {escape(title)}</label>'
        )
        svg = _svg(means_figure(study, scale, style.grey), style)
        charts.append(f'<div data-scale="{scale}"{" hidden" * (scale != chosen)}>{svg}</div>')
    return f'<p class="choices">{"".join(buttons)}</p>{"".join(charts)}'


def _cluster_table(study: Study, shapes: Shapes) -> str:
    """Return how the conditions fall into the clusters, and each cluster's most typical token to hear."""
    assert shapes.clusters is not None
    conditions = [study.condition_of(study.tokens[index]) for index in shapes.tokens]
    counts = Counter(zip(conditions, shapes.clusters.labels.tolist(), strict=True))
    numbers = range(1, len(shapes.clusters.centres) + 1)
    rows = [[*map(escape, own), *(str(counts[own, n]) for n in numbers)] for own in sorted(set(conditions))]
    buttons = "".join(
        f'<button data-token="{shapes.tokens[row]}">▶ {cluster_name(number)}</button>'
        for number, row in enumerate(shapes.clusters.typical, 1)
    )
    table = _table([*study.by, *map(cluster_name, numbers)], rows)
    return f'<p class="choices">The most typical token: {buttons}</p>{table}'


def _figure_section(figure: Figure, study: Study, shapes: Shapes, settings: Settings) -> str:
    style = study_style(settings)
    drawn = _scales(study, style, settings) if figure.name == "means" else _svg(figure, style)
    caption = f"<p>{escape(figure.caption)} {_link(figure.name + plot_ending(settings))}</p>"
    more = _cluster_table(study, shapes) if figure.name == "clusters" else ""
    return _section(figure.name, figure.title, drawn + caption + more)


def _tenths(semitones: np.ndarray, known: np.ndarray) -> list[int | None]:
    """Return semitones as whole tenths, which keep a large page small."""
    return [
        round(10 * value) if is_known else None
        for value, is_known in zip(semitones.tolist(), known, strict=True)
    ]


def _shape_cells(study: Study, shapes: Shapes) -> dict[str, list[Any]]:
    """Return columns for the list of tokens, empty for a token whose shape was not analysed."""
    analysed: dict[str, list[Any]] = {}
    if shapes.components:
        scores = shapes.components.scores.round(2).T[:3].tolist()
        analysed |= {f"PC{number}": column for number, column in enumerate(scores, 1)}
    if shapes.clusters:
        analysed["cluster"] = list(map(cluster_name, shapes.clusters.labels))
    columns = {}
    for name, values in analysed.items():
        value_of = dict(zip(shapes.tokens.tolist(), values, strict=True))
        columns[name] = [value_of.get(index, "") for index in range(len(study.tokens))]
    return columns


def _token_data(study: Study, shapes: Shapes, playbacks: Mapping[Token, Playback]) -> str:
    """JSON for the page's script, which shows a few tokens at a time."""
    means = group_by(study.means, lambda row: tuple(str(row[name]) for name in study.by))
    number_of = {condition: number for number, condition in enumerate(means)}
    names = list(dict.fromkeys(["token", "speaker", *study.by, "label"]))
    shape_cells, tokens = _shape_cells(study, shapes), []
    for index, token in enumerate(study.tokens):
        cells, source = token.cells, playbacks.get(token)
        shown = [*(cells[name] for name in names), round(token.start, 3)]
        shown += [*(column[index] for column in shape_cells.values()), " ".join(token.flags)]
        tokens.append(
            {
                "cells": shown,
                "sound": source and source.address,
                "span": None if source and source.is_clip else [token.start, token.end],
                "contour": _tenths(study.norm[index], study.measured[index]),
                "mean": number_of[study.condition_of(token)],
            }
        )
    curves = [np.array([row["mean_norm"] for row in rows], float) for rows in means.values()]
    ends = study.positions[[0, -1]]
    rules = np.append(study.landmarks, [0] * study.is_from_vowel)
    data = {
        "columns": [*names, "start (s)", *shape_cells, "flags"],
        "filters": [*names[1:], "cluster", "flags"],
        "positions": np.interp(study.positions, ends, (0, 1)).tolist(),
        "landmarks": np.interp(rules, ends, (0, 1)).tolist(),
        "means": [_tenths(curve, np.isfinite(curve)) for curve in curves],
        "tokens": tokens,
    }
    # A label must not be able to end the script element.
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _about_sounds(settings: Settings) -> str:
    if settings.get("clips"):
        return f"The sounds are copies in the hidden folder {CLIP_FOLDER}, so this folder holds the speakers' voices."
    linked = "The recordings are played from where they lie, and this page holds no voice."
    if settings.get("channel"):
        return f"{linked} You hear all channels, and not only the one that was measured."
    return linked


def _save_figures(figures: Sequence[Figure], files: NewFiles, settings: Settings) -> list[str]:
    """Write the figures, and return notes on letters that no font has."""
    files.outdates(f"{stem}.{ending}" for stem in FIGURE_NAMES for ending in FORMATS)
    style, ending, notes = study_style(settings), plot_ending(settings), []
    for figure in figures:
        notes += save_chart(figure.chart, style, files.path(figure.name + ending))
    return list(dict.fromkeys(notes))


def write_page(study: Study, shapes: Shapes, files: NewFiles, settings: Settings) -> list[str]:
    """Write the figures and the page. Gives notes on what could not be drawn or played."""
    figures = study_figures(study, shapes, settings)
    notes = _save_figures(figures, files, settings)
    playbacks = _playbacks(study.tokens, files, settings, notes)
    tables = [[_link(name), escape(content)] for name, content in (study.tables | shapes.tables).items()]
    sections = [_figure_section(figure, study, shapes, settings) for figure in figures]
    sections.insert(1, _overview(study, list(dict.fromkeys([*study.notes, *shapes.notes, *notes]))))
    if shapes.method:
        sections.append(
            _section("method", "Method of the components and clusters", f"<p>{escape(shapes.method)}</p>")
        )
    template = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    html = template.substitute(
        title=escape("F0 by " + " and ".join(study.by) if study.by else "F0 of all tokens"),
        contents="".join(f'<a href="#{figure.name}">{figure.title}</a>' for figure in figures),
        sections="\n".join(sections),
        sounds=_about_sounds(settings),
        clips_option=json.dumps(spelt("clips", True))[1:-1],  # inside a string of the script
        tables=_table(["file", "what it holds"], tables),
        data=_token_data(study, shapes, playbacks),
    )
    files.text(PAGE_NAME, html)
    return notes
