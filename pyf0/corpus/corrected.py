"""Putting the user's corrections in the place of what a run would find."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.contour import Contour
from ..core.findings import DOUBTFUL_FLAGS, Finding
from ..core.fit import Fit
from ..core.model import Estimate
from ..core.options import Settings
from ..core.shapes import FitParameters
from ..core.tiers import Annotation, index_within
from ..core.units import to_semitones
from ..core.utterance import Utterance
from ..fitting.fits import assess
from ..fitting.flags import fit_findings
from ..fitting.origin import CORRECTED_TRACK
from ..formats.files import checksum
from ..models import get_model
from ..prepare.stretches import contour_within
from .corrections import FOLDER, Check, Corrections, Track, review_cells
from .discovery import Job
from .speakers import SHARING

_MARK = "Corrections: "  # opens the notes made here, so that a stored fit's old ones can be told
_SAME_LENGTH = 0.02  # s
_SAME_PITCH_ST = 0.5  # but for octaves
_SAME_SHARE = 0.8  # of the frames that are voiced in both; another take of a sentence agrees in far fewer
_FLAGS_OF_FIT = ("octave_jumps", "little_voicing", "high_error")
OUTDATED = "correction_unused"


@dataclass(frozen=True)
class Corrected:
    """The corrections that hold for a recording as it is now, and what to say of them."""

    track: Track | None = None
    check: Check | None = None
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def verdict(self) -> str:
        """Accepted, rejected or empty."""
        return self.check.verdict if self.check else ""

    @property
    def cells(self) -> dict[str, str]:
        edited = ["fit"] * bool(self.check and self.check.is_edited) + ["track"] * bool(self.track)
        return review_cells(self.verdict, edited)

    def applied(self, utterance: Utterance) -> Utterance:
        """The utterance with the corrected track, and with the notes."""
        findings = utterance.findings
        if self.track:
            contour = self.track.over(utterance.contour)
            contour = contour_within(contour, utterance.stretches) if utterance.stretches else contour
            if contour.faintness is None and np.array_equal(contour.times, utterance.contour.times):
                contour = replace(contour, faintness=utterance.contour.faintness)  # fit files lack it
            findings = _unmended(findings, utterance.contour, contour)
            utterance = replace(utterance, contour=contour)
        earlier = {finding.note for finding in utterance.findings}
        findings = (*findings, *self.findings)
        notes = [note for note in utterance.notes if note not in earlier] if self.track else utterance.notes
        notes = [*notes, *self.notes, *(each.note for each in findings if each.note not in notes)]
        return replace(utterance, notes=tuple(notes), findings=findings)


def _unmended(findings: tuple[Finding, ...], tracked: Contour, corrected: Contour) -> tuple[Finding, ...]:
    """Doubts about a stretch of the track end where the user has corrected it."""
    is_changed = ~np.isclose(corrected.at(tracked.times), tracked.at(tracked.times), equal_nan=True)
    changed = tracked.times[is_changed]
    left = []
    for finding in findings:
        spans = tuple(span for span in finding.spans if not (index_within([span], changed) >= 0).any())
        if finding.flag not in DOUBTFUL_FLAGS or not finding.spans:
            left.append(finding)
        elif spans:
            left.append(finding._replace(spans=spans))
    return tuple(left)


def is_same_speech(then: Contour | None, now: Contour) -> bool:
    """True of a recording that was only made louder, resampled or given another header."""
    if then is None or max(abs(then.start - now.start), abs(then.end - now.end)) > _SAME_LENGTH:
        return False
    voiced = then.only_voiced()
    apart = to_semitones(voiced.hz) - to_semitones(now.at(voiced.times))
    apart = np.abs((apart[np.isfinite(apart)] + 6) % 12 - 6)
    return bool(apart.size and np.mean(apart < _SAME_PITCH_ST) >= _SAME_SHARE)


def corrections_for(output: Path, job: Job, measured: Contour, model: str | None = None) -> Corrected:
    """A recording's corrected track and, for a `model`, its checked fit and verdict.

    `measured` is the F0 as just read or tracked, which tells whether a changed file still holds the same speech.
    """
    stored = Corrections(output, job.name)
    track, check = stored.track(), stored.check(model) if model else None
    if track is None and check is None:
        return Corrected()
    recording, notes, findings = job.recording, [], []
    now = checksum(recording)
    changed = f"{recording.name} has changed since it was checked"
    has_changed = any(made.recording != now for made in (track, check) if made)
    unused = []
    if track and track.recording != now and not is_same_speech(track.contour, measured):
        track = None
        unused.append(stored.track_path.name)
    if check and check.recording != now and not is_same_speech(check.fit.measured, measured):
        unused.append(stored.check_path(check.fit.model).name)
        check = None
    if unused:
        text = f'{changed}, so {" and ".join(unused)} in "{FOLDER}" had no effect. Check it again.'
        findings.append(Finding(OUTDATED, text))
    elif has_changed:
        notes.append(f"{_MARK}{changed}, but its length and melody are the same, so they still hold.")
    if track:
        instead = f", not that of {job.pitch.name}" if job.pitch else ""
        notes.append(f"{_MARK}{CORRECTED_TRACK}{instead}.")
    return Corrected(track, check, tuple(notes), tuple(findings))


def is_same_track(first: Contour | None, second: Contour) -> bool:
    return (
        first is not None
        and np.array_equal(first.times, second.times)
        and np.array_equal(first.hz, second.hz, equal_nan=True)
    )


def _with_present_labels(fit: Fit, utterance: Utterance) -> Annotation | None:
    """The user's tiers as they are now, and those that were made for the fit."""
    present = utterance.whole_annotation or utterance.annotation
    if present is None or fit.annotation is None:
        return present or fit.annotation
    return present.adding([tier for tier in fit.annotation.tiers if not present.has(tier.name)])


def _with_microprosody(fit: Fit, contour: Contour) -> Fit:
    """It is the ratio of the track to the contour, so an edit of either outdates it."""
    if fit.model not in ("momel", "intsint") or not fit.parameters["targets"]:
        return fit
    from ..models.momel.model import profile

    targets = [[row["time"], row.get("target_hz", row["hz"])] for row in fit.parameters["targets"]]
    made = {"microprosody": profile(contour, np.array(targets))}
    is_wanted = fit.model == "momel" or "microprosody" in fit.parameters
    return replace(fit, parameters=FitParameters(fit.parameters | made)) if is_wanted else fit


def held_fit(check: Check, utterance: Utterance, settings: Settings) -> Fit:
    """The user's fit, with its errors and flags on the utterance. `settings` are those of the present run."""
    fit, model = check.fit, get_model(check.fit.model)
    contour = contour_within(utterance.contour, fit.stretches) if fit.stretches else utterance.contour
    of_fit = [finding for finding in fit.findings if finding.flag in _FLAGS_OF_FIT]
    if check.is_edited or not is_same_track(fit.measured, contour):
        metrics = assess(model, Estimate(fit.parameters), contour, fit.settings)
        fit = _with_microprosody(replace(fit, measured=contour, metrics=metrics), contour)
        of_fit = fit_findings(fit, np.empty(0))
    own = f"{_MARK}This is the fit that you {'edited' if check.is_edited else 'accepted'}"
    ignored = [
        "--" + name.replace("_", "-")
        for name, value in fit.settings.items()
        if name != "tracker" and _plain(settings.get(name, value)) != _plain(value)
    ]
    own += f"; this run's {', '.join(ignored)} had no effect on it." if ignored else "."
    # An edit or a new run may have parted the fit from its speaker's constants.
    outdated = (_MARK, "Flag ", *[SHARING] * bool(check.is_edited or ignored))
    earlier = [note for note in fit.notes if not note.startswith(outdated) and " was kept as " not in note]
    notes = [*earlier, *utterance.notes, own, *(finding.note for finding in of_fit)]
    return replace(
        fit,
        name=utterance.name,
        source=utterance.source,
        annotation=_with_present_labels(fit, utterance),
        notes=tuple(dict.fromkeys(notes)),
        findings=(*utterance.findings, *of_fit),
    )


def _plain(value: object) -> object:
    return list(value) if isinstance(value, tuple) else value
