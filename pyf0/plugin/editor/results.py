"""What leaves the editor: sounds to hear, objects and files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...commands.selection import Group, object_name
from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.fit import Fit
from ...core.shapes import FitSettings
from ...core.tiers import Annotation
from ...fitting.contours import dense_contour
from ...fitting.files import save_fit
from ...fitting.inputs import CHANNEL, TRACKING_OPTIONS
from ...fitting.objects import full_annotation
from ...fitting.origin import origin_of
from ...formats.files import write_text
from ...formats.praat_text import format_pitch_tier, format_textgrid
from ..exchange import Answer
from .audio import write_for_playing
from .session import Session

_LONGEST_DRAFT = 30.0  # s; the objects of a longer recording take too long to make after each key


def _voice(session: Session) -> Contour:
    audio = session.source.audio
    return session.work.track if session.work.track_edited or audio is None else audio.voice


def hear_original(session: Session, answer: Answer) -> None:
    audio = session.source.audio
    if audio is None:
        raise Pyf0Error("There is no sound to play. Open the editor with the Sound selected.")
    samples, _ = audio.samples(*session.view.span)
    write_for_playing(samples, audio.rate, answer.next_file())
    answer.do("play", file=answer.files)


def hear_model(session: Session, answer: Answer) -> None:
    fit, audio, (start, end) = session.work.require_fit(), session.source.audio, session.view.span
    if audio is None:
        answer.hum(replace(fit, start=start, end=end))
        return
    sound, notes = audio.resynthesis(fit, _voice(session), start, end)
    write_for_playing(sound.values[0], audio.rate, answer.next_file())
    answer.do("play", file=answer.files)
    session.view.message = " ".join(notes)


def _as_written(track: Contour) -> Contour:
    """Round a track as a PitchTier does, so that the tiers' checksum is that of the object."""
    return replace(track, hz=track.hz.round(3))


def _named_fit(session: Session) -> Fit:
    fit, work = session.work.require_fit(), session.work
    name = fit.name or session.source.name
    if (work.fit_edited or work.track_edited) and not session.step.tree:
        name = name.removesuffix("_edited") + "_edited"
    fit, utterance = replace(fit, name=name), session.source.utterance
    if work.track_edited:
        fit = replace(fit, measured=fit.measured and _as_written(fit.measured))
        return _made_with(fit, f"PitchTier {_track_name(session)}")
    return _made_with(fit, utterance.source) if utterance and not utterance.tracked else fit


def _made_with(fit: Fit, f0: str) -> Fit:
    """Return the fit as one of given F0, so that its tiers name that F0 and are later measured on it."""
    tracking = [option.name for option in TRACKING_OPTIONS]
    settings = {name: value for name, value in fit.settings.items() if name not in tracking}
    settings[CHANNEL.name] = origin_of(fit).settings.get(CHANNEL.name)
    return replace(fit, settings=FitSettings(settings), source=f0)


def _track_name(session: Session) -> str:
    return session.source.name.removesuffix("_edited").removesuffix("_corrected") + "_corrected"


def _give_tones(session: Session, answer: Answer, *how: str) -> bool:
    """Give the TextGrid of tones if these or their F0 were changed, and return whether it was given."""
    tones = session.step.tones
    if tones and tones.is_edited:
        name = session.source.name.removesuffix("_checked").removesuffix("_tones") + "_tones_checked"
        answer.object(format_textgrid(session.work.track.by_hand.added_to(tones.marked.grid)), name, *how)
    return bool(tones and tones.is_edited)


def _give_track(session: Session, answer: Answer, has_tiers: bool, *how: str) -> None:
    """Give the corrected F0. If no other TextGrid is given, one comes with it that marks what was made by hand."""
    track, name = session.work.track, _track_name(session)
    answer.object(format_pitch_tier(_as_written(track)), name, *how)
    if any(track.by_hand) and not has_tiers:
        tiers = session.annotation or Annotation((), track.start, track.end)
        answer.object(format_textgrid(track.by_hand.added_to(tiers)), name, *how)


def drafts(session: Session, answer: Answer) -> None:
    """Keep the present work in the Objects window, since Praat 7 lets no script go on once its window is closed."""
    answer.do("drop_drafts")
    first, last = session.view.domain
    if not session.has_unsent_work or last - first > _LONGEST_DRAFT:
        return
    has_tones = _give_tones(session, answer, "draft")
    if session.work.track_edited:
        _give_track(session, answer, has_tones or bool(session.work.fit), "draft")
    if session.work.fit:
        fit = _named_fit(session)
        name = object_name(fit.name, fit.model)
        answer.object(format_pitch_tier(dense_contour(fit)), name, "draft")
        answer.object(format_textgrid(full_annotation(fit)), name, "draft")


def send(session: Session, answer: Answer, with_sound: bool) -> None:
    work, audio = session.work, session.source.audio
    answer.do("drop_drafts")
    has_tones = _give_tones(session, answer)
    if work.track_edited or not (work.fit or has_tones):
        _give_track(session, answer, has_tones or bool(work.fit))
    if work.fit:
        fit = _named_fit(session)
        answer.fit(fit, Group(None, None, None), None, {})
    session.mark_sent()
    session.view.message = "Sent to the Objects window."
    if work.fit and audio and with_sound:
        from ...praat.sounds import write_for_praat

        sound, notes = audio.resynthesis(fit, _voice(session), audio.start, audio.end)
        write_for_praat(sound, answer.next_file())
        answer.do("object", object_name(fit.name, fit.model), file=answer.files)
        answer.notes(f"Warning: {note}" for note in notes)


def suggested_file(session: Session) -> str:
    dials = session.step.dials
    if dials is None:
        return f"{_track_name(session)}.PitchTier"
    return (_named_fit(session).name or "model") + dials.subject.file_ending


def save(session: Session, path: Path) -> None:
    """Save a tree model's definition, a fit in the format of the name's ending, or else the track."""
    tree, dials = session.step.tree, session.step.dials
    if tree and dials:
        tree.save(*dials.shown, path)
    elif dials:
        save_fit(_named_fit(session), path)
    elif path.suffix.lower() == ".pitchtier":
        write_text(path, format_pitch_tier(_as_written(session.work.track)))
    else:
        raise Pyf0Error("Without a fit there is only the F0 to save. Give a name that ends in .PitchTier.")
    session.view.message = f"Saved {path}"
    if not dials and any(session.work.track.by_hand):
        session.view.message += ". It does not say what you made by hand; the TextGrid that Close gives does."
    if dials and session.work.track_edited and path.suffix.lower() not in (".json", ".hz"):
        session.view.message += ", but not the corrected F0. Press o to get that."
