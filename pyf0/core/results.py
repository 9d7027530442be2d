"""What every result can do: be a table, be drawn, exported and cited, and show itself in a notebook.

A result class answers four questions: `_rows`, `_melody`, `_figure` and `methods`. `pyf0.plot`, `pyf0.methods`,
`save_fit` and the `to_` functions ask only these, so they work for a new class with no change.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypeVar

from .errors import Pyf0Error, UsageError, loading

if TYPE_CHECKING:
    from pandas import DataFrame

Table = Sequence[Mapping[str, Any]]
_Row = TypeVar("_Row", bound=Mapping[str, Any])
_COLUMNS_NAMED = 8  # in a repr


def call_above(function: str, *arguments: object) -> Any:
    """Call "module:function" of a later layer. Results are plain data, but their methods need models and pictures."""
    with loading():
        found = resolve_name(function)
    return found(*arguments)


class BaseResult:
    """The base of the results of pyf0's functions."""

    def _rows(self) -> Table:
        """Return the result's main table."""
        raise NotImplementedError

    def _melody(self) -> Any:
        """Return the Fit or Contour that is exported, or None if there is no single one."""
        return None

    def _figure(self) -> Any:
        """Return what is drawn: a Fit, fits by name, a Contour, a Picture, a Chart, or a table."""
        return self._melody() or list(self._rows())

    def methods(self) -> str:
        """Return the paragraph for a methods section, with its references."""
        raise UsageError(
            f"This {type(self).__name__} does not record how it was made, so it has no paragraph."
        )

    def to_dataframe(self) -> DataFrame:
        """Return the result's main table as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise Pyf0Error("to_dataframe() needs pandas. Install it with: pip install pandas") from None
        return pandas.DataFrame(list(self._rows()))

    def _repr_html_(self) -> str:
        """Return the view that Jupyter, VS Code and Quarto show."""
        return call_above("pyf0.pictures.notebook:as_html", self)


class Rows(BaseResult, list[_Row]):
    """A table: a list with a dict for each row.

    `paragraph` is what `pyf0.methods` gives for it, and `figure` is what `pyf0.plot` draws in place of its numbers.
    """

    def __init__(self, rows: Iterable[_Row] = (), paragraph: str = "", figure: object = None) -> None:
        super().__init__(rows)
        self._paragraph, self._drawn = paragraph, figure

    def _rows(self) -> Table:
        return self

    def _figure(self) -> Any:
        return self._drawn or self

    def methods(self) -> str:
        return self._paragraph or super().methods()

    def __repr__(self) -> str:
        columns = columns_of(self)
        named = ", ".join(columns[:_COLUMNS_NAMED]) + ", ..." * (len(columns) > _COLUMNS_NAMED)
        return f"<Rows: {len(self)} row(s) of {named or 'no columns'}>"


def columns_of(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return the names of all columns, in the order in which they first appear."""
    return list(dict.fromkeys(column for row in rows for column in row))
