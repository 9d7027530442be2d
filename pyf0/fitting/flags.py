"""Why a fit is worth a look, beyond what tracking has found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.contour import Contour
from ..core.findings import Finding, found
from ..core.fit import Fit
from ..core.metrics import Metrics
from ..core.units import FRAME_STEP, Array, to_semitones

_JUMP_ST = 9.0  # from one frame to the next
_MANY_SET_ASIDE = 0.03  # of the frames
_LITTLE_VOICING = 0.15  # of the time
_FEW_FRAMES = 20
_HIGH_ERROR_ST = 1.5


def jump_frames(track: Contour) -> Array:
    """Return the frames from which F0 jumps to the next, unless the user made either by hand."""
    is_next = np.diff(track.times) < 1.5 * FRAME_STEP
    before = np.flatnonzero(is_next & (np.abs(np.diff(to_semitones(track.hz))) > _JUMP_ST))
    return before[~(track.by_hand.holds(track.times[before]) | track.by_hand.holds(track.times[before + 1]))]


def jump_findings(track: Contour, suspects: Sequence[float] = ()) -> list[Finding]:
    """Return a flag for octave jumps in a track of regular frames. `suspects` are further times to flag."""
    times = [*track.times[jump_frames(track) + 1].tolist(), *suspects]
    return found(
        "octave_jumps",
        "F0 jumps from {times}. Look at the picture, and correct the Pitch if it is wrong.",
        [(time - FRAME_STEP, time + FRAME_STEP) for time in times],
        gap=0.1,
    )


def fit_findings(fit: Fit, set_aside: Array) -> list[Finding]:
    """Return the fit's flags: jumps, little voicing and a high error.

    `set_aside` holds the times of the frames that the fitter took for tracking errors.
    """
    if fit.measured is None or fit.measured.is_sparse:
        return []
    track, metrics = fit.measured.regular(), fit.metrics
    many_set_aside = metrics.n_set_aside > _MANY_SET_ASIDE * metrics.n_frames
    findings = jump_findings(track, set_aside.tolist() if many_set_aside else ())
    voiced = int(track.voiced.sum())
    seconds = sum(stretch.duration for stretch in fit.stretches) or fit.end - fit.start
    if voiced < _FEW_FRAMES or voiced * FRAME_STEP < _LITTLE_VOICING * seconds:
        text = f"Only {voiced * FRAME_STEP:.2f} of {seconds:.2f} s are voiced, so the fit rests on little."
        findings.append(Finding("little_voicing", text))
    return findings + error_findings(metrics)


def error_findings(metrics: Metrics) -> list[Finding]:
    text = f"The error is over {_HIGH_ERROR_ST} st. Look at the picture: the track or the model is off."
    return [Finding("high_error", text)] if metrics.rmse_st > _HIGH_ERROR_ST else []


def with_findings(fit: Fit, flags: Sequence[str], fresh: Sequence[Finding]) -> Fit:
    """Return the fit with `fresh` in place of its findings of these flags, in its notes too."""
    stale = {finding.note for finding in fit.findings if finding.flag in flags}
    notes = [note for note in fit.notes if note not in stale]
    findings = [finding for finding in fit.findings if finding.flag not in flags]
    return replace(fit, findings=(*findings, *fresh), notes=(*notes, *(finding.note for finding in fresh)))
