"""A beam search over all sequences of commands, left to right.

1. Gather the frames to steps of 30 ms.
2. At each step, let every hypothesis go on as it is, end or start an accent command, or give a phrase
   command. Of hypotheses that agree on the commands still sounding, only the best lives on (`beam`).
3. Trace the best hypothesis back, and read its events as commands.

Once their times are chosen, the contour is linear in Fb and the commands' sizes. So each hypothesis
carries a Kalman filter over those, and its cost is the negative log probability of the frames so far with
the sizes integrated out. That weighs a phrase command against a long accent command and a higher Fb on all
the evidence, which a greedy search cannot, and its time grows only in step with the recording.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.sharing import shared
from ...core.units import Array
from ...prepare.frames import Frames
from .beam import COST_DECIMALS, Beam
from .criteria import Criteria
from .equations import Commands
from .guide import EARLIEST_PHRASE
from .histories import EVENT_COUNT, OFFSET, ONSET, PHRASE_COMMAND, STEP
from .phrasing import Phrasing
from .pieces import pieces_of, spliced

_WHOLE_STEP_SLACK = 1e-6  # steps; keeps a whole number of them from being rounded up
_LEAST_WEIGHT = 1e-9  # a step without frames has none, and we divide by it


def search(
    start: Commands, frames: Frames, guide: Phrasing, criteria: Criteria, phase: float = 0.0
) -> Commands:
    """The most probable commands, with rough sizes and their times on a grid shifted by `phase` seconds."""
    times = _step_times(frames, guide, phase)
    pieces = pieces_of(times.size)
    # Each piece has its share of the prior on Fb, so that their mean is what the whole would give.
    of_piece = replace(criteria, fb_sd=criteria.fb_sd * math.sqrt(len(pieces)))
    parts = [(times[piece], frames.between(times[piece][0], times[piece][-1])) for piece in pieces]
    found = shared(partial(_search_piece, start, guide, of_piece), parts, "Searching")
    events = spliced(pieces, [own for own, _ in found])
    return replace(
        start,
        log_fb=float(np.mean([log_fb for _, log_fb in found])),
        phrases=_phrases(events, times, guide),
        accents=_accents(events, times, guide, criteria.usual_accent),
    )


def _search_piece(
    start: Commands, guide: Phrasing, criteria: Criteria, times: Array, frames: Frames
) -> tuple[Array, float]:
    """The event at each step, and log Fb."""
    beam = Beam(start, criteria)
    trail = _run(beam, times, frames, guide)
    best = int(np.argmin(np.round(beam.total_costs(), COST_DECIMALS)))
    return _trace_back(trail, best), beam.log_fb(best)


def _step_times(frames: Frames, guide: Phrasing, phase: float) -> Array:
    """From the earliest time for a phrase command to just after the last frame."""
    first_frame, last_frame = frames.times[0], frames.times[-1]
    speech_start = min(first_frame, guide.starts[0])
    lead_in = first_frame - speech_start + EARLIEST_PHRASE
    first_step = -math.ceil(lead_in / STEP - _WHOLE_STEP_SLACK)
    last_step = round((last_frame - first_frame) / STEP) + 1
    return first_frame + phase + STEP * np.arange(first_step, last_step + 1)


def _gathered(frames: Frames, times: Array) -> tuple[Array, Array]:
    """The frames nearest to each step: their weighted mean in log Hz, and their weight."""
    nearest_step = np.rint((frames.times - times[0]) / STEP).astype(int)
    weights = np.bincount(nearest_step, frames.trust, times.size)
    sums = np.bincount(nearest_step, frames.trust * frames.log_hz, times.size)
    return sums / np.maximum(weights, _LEAST_WEIGHT), weights


def _run(beam: Beam, times: Array, frames: Frames, guide: Phrasing) -> list[Array]:
    """Take the beam through all the steps. Returns, for each step, the survivors' parents and events."""
    log_hz, weights = _gathered(frames, times)
    penalty = beam.criteria.penalty
    phrase_cost = np.where(guide.allows_phrase(times), guide.phrase_costs(times, penalty), np.inf)
    phrase_cost[1::2] = np.inf  # every second step will do for so slow a response
    usual_ap = guide.usual_ap(times)
    onset_cost = np.where(guide.allows_onset(times), guide.onset_costs(times, penalty), np.inf)
    must_stop = guide.must_be_off(times)
    trail = []
    for step in range(times.size - 1):
        parents, events = beam.branch(phrase_cost[step], onset_cost[step], must_stop[step])
        beam.advance(events, usual_ap[step])
        if weights[step + 1]:
            beam.observe(log_hz[step + 1], weights[step + 1])
        # Both in one small number, since an hour has 120,000 steps.
        trail.append((parents * EVENT_COUNT + events).astype(np.int16))
    return trail


def _trace_back(trail: list[Array], hypothesis: int) -> Array:
    """The event at each step that led to one of the last hypotheses."""
    events = np.zeros(len(trail) + 1, int)
    for step in reversed(range(len(trail))):
        hypothesis, events[step] = divmod(int(trail[step][hypothesis]), EVENT_COUNT)
    return events


def _phrases(events: Array, times: Array, guide: Phrasing) -> Array:
    t0 = times[events == PHRASE_COMMAND]
    return guide.phrases(t0, guide.usual_ap(t0))


def _accents(events: Array, times: Array, guide: Phrasing, usual_aa: float) -> Array:
    """Each runs from its onset to the next offset or onset, or else past the last step."""
    onsets = np.flatnonzero(events == ONSET)
    stops = np.flatnonzero((events == ONSET) | (events == OFFSET))
    stop_times = np.append(times[stops], times[-1] + STEP)
    t2 = stop_times[np.searchsorted(stops, onsets, side="right")]
    return guide.accents(times[onsets], t2, np.full(onsets.size, usual_aa))
