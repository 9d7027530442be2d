"""Fitting again around what the user has settled."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.errors import Pyf0Error
from ...core.findings import Span
from ...core.utterance import Utterance
from ...models import get_model
from ..fits import earlier_settings, fit_utterance, settings_for
from .work import Item, Work


def fitted(work: Work, model: str, utterance: Utterance | None = None, **options: Any) -> Work:
    """A fresh fit of the track as corrected. `utterance` brings the tiers, the power and the name."""
    chosen = get_model(model)
    utterance = replace(utterance, contour=work.track) if utterance else Utterance(work.track)
    fit = fit_utterance(chosen, utterance, settings_for(chosen, options))
    return replace(Work.of(fit, work.track), track_edited=work.track_edited)


def refitted(work: Work, selection: Span | None = None) -> Work:
    fit = work.require_fit()
    if selection or work.locked:
        raise Pyf0Error("Only the whole can be refitted.")
    utterance = Utterance(work.track, fit.annotation, name=fit.name, source=fit.source)
    again = fit_utterance(work.model, utterance, earlier_settings(fit), fit.parameters)
    return replace(Work.of(again, work.track), fit_edited=True, track_edited=work.track_edited)


def sized(work: Work, item: Item) -> Work:
    return work
