"""Taking an edit into the session, and choosing the item that edits go to."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace

from ...core.errors import Pyf0Error
from ...fitting.editing import items
from ...fitting.editing.work import Item, Work
from .session import Session, Step


def put_work(session: Session, work: Work) -> None:
    if work is session.work:
        return
    tree, dials = session.step.tree, session.step.dials
    if tree and dials:
        subject = copy.copy(tree)
        subject.measured = work.track
        session.take(Step(work, replace(dials, subject=subject)))
    else:
        session.take(Step.of(work))


def require_own_items(session: Session) -> None:
    if session.step.tree:
        raise Pyf0Error(
            "A tree model's contour follows from its values and rules. Change those, on the right."
        )


def choose(session: Session, item: Item | None) -> None:
    view = session.view
    if item and (view.chosen is None or view.chosen.key != item.key or not view.field):
        view.field = items.shown(session.work, item).size_field
    view.chosen, view.edge = item, ""


def edit_item(session: Session, edit: Callable[..., tuple[Work, Item | None]], *details: object) -> None:
    require_own_items(session)
    if session.view.chosen is None:
        raise Pyf0Error("Click a command or target first.")
    work, item = edit(session.work, session.view.chosen, *details)
    put_work(session, work)
    choose(session, item)
