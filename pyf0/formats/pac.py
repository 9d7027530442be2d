"""Mixdorff's .PAC files of Fujisaki commands."""

from __future__ import annotations

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.labels import parse_number
from ..core.model import Parameters
from ..core.units import FRAME_STEP

_GAMMA = 0.9
_FIRST_COMMAND_LINE = 21


def parse_pac(text: str) -> tuple[Parameters, float]:
    """The parameters and the duration. The header is read by line number."""
    lines = text.split("\n")

    def numbers(line: int, count: int, what: str) -> list[float]:
        cells = lines[line - 1].split() if line <= len(lines) else []
        values = [value for value in map(parse_number, cells) if value is not None]
        if len(values) != count or len(cells) != count:
            raise Pyf0Error(f"Line {line}: expected {what}. Check that this is a complete .PAC file.")
        return values

    header = [
        "the frame count",
        "the count of phrase commands",
        "the count of accent commands",
        "Fb",
        "the frame step",
    ]
    frames, phrases, accents, fb, step = (numbers(line, 1, what)[0] for line, what in enumerate(header, 7))
    if any(count < 0 or count % 1 for count in (phrases, accents)):
        raise Pyf0Error("Lines 8 and 9 must count the commands in whole numbers. Mend them.")
    filled = [
        number for number, line in enumerate(lines, 1) if number >= _FIRST_COMMAND_LINE and line.strip()
    ]
    if len(filled) != phrases + accents:
        raise Pyf0Error(
            f"Lines 8 and 9 declare {phrases + accents:g} commands, and {len(filled)} follow from line "
            f"{_FIRST_COMMAND_LINE}. Mend the counts, or copy the file again."
        )
    rows = [numbers(line, 4, "two times, a size and alpha or beta") for line in filled]
    phrase_rows, accent_rows = rows[: int(phrases)], rows[int(phrases) :]
    alpha, beta = phrase_rows[0][3] if phrase_rows else 3.0, accent_rows[0][3] if accent_rows else 20.0
    parameters = {
        "fb": fb,
        "alpha": alpha,
        "beta": beta,
        "gamma": _GAMMA,
        "phrase_commands": [
            {"t0": t0, "ap": ap} | ({"alpha": own} if own != alpha else {}) for t0, _, ap, own in phrase_rows
        ],
        "accent_commands": [
            {"t1": t1, "t2": t2, "aa": aa} | ({"beta": own} if own != beta else {})
            for t1, t2, aa, own in accent_rows
        ],
    }
    return parameters, frames * step


def format_pac(fit: Fit) -> str:
    parameters = fit.parameters
    if abs(parameters["gamma"] - _GAMMA) > 1e-9:
        raise Pyf0Error(
            f"A .PAC file implies gamma {_GAMMA}, not {parameters['gamma']:g}. Save the fit as .json."
        )
    phrases, accents = parameters["phrase_commands"], parameters["accent_commands"]
    counts = [round(fit.end / FRAME_STEP), len(phrases), len(accents)]
    header = [
        " ".join(fit.name.split()) or "pyf0",
        *[""] * 5,
        *counts,
        f"{parameters['fb']:.6f}",
        FRAME_STEP,
        0.0,
        0,
    ]
    rows = [(c["t0"], fit.end, c["ap"], c.get("alpha", parameters["alpha"])) for c in phrases]
    rows += [(c["t1"], c["t2"], c["aa"], c.get("beta", parameters["beta"])) for c in accents]
    lines = [*map(str, header), *[""] * 7, *(" ".join(f"{value:7.4f}" for value in row) for row in rows)]
    return "\n".join(lines) + "\n"
