"""The rule method of Anderson, Pierrehumbert and Liberman (APL), as Black and Hunt's section 2 describes it.

Each tone gives targets at fractions of the way from a reference line to a top or base line. The paper shows
the shape of H* and L* and gives no numbers; the other shapes and all the values are pyf0's.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.model import Parameters
from ..core.units import Array
from ..models.target_line import smoothed_line
from .examples import Example, Range
from .transcription import Transcription

# Positive fractions lead to the top line, negative ones to the base line.
FRACTIONS = {
    **{
        "start": 0.0,
        "%H": 0.5,
        "H1": 0.1,
        "H2": 0.6,
        "L1": -0.1,
        "L2": -0.5,
        "L+": -0.3,
        "+L": -0.4,
        "+H": 0.55,
    },
    **{"H-": 0.4, "L-": -0.55, "H%": 0.3, "L%": -0.8, "H-H%": 1.0, "H-L%": 0.35},
}
SMOOTHING = 0.08
_LEVELS = list(FRACTIONS)
_TRAIL = 0.12
_LONGEST_DECLINATION = 4.0
_MOST_FRAMES = 12000


class Target(NamedTuple):
    """`age` is the time since its intonation phrase began; `tone` is the (syllable, kind) that it realises."""

    time: float
    level: int
    downsteps: int
    age: float
    label: str
    tone: tuple[int, str]


def default_rules(speaker: Range) -> Parameters:
    lines = {
        "top": speaker.mean + 2.5 * speaker.sd,
        "reference": speaker.mean,
        "base": max(speaker.mean - 2 * speaker.sd, 30),
    }
    return lines | {"declination": 0.3 * speaker.sd, "downstep": 0.6, "fractions": dict(FRACTIONS)}


def _accent_shape(label: str) -> list[tuple[float, str, bool]]:
    """Position in the syllable (above 1: after it), level, and whether a downstep comes first."""
    before, _, after = label.partition("*")
    leading = re.findall("(!?)([HL])", before)
    if not leading:
        return []
    (stepped, main), trailing = leading.pop(), re.findall("(!?)([HL])", after)[:1]
    first = (
        (0.0, f"{main}1", False)
        if not leading
        else (0.0, "L+" if leading[-1][1] == "L" else "H2", bool(leading[-1][0]))
    )
    shape = [first, (0.6 if leading else 0.15, f"{main}2", bool(stepped))]
    shape.append((0.7 if trailing and not leading else 1.0, f"{main}2", False))
    return shape + [(2.0, f"+{tone}", bool(step)) for step, tone in trailing]


def _edge_levels(label: str) -> tuple[str | None, list[str]]:
    """The level of the phrase accent, and those of the boundary tones."""
    phrase = re.match(r"[!^]?([HL])-", label)
    finals = [f"{tone}%" for tone in re.findall("[HL]", label[phrase.end() if phrase else 0 :])]
    if phrase and phrase[1] == "H":
        finals = [f"H-{final}" for final in finals]
    return (f"{phrase[1]}-" if phrase else None), finals


def rule_targets(script: Transcription) -> list[Target]:
    if "rules" in script.cache:
        return script.cache["rules"]
    targets: list[Target] = []
    began = script.syllables[0].start

    def add(time: float, level: str, label: str, tone: tuple[int, str]) -> None:
        time = max(time, targets[-1].time + 1e-3) if targets else time
        targets.append(
            Target(
                time, _LEVELS.index(level), downsteps, min(time - began, _LONGEST_DECLINATION), label, tone
            )
        )

    for phrase in script.phrases():
        downsteps = 0
        if phrase.start == 0 or script.breaks[phrase.start - 1] == 4:
            began = script.syllables[phrase.start].start
            add(
                began,
                "%H" if "H" in script.initial[phrase.start] else "start",
                script.initial[phrase.start],
                (-1, ""),
            )
        for index in phrase:
            start, end, _ = script.syllables[index]
            accents, edge = script.accents[index], script.end_tones[index]
            phrase_level, finals = _edge_levels(edge)
            # A syllable with an accent and edge tones gives each its share.
            share = (end - start) * (0.5 if phrase_level or finals else 1.0) / max(len(accents), 1)
            for number, label in enumerate(accents):
                last = number + 1 == len(accents) and index + 1 in phrase and not edge
                room = (
                    0.0
                    if not last
                    else 0.0
                    if script.accents[index + 1]
                    else min(_TRAIL, script.syllables[index + 1].duration / 2)
                )
                for position, level, stepped in _accent_shape(label):
                    downsteps += stepped
                    time = start + share * (number + min(position, 1.0)) + room * (position > 1)
                    add(time, level, label, (index, "accent"))
            downsteps += edge.startswith("!")
            turn = end - (end - start) * (0.3 if accents else 0.6) * bool(finals)
            if phrase_level:
                # A phrase accent fills the stretch from the last accent on.
                if targets[-1].time + 2 * _TRAIL < turn:
                    add(targets[-1].time + 1.5 * _TRAIL, phrase_level, edge, (index, "endtone"))
                add(turn, phrase_level, edge, (index, "endtone"))
            for number, level in enumerate(finals, 1):
                add(turn + (end - turn) * number / len(finals), level, edge, (index, "endtone"))
    script.cache["rules"] = targets
    return targets


def _columns(targets: Sequence[Target]) -> Array:
    return np.array([target[:4] for target in targets], float).T


def _values(rules: Parameters, columns: Array) -> Array:
    _, level, downsteps, age = columns
    fraction = np.array([rules["fractions"][name] for name in _LEVELS])[level.astype(int)]
    upwards = fraction * (rules["top"] - rules["reference"]) * rules["downstep"] ** downsteps
    offset = np.where(fraction > 0, upwards, fraction * (rules["reference"] - rules["base"]))
    return rules["reference"] - rules["declination"] * age + offset


def rule_contour(rules: Parameters, script: Transcription) -> tuple[Array, Array]:
    """The targets' times and Hz."""
    columns = _columns(rule_targets(script))
    return columns[0], _values(rules, columns)


def fit_rules(examples: Sequence[Example], ranges: dict[str, Range], home: Range) -> Parameters:
    """Least squares in Hz, held near the defaults so that a tone without examples keeps its shape."""
    from scipy.optimize import least_squares

    defaults = default_rules(home)
    names = ["reference", "declination", "downstep"]
    start = np.array([*(defaults[name] for name in names), *FRACTIONS.values()])
    spread = np.array([home.sd, home.sd / 2, 0.2, *[0.3] * len(FRACTIONS)])
    # All utterances lie on one time axis, each with its first and last target held beyond its frames.
    columns, times, observed, now = [], [], [], 0.0
    skip = sum(example.times.size for example in examples) // _MOST_FRAMES + 1
    for example in examples:
        own = _columns(rule_targets(example.script))
        own = np.hstack([own[:, :1], own, own[:, -1:]])
        own[0, [0, -1]] = min(own[0, 0], example.times[0]) - 1, max(own[0, -1], example.times[-1]) + 1
        shift = now - own[0, 0]
        own[0] += shift
        now = own[0, -1] + 1
        columns.append(own)
        times.append(example.times[example.clean][::skip] + shift)
        observed.append(ranges[example.speaker].hertz_to(home, example.hz[example.clean][::skip]))
    table, at, hz = np.hstack(columns), np.concatenate(times), np.concatenate(observed)

    def unpack(x: Array) -> Parameters:
        values = dict(zip(names, x[:3].tolist(), strict=True))
        lines = {
            line: defaults[line] + values["reference"] - defaults["reference"] for line in ("top", "base")
        }
        return lines | values | {"fractions": dict(zip(FRACTIONS, x[3:].tolist(), strict=True))}

    def residuals(x: Array) -> Array:
        # Frames about 100 ms apart are what counts as independent evidence.
        misfit = (
            (smoothed_line(at, table[0], _values(unpack(x), table), SMOOTHING) - hz)
            / home.sd
            * np.sqrt(skip / 10)
        )
        return np.concatenate([misfit, (x - start) / spread])

    low, high = np.full(start.size, -np.inf), np.full(start.size, np.inf)
    low[2], high[2] = 0.05, 1.0
    return unpack(
        least_squares(residuals, start, bounds=(low, high), x_scale=spread, ftol=1e-4, max_nfev=12).x
    )
