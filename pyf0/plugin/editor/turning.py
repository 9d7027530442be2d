"""Turning the global values and rules, and comparing with a kept contour."""

from __future__ import annotations

from dataclasses import replace

from ...core.errors import Pyf0Error
from ...fitting.editing.revising import with_parameters
from ..explorer.dials import Dials
from ..explorer.subjects import FitSubject
from .changing import choose
from .session import Session, Step


def active_dial(session: Session) -> tuple[Dials, str]:
    """With the name of the active row."""
    dials = session.step.dials
    if dials is None:
        raise Pyf0Error("There is no fit yet. Click a model's button below.")
    if not dials.rows:
        raise Pyf0Error("This model has no global values. Click a command or target.")
    return dials, dials.rows[session.view.row % len(dials.rows)]


def turn(session: Session, dials: Dials, at_once: bool = False) -> None:
    work, subject = session.work, dials.subject
    if (session.automatic or at_once) and dials.shown != dials.current:
        dials = replace(dials, shown=dials.current)
        if isinstance(subject, FitSubject):
            work = with_parameters(
                work, subject.model.turned(subject.original.parameters, dials.shown.values)
            )
        else:
            work = replace(work, fit=subject.fit(*dials.shown), fit_edited=True, curve=None)
    session.take(Step(work, dials))


def catch_up(session: Session) -> None:
    """Show the values that were set while automatic redrawing was off."""
    dials = session.step.dials
    if dials and dials.shown != dials.current:
        turn(session, dials, at_once=True)


def keep(session: Session) -> None:
    session.work.require_fit()
    catch_up(session)
    session.kept, session.shows_distances = session.step, True


def swap(session: Session) -> None:
    """The fits change places, and the track stays as it was corrected."""
    kept, now = session.kept, session.step
    if kept is None:
        raise Pyf0Error("Nothing is kept yet. Press k to keep a contour to compare with.")
    choose(session, None)
    if kept.work.track is not now.work.track:
        kept = _on_track_of(now, kept)
    session.take(kept)
    session.kept = now


def _on_track_of(now: Step, kept: Step) -> Step:
    work = replace(kept.work, track=now.work.track, track_edited=now.work.track_edited, curve=None)
    work = replace(with_parameters(work, work.parameters), fit_edited=kept.work.fit_edited)
    if now.tree and kept.dials:
        return Step(work, replace(kept.dials, subject=now.tree))
    return Step.of(work)


def fit_dials(session: Session) -> None:
    turn(session, active_dial(session)[0].fitted(), at_once=True)
    session.view.message, session.shows_distances = "Fitted from the values that were there.", True


def switch_automatic(session: Session) -> None:
    session.automatic = not session.automatic
    if session.automatic:
        catch_up(session)
