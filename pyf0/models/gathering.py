"""Gathering what a model needs from each of a speaker's utterances."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from ..core.errors import Pyf0Error, blaming
from ..core.utterance import Utterance

_Found = TypeVar("_Found")


def from_usable(gather: Callable[[Utterance], _Found], utterances: Sequence[Utterance]) -> list[_Found]:
    """An utterance that cannot be used is left out, since its own fit will say why. If none can, that is an error."""
    found, errors = [], []
    for utterance in utterances:
        try:
            with blaming(utterance.where):
                found.append(gather(utterance))
        except Pyf0Error as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found
