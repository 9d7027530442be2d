"""Fitting edited targets again. Their number stays.

Refined targets all settle anew. Of classic ones, only those that the user touched are moved.
"""

from __future__ import annotations

import numpy as np

from ...core.contour import runs
from ...core.options import Settings
from ...core.units import Array
from ...core.unused import overridden
from ...core.utterance import Utterance
from ...tracking.frames import Frames, usable_frames
from .fitter import MARGIN, find_targets, settled
from .refinement import refine

# Tiers round a target by less than this, so a larger difference is the user's.
_SAME_SECONDS = 1e-3
_SAME_HZ = 0.01


def refit_targets(at: Array, hz: Array, utterance: Utterance, settings: Settings) -> tuple[Array, Array]:
    """Rows of seconds and Hz, and the times of the frames that were set aside."""
    frames = usable_frames(utterance, settings)
    targets = np.column_stack([frames.local(at), hz])
    if settings["method"] == "classic":
        return _refit_classic(targets, utterance, frames, settings) + [frames.origin, 0], np.empty(0)
    return settled(targets, frames) + [frames.origin, 0], frames.set_aside


def _edited(targets: Array, original: Array) -> Array:
    """Which targets are not among the `original` ones, or have lost a neighbour."""
    match = np.searchsorted(original[:, 0], targets[:, 0] - _SAME_SECONDS).clip(max=len(original) - 1)
    unchanged = (np.abs(original[match] - targets) < (_SAME_SECONDS, _SAME_HZ)).all(axis=1)
    # One entry for each gap: before the first target, between two, and after the last.
    skips_original = np.diff(match, prepend=-1, append=len(original)) > 1
    between_unchanged = np.append(True, unchanged) & np.append(unchanged, True)
    deleted = skips_original & between_unchanged
    return ~unchanged | deleted[:-1] | deleted[1:]


def _refit_classic(targets: Array, utterance: Utterance, frames: Frames, settings: Settings) -> Array:
    """The original's targets stay, and the user's are fitted between them."""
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
