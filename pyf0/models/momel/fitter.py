"""Finding a recording's targets.

1. Part a long recording into utterances, and each utterance into stretches between pauses.
2. Run the original algorithm on each stretch (`classic`).
3. Unless the method is classic, refine each stretch's targets (`spline`),
4. and then let all of them settle as one spline.

Targets are rows of seconds and Hz.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...core.contour import Contour, runs
from ...core.errors import Pyf0Error
from ...core.options import Settings
from ...core.units import FRAME_STEP, ST_PER_NEPER, Array
from ...core.unused import overridden
from ...core.utterance import Utterance
from ...runtime.progress import steps
from ...segments.pauses import voiced_stretches
from ...tracking.frames import Frames, usable_frames
from .classic import VOICED_ABOVE, classic_targets
from .spline import refine, spline

MARGIN = 0.3  # s; unvoiced frames this far beside the speech still have candidates, so a target may lie there
_APART = 0.002  # s; edge targets of two stretches keep this far from the middle of the pause between them
_LONGEST_UTTERANCE = 12.0  # s; a longer recording is taken for several utterances
_UTTERANCE_PAUSE = 0.55  # s; parts them, and each gets as many targets as in a file of its own
_SETTLED_ST = 0.01  # a round of refining that changes the error by less is the last
_MOST_ROUNDS = 6  # bounds the time when the error keeps creeping
_HZ_DECIMALS = 6  # the digits beyond differ between ways of storing the same track
_SLACK = 1e-4  # of a second or a frame; keeps rounding from moving a frame across a limit


def find_targets(utterance: Utterance, settings: Settings) -> tuple[Array, Array]:
    """Return the targets, and the times of the frames that were set aside."""
    refining = settings["method"] == "refined"
    # The classic method sets no frames aside, whatever the option says.
    frames = usable_frames(utterance, settings if refining else overridden(settings, octave_repair=True))
    track = utterance.contour.regular()
    set_aside = frames.set_aside if refining else np.empty(0)
    times, hz = _classic_input(track, frames.origin, set_aside)
    if refining:
        times, hz = _with_stand_ins(times, hz, frames)

    is_several = settings["split"] and frames.times[-1] > _LONGEST_UTTERANCE
    pause = max(_UTTERANCE_PAUSE, settings["pause"]) if is_several else np.inf
    found = []
    for limits in steps(list(_stretches(times, hz, pause)), "Fitting"):
        part = _between(times, *limits)
        found.append(_utterance_targets(times[part], hz[part], limits, frames.between(*limits), settings))
    targets = np.vstack(found)
    if not targets.size:
        raise Pyf0Error(
            f"No F0 between {track.start:.3f} and {track.end:.3f} s is above {VOICED_ABOVE:g} Hz. "
            "Check the F0's unit."
        )
    if refining:
        targets = settled(targets, frames)
    return targets + [frames.origin, 0], set_aside


def _classic_input(track: Contour, origin: float, set_aside: Array) -> tuple[Array, Array]:
    """Return seconds from `origin`, and Hz with 0 for unvoiced."""
    hz = np.round(np.nan_to_num(track.hz), _HZ_DECIMALS)
    hz[np.isin(track.times, set_aside)] = 0
    # The original sees the whole file, so its unvoiced margins are put back.
    seconds_before = min(origin - track.start, MARGIN)
    seconds_after = min(track.end - track.times[-1], MARGIN)
    frames_before = int(seconds_before / FRAME_STEP + _SLACK)
    frames_after = max(int(seconds_after / FRAME_STEP - _SLACK), 0)
    times = FRAME_STEP * np.arange(-frames_before, hz.size + frames_after)
    return times, np.pad(hz, (frames_before, frames_after))


def _with_stand_ins(times: Array, hz: Array, frames: Frames) -> tuple[Array, Array]:
    """Fill the unvoiced frames for which the fitters have a stand-in, as they have in creak."""
    places = np.rint((frames.times - times[0]) / FRAME_STEP).astype(int)
    hz = np.pad(hz, (0, max(places[-1] + 1 - hz.size, 0)))
    hz[places] = np.where(hz[places] > 0, hz[places], np.round(np.exp(frames.log_hz), _HZ_DECIMALS))
    return FRAME_STEP * (round(times[0] / FRAME_STEP) + np.arange(hz.size)), hz


def _stretches(times: Array, hz: Array, least_pause: float) -> list[tuple[float, float]]:
    """Return each stretch of speech with half of the pauses beside it."""
    spans = voiced_stretches(times[hz > 0], least_pause + FRAME_STEP / 2)
    return list(pairwise([-np.inf, *pause_middles(spans), np.inf]))


def pause_middles(spans: list[tuple[float, float]]) -> list[float]:
    """Return the times halfway from the end of each span to the start of the next."""
    return [(end + start) / 2 for (_, end), (start, _) in pairwise(spans)]


def _between(times: Array, earliest: float, latest: float) -> slice:
    return slice(*np.searchsorted(times, [earliest + _SLACK, latest + _SLACK]))


def _classic(times: Array, hz: Array, parts: list[slice], settings: Settings) -> list[Array]:
    """Return the original's targets for each part, with their times in seconds."""
    found = classic_targets(hz, parts, settings)
    for part, targets in zip(parts, found, strict=True):
        targets[:, 0] = targets[:, 0] * FRAME_STEP + times[part][0]
    return found


def _utterance_targets(
    times: Array, hz: Array, limits: tuple[float, float], frames: Frames, settings: Settings
) -> Array:
    refining = settings["method"] == "refined"
    stretches = _stretches(times, hz, settings["pause"] if settings["split"] else np.inf)
    # Splitting adds targets at the pauses, and trading pays for them with the least useful ones.
    has_budget = refining and settings["trade"] and len(stretches) > 1
    spans = np.clip(stretches, *limits).tolist()
    parts = [_between(times, start, end) for start, end in spans]
    originals = _classic(times, hz, parts + [slice(None)] * has_budget, settings)
    unsplit_times = originals.pop()[:, 0] if has_budget else np.empty(0)
    found: list[Array] = []
    count = 0
    for stretch, (start, end), original in zip(stretches, spans, originals, strict=True):
        earliest, latest = start + _APART, end - _APART
        targets = _kept_within(original, earliest, latest)
        if refining and targets.size:
            budget = int(np.searchsorted(unsplit_times, stretch[1]))
            surplus = count + len(targets) - budget if has_budget else 0
            targets = _refined(targets, frames, earliest, latest, settings["trade"], surplus)
        found.append(targets)
        count += len(targets)
    return np.vstack(found)


def _kept_within(targets: Array, earliest: float, latest: float) -> Array:
    """Move targets outside onto the limit. Of several that then coincide, the last stays."""
    targets[:, 0] = np.clip(targets[:, 0], earliest, latest)
    return targets[np.diff(targets[:, 0], append=np.inf) > 0]


def _refined(
    targets: Array,
    frames: Frames,
    earliest: float = -np.inf,
    latest: float = np.inf,
    trade: bool = False,
    surplus: int = 0,
) -> Array:
    near = frames.between(earliest, latest)
    if not near.times.size:
        return targets[:0]
    # Targets stay near the speech, except for those that lie further out already.
    start = max(earliest, near.times[0] - MARGIN)
    end = min(latest, near.times[-1] + MARGIN)
    return refine(
        targets, near, min(start, targets[0, 0]), max(end, targets[-1, 0]), trade=trade, surplus=surplus
    )


def _rmse_st(targets: Array, frames: Frames) -> float:
    curve = spline(targets[:, 0], targets[:, 1], frames.times)
    errors = np.log(curve) - frames.log_hz
    return float(ST_PER_NEPER * np.sqrt(np.mean(errors**2)))


def settled(targets: Array, frames: Frames) -> Array:
    """Return the targets where they fit best as one spline, which also runs through the pauses."""
    error = _rmse_st(targets, frames)
    for _ in range(_MOST_ROUNDS):
        targets = _refined(targets, frames)
        previous_error, error = error, _rmse_st(targets, frames)
        if abs(previous_error - error) < _SETTLED_ST:
            break
    return targets


# ------------------------------------------------------------------------------------------------------------
# Fitting edited targets again. Their number stays.
# Refined targets all settle anew. Of classic ones, only those that the user touched are moved.

# Tiers round a target by less than this, so a larger difference is the user's.
_SAME_SECONDS = 1e-3
_SAME_HZ = 0.01


def refit_targets(at: Array, hz: Array, utterance: Utterance, settings: Settings) -> tuple[Array, Array]:
    """Return rows of seconds and Hz, and the times of the frames that were set aside."""
    frames = usable_frames(utterance, settings)
    targets = np.column_stack([frames.local(at), hz])
    if settings["method"] == "classic":
        return _refit_classic(targets, utterance, frames, settings) + [frames.origin, 0], np.empty(0)
    return settled(targets, frames) + [frames.origin, 0], frames.set_aside


def _edited(targets: Array, original: Array) -> Array:
    """Return which targets are not among the `original` ones, or have lost a neighbour."""
    match = np.searchsorted(original[:, 0], targets[:, 0] - _SAME_SECONDS).clip(max=len(original) - 1)
    unchanged = (np.abs(original[match] - targets) < (_SAME_SECONDS, _SAME_HZ)).all(axis=1)
    # One entry for each gap: before the first target, between two, and after the last.
    skips_original = np.diff(match, prepend=-1, append=len(original)) > 1
    between_unchanged = np.append(True, unchanged) & np.append(unchanged, True)
    deleted = skips_original & between_unchanged
    return ~unchanged | deleted[:-1] | deleted[1:]


def _refit_classic(targets: Array, utterance: Utterance, frames: Frames, settings: Settings) -> Array:
    """Keep the original algorithm's targets, and fit the user's between them."""
    # Tiers do not say whether the recording was split, so the reading with fewer edits is taken.
    readings = []
    for split in (True, False):
        original, _ = find_targets(utterance, overridden(settings, split=split))
        readings.append(_edited(targets, original - [frames.origin, 0]))
    edited = min(readings, key=np.sum)

    targets = targets.copy()
    for first, last in runs(edited):
        has_before, has_after = first > 0, last < len(targets)
        part = slice(max(first - 1, 0), last + 1)
        earliest = targets[first - 1, 0] if has_before else min(frames.times[0] - MARGIN, targets[0, 0])
        latest = targets[last, 0] if has_after else max(frames.times[-1] + MARGIN, targets[-1, 0])
        targets[part] = refine(targets[part], frames, earliest, latest, pinned=(has_before, has_after))
    return targets
