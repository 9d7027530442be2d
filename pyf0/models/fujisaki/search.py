"""A beam search over all sequences of commands, left to right.

1. Gather the frames to steps of 30 ms.
2. At each step, let every hypothesis go on as it is, end or start an accent command, or give a phrase
   command. Of hypotheses that agree on the commands still sounding, only the best lives on (`beam`).
3. Trace the best hypothesis back, and read its events as commands.

Once their times are chosen, the contour is linear in Fb and the commands' sizes. So each hypothesis
carries a Kalman filter over those (`filters`), and its cost is the negative log probability of the frames so far with
the sizes integrated out. That weighs a phrase command against a long accent command and a higher Fb on all
the evidence, which a greedy search cannot, and its time grows only in step with the recording.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.units import Array
from ...runtime.progress import steps
from ...tracking.frames import Frames
from .beam import Beam, Course
from .criteria import Criteria
from .equations import Commands
from .guide import EARLIEST_PHRASE
from .histories import EVENT_COUNT, NOTHING, OFFSET, ONSET, PHRASE_COMMAND, STEP
from .phrasing import Phrasing
from .pieces import pieces_of, spliced

_WHOLE_STEP_SLACK = 1e-6  # steps; keeps a whole number of them from being rounded up
_LEAST_WEIGHT = 1e-15  # that of a step without frames, since we divide by it


def search(
    start: Commands, frames: Frames, guide: Phrasing, criteria: Criteria, phases: Sequence[float]
) -> list[Commands]:
    """The most probable commands, with rough sizes, on a grid of times shifted by each of the `phases` (s)."""
    grids = [_step_times(frames, guide, phase) for phase in phases]
    course = _course(grids, frames, guide, criteria)
    pieces = pieces_of(grids[0].size)
    # Each piece has its share of the prior on Fb, so that their mean is what the whole would give.
    of_piece = replace(criteria, fb_sd=criteria.fb_sd * math.sqrt(len(pieces)))
    by_piece = [_search_piece(start, of_piece, course.part(piece)) for piece in steps(pieces, "Searching")]

    found = []
    for times, paths in zip(grids, zip(*by_piece, strict=True), strict=True):
        events = spliced(pieces, [own for own, _ in paths])
        log_fb = float(np.mean([own for _, own in paths]))
        phrases = _phrases(events, times, guide)
        accents = _accents(events, times, guide, criteria.usual_accent)
        found.append(replace(start, log_fb=log_fb, phrases=phrases, accents=accents))
    return found


def _search_piece(start: Commands, criteria: Criteria, course: Course) -> list[tuple[Array, float]]:
    """For each grid, the event at each step, and log Fb."""
    step_count, grid_count = course.usual_ap.shape
    beam = Beam(start, criteria, course)
    trail = [beam.take_step(step).astype(np.int16) for step in range(step_count - 1)]
    winners = [beam.best(grid) for grid in range(grid_count)]
    return [(_trace_back(trail, grid_count, best), float(beam.filters.log_fb[best])) for best in winners]


def _step_times(frames: Frames, guide: Phrasing, phase: float) -> Array:
    """From the earliest time for a phrase command to just after the last frame."""
    first_frame, last_frame = frames.times[0], frames.times[-1]
    speech_start = min(first_frame, guide.starts[0])
    lead_in = first_frame - speech_start + EARLIEST_PHRASE
    first_step = -math.ceil(lead_in / STEP - _WHOLE_STEP_SLACK)
    last_step = round((last_frame - first_frame) / STEP) + 1
    return first_frame + phase + STEP * np.arange(first_step, last_step + 1)


def _gathered(frames: Frames, times: Array, noise: float) -> tuple[Array, Array]:
    """The weighted mean in log Hz of the frames nearest to each step, and its variance."""
    nearest_step = np.rint((frames.times - times[0]) / STEP).astype(int)
    weights = np.maximum(np.bincount(nearest_step, frames.trust, times.size), _LEAST_WEIGHT)
    sums = np.bincount(nearest_step, frames.trust * frames.log_hz, times.size)
    return sums / weights, noise**2 / weights


def _course(grids: list[Array], frames: Frames, guide: Phrasing, criteria: Criteria) -> Course:
    times = np.column_stack(grids).ravel()
    by_step = (-1, len(grids))
    phrase_costs = np.where(guide.allows_phrase(times), guide.phrase_costs(times, criteria.penalty), np.inf)
    onset_costs = np.where(guide.allows_onset(times), guide.onset_costs(times, criteria.penalty), np.inf)
    event_costs = np.zeros((grids[0].size, EVENT_COUNT, len(grids)))
    event_costs[:, ONSET] = onset_costs.reshape(by_step)
    event_costs[:, PHRASE_COMMAND] = phrase_costs.reshape(by_step)
    event_costs[1::2, PHRASE_COMMAND] = np.inf  # every second step will do for so slow a response
    measured = np.array([_gathered(frames, grid, criteria.noise) for grid in grids]).T.copy()
    return Course(
        event_costs,
        usual_ap=guide.usual_ap(times).reshape(by_step),
        must_stop=np.column_stack([guide.must_be_off(grid) for grid in grids]),
        measured=measured,
        is_voiced=measured[:, 0].max(axis=1) > 0,
    )


def _trace_back(trail: list[Array], first_count: int, hypothesis: int) -> Array:
    """The event at each step that led to one of the last hypotheses."""
    counts = [first_count, *map(len, trail)]
    events = np.full(len(trail) + 1, NOTHING)
    for step in reversed(range(len(trail))):
        events[step], hypothesis = divmod(trail[step].item(hypothesis), counts[step])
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
