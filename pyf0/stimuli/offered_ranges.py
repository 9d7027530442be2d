"""What a continuum can vary in one fit, in plain words, with ranges that this fit can reach."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.labels import Layout
from ..core.tier_names import SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import IntervalTier
from ..fitting.editing.limits import TIME, manner_of, own_fields, span_of
from ..models import get_model
from .steps import fit_at, sweeps_of

_SPANS = ((-1, 1), (-0.5, 0.5), (0, 1), (-1, 0))  # in a value's usual size: wide, narrow, upwards, downwards
_STEPS_OF_A_KNOB = 4  # make its usual size
_PLAIN_NAMES = {
    "hz": ("height", "Hz"),
    **dict.fromkeys(("height", "shift_st"), ("height", "st")),
    "slope": ("slope", "st/s"),
    **dict.fromkeys(("aa", "ap"), ("size", "")),
    "fb": ("baseline", "Hz"),
    "key": ("key", "Hz"),
    "range": ("range", "octaves"),
    "scale": ("range", "times"),
    "phrase_scale": ("phrases", "times"),
    "accent_scale": ("accents", "times"),
}


class Item(NamedTuple):
    """A command or target or, with no `layout`, the whole melody."""

    title: str
    layout: Layout | None = None
    place: int = 0


def items_of(fit: Fit) -> list[Item]:
    """Return the whole melody, and each command or target with its time and the word that is spoken then."""
    tiers = fit.annotation.all_usual(WORD_TIERS, SYLLABLE_TIERS) if fit.annotation else []
    words = next((tier for tier in tiers if isinstance(tier, IntervalTier)), None)
    items = [Item("the whole melody")]
    for layout in get_model(fit.model).layouts:
        for place, row in enumerate(fit.parameters[layout.key]):
            time = sum(span_of(layout, row)) / 2
            word = words.label_at(time) if words else ""
            title = f"{layout.noun.split()[0].removesuffix('s')} {place + 1}, {time:.2f} s"
            items.append(Item(f"{title}, {word}" if word else title, layout, place))
    return items


def _around(name: str, which: str, value: float, size: float, is_ratio: bool) -> Iterator[tuple[str, str]]:
    for span in _SPANS:
        ends = (value * math.exp(far * size) if is_ratio else value + far * size for far in span)
        first, last = (f"{float(f'{end:.3g}'):g}" for end in ends)
        plain, unit = _PLAIN_NAMES.get(name, (name.replace("_", " "), ""))
        yield f"{plain} {first} to {last} {unit}".strip(), f"{name}{which}={first}:{last}"


def _candidates(fit: Fit, item: Item) -> Iterator[tuple[str, str]]:
    if item.layout is None:
        for knob in get_model(fit.model).knobs(fit.parameters):
            yield from _around(knob.name, "", knob.value, _STEPS_OF_A_KNOB * knob.step, is_ratio=False)
        return
    rows, which = fit.parameters[item.layout.key], f"@{item.place + 1}"
    for field in own_fields(item.layout):
        if field.required and not field.choices:
            manner = manner_of(field.name, rows)
            yield from _around(field.name, which, rows[item.place][field.name], manner.spread, manner.ratio)
    name = item.layout.times[0] if len(item.layout.times) == 1 else "time"
    for first, last in (*_SPANS, (-0.2, 0.2)):  # the last is for close neighbours
        early, late = first * TIME.spread, last * TIME.spread
        yield f"timing {early * 1000:+.0f} to {late * 1000:+.0f} ms", f"{name}{which}+={early:g}:{late:g}"


def _is_reachable(fit: Fit, item: Item, vary: str) -> bool:
    try:
        (sweep,) = sweeps_of([vary], fit, [2])
        for value in sweep.values:
            fit_at(fit, [sweep], [value])
    except Pyf0Error:
        return False
    return sweep.layout == item.layout


def ranges_of(fit: Fit, item: Item) -> dict[str, str]:
    """Return values of the option `vary` for this item, by their descriptions."""
    return {words: vary for words, vary in _candidates(fit, item) if _is_reachable(fit, item, vary)}
