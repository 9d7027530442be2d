"""The web page of a comparison. It links to sounds, and holds none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from ..core.labels import Row
from ..core.results import columns_of
from ..core.spelling import spelt
from ..pictures.content import MODEL, UNMEASURED
from ..pictures.layout import Picture
from ..pictures.page import Frame, Line
from ..pictures.paging import lay_out
from ..pictures.style import Style
from ..pictures.svg import page_svg
from .single import Comparison

_HEADINGS = {
    "rmse_st": "RMSE (st)",
    "rmse_hz": "RMSE (Hz)",
    "rmse_st_sd": "sd of RMSE",
    "correlation": "r",
    "n_parameters": "parameters",
    "heldout_rmse_st": "held-out RMSE (st)",
    "n_frames": "frames",
    "n_files": "files",
    "bits_per_second": "bits a second",
    "stylize_rmse_st": "RMSE of Stylize (st)",
    "lines_heldout_rmse_st": "held-out RMSE of lines (st)",
    "n_files_heldout": "files with held-out RMSE",
    "n_files_correlation": "files with r",
    "n_groups": "groups",
}


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if not isinstance(value, float):
        return escape(str(value))
    would_round_to_zero = 0 < abs(value) < 0.001
    return f"{value:.1e}" if would_round_to_zero else f"{value:.3f}"


def _shown_columns(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the columns, with the figure to rank by straight after the model's name."""
    columns = columns_of(rows)
    if "bits_per_second" in columns:
        columns.remove("bits_per_second")
        columns.insert(columns.index("model") + 1, "bits_per_second")
    return columns


def _table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{escape(_HEADINGS.get(column, column))}</th>" for column in columns)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><tr>{head}</tr>{body}</table>"


def _player(address: str | None) -> str:
    return f'<audio controls preload="metadata" src="{escape(address)}"></audio>' if address else ""


def _list(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def _switchable(frame: Frame) -> Frame:
    """Group a model's lines under the name of its panel, which is the name on its checkbox."""
    marks = tuple(
        mark._replace(group=frame.title)
        if isinstance(mark, Line) and mark.group in (MODEL, UNMEASURED)
        else mark
        for mark in frame.marks
    )
    return replace(frame, marks=marks)


def figure(picture: Picture, style: Style) -> str:
    """Return the picture as SVG, without the title that the section's heading gives."""
    pages = lay_out(replace(picture, title=""), style)
    return "".join(page_svg(replace(page, frames=tuple(map(_switchable, page.frames)))) for page in pages)


def content_of(comparison: Comparison, svg: str) -> Row:
    """Return what a recording's section shows, as plain data that still holds after a rename or a move."""
    reasons = [f"{model} was left out: {reason}" for model, reason in comparison.left_out.items()]
    return {
        "svg": svg,
        "traces": list(comparison.fits),
        "table": list(comparison.table),
        "remarks": [*comparison.notes, *reasons],
    }


def file_section(name: str, content: Row, links: Mapping[str, str]) -> str:
    """Return a recording's section. `links` has the address of each model's sound, and of "measured"."""
    columns = _shown_columns(content["table"])
    rows = []
    table: list[Row] = [{}, *content["table"]]
    for trace, row in zip(["measured", *content["traces"]], table, strict=True):
        toggle = (
            f'<label><input type="checkbox" checked data-toggle="{escape(trace)}"> {escape(trace)}</label>'
        )
        player = [_player(links.get(trace))] if links else []
        rows.append([toggle, *(_cell(row.get(column)) for column in columns[1:]), *player])
    headings = [*columns, "listen"] if links else columns
    hint = (
        [f"To hear the models too, compare with {spelt('resynthesize', True)}."]
        if list(links) == ["measured"]
        else []
    )
    return (
        f"<section><h2>{escape(name)}</h2>{content['svg']}"
        f"{_table(headings, rows)}{_list([*content['remarks'], *hint])}</section>"
    )


def page(sections: Iterable[str], tables: Mapping[str, Sequence[Row]], remarks: Sequence[str]) -> str:
    parts = [_list(remarks)] if remarks else []
    for title, rows in tables.items():
        columns = _shown_columns(rows)
        cells = ([_cell(row.get(column)) for column in columns] for row in rows)
        if rows:
            parts.append(f"<section><h2>{escape(title)}</h2>{_table(columns, cells)}</section>")
    template = Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8"))
    return template.substitute(body="\n".join([*parts, *sections]))
