"""The user's own targets, which take the place of those that were found."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.tiers import Point
from ..core.units import to_hertz
from .domains import Domain
from .melody import Melody
from .speech import ACCENT, LEXICAL, USER, Tone
from .target import DOUBTFUL, FOUND, MISSING, SIGNS, Target

PLACED = "placed"  # the shape of the user's target
SAME_TARGET = 0.06  # s; a deleted target stays deleted when a new track or alignment moves it this far
_MOVED = 0.3  # s; a point this near a deleted one is that one, moved


def _users(melody: Melody, point: Point) -> Target:
    frame = melody.frame(point.time)
    hz = float(to_hertz(melody.at(np.array(point.time)))) if melody.voiced[frame] else None
    is_doubtful = hz is None or melody.creaky[frame] or melody.drawn[frame] or point.label.endswith("?")
    return Target(point.label[0], point.time, hz, DOUBTFUL if is_doubtful else FOUND, PLACED, USER)


def with_placed(
    melody: Melody,
    tones: Sequence[Tone],
    domains: Sequence[Domain],
    found: Sequence[Target],
    placed: Sequence[Point],
) -> list[Target]:
    """Return the targets with the user's deletions and points. A point that fits no tone is kept without one."""
    targets = list(found)
    letters = np.array([target.letter for target in found], str)
    times = np.array([np.inf if target.time is None else target.time for target in found])
    is_deleted, is_taken = np.zeros(len(found), bool), np.zeros(len(found), bool)
    for time, label in placed:
        distances = np.where(letters == label.removeprefix("no ")[:1], np.abs(times - time), np.inf)
        if label.startswith("no ") and found and distances.min() <= SAME_TARGET:
            is_deleted |= distances == distances.min()
    for at in np.flatnonzero(is_deleted).tolist():
        targets[at] = found[at]._replace(time=None, hz=None, state=MISSING, shape="", source=USER)

    rooms = np.array([melody.times[list(domain.room)] for domain in domains]).reshape(-1, 2)
    tone_times = np.array([tone.time for tone in tones])
    owners = np.array([-1 if target.tone is None else target.tone for target in found], int)
    # A missing target is sought near its tone. Owner -1 is the last entry, which holds no point.
    anchors = np.where(np.isfinite(times), times, np.append(tone_times, np.inf)[owners])
    points = [_users(melody, point) for point in placed if point.label[:1] in SIGNS]
    claims = []
    for number, point in enumerate(points):
        time = point.time or 0.0
        in_room = np.append((rooms[:, 0] <= time) & (time <= rooms[:, 1]), False)[owners]
        distances = np.abs(anchors - time)
        was_moved = is_deleted & (in_room | (distances <= _MOVED))
        is_near = (in_room & (distances <= _MOVED)) | (distances <= SAME_TARGET)
        may_claim = was_moved | is_near | in_room & np.isinf(times)
        for at in np.flatnonzero((letters == point.letter) & may_claim).tolist():
            claims.append((not was_moved[at], distances[at], number, at))
    unclaimed = dict(enumerate(points))
    for _, _, number, at in sorted(claims):
        if number in unclaimed and not is_taken[at]:
            point = unclaimed.pop(number)
            # An accent and a boundary tone may share one point of the tier.
            twins = (times == times[at]) & np.isfinite(times) & (letters == point.letter)
            for slot in {at, *np.flatnonzero(twins).tolist()}:
                is_taken[slot] = True
                targets[slot] = point._replace(tone=found[slot].tone, is_edge=found[slot].is_edge)

    # A point may also give an accent a letter that it lacked, such as the L of an H*.
    had = {(target.tone, target.letter) for target in found}
    for point in unclaimed.values():
        time = point.time or 0.0
        lacking = [
            (abs(tones[at].time - time), at)
            for at in np.flatnonzero((rooms[:, 0] <= time) & (time <= rooms[:, 1])).tolist()
            if tones[at].kind in (ACCENT, LEXICAL) and (at, point.letter) not in had
        ]
        owner = min(lacking)[1] if lacking else None
        had.add((owner, point.letter))
        targets.append(point._replace(tone=owner))
    return targets
