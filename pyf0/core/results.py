"""What every result can do: be a table, be cited, be drawn, and show itself at a prompt and in a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from .errors import Pyf0Error

if TYPE_CHECKING:
    from pandas import DataFrame

_Row = TypeVar("_Row", bound=Mapping[str, Any])
_COLUMNS_NAMED = 8  # in a repr


class Result:
    """The base of all that a public function returns."""

    # pyf0/__init__.py supplies this, since core knows nothing of drawing.
    _as_html: ClassVar[Callable[[Any], str]]

    def _rows(self) -> Sequence[Mapping[str, Any]]:
        """Return the result's main table."""
        raise NotImplementedError

    def to_dataframe(self) -> DataFrame:
        """Return the result's main table as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise Pyf0Error("to_dataframe() needs pandas. Install it with: pip install pandas") from None
        return pandas.DataFrame(list(self._rows()))

    def _repr_html_(self) -> str:
        """Return the view that Jupyter, VS Code and Quarto show."""
        return Result._as_html(self)


class Rows(Result, list[_Row]):
    """A table: a list with a dict for each row. `paragraph` is for `pyf0.methods`, and says how it was made."""

    def __init__(self, rows: Iterable[_Row] = (), paragraph: str = "") -> None:
        super().__init__(rows)
        self.paragraph = paragraph

    def _rows(self) -> Sequence[Mapping[str, Any]]:
        return self

    def __repr__(self) -> str:
        columns = columns_of(self)
        named = ", ".join(columns[:_COLUMNS_NAMED]) + ", ..." * (len(columns) > _COLUMNS_NAMED)
        return f"<Rows: {len(self)} row(s) of {named or 'no columns'}>"


def columns_of(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row))
