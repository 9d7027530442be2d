"""How support and intervals lie in a fit's rows, and how they go when the values change."""

from __future__ import annotations

import zlib
from dataclasses import replace

from .fit import Fit
from .labels import Row
from .model import Model, Parameters
from .shapes import FitParameters

FIRM = 0.8  # the least support of a command or target that may be interpreted


def supported_rows(model: Model, parameters: Parameters) -> list[Row]:
    return [row for layout in model.layouts for row in parameters[layout.key] if "support" in row]


def _bare_row(row: Row) -> Row:
    added = {"support", *(f"{name}_{end}" for name in row for end in ("low", "high"))}
    return {name: value for name, value in row.items() if name not in added} if "support" in row else row


def without_support(model: Model, parameters: Parameters) -> Parameters:
    return parameters | {layout.key: list(map(_bare_row, parameters[layout.key])) for layout in model.layouts}


def checksum(model: Model, parameters: Parameters) -> str:
    """Return a checksum of the declared values, to six digits, so that saving and opening leave it as it is."""
    checked = model.check(parameters)
    values = [checked.get(field.name) for field in model.globals]
    for layout in model.layouts:
        names = [*layout.times, *(field.name for field in layout.fields)]
        values += [row.get(name) for row in checked[layout.key] for name in names]
    text = " ".join(f"{value:.6e}" if isinstance(value, int | float) else str(value) for value in values)
    return f"{zlib.crc32(text.encode()):08x}"


def without_stale_support(model: Model, fit: Fit) -> Fit:
    """Return the fit without its support if its values have changed.

    Any edit voids all support, since each command's values depend on its neighbours'.
    """
    if not fit.support_checksum and not supported_rows(model, fit.parameters):
        return fit
    if fit.support_checksum == checksum(model, fit.parameters):
        return fit
    return replace(fit, parameters=FitParameters(without_support(model, fit.parameters)), support_checksum="")
