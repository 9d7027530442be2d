"""Finding a recording's targets, stretch by stretch, and fitting edited ones again."""

from __future__ import annotations

import numpy as np

from ...core.contour import runs
from ...core.errors import Pyf0Error
from ...core.options import Settings
from ...core.units import FRAME_STEP, ST_PER_NEPER, Array
from ...core.utterance import Utterance
from ...prepare.frames import Frames, usable_frames
from ...prepare.pauses import voiced_stretches
from .classic import classic_targets
from .refinement import refine
from .spline import spline

# Unvoiced frames beside the speech still have candidates, as far as half a window away.
_MARGIN = 0.3
_APART = 0.002  # s; edge targets of two stretches keep this far from the middle of the pause between them
_LONGEST_UTTERANCE = 12.0  # s; a longer recording is taken for several utterances
_UTTERANCE_PAUSE = 0.55  # s; parts them, and each gets as many targets as in a file of its own
_SETTLED_ST = 0.01  # a round of refining that changes the error by less is the last
_MOST_ROUNDS = 6
_UNEDITED = (1e-3, 0.01)  # s and Hz; tiers round a target by less than this


def _stretches(times: Array, hz: Array, least_pause: float) -> list[tuple[float, float]]:
    """Each stretch of speech with half of the pauses beside it."""
    spans = voiced_stretches(times[hz > 0], least_pause + FRAME_STEP / 2)
    middles = [(end + start) / 2 for (_, end), (start, _) in zip(spans, spans[1:], strict=False)]
    return list(zip([-np.inf, *middles], [*middles, np.inf], strict=True))


def _between(times: Array, earliest: float, latest: float) -> slice:
    return slice(*np.searchsorted(times, [earliest + 1e-4, latest + 1e-4]))


def _classic(times: Array, hz: Array, settings: Settings) -> Array:
    return classic_targets(hz, settings) * [FRAME_STEP, 1] + [times[0], 0]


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
    first = min(max(earliest, near.times[0] - _MARGIN), targets[0, 0])
    last = max(min(latest, near.times[-1] + _MARGIN), targets[-1, 0])
    return refine(targets, near, first, last, trade, surplus)


def _error(targets: Array, frames: Frames) -> float:
    curve = spline(targets[:, 0], targets[:, 1], frames.times)
    return float(ST_PER_NEPER * np.sqrt(np.mean((np.log(curve) - frames.log_hz) ** 2)))


def _settled(targets: Array, frames: Frames) -> Array:
    """The targets where they fit best as one spline, which also runs through the pauses."""
    error = _error(targets, frames)
    for _ in range(_MOST_ROUNDS):
        targets = _refined(targets, frames)
        before, error = error, _error(targets, frames)
        if abs(before - error) < _SETTLED_ST:
            break
    return targets


def _utterance_targets(
    times: Array, hz: Array, limits: tuple[float, float], frames: Frames, settings: Settings
) -> Array:
    refining = settings["method"] == "refined"
    stretches = _stretches(times, hz, settings["pause"] if settings["split"] else np.inf)
    # Splitting adds targets at the pauses, and trading pays for them with the least useful ones.
    budgeted = refining and settings["trade"] and len(stretches) > 1
    unsplit = _classic(times, hz, settings)[:, 0] if budgeted else np.empty(0)
    found: list[Array] = []
    count = 0
    for stretch in stretches:
        earliest, latest = np.clip(stretch, *limits).tolist()
        part = _between(times, earliest, latest)
        targets = _classic(times[part], hz[part], settings)
        targets[:, 0] = np.clip(targets[:, 0], earliest + _APART, latest - _APART)
        targets = targets[np.diff(targets[:, 0], append=np.inf) > 0]
        if refining and targets.size:
            surplus = int(count + len(targets) - np.searchsorted(unsplit, stretch[1])) * budgeted
            targets = _refined(
                targets, frames, earliest + _APART, latest - _APART, settings["trade"], surplus
            )
        found.append(targets)
        count += len(targets)
    return np.vstack(found)


def find_targets(utterance: Utterance, settings: Settings) -> tuple[Array, Array]:
    """Rows of seconds and Hz, and the times of the frames that were set aside."""
    frames = usable_frames(utterance, settings)
    track = utterance.contour.regular()
    refining = settings["method"] == "refined"
    hz = np.round(np.nan_to_num(track.hz), 6)
    if refining:
        hz[np.isin(track.times, frames.set_aside)] = 0
    # The original sees the whole file, so its unvoiced margins are put back.
    before = int(min(frames.origin - track.start, _MARGIN) / FRAME_STEP + 1e-4)
    after = max(int(min(track.end - track.times[-1], _MARGIN) / FRAME_STEP - 1e-4), 0)
    hz, times = np.pad(hz, (before, after)), FRAME_STEP * np.arange(-before, hz.size + after)
    found = []
    several = settings["split"] and frames.times[-1] > _LONGEST_UTTERANCE
    pause = max(_UTTERANCE_PAUSE, settings["pause"]) if several else np.inf
    for limits in _stretches(times, hz, pause):
        part = _between(times, *limits)
        found.append(_utterance_targets(times[part], hz[part], limits, frames, settings))
    targets = np.vstack(found)
    if not targets.size:
        raise Pyf0Error(
            f"No F0 between {track.start:.3f} and {track.end:.3f} s is above 50 Hz. Check the F0's unit."
        )
    if not refining:
        return targets + [frames.origin, 0], np.empty(0)
    return _settled(targets, frames) + [frames.origin, 0], frames.set_aside


def _edited(targets: Array, original: Array) -> Array:
    """Which targets are not among the `original` ones, or have lost a neighbour."""
    place = np.searchsorted(original[:, 0], targets[:, 0] - _UNEDITED[0]).clip(max=len(original) - 1)
    same = (np.abs(original[place] - targets) < _UNEDITED).all(axis=1)
    deleted = np.diff(place, prepend=-1, append=len(original)) > 1
    deleted &= np.append(True, same) & np.append(same, True)
    return ~same | deleted[:-1] | deleted[1:]


def _refit_classic(targets: Array, utterance: Utterance, frames: Frames, settings: Settings) -> Array:
    """The original's targets stay, and the user's are fitted between them."""
    # Tiers do not say whether the recording was split.
    originals = (find_targets(utterance, {**settings, "split": split})[0] for split in (True, False))
    edited = min((_edited(targets, original - [frames.origin, 0]) for original in originals), key=np.sum)
    targets = targets.copy()
    for first, last in runs(edited):
        pinned = first > 0, last < len(targets)
        part = slice(first - pinned[0], last + pinned[1])
        earliest = targets[first - 1, 0] if pinned[0] else min(frames.times[0] - _MARGIN, targets[0, 0])
        latest = targets[last, 0] if pinned[1] else max(frames.times[-1] + _MARGIN, targets[-1, 0])
        targets[part] = refine(targets[part], frames, earliest, latest, False, 0, pinned)
    return targets


def refit_targets(at: Array, hz: Array, utterance: Utterance, settings: Settings) -> tuple[Array, Array]:
    """As many targets again, and the times of the frames that were set aside."""
    frames = usable_frames(utterance, settings)
    targets = np.column_stack([frames.local(at), hz])
    if settings["method"] == "classic":
        return _refit_classic(targets, utterance, frames, settings) + [frames.origin, 0], np.empty(0)
    return _settled(targets, frames) + [frames.origin, 0], frames.set_aside
