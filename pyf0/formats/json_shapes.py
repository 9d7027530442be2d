"""Checking with msgspec that JSON, which people edit by hand, holds what pyf0 wrote there."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Annotated, Any

import msgspec

from ..core.errors import Pyf0Error

Number = Annotated[
    float, msgspec.Meta(gt=-1e15, lt=1e15)
]  # beyond any time or parameter, and far from overflow
_PLAIN_WORDS = {
    r"Object missing required field `(.*)`": r"lacks \1",
    r"Expected .*, got `null`": "is missing",
    r"Expected `array.*` of length (\d+).*": r"should be a list of \1",
    r"Expected `float` > (.*?)(\.0)?": r"should be a number above \1",
    r"Expected `float` <=? (.*?)(\.0)?": r"should be a number up to \1",
    r"Expected `float.*": "should be a number",
    r"Expected `str.*": "should be a text in quotes",
    r"Expected `array.*": "should be a list",
    r"Expected `object.*": "should be entries in { }",
}


def entries(required: Mapping[str, Any], optional: Mapping[str, Any] | None = None) -> Any:
    """Return the type of a JSON object with entries of these types. Other entries are allowed."""
    fields = [(kind, msgspec.field(name=name)) for name, kind in required.items()]
    fields += [
        (kind | None, msgspec.field(name=name, default=None)) for name, kind in (optional or {}).items()
    ]
    return msgspec.defstruct("Entries", [(f"field{n}", *field) for n, field in enumerate(fields)])


def list_of(kind: Any) -> Any:
    """Return `list[kind]`, which mypy does not allow for a type that `entries` made."""
    return list[kind]


def check_shape(content: Any, shape: Any, remedy: str) -> None:
    """Raise an error that names the first entry of `content` that is not of the type `shape`."""
    try:
        msgspec.convert(content, shape)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at ")
        for pattern, plain in _PLAIN_WORDS.items():
            cause = re.sub(f"^{pattern}$", plain, cause)
        # People count from 1.
        place = re.sub(r"(?<=\[)\d+", lambda index: str(int(index[0]) + 1), place.strip("`").lstrip("$."))
        raise Pyf0Error(f"The {f'entry {place}' if place else 'file'} {cause}. {remedy}") from None
