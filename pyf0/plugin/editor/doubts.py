"""The stretches whose F0 is in doubt, so that they can be found in a long recording."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.creak import Creak
from ...core.errors import Pyf0Error
from ...core.findings import MENDABLE_FLAGS, Finding, Span
from ...core.hand_work import spans_outside
from ...core.units import FRAME_STEP, Array
from ...core.utterance import Utterance
from ...fitting.editing.work import Work
from ...fitting.flags import jump_frames
from ...pictures.layout import doubtful_frames, set_aside_frames
from .session import Session

_JUMPS = "octave_jumps"
_FLAGS = (*MENDABLE_FLAGS, _JUMPS)
_SHORTEST_CREAK = 0.05  # s; less is only the rim of a stretch that the user has dealt with
_ONE_PLACE = 0.1  # s; flagged stretches this close are looked at together


def without_answered(utterance: Utterance, track: Contour) -> Utterance:
    """Return the utterance without the flags, and their notes, on stretches that `track` has corrected."""

    def is_untouched(span: Span) -> bool:
        frames = slice(*np.searchsorted(track.times, span))
        return np.array_equal(track.hz[frames], utterance.contour.hz[frames], equal_nan=True)

    doubts = [own for own in utterance.findings if own.flag in _FLAGS]
    left = [own._replace(spans=tuple(filter(is_untouched, own.spans))) for own in doubts]
    if left == doubts:
        return utterance
    left, stale = [own for own in left if own.spans], {own.note for own in doubts}
    return replace(
        utterance,
        findings=(*(own for own in utterance.findings if own not in doubts), *left),
        notes=(*(note for note in utterance.notes if note not in stale), *(own.note for own in left)),
    )


class Doubts(NamedTuple):
    """All that is drawn as doubtful. `doubtful` and `set_aside` mark the track's frames.

    `creak` and each of the `reasons` are rows of start and end. The `places` cover all the reasons.
    """

    doubtful: Array
    set_aside: Array
    creak: Array
    reasons: dict[str, Array]
    places: Array


def _rows(spans: Iterable[Span]) -> Array:
    return np.array(list(spans), float).reshape(-1, 2)


def _joined(spans: Array) -> Array:
    """Return the places that these spans make. An hour has too many for `joined_spans`."""
    starts, ends = np.sort(spans, axis=0).T
    breaks = starts[1:] - ends[:-1] > _ONE_PLACE
    return (
        np.column_stack([starts[np.append(True, breaks)], ends[np.append(breaks, True)]])
        if spans.size
        else spans
    )


def _jumps(track: Contour) -> Array:
    frames = track if np.isclose(track.step, FRAME_STEP) or track.is_sparse else track.regular()
    return frames.times[jump_frames(frames)[:, None] + [0, 1]]


@lru_cache(maxsize=2)
def _doubts(track: Contour, findings: tuple[Finding, ...], set_aside: tuple[float, ...] | None) -> Doubts:
    if set_aside is None:
        unused = track.voiced & (track.confidence == 0)
    else:
        unused = track.voiced & set_aside_frames(track, set_aside)
    doubtful = track.voiced & doubtful_frames(track, findings) & ~unused
    creak, answered = Creak(findings).spans, (*track.by_hand.drawn, *track.by_hand.from_pulses)
    open_creak = _rows(spans_outside(creak, answered))
    around = np.array([-0.5, 0.5]) * min(track.step, FRAME_STEP)
    flagged = {
        flag: _rows(span for own in findings if own.flag == flag for span in own.spans) for flag in _FLAGS
    }
    reasons = {
        "creak": open_creak[np.diff(open_creak)[:, 0] > _SHORTEST_CREAK],
        "F0 an octave too low": flagged["halving"],
        "a jump": np.vstack([flagged[_JUMPS], _jumps(track)]),
        "frames set aside": track.times[unused, None] + around,
        "doubtful frames": track.times[doubtful, None] + around,
    }
    return Doubts(doubtful, unused, _rows(creak), reasons, _joined(np.vstack(list(reasons.values()))))


def doubts_in(work: Work, utterance: Utterance | None = None) -> Doubts:
    """Return what is in doubt and not yet corrected. Both the picture and Next doubt come from this."""
    if work.fit:
        return _doubts(work.track, work.fit.findings, work.fit.set_aside)
    return _doubts(work.track, without_answered(utterance, work.track).findings if utterance else (), None)


def doubts_of(session: Session) -> Doubts:
    return doubts_in(session.work, session.source.utterance)


def go_to_next_doubt(session: Session) -> None:
    """Put the cursor at the next doubtful place. It is not selected: not all its frames need be wrong."""
    view, doubts = session.view, doubts_of(session)
    if not doubts.places.size:
        raise Pyf0Error("No stretch of the F0 is in doubt.")
    starts = np.maximum(doubts.places[:, 0], view.domain[0])
    number = int(np.searchsorted(starts, view.selection[1], "right")) % starts.size
    start, end = doubts.places[number].tolist()
    reasons = [
        name for name, own in doubts.reasons.items() if ((own[:, 0] >= start) & (own[:, 0] <= end)).any()
    ]
    view.chosen, view.edge = None, ""
    view.look_at(start)
    view.message = f"Doubt {number + 1} of {starts.size}, {start:.2f} to {end:.2f} s: {', '.join(reasons)}."
