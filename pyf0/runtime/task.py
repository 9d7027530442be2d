"""What the workers need to know of a piece of work."""

from __future__ import annotations

from pathlib import Path
from typing import Protocol


class Task(Protocol):
    """The `name` is shown, messages name the `source`, and the size of the `inputs` sets the time limit."""

    @property
    def name(self) -> str: ...
    @property
    def source(self) -> Path: ...
    @property
    def inputs(self) -> list[Path]: ...
