"""One Fb, alpha and beta for all of a speaker's utterances.

1. Find each utterance's commands with the present constants.
2. Polish each with the constants set free, which tells where it would have them and how firmly.
3. Move the constants to where all the utterances together would have them, and start again.

Commands found with a wrong alpha partly make up for it, so one round does not go all the way.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.options import Settings
from ...core.units import Array
from ...tracking.frames import Frames
from .criteria import Criteria
from .equations import Commands
from .polish import polish, sized

# Every array of three holds log Fb, alpha and beta, as the solver's vector begins.
_NAMES = ("fb", "alpha", "beta")
_LOW, _HIGH = np.array([np.log(20), 0.5, 8.0]), np.array([np.log(1000), 8.0, 50.0])  # what the options allow
_PRIOR_SD = np.array([0.07, 0.6, 5.0])  # about how much speakers differ; decides only with little speech
# Spare phrase commands can prop up an Fb that is too low, whereas nothing hides one that is too high.
_HEAD_START = np.array([0.1, 0.0, 0.0])  # so the rounds begin near the speaker's lowest F0
_SETTLED = np.array([0.003, 0.03, 0.3])  # a round that moves them less is the last
_DECIMALS = (1, 2, 1)  # of Hz and 1/s; further digits mean nothing
_HELD = {"fit_alpha": False, "fit_beta": False}
_MOST_ROUNDS = 8  # a limit on time; planted tracks settle in three to six


class Material(NamedTuple):
    """An utterance's frames, and how its commands are found and judged under given settings."""

    frames: Frames
    extract: Callable[[Settings], Commands]
    criteria: Callable[[Frames, Settings], Criteria]


def speaker_options(
    materials: Sequence[Material], settings: Settings, given: Collection[str]
) -> dict[str, Any]:
    """Return options that hold Fb, alpha and beta. A given value stays, unless `fit_alpha` or `fit_beta` frees it."""
    wanted = [name for name in _NAMES if name not in given or settings.get(f"fit_{name}")]
    estimated = _estimate(materials, settings, wanted) if wanted else {}
    return {name: settings[name] for name in _NAMES} | estimated | _HELD


def _estimate(materials: Sequence[Material], settings: Settings, wanted: Collection[str]) -> dict[str, float]:
    free = np.array([name in wanted for name in _NAMES])
    own_baselines = [each.criteria(each.frames, settings).log_fb for each in materials]
    expected = np.array([np.median(own_baselines), settings["alpha"], settings["beta"]])
    values = expected + free * _HEAD_START
    for _ in range(_MOST_ROUNDS):
        before = values
        held = {**settings, **_named(values), **_HELD}
        found = [(each.extract(held), each.frames, each.criteria(each.frames, held)) for each in materials]
        values = _pooled(found, values, expected, free)
        if (np.abs(values - before) < _SETTLED).all():
            break
    rounded = map(round, _named(values).values(), _DECIMALS)
    return {name: value for name, value in zip(_NAMES, rounded, strict=True) if name in wanted}


def _named(values: Array) -> dict[str, float]:
    log_fb, alpha, beta = values.tolist()
    return {"fb": float(np.exp(log_fb)), "alpha": alpha, "beta": beta}


def _pooled(
    found: Sequence[tuple[Commands, Frames, Criteria]], values: Array, expected: Array, free: Array
) -> Array:
    """Return the constants moved to where all utterances would have them, each weighted by its precision."""
    precision = np.diag(1 / _PRIOR_SD**2)
    pull = precision @ (expected - values)
    for commands, frames, criteria in found:
        own_precision, own_pull = _evidence(commands, frames, criteria, values, free)
        precision, pull = precision + own_precision, pull + own_pull
    step = np.zeros(values.size)
    step[free] = np.linalg.solve(precision[np.ix_(free, free)], pull[free])
    return np.clip(values + step, _LOW, _HIGH)


def _evidence(
    commands: Commands, frames: Frames, criteria: Criteria, values: Array, free: Array
) -> tuple[Array, Array]:
    """Return how firmly one utterance fixes the constants while its commands readjust, and its pull on them."""
    log_fb, alpha, beta = values.tolist()
    loose = replace(
        criteria,
        log_fb=log_fb,
        fb_sd=_PRIOR_SD[0] if free[0] else 0.0,
        fit_alpha=bool(free[1]),
        fit_beta=bool(free[2]),
    )
    start = sized(replace(commands, log_fb=log_fb, alpha=alpha, beta=beta), frames, loose)
    fit = polish(start, frames, loose)
    curvature, _ = fit.problem.normal_equations(fit.solution)
    count = values.size
    posterior = np.linalg.inv(np.linalg.inv(curvature)[:count, :count])
    # The polish's own prior only keeps it near; left in, it would count once for every utterance.
    prior = np.diag(1 / fit.problem.prior_sd[:count] ** 2)
    return posterior - prior, posterior @ (fit.solution.x[:count] - values)
