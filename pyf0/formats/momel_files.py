"""The .momel and .intsint files of Hirst and Espesser's programs."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.labels import parse_number
from ..core.model import Parameters
from .f0.contours import contour_of
from .f0.fixed_layouts import content_lines, momel_frames
from .f0.options import NO_OPTIONS
from .f0.units import targets_in_seconds


def parse_momel(text: str, notes: list[str] | None = None) -> Contour:
    targets = contour_of(momel_frames(text), NO_OPTIONS, [] if notes is None else notes)
    return replace(targets, end=max(targets.end, 0.01))


def format_momel(parameters: Parameters) -> str:
    return "".join(f"{target['time'] * 1000:.3f} {target['hz']:.3f}\n" for target in parameters["targets"])


def parse_intsint(text: str, notes: list[str] | None = None) -> Parameters:
    """Key, range, and for each target its time in seconds, its tone and the Hz that was coded."""
    parameters: Parameters = {"targets": []}
    for number, line in content_lines(text):
        setting = re.fullmatch(r"<\s*parameter\s+(\w+)\s*=\s*(\S+?)\s*>", line, re.IGNORECASE)
        if setting:
            parameters[setting[1].lower()] = setting[2]
            continue
        cells = re.split(r"[\s;]+", line)
        time = parse_number(cells[0])
        if time is None or len(cells) < 2:
            raise Pyf0Error(
                f"Line {number}: expected a time in seconds and a tone, like 0.39 M. Mend that line."
            )
        coded = {"target_hz": cells[2]} if len(cells) > 2 else {}
        parameters["targets"].append({"time": time, "tone": cells[1]} | coded)
    times = np.array([target["time"] for target in parameters["targets"]])
    for target, seconds in zip(
        parameters["targets"], targets_in_seconds(times, [] if notes is None else notes), strict=True
    ):
        target["time"] = float(seconds)
    return parameters


def format_intsint(parameters: Parameters) -> str:
    if parameters["coding"] != "standard":
        raise Pyf0Error(
            f"An .intsint file cannot hold the coding {parameters['coding']}. Save the fit as .json."
        )
    targets = parameters["targets"]
    coded = [target.get("target_hz", target["hz"]) for target in targets]
    lines = [
        "; by pyf0",
        "; time, tone, target in Hz, estimate in Hz",
        f"; {len(targets)} values  mean = {np.exp(np.log(coded).mean()):.0f}",
        f"<parameter range={parameters['range']:.6g}>",
        f"<parameter key={parameters['key']:.6g}>",
        *(
            f"{t['time']:.6f} {t['tone']} {hz:.0f} {t['hz']:.0f}"
            for t, hz in zip(targets, coded, strict=True)
        ),
    ]
    return "\n".join(lines) + "\n"
