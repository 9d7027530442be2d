"""The inventories of drafts, which give each shape of the melody its label, and the check of a user's labels."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..core.tiers import Point, PointTier, Tier
from ..learn.tones import Inventory, read_inventory, split_tones
from .speech import ACCENT, END_TONE, LEXICAL, Tone

SHIPPED = ("tobi", "todi", "neutral")
_BY_LANGUAGE = {"en": "tobi", "nl": "todi"}
# Each shape, and the broader ones whose label it takes if an inventory lacks it. With none, it is not written.
BROADER = {
    ACCENT: {
        "high": (),
        "fall": ("high",),
        "rise": ("high",),
        "rise_fall": ("rise", "fall", "high"),
        "stepped": ("high",),
        "stepped_fall": ("stepped", "fall", "high"),
        "early_fall": ("stepped_fall", "stepped", "fall", "high"),
        "low": ("high",),
        "late_rise": ("low", "rise", "high"),
        "late_rise_fall": ("late_rise", "low", "rise", "high"),
    },
    END_TONE: {
        "low": (),
        "rise": (),
        "high_rise": ("rise",),
        "level": ("rise",),
        "half_fall": ("level", "low"),
        "minor_low": (),
        "minor_high": (),
        "start_low": (),
        "start_high": (),
    },
}
_NEEDED = ((ACCENT, "high"), (END_TONE, "low"), (END_TONE, "rise"))
# Tones with the diacritics of the ToBI family, IViE and ToDI; "a" is Korean's and Japanese's accentual phrase.
_TONE_MARK = re.compile(r"(?=.*[LHMX*%-])[LHMX0*%+!^¡<>()\[\]?_=:.,#~&/↑↓\-lhwrai]+")


def inventory_for(language: str, chosen: str | None = None, encoding: str | None = None) -> Inventory:
    """Return the `chosen` inventory, which is a shipped one's name or a file, or else that of the language."""
    name = chosen or _BY_LANGUAGE.get(language.partition("-")[0], "neutral")
    if name.lower() in SHIPPED:
        return read_inventory(str(Path(__file__).with_name("inventories") / f"{name.lower()}.txt"))
    if not Path(name).is_file():
        raise Pyf0Error(f'The inventory "{name}" is no file. Give a file, or one of {", ".join(SHIPPED)}.')
    return read_inventory(str(Path(name).absolute()), encoding)


def check_shapes(inventory: Inventory) -> None:
    """Refuse an inventory that lacks a shape which no other can stand for."""
    missing = [f'"{kind} {shape}"' for kind, shape in _NEEDED if shape not in inventory[kind].values()]
    if missing:
        raise Pyf0Error(
            f"To draft tones, the inventory needs a line that starts with {' and one with '.join(missing)}, "
            f"like: accent high H*. The shapes of accents are {', '.join(BROADER[ACCENT])}; "
            f"those of end tones are {', '.join(BROADER[END_TONE])}."
        )


def label_of(inventory: Inventory, kind: str, shape: str) -> str | None:
    """Return the first label of a shape, or of the nearest broader one that the inventory has."""
    for wanted in (shape, *BROADER[kind][shape]):
        for label, its_shape in inventory[kind].items():
            if its_shape == wanted:
                return label
    return None


def likeliest_inventory(tier: Tier) -> str:
    """Return the name of the shipped inventory that knows most of a tier's tones."""
    tones = [Tone(kind, time, label, 0) for kind, (time, label) in split_tones(tier, ())]
    return min(SHIPPED, key=lambda name: len(unknown_marks(tones, inventory_for("", name))))


def labels_on_offer(settings: Settings, learnt: Sequence[str], tones: Sequence[Tone]) -> dict[str, list[str]]:
    """Return by kind the labels of the learnt scheme or else the inventory, and those that these tones have."""
    if settings["labels"]:
        return {LEXICAL: sorted({*learnt, *(tone.label for tone in tones)})}
    labels = list(learnt)
    if settings["inventory"] or not learnt:
        inventory = inventory_for(settings["language"] or "", settings["inventory"], settings["encoding"])
        labels += [label for known in inventory.values() for label in known]
    offered: dict[str, list[str]] = {}
    for label in dict.fromkeys([*labels, *(tone.label for tone in tones)]):
        for kind, _ in split_tones(PointTier("", (Point(0, label),)), ())[:1]:
            offered.setdefault(kind, []).append(label)
    return offered


def unknown_marks(tones: Iterable[Tone], inventory: Inventory | None = None) -> list[str]:
    """Return the labels that are not in the user's `inventory`; without one, those that are no tone marks."""
    labels = dict.fromkeys(tone.label for tone in tones if tone.kind != LEXICAL)
    if inventory is None:
        return [label for label in labels if not _TONE_MARK.fullmatch(label)]
    return [label for label in labels if not any(label in known for known in inventory.values())]
