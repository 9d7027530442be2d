"""The study's model in words: for the figures' captions, for a methods section, and where it has no answer."""

from __future__ import annotations

import numpy as np

from ..core.lists import first_few
from ..fitting.methods import counted, listed
from .design import Design
from .estimates import ONE_ITEM, ONE_SPEAKER, TOO_FEW
from .study import Study
from .uneven_spread import ABOUT_UNEVEN_SPREAD

_OVER = {
    "speakers": "over speakers{}",
    "files": "over the recordings{} of one speaker, and hold for that speaker alone",
    "tokens": "over the tokens{} of one speaker, and hold for these recordings alone",
}
_UNITS = {"speakers": "speaker", "files": "recording", "tokens": "token"}


def interval_sentence(design: Design) -> str:
    over = _OVER[design.over].format("" if design.items is None else " and items")
    return f"Bands are 95% confidence intervals for each position by itself. They are taken {over}."


def model_sentences(design: Design) -> list[str]:
    """Return the statement of the model, for a methods section."""
    fixed = f"a mean for each level of {' by '.join(design.factors)}" if design.factors else "one mean"
    if design.others:
        fixed += f", and effects of {listed(design.others)}, whose levels were weighted equally"
    unit = _UNITS[design.over]
    random = [
        " by ".join([name, *names])
        for name, terms in zip((unit, "item"), design.random_terms(), strict=True)
        for names in terms
    ]
    with_random = f" Its random intercepts were for {listed(random)}." if random else ""
    within = listed([unit, *["item"] * (design.items is not None), "condition"])
    averaged = f"Measured values were averaged for each {within}. " * (design.over != "tokens")
    return [
        f"{averaged}Each position and measure got a linear {'mixed ' * bool(random)}model of its own, fitted by "
        f"REML, with {fixed}.{with_random}",
        *[ABOUT_UNEVEN_SPREAD] * (len(design.conditions) > 1),
        "Intervals are at 95%, for each position by itself, and F tests are of type III; both have "
        "Satterthwaite's degrees of freedom.",
    ]


def _odd_speaker_notes(study: Study, design: Design) -> list[str]:
    notes = [
        f'Most speakers have one "{factor}", but these have several: {first_few(names)}. '
        "It is compared between speakers. Check their conditions."
        for factor, names in design.odd_speakers.items()
    ]
    if strays := [study.tokens[place].name for place in np.flatnonzero(~design.counts)]:
        notes.append(
            f"The means leave out {counted(len(strays), 'token')} outside the speaker's usual group: "
            f"{first_few(strays)}."
        )
    return notes


def model_notes(study: Study, design: Design) -> list[str]:
    notes = _odd_speaker_notes(study, design)
    if design.others:
        notes.append(
            f"The means weigh the levels of {listed(design.others)} equally; unadjusted_st does not."
        )
    for name, rows in (("means", study.means), ("differences", study.differences)):
        reasons = [row["why_na"] for row in rows]
        told = [reason for reason in (ONE_SPEAKER, ONE_ITEM, TOO_FEW) if reason in reasons]
        if told and all(reasons):
            notes.append(f"The {name} have no intervals: {listed(told)}. See why_na in {name}.tsv.")
    return notes
