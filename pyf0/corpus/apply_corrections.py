"""Putting the user's corrections in the place of what a run would find."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.contour import Contour
from ..core.errors import blaming
from ..core.findings import MENDABLE_FLAGS, Finding
from ..core.fit import Fit
from ..core.labels import Row
from ..core.model import Estimate
from ..core.options import Settings, pick
from ..core.shapes import FitParameters
from ..core.spelling import spelt
from ..core.tiers import Annotation, index_within
from ..core.units import to_semitones
from ..core.utterance import Utterance
from ..fitting.editing.work import measured_part
from ..fitting.fits import assess, fit_utterance
from ..fitting.flags import fit_findings
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.origin import CORRECTED_TRACK, origin_of
from ..fitting.time_axis import f0_on_reading, reading_offset
from ..fitting.weighing import with_confidence, with_level
from ..models import get_model
from ..segments.stretches import contour_within
from .corrections import (
    ACCEPTED,
    FOLDER,
    RECORDING,
    REJECTED,
    UNKNOWN_CHANNEL,
    Check,
    CorrectedTrack,
    Correction,
    review_cells,
)
from .job import Job
from .speakers import SHARING

_MARK = "Corrections: "  # opens the notes made here, so that a stored fit's old ones can be told
_SAME_LENGTH = 0.02  # s
_SAME_PITCH_ST = 0.5  # but for octaves
_SAME_SHARE = 0.8  # of the frames that are voiced in both; another take of a sentence agrees in far fewer
_ROUNDING = 1e-4  # in s, and as a share of F0
_FLAGS_OF_FIT = ("octave_jumps", "little_voicing", "high_error")
OUTDATED = "correction_unused"
_OTHER_READING = (
    "Your checked fit was made on another reading of this MP3, which lies some tens of milliseconds off its "
    f'labels. It is kept in "{FOLDER}", but had no effect. Check the recording again.'
)


@dataclass(frozen=True)
class Corrected:
    """The corrections that hold for a recording as it is now, and what to say of them."""

    track: CorrectedTrack | None = None
    check: Check | None = None
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    used: tuple[Correction, ...] = ()
    on_recording: str = ""  # the verdict that was given without a fit, as far as it holds here

    @property
    def verdict(self) -> str:
        """Accepted, rejected or empty."""
        return self.on_recording or (self.check.verdict if self.check else "")

    @property
    def cells(self) -> dict[str, str]:
        edited = ["fit"] * bool(self.check and self.check.is_edited) + ["track"] * bool(self.track)
        return review_cells(self.verdict, edited)

    @property
    def used_rows(self) -> list[Row]:
        """For the table "corrections" of a job."""
        return [{"path": str(each.path)} for each in self.used]

    def applied(self, utterance: Utterance) -> Utterance:
        """Return the utterance with the corrected track, and with the notes."""
        findings = utterance.findings
        if self.track:
            contour = self.track.over(utterance.contour)
            contour = contour_within(contour, utterance.stretches) if utterance.stretches else contour
            if contour.confidence is None:
                contour = with_confidence(contour, utterance.contour)
            contour = with_level(contour, utterance.power) if utterance.power else contour
            findings = _unmended(findings, utterance.contour, contour)
            utterance = replace(utterance, contour=contour)
        earlier = {finding.note for finding in utterance.findings}
        findings = (*findings, *self.findings)
        notes = [note for note in utterance.notes if note not in earlier] if self.track else utterance.notes
        notes = [*notes, *self.notes, *(each.note for each in findings if each.note not in notes)]
        return replace(utterance, notes=tuple(notes), findings=findings)


def _unmended(findings: tuple[Finding, ...], tracked: Contour, corrected: Contour) -> tuple[Finding, ...]:
    """Return the findings without the doubtful stretches that the user has corrected."""
    is_changed = ~np.isclose(corrected.at(tracked.times), tracked.at(tracked.times), equal_nan=True)
    changed = tracked.times[is_changed]
    left = []
    for finding in findings:
        spans = tuple(span for span in finding.spans if not (index_within([span], changed) >= 0).any())
        if finding.flag not in MENDABLE_FLAGS or not finding.spans:
            left.append(finding)
        elif spans:
            left.append(finding._replace(spans=spans))
    return tuple(left)


def is_same_speech(then: Contour | None, now: Contour) -> bool:
    """Return whether two tracks are of one recording, perhaps louder, resampled or with another header."""
    if then is None or max(abs(then.start - now.start), abs(then.end - now.end)) > _SAME_LENGTH:
        return False
    voiced = then.only_voiced()
    apart = to_semitones(voiced.hz) - to_semitones(now.at(voiced.times))
    apart = np.abs((apart[np.isfinite(apart)] + 6) % 12 - 6)
    return bool(apart.size and np.mean(apart < _SAME_PITCH_ST) >= _SAME_SHARE)


def channel_of(job: Job, channel: int | None) -> int | None:
    """Return the channel that an option comes to: 0 for their mean, and None if there is no choice."""
    if job.sound is None:
        return None
    from ..praat.sounds import choose_channel, sound_in

    with blaming(job.sound):
        sound = sound_in(job.sound)
        return None if sound.n_channels == 1 else choose_channel(sound, None) if channel is None else channel


def correction_of(job: Job, channel: int | None, model: str) -> Correction | None:
    """Return the job's track ("") or a model's check, of those that were made on this channel."""
    for each in job.corrections:
        if each.model != model:
            continue
        if each.of.channel == channel:
            return each
        if not job.recording.is_file():
            continue
        if each.of.channel == UNKNOWN_CHANNEL:
            return each if channel_of(job, channel) is None else replace(each, is_exact=False)
        if channel_of(job, each.of.channel) == channel_of(job, channel):
            return each
    return None


def corrections_for(job: Job, channel: int | None, measured: Contour, model: str | None = None) -> Corrected:
    """Return a recording's corrected track and, for a `model`, its checked fit and verdict.

    To reject a recording is to reject all its fits, but to accept it says nothing of them.
    `measured` is the F0 as just read or tracked, which tells whether a changed file still holds the same speech.
    """
    of_track = correction_of(job, channel, "")
    of_check = correction_of(job, channel, model) if model else None
    of_verdict = correction_of(job, channel, RECORDING)
    track = of_track.track() if of_track else None
    check = of_check.check() if of_check else None
    notes: list[str] = []
    findings, length = [], measured.end - measured.start
    mp3 = job.sound if job.sound and job.sound.suffix.lower() == ".mp3" else None
    if track and (offset := reading_offset(track.contour, mp3, length)):
        spans = tuple((start + offset, end + offset) for start, end in track.spans)
        track = CorrectedTrack(f0_on_reading(track.contour, offset, length, []), spans)
    if check and check.verdict != REJECTED and reading_offset(check.fit.measured, mp3, length):
        findings.append(Finding(OUTDATED, _OTHER_READING))
        of_check, check = None, None
    stored = [(of_track, track.contour if track else None), (of_check, check.fit.measured if check else None)]
    stored.append((of_verdict, of_verdict.melody() if of_verdict else None))
    used = [each for each, f0 in stored if each and (each.is_exact or is_same_speech(f0, measured))]
    changed = [each for each, _ in stored if each and each.of.recording != job.checksum]
    # One that was made under another name is not flagged here: a run names it among those of no recording.
    changed = [each for each in changed if each in used or each.of.name == job.name]
    since = f"{job.recording.name} has changed since it was checked"
    if unused := [each.path.name for each in changed if each not in used]:
        text = f'{since}, so {" and ".join(unused)} in "{FOLDER}" had no effect. Check it again.'
        findings.append(Finding(OUTDATED, text))
    elif changed:
        notes.append(f"{_MARK}{since}, but its length and melody are the same, so they still hold.")
    if of_track in used:
        instead = f", not that of {job.pitch.name}" if job.pitch else ""
        notes.append(f"{_MARK}{CORRECTED_TRACK}{instead}.")
    track, check = track if of_track in used else None, check if of_check in used else None
    verdict = of_verdict.verdict() if of_verdict and of_verdict in used else ""
    verdict = "" if model and verdict == ACCEPTED else verdict
    return Corrected(track, check, tuple(notes), tuple(findings), tuple(used), verdict)


def verdict_on(job: Job, channel: int | None, measured: Contour) -> Corrected:
    """Return the corrected track, and a check whose verdict stands for all models: a rejection, if there is one."""
    models = sorted({each.model for each in job.corrections} - {"", RECORDING})
    found = [corrections_for(job, channel, measured, model) for model in [*models, ""]]
    chosen = max(found, key=lambda each: (each.verdict == REJECTED, each.verdict == ACCEPTED))
    check = chosen.check and replace(chosen.check, is_edited=False)  # no model's values are in use
    return replace(chosen, check=check, used=tuple(each for own in found for each in own.used))


def is_same_track(first: Contour | None, second: Contour) -> bool:
    """Return whether two tracks have the same voiced frames, but for the rounding in a fit file."""
    if first is None:
        return False
    first, second = first.only_voiced(), second.only_voiced()
    return (
        first.times.size == second.times.size
        and np.allclose(first.times, second.times, rtol=0, atol=_ROUNDING)
        and np.allclose(first.hz, second.hz, rtol=_ROUNDING)
    )


def holds_values(check: Check, contour: Contour, is_corrected: bool, is_tracked: bool) -> bool:
    """Return whether a checked fit keeps its values. One that the user did not edit follows the F0 that they give."""
    if check.is_edited or not check.is_chosen:
        return check.is_edited
    if check.is_behind or (check.is_behind is None and is_corrected):
        return False
    fit = check.fit
    is_tracked_again = is_tracked and not is_corrected and not origin_of(fit).given
    return is_tracked_again or is_same_track(fit.measured, measured_part(fit, contour) or contour)


def chosen_fit(corrected: Corrected, utterance: Utterance, settings: Settings) -> Fit | None:
    """Return the fit that the user edited or accepted, on the utterance. `settings` are the present run's."""
    check = corrected.check
    if check is None or not check.is_chosen:
        return None
    if holds_values(check, utterance.contour, corrected.track is not None, utterance.tracked):
        return _held_fit(check, utterance, settings)
    model = get_model(check.fit.model)
    fit = fit_utterance(model, utterance, pick((*model.options, *INPUT_OPTIONS), check.fit.settings))
    note = f"{_MARK}The fit that you accepted was made again on the present F0, with its own settings."
    return replace(fit, notes=(*fit.notes, note))


def _with_present_labels(fit: Fit, utterance: Utterance) -> Annotation | None:
    """Return the user's tiers as they are now, and those that were made for the fit."""
    present = utterance.whole_annotation or utterance.annotation
    if present is None or fit.annotation is None:
        return present or fit.annotation
    return present.adding([tier for tier in fit.annotation.tiers if not present.has(tier.name)])


def _with_microprosody(fit: Fit, contour: Contour) -> Fit:
    """Compute the microprosody again. It is the ratio of track to contour, so any edit outdates it."""
    if fit.model not in ("momel", "intsint") or not fit.parameters["targets"]:
        return fit
    from ..models.momel.model import profile

    targets = [[row["time"], row.get("target_hz", row["hz"])] for row in fit.parameters["targets"]]
    made = {"microprosody": profile(contour, np.array(targets))}
    is_wanted = fit.model == "momel" or "microprosody" in fit.parameters
    return replace(fit, parameters=FitParameters(fit.parameters | made)) if is_wanted else fit


def _held_fit(check: Check, utterance: Utterance, settings: Settings) -> Fit:
    """Return the user's fit, with its errors and flags on the utterance. `settings` are those of the present run."""
    fit, model = check.fit, get_model(check.fit.model)
    contour = contour_within(utterance.contour, fit.stretches) if fit.stretches else utterance.contour
    of_fit = [finding for finding in fit.findings if finding.flag in _FLAGS_OF_FIT]
    if check.is_edited or not is_same_track(fit.measured, contour):
        metrics = assess(model, Estimate(fit.parameters), contour, fit.settings)
        fit = _with_microprosody(replace(fit, measured=contour, metrics=metrics), contour)
        of_fit = fit_findings(fit, np.empty(0))
    own = f"{_MARK}This is the fit that you {'edited' if check.is_edited else 'accepted'}"
    ignored = [
        spelt(name)
        for name, value in fit.settings.items()
        if name != "tracker"
        and _plain(settings.get(name, value)) != _plain(value)
        and not (value is False and settings[name] is None)  # 0.2.0 stored an unset switch as off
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
