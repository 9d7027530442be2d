"""First approximations of the phrase commands, from what the accent commands leave unexplained.

Left to right, the area under that residual is summed. When it passes a threshold, a command goes near where
it began to grow, and the command's response is taken off the residual.
"""

from __future__ import annotations

import numpy as np

from ...core.units import FRAME_STEP, Array
from .equations import SETTLED, phrase_response
from .guide import Guide

_RESIDUAL_TOLERANCE = 0.06  # log F0, or a semitone; the accent commands are that rough, so less adds no area
_AREA_THRESHOLD = 0.025  # log F0 times seconds; about what a small phrase command gathers while it rises
_PHRASE_SPACING = 0.5  # s at least; closer commands would only patch the last one's size
_LOOKAHEAD = 0.9  # s of residual that a command is matched to, until its response has halved
# A command is tried from 0.05 s after the area began to grow to 0.35 s before, since its response starts slowly.
_LEADS = FRAME_STEP * np.arange(-5, 36)
_LEAST_ENERGY = 1e-9  # a response that reaches no frame has none, and we divide by it


def phrases_from_residual(times: Array, residual: Array, guide: Guide, alpha: float) -> tuple[Array, Array]:
    """The commands, and the running area at each frame. `residual` is in log F0, and NaN in pauses."""
    unexplained = residual.copy()
    integral = np.full(times.size, np.nan)
    found = []
    earliest = -np.inf
    area, growing_since = 0.0, 0
    for frame in np.flatnonzero(~np.isnan(residual)).tolist():
        follows_pause = np.isnan(residual[frame - 1])
        if area <= 0 or follows_pause:
            area, growing_since = 0.0, frame
        area = max(area + (unexplained[frame] - _RESIDUAL_TOLERANCE) * FRAME_STEP, 0.0)
        integral[frame] = area
        if area < _AREA_THRESHOLD:
            continue
        area = 0.0

        candidates = times[growing_since] - _LEADS
        candidates = candidates[guide.allows_phrase(candidates) & (candidates >= earliest)]
        ahead = slice(growing_since, growing_since + round(_LOOKAHEAD / FRAME_STEP))
        command = _best_match(candidates, times[ahead], unexplained[ahead], alpha)
        if command is None:
            continue
        found.append(command)
        t0, ap = command
        reach = slice(growing_since, growing_since + round(SETTLED / alpha / FRAME_STEP))
        unexplained[reach] -= ap * phrase_response(times[reach] - t0, alpha)
        earliest = t0 + _PHRASE_SPACING
    return guide.phrases(*np.array(found).reshape(-1, 2).T), integral


def _best_match(candidates: Array, times: Array, residual: Array, alpha: float) -> tuple[float, float] | None:
    """The t0 among the candidates, and the ap, that fit the residual best. None if no positive ap does."""
    measured = ~np.isnan(residual)
    responses = phrase_response(times[measured] - candidates[:, None], alpha)
    match = responses @ residual[measured]
    if not (match > 0).any():
        return None
    energy = (responses**2).sum(axis=1) + _LEAST_ENERGY
    best = int(np.argmax(match / np.sqrt(energy)))
    return candidates[best], match[best] / energy[best]
