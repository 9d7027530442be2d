"""Checking that JSON, which people edit by hand, holds what pyf0 wrote there.

A shape is `float`, `str` or `object` (anything), a `range` of numbers, `[shape]` for a list, a tuple of shapes for a
list of that length, or a dict of shapes. A key that ends in ? may be missing or null, and `str` stands for every key.
"""

from __future__ import annotations

from typing import Any

from ..core.errors import Pyf0Error

_LARGEST = 1e15  # far beyond any time, count or parameter, and far from overflow


def _wanted(value: Any, shape: Any) -> str:
    """What `value` should be, if it is not. Its parts are not looked at."""
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool) and abs(value) < _LARGEST
    if shape is float:
        return "" if is_number else "a number"
    if isinstance(shape, range):
        is_within = is_number and shape.start < value <= shape.stop
        return "" if is_within else f"a number above {shape.start}, up to {shape.stop}"
    if shape is str:
        return "" if isinstance(value, str) else "a text in quotes"
    if isinstance(shape, dict):
        return "" if isinstance(value, dict) else "entries in { }"
    if isinstance(shape, tuple):
        return (
            "" if isinstance(value, (list, tuple)) and len(value) == len(shape) else f"a list of {len(shape)}"
        )
    return "" if shape is object or isinstance(value, (list, tuple)) else "a list"


def check_shape(value: Any, shape: Any, remedy: str, where: str = "") -> None:
    if wanted := _wanted(value, shape):
        cause = "is missing" if value is None else f"is of the wrong kind ({value!r:.40})"
        raise Pyf0Error(f"The entry {where.lstrip('.')} {cause}: it should be {wanted}. {remedy}")
    if isinstance(shape, (list, tuple)):
        for index, item in enumerate(value):
            check_shape(
                item, shape[index if isinstance(shape, tuple) else 0], remedy, f"{where}[{index + 1}]"
            )
    elif isinstance(shape, dict):
        for key, inner in shape.items():
            for name in value if key is str else [key.removesuffix("?")]:
                is_optional = key is not str and key.endswith("?")
                if not (is_optional and value.get(name) is None):
                    check_shape(value.get(name), inner, remedy, f"{where}.{name}")
