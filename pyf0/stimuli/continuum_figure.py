"""A picture of a continuum: each step's intended F0 as a line, and its tracked F0 as dots."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.model import Trace
from ..core.tier_names import SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Annotation
from ..pictures.content import as_shown, styled
from ..pictures.layout import COLOURS, Panel, Picture
from ..pictures.style import style_of
from .experiment import Place
from .rendering import Stimulus

_FIRST, _LAST = COLOURS[1], COLOURS[0]


def _colour(share: float) -> str:
    first, last = (np.array(list(bytes.fromhex(colour[1:]))) for colour in (_FIRST, _LAST))
    return "#" + bytes(np.rint(first + share * (last - first)).astype(int).tolist()).hex()


def _panel(stimuli: Mapping[Place, Stimulus], title: str) -> Panel:
    """On the original's time axis, where steps with other durations can be compared."""
    traces = []
    for index, stimulus in enumerate(stimuli.values()):
        old, new = stimulus.timing
        times, colour = np.interp(stimulus.expected.times, new, old), _colour(index / (len(stimuli) - 1))
        name = {0: "first step", len(stimuli) - 1: "last step"}.get(index, "")
        traces.append(
            (Trace("" if index else "tracked again", times, stimulus.realised.hz, "dots"), "#999999")
        )
        traces.append((Trace(name, times, stimulus.expected.hz, "thin"), colour))
    return Panel("F0 (Hz)", sorted(traces, key=lambda trace: trace[0].style != "dots"), 3, title=title)


def draw_continuum(
    stimuli: Mapping[Place, Stimulus], annotation: Annotation | None, path_for: Callable[[str], Path]
) -> None:
    """With two parameters, a panel each for the first and the last step of the second."""
    from ..pictures.figure import draw

    panels = []
    for rest in dict.fromkeys([min(stimuli)[1:], max(stimuli)[1:]]):
        own = {place: stimulus for place, stimulus in stimuli.items() if place[1:] == rest}
        panels.append(_panel(own, f"step_2 = {rest[0]}" if rest else ""))
    original = next(iter(stimuli.values())).timing[0]
    style = style_of({})
    picture = styled(Picture("", float(original[0]), float(original[-1]), panels), style)
    tiers = annotation.all_usual(WORD_TIERS, SYLLABLE_TIERS)[:1] if annotation else []
    draw(replace(picture, tiers=tuple(map(as_shown, tiers))), style, ".png", path_for)
