"""Where the targets lie: at the user's points, else at syllable boundaries, else where the contour turns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.errors import Pyf0Error
from ...core.options import Settings
from ...core.smoothing import gaussian_smoothed, turning_points
from ...core.spelling import spelt
from ...core.tiers import Annotation, Point, PointTier, Tier
from ...core.tone_tiers import FOUND_TARGETS, TARGETS, added_tier
from ...core.units import FRAME_STEP
from ...core.used_drafts import AUTOMATIC_TARGETS
from ...core.utterance import Utterance
from ...segments.pauses import voiced_stretches
from ...segments.syllables import find_syllables, labelled_syllables
from ...tracking.frames import Frames

_TARGET_TIERS = (TARGETS, "tone", "target", "tonal targets", "tones")
_PAUSE = 0.25  # s without voicing; longer than a consonant, so the speech on either side ends in a target
_SMOOTHING = 2.5  # frames; evens out microprosody and keeps an accent's peak
_EDGE_FRAMES = 4  # a turn this near the edge of speech is left to the target there
_TIE_DECIMALS = 6  # of a semitone; rounding error must not choose between equal peaks


class Placement(NamedTuple):
    points: list[Point]
    kind: str
    note: str
    made: tuple[Tier, ...] = ()  # tiers that were made to find the points


def place_targets(utterance: Utterance, frames: Frames, settings: Settings) -> Placement:
    """Return the kind of targets that was asked for, or the first kind that the input has."""
    kind = settings["targets"]
    tier = _point_tier(utterance, settings)
    if tier is not None:
        if len(tier.points) < 2:
            raise Pyf0Error(
                f'Tier "{tier.name}" has fewer than two points. Add targets, or name another {spelt("tier")}.'
            )
        note = f'Targets were taken from tier "{tier.name}".'
        if tier == _found_targets(utterance.annotation):
            note += f" {AUTOMATIC_TARGETS}"
        return Placement(list(tier.points), "points", note)
    if kind == "points":
        utterance.require_readable_labels()
        raise Pyf0Error(
            f"There is no point tier of targets. Name one with {spelt('tier')}, or leave {spelt('targets')} out."
        )

    syllables = None
    if kind == "syllables":
        syllables = find_syllables(utterance, settings)
    elif kind is None:
        syllables = labelled_syllables(utterance.annotation, settings, utterance.contour)
    if syllables:
        boundaries = {time for syllable in syllables.intervals for time in (syllable.start, syllable.end)}
        note = f"{syllables.note} Targets lie at their boundaries."
        return Placement([Point(time) for time in sorted(boundaries)], "syllables", note, syllables.made)

    turns = _turns(frames, settings["least_change"], peaks_only=settings["interpolation"] == "sagging")
    return Placement(turns, "turning-points", "Targets lie at the turning points of the contour.")


def _found_targets(annotation: Annotation | None) -> Tier | None:
    """Return the tier of targets that `annotate` wrote, as the user has left it."""
    return added_tier(annotation, TARGETS) if annotation and annotation.has(FOUND_TARGETS) else None


def _point_tier(utterance: Utterance, settings: Settings) -> PointTier | None:
    """Return the tier of targets, if there is one and no other kind of targets was asked for."""
    kind = settings["targets"]
    if kind not in (None, "points"):
        return None
    is_named = settings["tier"] is not None
    tier: Tier | None = None
    if is_named:
        tier = utterance.tiers_for(spelt("tier")).find(settings["tier"])
    elif utterance.annotation:
        tier = _found_targets(utterance.annotation) or utterance.annotation.usual(_TARGET_TIERS, PointTier)
    if not isinstance(tier, PointTier):
        return None
    # A nearly empty tier that nobody asked for is passed over.
    was_asked_for = is_named or kind == "points"
    return tier if was_asked_for or len(tier.points) > 1 else None


def _turns(frames: Frames, least_change: float, peaks_only: bool) -> list[Point]:
    """Return the edges of each stretch of speech, and the peaks (H) and valleys (L) between them."""
    points = []
    for start, end in voiced_stretches(frames.times, _PAUSE):
        times = np.arange(start, end + FRAME_STEP / 2, FRAME_STEP)
        smooth = gaussian_smoothed(np.interp(times, frames.times, frames.semitones), _SMOOTHING)
        points.append(Point(start))
        for frame, is_peak in turning_points(np.round(smooth, _TIE_DECIMALS), least_change):
            is_inside = _EDGE_FRAMES <= frame < times.size - _EDGE_FRAMES
            if is_inside and (is_peak or not peaks_only):
                points.append(Point(float(times[frame]), "H" if is_peak else "L"))
        if end > start:
            points.append(Point(end))
    return [point._replace(time=point.time + frames.origin) for point in points]
