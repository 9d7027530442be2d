"""How results show themselves in a notebook. The package supplies the drawing, which core knows nothing of."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    as_html: ClassVar[Callable[[Any], str | None]] = staticmethod(lambda result: None)

    def _repr_html_(self) -> str | None:
        """Jupyter, VS Code and Quarto call this."""
        return Displayed.as_html(self)
