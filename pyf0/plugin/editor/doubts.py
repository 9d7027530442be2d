"""The stretches whose F0 is flagged, so that they can be found in a long recording."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.findings import DOUBTFUL_FLAGS, MENDABLE_FLAGS, Finding, Span, joined_spans
from ...core.utterance import Utterance
from ...fitting.flags import jump_findings
from .session import Session

_JUMPS = "octave_jumps"
_FLAGS = (*DOUBTFUL_FLAGS, _JUMPS)
_ONE_PLACE = 0.1  # s; flagged stretches this close are looked at together


def without_answered(utterance: Utterance, track: Contour) -> Utterance:
    """Return the utterance without the flags, and their notes, on stretches that `track` has corrected."""

    def is_untouched(span: Span) -> bool:
        frames = slice(*np.searchsorted(track.times, span))
        return np.array_equal(track.hz[frames], utterance.contour.hz[frames], equal_nan=True)

    doubts = [own for own in utterance.findings if own.flag in (*MENDABLE_FLAGS, _JUMPS)]
    left = [own._replace(spans=tuple(filter(is_untouched, own.spans))) for own in doubts]
    if left == doubts:
        return utterance
    left, stale = [own for own in left if own.spans], {own.note for own in doubts}
    return replace(
        utterance,
        findings=(*(own for own in utterance.findings if own not in doubts), *left),
        notes=(*(note for note in utterance.notes if note not in stale), *(own.note for own in left)),
    )


def open_doubts(session: Session) -> list[Finding]:
    """Return the flagged stretches that are not yet corrected, and seek jumps if no fit has flagged any."""
    work, utterance = session.work, session.source.utterance
    flagged = work.fit or (utterance and without_answered(utterance, work.track))
    doubts = [own for own in flagged.findings if own.flag in _FLAGS] if flagged else []
    if any(own.flag == _JUMPS for own in doubts) or work.track.is_sparse:
        return doubts
    return doubts + jump_findings(work.track.regular())


def go_to_next_doubt(session: Session) -> None:
    """Put the cursor at the next flagged stretch. It is not selected: not all its frames need be wrong."""
    view, doubts = session.view, open_doubts(session)
    places = joined_spans((span for own in doubts for span in own.spans), _ONE_PLACE)
    if not places:
        raise Pyf0Error("No stretch of the F0 is flagged.")
    number = next((n for n, (start, _) in enumerate(places) if start > view.selection[1]), 0)
    start, end = places[number]
    flags = [own.flag for own in doubts if any(start <= round(a, 3) <= end for a, _ in own.spans)]
    view.chosen, view.edge = None, ""
    view.look_at(start)
    view.message = f"Doubt {number + 1} of {len(places)}, {start:.2f} to {end:.2f} s: {', '.join(flags)}."
