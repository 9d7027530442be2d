"""How each kind of value is stepped and refitted. The rules go by its name; other names get the defaults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.labels import Field, Layout, Row
from ...core.units import ST_PER_NEPER


class Manner(NamedTuple):
    """`step` is what one key press adds, and `spread` how far a refit expects the value to be off.

    Both are in the value's unit or, for a `ratio`, in its natural logarithm.
    """

    step: float
    spread: float
    ratio: bool = False


TIME = Manner(0.01, 0.1)  # s
_HERTZ = Manner(0.25 / ST_PER_NEPER, 4 / ST_PER_NEPER, ratio=True)
_SEMITONES = Manner(0.25, 4.0)
_COMMAND = Manner(0.02, 0.3)
_RATE = Manner(0.1, 0.5, ratio=True)
_MANNERS = {
    "hz": _HERTZ,
    **dict.fromkeys(("height", "onset", "jump", "bend"), _SEMITONES),
    **dict.fromkeys(("ap", "aa"), _COMMAND),
    **dict.fromkeys(("rate", "alpha", "beta"), _RATE),
    **dict.fromkeys(("hold_start", "hold_end"), TIME),
    "slope": Manner(2.0, 30.0),  # st/s
}
_STEPS_IN_A_SIZE = 50  # for a value that we know nothing about
# Choices that have a height, from low to high, so that a step up goes up.
_LADDERS = {"tone": tuple("BLDSMUHT")}


def manner_of(name: str, rows: Sequence[Row]) -> Manner:
    if name in _MANNERS:
        return _MANNERS[name]
    size = float(np.mean([abs(row[name]) for row in rows if name in row] or [0])) or 1.0
    return Manner(float(10 ** np.round(np.log10(size / _STEPS_IN_A_SIZE))), size)


def own_fields(layout: Layout) -> list[Field]:
    """Those that are the user's to set, the size first. A flag is a verdict, not a value."""
    fields = [field for field in layout.fields if field.name != "flag"]
    return sorted(fields, key=lambda field: not field.required)


def stepped(field: Field, value: float | str, steps: float, rows: Sequence[Row]) -> float | str:
    """The value so many steps up or down, but within its limits."""
    if field.choices:
        ladder = _LADDERS.get(field.name, ())
        ladder = ladder if set(ladder) == set(field.choices) else field.choices
        return ladder[int(np.clip(ladder.index(str(value)) + round(steps), 0, len(ladder) - 1))]
    manner = manner_of(field.name, rows)
    change = steps * manner.step
    moved = float(value) * np.exp(change) if manner.ratio else float(value) + change
    return float(np.clip(round(moved, 9), field.low, field.high))
