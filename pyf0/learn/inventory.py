"""Label inventories: which accents and end tones count as one class."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from ..core.errors import Pyf0Error, blaming
from ..formats.files import read_text_and_warn

# For `accent` and `endtone`, the class of each label. Empty when the classes are the labels themselves.
Inventory = dict[str, dict[str, str]]

KINDS = ("accent", "endtone")
SHIPPED = ("english", "japanese")
LEARNT: Inventory = {kind: {} for kind in KINDS}
_OTHER = "OTHER"


def read_inventory(name: str, encoding: str | None = None) -> Inventory:
    if name == "learn":
        return LEARNT
    path = Path(__file__).with_name("inventories") / f"{name}.txt" if name in SHIPPED else Path(name)
    inventory: Inventory = {kind: {} for kind in KINDS}
    with blaming(path):
        for number, line in enumerate(read_text_and_warn(path, encoding).split("\n"), 1):
            words = line.partition("#")[0].split()
            if words and (words[0].lower() not in KINDS or len(words) < 3):
                raise Pyf0Error(
                    f"Line {number}: expected accent or endtone, a class and its labels, like: accent high H* !H*"
                )
            for label in words[2:]:
                if inventory[words[0].lower()].setdefault(label, words[1]) != words[1]:
                    raise Pyf0Error(f"Line {number}: {label} is in two classes. Keep it in one.")
    return inventory


def choose_inventory(labels: Iterable[tuple[str, str]]) -> str:
    """The shipped inventory that knows nine in ten of these (kind, label) pairs, else `learn`."""
    labels = list(labels)
    for name in SHIPPED:
        known = {label for classes in read_inventory(name).values() for label in classes}
        if sum(label in known for _, label in labels) >= 0.9 * len(labels):
            return name
    return "learn"


def _plain(label: str) -> str:
    return re.sub(r"[\^\[\]!?_>]", "", label) or label


def classes_of(inventory: Inventory, kind: str, label: str) -> list[str]:
    """A learnt label also counts as its plain form and as `any`, so that rare variants share what is known."""
    known = inventory[kind]
    if not known:
        return list(dict.fromkeys(["any", _plain(label), label]))
    return [known.get(label) or known.get(_OTHER, "other")]


def pool_of(inventory: Inventory, kind: str, label: str) -> str:
    """The examples that teach about a label: its class's, unless that is the class of leftovers."""
    known = inventory[kind]
    if not known:
        return f"{kind} {_plain(label)}"
    own = known.get(label)
    return f"{kind} {label if own in (None, known.get(_OTHER)) else own}"
