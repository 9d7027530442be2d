"""Where a melody turns: peaks, valleys, elbows and plateaus. All positions are frames, and spans include both ends.

A `sign` is 1 for a high point and -1 for a low one, so that `sign * st` always has a peak there.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.units import Floats
from .melody import Melody

PEAK, VALLEY, ELBOW, PLATEAU, EDGE, SLOPE = "peak", "valley", "elbow", "plateau", "edge", "slope"
MOVEMENT = 1.0  # st; less is not heard as a rise or fall of its own
_REVERSAL = 1.5  # st back from an extreme, after which the melody belongs to another movement
_FLAT_FRAMES = 10  # a top that stays within the noise this long is flat
_TURN_FRAMES = 12  # within this, the melody leaves a peak on both sides
_ARM_FRAMES = 3  # the shortest arm of an elbow
_LEDGE_FRAMES = 7  # about a consonant
_SHORTEST_FLAT = 16  # frames; less is only the rounding of a turn
_SHOULDER = 0.3  # st off the straight line through a syllable
_LEAN = 0.015  # st a frame; of two nearly equal lows, the one nearer to the movement is the target
_LONGEST_ARM = 25  # frames
_BEND = 0.25  # the flat arm of an elbow has at most this share of the other's slope


class Span(NamedTuple):
    first: int
    last: int


class Turn(NamedTuple):
    frame: int
    shape: str


def extremes(melody: Melody, signs: Sequence[int], spans: Sequence[Span]) -> list[int] | None:
    """Return a measured frame in each span, in order, with the largest movements between them."""
    first, last = min(span.first for span in spans), max(span.last for span in spans)
    st, measured = melody.st[first : last + 1], melody.measured[first : last + 1]
    totals: list[Floats] = []
    lean = _LEAN * np.arange(st.size) * (len(signs) > 1)
    for sign, span in zip(signs, spans, strict=True):
        total = np.where(measured, sign * st + (sign < 0) * (-lean if totals else lean), -np.inf)
        total[: span.first - first] = total[max(span.last - first + 1, 0) :] = -np.inf
        if totals:
            total[1:] += np.maximum.accumulate(totals[-1])[:-1]
            total[:1] = -np.inf
        totals.append(total)
    if not st.size or totals[-1].max() == -np.inf:
        return None
    frames = [st.size]
    for total in reversed(totals):
        frames.append(int(total[: frames[-1]].argmax()))
    return [first + frame for frame in reversed(frames[1:])]


def _away(melody: Melody, start: int, stop: int) -> Floats:
    """Return the melody from one frame to another, which may be earlier."""
    return melody.st[start : stop + 1] if stop >= start else melody.st[stop : start + 1][::-1]


def reach(melody: Melody, start: int, stop: int, sign: int, reversal: float = _REVERSAL) -> int:
    """Return how far towards `stop` the melody goes before it has clearly turned back from an extreme."""
    values = sign * _away(melody, start, stop)
    best = np.maximum.accumulate(values)
    has_turned = (best - values > reversal) & (best - np.minimum.accumulate(values) > reversal)
    steps = int(has_turned.argmax()) if has_turned.any() else values.size - 1
    return start + steps if stop >= start else start - steps


def top(melody: Melody, frame: int, sign: int, within: float, span: Span) -> Span:
    """Return the unbroken stretch around a frame that is at most `within` semitones less extreme."""
    steps = []
    for stop in (min(span.first, frame), max(span.last, frame)):
        is_outside = np.abs(_away(melody, frame, stop) - melody.st[frame]) > within
        steps.append(int(is_outside.argmax()) - 1 if is_outside.any() else is_outside.size - 1)
    return Span(frame - steps[0], frame + steps[1])


def elbow(melody: Melody, flat_end: int, steep_end: int, sign: int) -> int | None:
    """Return the joint of the two lines that fit best, if they are a flat and a steep arm with a bend of this sign."""
    values = sign * _away(melody, flat_end, steep_end)
    if values.size <= 2 * _ARM_FRAMES:
        return None
    steps = np.arange(values.size) - (values.size - 1) / 2
    joints = np.arange(_ARM_FRAMES, values.size - _ARM_FRAMES)
    # With the common line taken out of everything, each joint is a regression on one hinge.
    hinges = np.maximum(steps - steps[joints, None], 0)
    hinge_slopes, slope = hinges @ steps / (steps @ steps), values @ steps / (steps @ steps)
    hinges -= hinges.mean(axis=1, keepdims=True) + hinge_slopes[:, None] * steps
    shared = hinges @ values
    bends = shared / (hinges**2).sum(axis=1)
    best = int((bends * shared).argmax())
    flat = slope - bends[best] * hinge_slopes[best]
    steep, joint = flat + bends[best], int(joints[best])
    if joint < _SHORTEST_FLAT or abs(flat) > -_BEND * steep or -steep * (values.size - joint) < MOVEMENT:
        return None
    return flat_end + joint if steep_end > flat_end else flat_end - joint


def shoulder(melody: Melody, span: Span, sign: int) -> int | None:
    """Return where a slope through this span bulges most, as under a downstepped accent, if it does."""
    frames = span.first + np.flatnonzero(melody.measured[span.first : span.last + 1])
    if frames.size < 2 * _ARM_FRAMES:
        return None
    st = melody.st[frames]
    # The level part may follow a fall from an earlier tone, so the line starts at each frame in turn.
    slopes = (st[-1] - st[:-1]) / (frames[-1] - frames[:-1])
    later = frames - frames[:-1, None]
    bulge = np.where(later > 0, sign * (st - st[:-1, None] - slopes[:, None] * later), 0).max(axis=0)
    return int(frames[bulge.argmax()]) if bulge.max() > _SHOULDER else None


def _is_turn(melody: Melody, frame: int, sign: int, towards: int) -> bool:
    """Return whether the melody falls away from a high point, or rises from a low one, on this side."""
    stop = frame + max(-_TURN_FRAMES, min(towards - frame, _TURN_FRAMES))
    change = sign * (_away(melody, frame, stop) - melody.st[frame])
    leaves = np.flatnonzero(np.abs(change) > melody.noise)
    return bool(leaves.size) and bool(change[leaves[0]] < 0)


def _steep_end(melody: Melody, frame: int, other: int) -> int:
    """Return where the movement from `frame` to `other` is two thirds done, before it rounds off."""
    change = np.abs(_away(melody, frame, other) - melody.st[frame])
    steps = int(np.argmax(change >= 2 / 3 * change[-1]))
    return frame + steps if other > frame else frame - steps


def turn_at(melody: Melody, frame: int, sign: int, other: int, span: Span, voice: Span) -> Turn:
    """Return the turn that an extreme stands for. `other` is the far end of its movement; it stays in `span`."""
    outwards = 1 if other < frame else -1
    far = voice.last if outwards > 0 else voice.first
    flat = top(melody, frame, sign, melody.noise, voice)
    is_flat = flat.last - flat.first >= _FLAT_FRAMES
    is_turn = _is_turn(melody, frame, sign, far)
    if is_turn and not is_flat:
        return Turn(frame, PEAK if sign > 0 else VALLEY)
    steep_end = _steep_end(melody, frame, other)
    flat_end = (flat.last if outwards > 0 else flat.first) if is_flat else frame
    flat_end = steep_end + outwards * min(abs(flat_end - steep_end), 2 * _LONGEST_ARM)
    joint = elbow(melody, flat_end, steep_end, sign)
    is_near = joint is not None and abs(melody.st[joint] - melody.st[frame]) < _REVERSAL
    if joint is not None and is_near and span.first <= joint <= span.last:
        return Turn(_nearest_measured(melody, joint, span), PLATEAU if is_flat and sign > 0 else ELBOW)
    if is_flat:
        return Turn(frame, PLATEAU)
    if abs(frame - far) <= _ARM_FRAMES:
        return Turn(frame, EDGE)
    onward = sign * (melody.st[frame + outwards * _ARM_FRAMES] - melody.st[frame]) / _ARM_FRAMES
    if onward <= 0:
        return Turn(frame, PEAK if sign > 0 else VALLEY)
    if outwards < 0 and sign < 0:
        return _foot(melody, frame, Span(voice.first, min(steep_end, span.last)))
    steep = abs(melody.st[steep_end] - melody.st[frame]) / max(abs(steep_end - frame), 1)
    return Turn(frame, ELBOW if onward < _BEND * steep else SLOPE)


def _foot(melody: Melody, frame: int, span: Span) -> Turn:
    """Return the foot of a rise that is under way at `frame`: a ledge just after it, else a valley or ledge before."""
    first = max(frame - _LEDGE_FRAMES, span.first + 1)
    last = max(min(frame + _LEDGE_FRAMES, span.last), frame)
    slopes = np.diff(melody.st[first - 1 : last + 1])  # into each frame
    here = frame - first
    ledge = here + int(slopes[here:].argmin())
    if not here < ledge < slopes.size - 1:
        falls = np.flatnonzero(slopes[:here] <= 0)
        ledge = int(falls[-1]) if falls.size else int(slopes[: here + 1].argmin())
    if ledge in (0, here) or not melody.measured[first + ledge]:
        return Turn(frame, SLOPE)
    return Turn(first + ledge, VALLEY if slopes[ledge] <= 0 else ELBOW)


def _nearest_measured(melody: Melody, frame: int, span: Span) -> int:
    """Return the nearest measured frame of a span that has one."""
    if melody.measured[frame]:
        return frame
    frames = span.first + np.flatnonzero(melody.measured[span.first : span.last + 1])
    return int(frames[np.abs(frames - frame).argmin()])


def movement_end(melody: Melody, frame: int, stop: int, sign: int, voice: Span) -> Turn | None:
    """Return where the movement away from a frame ends, at a point of this sign, if there is one before `stop`."""
    span = Span(*sorted((frame, reach(melody, frame, stop, sign, MOVEMENT))))
    found = extremes(melody, [sign], [span])
    if not found or sign * (melody.st[found[0]] - melody.st[frame]) < MOVEMENT:
        return None
    return turn_at(melody, found[0], sign, frame, span, voice)


def first_change(melody: Melody, start: int, stop: int) -> int:
    """Return the sign of the first movement on the way from one frame to another, or 0 if there is none."""
    change = _away(melody, start, stop) - melody.st[start]
    moved = change[np.abs(change) >= MOVEMENT]
    return int(np.sign(moved[0])) if moved.size else 0


def last_movement(melody: Melody, edge: int, stop: int, voice: Span) -> int:
    """Return the inner end of the rise or fall at a phrase's edge, or `stop` if the melody is level up to there."""
    sign = first_change(melody, edge, stop)
    turn = movement_end(melody, edge, stop, sign, voice) if sign else None
    return turn.frame if turn else stop
