"""Menus of what the selected objects really have, for the fields that a form leaves to be chosen."""

from __future__ import annotations

from collections.abc import Mapping

from ..core.errors import Pyf0Error
from ..core.tiers import Annotation, IntervalTier
from ..fitting.inputs import read_annotation
from ..models import all_models
from . import forms
from .questions import Asker, box, menu
from .selection import Selection

_MOST_BOXES = 14  # with more, a window outgrows a screen that is 768 high


def _annotations(selection: Selection) -> list[Annotation]:
    return [read_annotation(item.path, []) for item in selection.objects if item.kind == "TextGrid"]


def shared_tiers(selection: Selection) -> dict[str, str]:
    """Return how an option names each tier that all the selected TextGrids have, by its description."""
    annotations = _annotations(selection)
    tiers = {}
    for number, tier in enumerate(annotations[0].tiers if annotations else (), 1):
        # In a list of tiers, a comma would part the name.
        is_plain = (
            tier.name.strip() and "," not in tier.name and len(annotations[0].places_of(tier.name)) == 1
        )
        which = tier.name if is_plain else str(number)
        if all(other.places_of(which) for other in annotations):
            kind = "intervals" if isinstance(tier, IntervalTier) else "points"
            tiers[f"{number}. {tier.name} ({kind})"] = which
    return tiers


def _chosen(ask: Asker, selection: Selection, kind: str, label: str) -> str:
    if kind in (forms.CHOOSE_FILE, forms.CHOOSE_FOLDER):
        return str(ask.path("read" if kind == forms.CHOOSE_FILE else "folder", f"Choose: {label}"))
    tiers = shared_tiers(selection)
    if not tiers:
        raise Pyf0Error(
            f'"{label}" is to be chosen from your TextGrid. Select one too or, if you select several, '
            "give their tiers the same names."
        )
    if kind == forms.CHOOSE_TIER:
        return str(ask.window("Which tier?", [menu("tier", label, tiers)])["tier"])
    if kind == forms.CHOOSE_TIERS:
        names = dict(list(tiers.items())[:_MOST_BOXES])
        boxes = [box(title, f"Tier {title.partition('.')[0]} ({which})") for title, which in names.items()]
        ticked = ask.window("Which tiers?", [f"{label}:", *boxes])
        return ",".join(which for title, which in names.items() if ticked[title])
    grid = _annotations(selection)[0]
    models = {model.title: model.name for model in all_models() if model.is_in(grid)}
    if not models:
        raise Pyf0Error("This TextGrid holds no fit. Select the one that a fit gave you.")
    return str(ask.window("Which fit?", [menu("model", label, models)])["model"])


def with_choices_made(
    fields: Mapping[str, str], labels: Mapping[str, str], ask: Asker, selection: Selection
) -> dict[str, str]:
    """Return a form's fields, having asked for each that is set to be chosen."""
    made = {
        name: _chosen(ask, selection, value, labels[name]) if value in forms.TO_CHOOSE else value
        for name, value in fields.items()
    }
    return {name: value for name, value in made.items() if value}
