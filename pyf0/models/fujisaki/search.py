"""The default fitter, which is pyf0's own. One set of `criteria` judges every step.

1. Set the criteria from the recording: how noisy its F0 is, and where Fb is expected.
2. Search all sequences of commands on a grid of times, and again on three shifted grids.
   What a command costs depends on its place and on its neighbours (`priors`).
3. Where the results differ, keep the best.
4. Add, drop, split and merge commands while that pays (`moves`), with times and sizes set free (`polish`).
5. Drop the commands that no measured frame bears on.
6. Hold back those that take the contour out of the speaker's range where nothing was measured (`refit`).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...core.options import Settings
from ...core.units import Array
from ...runtime.progress import steps
from ...tracking.frames import Frames
from .beam import EVENT_COUNT, NOTHING, OFFSET, ONSET, PHRASE_COMMAND, STEP, Beam, Course
from .criteria import Criteria, accent_criteria, no_commands, only_measured
from .equations import Commands
from .guide import EARLIEST_PHRASE
from .moves import improve
from .polish import by_windows, polish, sized
from .priors import Phrasing, Prices, Span
from .refit import kept_in_range

_SIZE_COST = 2.0  # what the search's integration over a command's size costs; a polished fit pays it apart
# In s. These put accent commands a quarter of a step apart. Phrase commands are tried only at every second
# step, so the shifts over one step reach the times in between.
_PHASES = (0.0, 1.5 * STEP, 0.75 * STEP, 1.25 * STEP)


def extract(frames: Frames, guide: Phrasing, settings: Settings) -> Commands:
    criteria = accent_criteria(frames, settings)
    empty = no_commands(criteria.log_fb, settings)
    # Rounding times to the search's grid can tip a close decision, so other grids give other opinions.
    found, *alternatives = search(empty, frames, guide, criteria, _PHASES)
    improve_window = partial(_improve_window, alternatives, guide, settings["penalty"])
    improved = by_windows(found, frames, criteria, improve_window)
    return kept_in_range(only_measured(improved, frames), frames, criteria)


def _improve_window(
    alternatives: list[Commands],
    guide: Phrasing,
    penalty: float,
    commands: Commands,
    near: Frames,
    local: Criteria,
) -> Commands:
    standing_cost = Prices(guide, penalty)

    def price(commands: Commands) -> float:
        return standing_cost(commands) + _SIZE_COST * len(commands)

    for alternative in alternatives:
        commands = _best_of_both(commands, alternative, near, local, price)
    return improve(commands, near, local, guide, price)


# ------------------------------------------------------------------------------------------------------------
# A beam search over all sequences of commands, left to right.
# 1. Gather the frames to steps of 30 ms.
# 2. At each step, let every hypothesis go on as it is, end or start an accent command, or give a phrase
#    command. Of hypotheses that agree on the commands still sounding, only the best lives on (`beam`).
# 3. Trace the best hypothesis back, and read its events as commands.
# Once their times are chosen, the contour is linear in Fb and the commands' sizes. So each hypothesis
# carries a Kalman filter over those, and its cost is the negative log probability of the frames so far with
# the sizes integrated out. That weighs a phrase command against a long accent command and a higher Fb on all
# the evidence, which a greedy search cannot, and its time grows only in step with the recording.

_WHOLE_STEP_SLACK = 1e-6  # steps; keeps a whole number of them from being rounded up
_LEAST_WEIGHT = 1e-15  # that of a step without frames, since we divide by it


def search(
    start: Commands, frames: Frames, guide: Phrasing, criteria: Criteria, phases: Sequence[float]
) -> list[Commands]:
    """Return the most probable commands, with rough sizes, on a grid of times shifted by each of the `phases` (s)."""
    grids = [_step_times(frames, guide, phase) for phase in phases]
    course = _course(grids, frames, guide, criteria)
    pieces = _pieces_of(grids[0].size)
    # Each piece has its share of the prior on Fb, so that their mean is what the whole would give.
    of_piece = replace(criteria, fb_sd=criteria.fb_sd * math.sqrt(len(pieces)))
    by_piece = [_search_piece(start, of_piece, course.part(piece)) for piece in steps(pieces, "Searching")]

    found = []
    for times, paths in zip(grids, zip(*by_piece, strict=True), strict=True):
        events = _spliced(pieces, [own for own, _ in paths])
        log_fb = float(np.mean([own for _, own in paths]))
        phrases = _phrases(events, times, guide)
        accents = _accents(events, times, guide, criteria.usual_accent)
        found.append(replace(start, log_fb=log_fb, phrases=phrases, accents=accents))
    return found


def _search_piece(start: Commands, criteria: Criteria, course: Course) -> list[tuple[Array, float]]:
    """Return, for each grid, the event at each step, and log Fb."""
    step_count, grid_count = course.usual_ap.shape
    beam = Beam(start, criteria, course)
    trail = [beam.take_step(step).astype(np.int16) for step in range(step_count - 1)]
    winners = [beam.best(grid) for grid in range(grid_count)]
    return [(_trace_back(trail, grid_count, best), float(beam.filters.log_fb[best])) for best in winners]


def _step_times(frames: Frames, guide: Phrasing, phase: float) -> Array:
    """Return the steps' times, from the earliest time for a phrase command to just after the last frame."""
    first_frame, last_frame = frames.times[0], frames.times[-1]
    speech_start = min(first_frame, guide.starts[0])
    lead_in = first_frame - speech_start + EARLIEST_PHRASE
    first_step = -math.ceil(lead_in / STEP - _WHOLE_STEP_SLACK)
    last_step = round((last_frame - first_frame) / STEP) + 1
    return first_frame + phase + STEP * np.arange(first_step, last_step + 1)


def _gathered(frames: Frames, times: Array, noise: float) -> tuple[Array, Array]:
    """Return the weighted mean in log Hz of the frames nearest to each step, and its variance."""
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
    """Return the event at each step that led to one of the last hypotheses."""
    counts = [first_count, *map(len, trail)]
    events = np.full(len(trail) + 1, NOTHING)
    for step in reversed(range(len(trail))):
        events[step], hypothesis = divmod(trail[step].item(hypothesis), counts[step])
    return events


def _phrases(events: Array, times: Array, guide: Phrasing) -> Array:
    t0 = times[events == PHRASE_COMMAND]
    return guide.phrases(t0, guide.usual_ap(t0))


def _accents(events: Array, times: Array, guide: Phrasing, usual_aa: float) -> Array:
    """Return the accent commands. Each runs to the next offset or onset, or else past the last step."""
    onsets = np.flatnonzero(events == ONSET)
    stops = np.flatnonzero((events == ONSET) | (events == OFFSET))
    stop_times = np.append(times[stops], times[-1] + STEP)
    t2 = stop_times[np.searchsorted(stops, onsets, side="right")]
    return guide.accents(times[onsets], t2, np.full(onsets.size, usual_aa))


# ------------------------------------------------------------------------------------------------------------
# A long recording is searched in overlapping pieces, each by itself.
# The best sequence soon forgets where its search began, so two pieces mostly find the same events where they
# overlap. They are spliced as far from any disagreement as can be.

_PIECE = round(80 / STEP)  # steps; long against the overlap, which is searched twice
_HALF_OVERLAP = round(2.5 / STEP)  # steps; time for a phrase response from before the piece to die away


def _pieces_of(n_steps: int) -> list[slice]:
    """Cut the steps into overlapping pieces. Each starts at an even step, as phrase commands do."""
    cuts = np.linspace(0, n_steps, max(round(n_steps / _PIECE), 1) + 1).astype(int).tolist()
    return [
        slice(max(start - _HALF_OVERLAP, 0) // 2 * 2, min(end + _HALF_OVERLAP, n_steps))
        for start, end in pairwise(cuts)
    ]


def _spliced(pieces: Sequence[slice], events: Sequence[Array]) -> Array:
    """Return the event at each step of the whole recording, from those of each piece."""
    whole = np.zeros(pieces[-1].stop, int)
    whole[pieces[0]] = events[0]
    for (before, after), (earlier, later) in zip(pairwise(pieces), pairwise(events), strict=True):
        overlap = before.stop - after.start
        differs = earlier[-overlap:] != later[:overlap]
        differs |= _is_accented(earlier)[-overlap:] != _is_accented(later)[:overlap]
        splice = _furthest_from(differs)
        whole[after.start + splice : after.stop] = later[splice:]
    return whole


def _is_accented(events: Array) -> Array:
    """Return whether an accent command is on after each step."""
    is_edge = (events == ONSET) | (events == OFFSET)
    last_edge = np.maximum.accumulate(np.where(is_edge, np.arange(events.size), 0))
    return events[last_edge] == ONSET


def _furthest_from(marked: Array) -> int:
    """Return the middle of the longest run that is not marked."""
    marks = np.concatenate([[-1], np.flatnonzero(marked), [marked.size]])
    widest = np.argmax(np.diff(marks))
    return int(marks[widest] + marks[widest + 1] + 1) // 2


# ------------------------------------------------------------------------------------------------------------
# The best of two analyses: find the stretches where they differ, and in each keep the one that costs less.

_SAME_PHRASE = 0.1  # s; two searches' grids alone can put one phrase command this far apart
_SAME_ACCENT_EDGE = 0.07  # s; likewise for an accent command's onset or offset
_PHRASE_SPAN = 0.3  # s; a disputed phrase command takes in its response's rise, which an accent can mimic
_SAME_DISPUTE = 0.15  # s; closer disputes bear on each other, and are settled as one
_PHRASE_REACH = 1.0  # s; a command further before the frames is not theirs to judge
_TIME_SLACK = 1e-6  # s; a command that starts a span lies in it, however the last digit falls
_ROUGH_TOLERANCE = 0.02  # cost for each command; enough to choose between two analyses


def _best_of_both(
    commands: Commands,
    alternative: Commands,
    frames: Frames,
    criteria: Criteria,
    price: Callable[[Commands], float],
) -> Commands:
    """Take over an alternative analysis in each disputed stretch where it does better. The result has its sizes."""

    alternative = _starting_between(alternative, frames.times[0] - _PHRASE_REACH, frames.times[-1])
    earliest, latest = criteria.window
    disputes = _joined(_unmatched(commands, alternative) + _unmatched(alternative, commands))
    disputes = [(start, end) for start, end in disputes if earliest <= start and end <= latest]
    if not disputes:
        return sized(commands, frames, criteria)
    fit = polish(sized(commands, frames, criteria), frames, criteria, _ROUGH_TOLERANCE)
    least_cost = fit.solution.cost + price(commands)
    for span in disputes:
        # The disputes are between the times as given. But outside the span, polishing goes on where it stopped.
        as_given, start = (
            _with_span_of(ours, commands, alternative, span) for ours in (commands, fit.commands)
        )
        asked = price(as_given)
        trial = polish(start, frames, criteria, _ROUGH_TOLERANCE, to_beat=least_cost - asked)
        if trial.solution.cost + asked < least_cost:
            commands, fit, least_cost = as_given, trial, trial.solution.cost + asked
    return fit.commands


def _starting_between(commands: Commands, start: float, end: float) -> Commands:
    t0, t1 = commands.phrases["t0"], commands.accents["t1"]
    phrases = commands.phrases[(t0 > start) & (t0 < end)]
    accents = commands.accents[(t1 > start) & (t1 < end)]
    return commands.having(phrases, accents)


def _unmatched(commands: Commands, other: Commands) -> list[Span]:
    """Return the spans of the commands that the other analysis lacks."""
    t0 = commands.phrases["t0"]
    same_phrase = np.abs(t0[:, None] - other.phrases["t0"]) < _SAME_PHRASE
    lone_phrases = t0[~same_phrase.any(axis=1)]

    t1, t2 = commands.accents["t1"], commands.accents["t2"]
    same_onset = np.abs(t1[:, None] - other.accents["t1"]) < _SAME_ACCENT_EDGE
    same_offset = np.abs(t2[:, None] - other.accents["t2"]) < _SAME_ACCENT_EDGE
    is_lone = ~(same_onset & same_offset).any(axis=1)

    phrase_spans = zip(lone_phrases, lone_phrases + _PHRASE_SPAN, strict=True)
    accent_spans = zip(t1[is_lone], t2[is_lone], strict=True)
    return [*phrase_spans, *accent_spans]


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start < joined[-1][1] + _SAME_DISPUTE:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return joined


def _with_span_of(ours: Commands, unpolished: Commands, theirs: Commands, span: Span) -> Commands:
    """Return their commands that start in the span, and ours that, `unpolished`, start outside it."""
    start, end = span

    def rows(ours: Array, unpolished: Array, theirs: Array, time: str) -> Array:
        first, last = unpolished[time].searchsorted((start - _TIME_SLACK, end - _TIME_SLACK))
        inside = slice(*theirs[time].searchsorted((start - _TIME_SLACK, end - _TIME_SLACK)))
        return np.concatenate([ours[:first], theirs[inside], ours[last:]])

    return replace(
        ours,
        phrases=rows(ours.phrases, unpolished.phrases, theirs.phrases, "t0"),
        accents=rows(ours.accents, unpolished.accents, theirs.accents, "t1"),
    )
