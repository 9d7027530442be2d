"""A result in a notebook: its figure or table, its report, and players for its sounds."""

from __future__ import annotations

import base64
import io
import wave
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

import numpy as np

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.results import BaseResult, Table, columns_of
from ..core.units import Array
from ..fitting.contours import described_times, synthesize
from ..fitting.objects import report_lines
from ..fitting.remembered_sound import LONGEST_PLAYED, remembered_sound
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..fitting.voice import voice_for
from .charts import Chart, chart_page
from .paging import lay_out
from .results import drawing_for, fits_in
from .sound import Signal
from .style import style_of
from .svg import page_svg

_RATE = 16000  # Hz; enough for speech, and a third of the usual size
_HARMONICS = 6  # of a hum; a small loudspeaker does not give the lowest
_FADE = 0.01  # s, at each end of a hummed stretch, against clicks
_ROWS_SHOWN = 20
_SECONDS_SHOWN = 30.0  # of a longer fit, whose pages would bury the notebook


def _player(label: str, samples: Array) -> str:
    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((1, 2, _RATE, 0, "NONE", ""))
        file.writeframes((samples * 29000 / (np.abs(samples).max() or 1)).astype(np.int16).tobytes())
    source = "data:audio/wav;base64," + base64.b64encode(data.getvalue()).decode()
    return (
        '<span style="display:inline-block;margin-right:1em">'
        f'{escape(label)}<br><audio controls src="{source}"></audio></span>'
    )


def _hum(fit: Fit, start: float, end: float) -> Array:
    """The model's melody where F0 was measured or, if none was, wherever the model speaks."""
    times = np.arange(start, end, 1 / _RATE)
    frames = np.arange(start, end, _FADE)
    is_heard = described_times(fit, frames)
    if fit.measured is not None:
        is_heard &= ~np.isnan(fit.measured.at(frames))
    phase = 2 * np.pi * np.cumsum(np.interp(times, frames, synthesize(fit, frames))) / _RATE
    tone = sum(np.sin(number * phase) / number for number in range(1, _HARMONICS + 1))
    return tone * np.interp(times, frames, is_heard)


def _players(fits: Mapping[str, Fit], sound: Any, start: float, end: float) -> Iterator[str]:
    if sound is None:
        yield from (_player(f"{name}, hummed", _hum(fit, start, end)) for name, fit in fits.items())
        return
    from ..praat.mono import Mono

    if sound.duration > end - start + sound.dx:
        sound = sound.part(start, end)
    sound = Mono.of(sound.whole().resample(_RATE))
    yield _player("original", sound.samples[:])
    voice = None
    for name, fit in fits.items():
        try:
            voice = voice or voice_for(fit, sound)
            yield _player(
                f"{name}, resynthesised", run_resynthesis(voice, plan_resynthesis(fit, voice)).samples[:]
            )
        except Pyf0Error:  # nothing in this part is voiced
            yield _player(f"{name}, hummed", _hum(fit, start, end))


def _table(rows: Table) -> str:
    """Return the first rows as an HTML table."""
    columns = columns_of(rows[:_ROWS_SHOWN])
    lines = ["".join(f"<th>{escape(column)}</th>" for column in columns)]
    for row in rows[:_ROWS_SHOWN]:
        cells = (row.get(column) for column in columns)
        texts = (
            "" if cell is None else f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells
        )
        lines.append("".join(f"<td>{escape(text)}</td>" for text in texts))
    more = f"<p>The first {_ROWS_SHOWN} of {len(rows)} rows.</p>" if len(rows) > _ROWS_SHOWN else ""
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + f"</table>{more}"


def _figure(result: BaseResult, limits: Mapping[str, float], sound: Any) -> str:
    drawing, style = drawing_for(result, style_of(limits), None if sound is None else Signal.of(sound))
    pages = [chart_page(drawing, style)] if isinstance(drawing, Chart) else lay_out(drawing, style)
    return "".join(f"<div>{page_svg(page)}</div>" for page in pages)


def as_html(result: BaseResult) -> str:
    """Return a result's figure or table, players for the fits that it holds, and its report."""
    shown, fits = result._figure(), fits_in(result)
    lines = report_lines(shown) if isinstance(shown, Fit) else [str(result)]
    first = next(iter(fits.values()), None)
    timed = first or shown
    start, end, limits = getattr(timed, "start", 0.0), getattr(timed, "end", 0.0), {}  # a chart has no times
    if end - start > LONGEST_PLAYED:
        start = first.stretches[0].start if first and first.stretches else start
        end = min(end, start + _SECONDS_SHOWN)
        limits = {"start": start, "end": end}
        lines.append(f"Only {start:g} to {end:g} s are shown. pyf0.plot(fit, 'all.pdf') draws everything.")
    sound = remembered_sound(first) if first else None
    body = _table(shown) if isinstance(shown, list) else _figure(result, limits, sound)
    players, report = "".join(_players(fits, sound, start, end)), escape("\n".join(lines))
    # Jupyter would set the text between two dollar signs as mathematics.
    return (
        f'<div class="pyf0 tex2jax_ignore mathjax_ignore">{body}<div>{players}</div>'
        f'<pre style="white-space:pre-wrap">{report}</pre></div>'
    )
