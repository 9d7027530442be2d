"""ToBI tones: splitting a tier into accents, end tones and initial tones, and grouping labels into classes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.errors import Pyf0Error, blaming
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.tier_names import TONE_TIERS
from ..core.tiers import Annotation, Interval, Point, PointTier, Tier, fold, shown
from ..core.tone_tiers import intonation_tier
from ..formats.files import read_text_and_warn

_DASHES = re.compile("[\u2010-\u2015\u2212]")  # what word processors make of a hyphen
_SEPARATORS = re.compile(r"[\s,;]+")
_PHRASE_ACCENT = r"[!^¡]?[LHX]?-\??"  # L-, !H-, X-?
_BOUNDARY_TONE = r"[!^¡w]?(?:[LHMX0](?:[!^¡]?[LHM]){0,4})?%\??"  # H%, wL%, L!H%, LHLH%
_EDGE = re.compile(f"(?:{_PHRASE_ACCENT})?(?:{_BOUNDARY_TONE}){{0,2}}$")
_INITIAL = re.compile(r"%[!^¡w]?[HLr]")
_NO_TONES = ("hif0", "<", ">")  # marks of the highest F0, and of early and late peaks
_PHRASE_ACCENT_REACH = 1.0  # s; a phrase accent may be marked well before its boundary tone
_BOUNDARY_TONE_REACH = 0.05  # s; two boundary tones further apart end different phrases


def has_upstep(label: str) -> bool:
    """Return whether a label has a mark of upstep: ^ as in German ToBI, or ¡ as in Spanish and Catalan."""
    return "^" in label or "¡" in label


def is_beyond_english(label: str) -> bool:
    """Return whether a label has an upstep, or is a boundary tone with no phrase accent."""
    return has_upstep(label) or ("%" in label and "-" not in label)


def marks_of(tier: Tier) -> list[Interval]:
    """Return the labelled intervals, or the labelled points as intervals of no length, without trigraphs."""
    marks: Sequence[Interval]
    if isinstance(tier, PointTier):
        marks = [Interval(point.time, point.time, point.label) for point in tier.points]
    else:
        marks = tier.intervals
    return [mark._replace(label=shown(mark.label)) for mark in marks if mark.label.strip()]


def chosen_or_usual(
    annotation: Annotation, settings: Settings, option: str, usual_names: Sequence[str]
) -> Tier | None:
    """Return the tier that the option names, or else one with a usual name."""
    chosen = settings[option]
    try:
        return annotation.usual(usual_names) if chosen is None else annotation.find(chosen)
    except Pyf0Error as error:
        raise Pyf0Error(f"{error} The option is {spelt(option)}.") from None


def tone_tier(annotation: Annotation, settings: Settings) -> Tier:
    """Return the tier of intonation, the user's or a drafted one. Failing that, an empty one will do."""
    tier = intonation_tier(annotation, settings["tones_tier"])
    tier = tier or chosen_or_usual(annotation, settings, "tones_tier", TONE_TIERS)
    if tier is None:
        raise Pyf0Error(
            f"No tier is named tones ({annotation.listing()}). Name it with {spelt('tones_tier')}."
        )
    return tier


def _completes_last_tone(tones: Sequence[tuple[str, Point]], edge: str, time: float) -> bool:
    """Return whether an edge tone completes the last one, as H% does after L- or L%."""
    is_boundary_tone = "%" in edge and "-" not in edge
    if not tones or not is_boundary_tone:
        return False
    kind, last = tones[-1]
    reach = _BOUNDARY_TONE_REACH if "%" in last.label else _PHRASE_ACCENT_REACH
    return kind == "endtone" and time - last.time <= reach


def split_tones(tier: Tier, pauses: Sequence[str], inner: Sequence[str] = ()) -> list[tuple[str, Point]]:
    """Return each tone with its kind: `accent`, `endtone` or `initial`. Labels in `inner` are always accents."""
    tones: list[tuple[str, Point]] = []
    ignored = {*_NO_TONES, *map(fold, pauses)} - {"*"}  # on this tier a star is an accent, not a pause
    for mark in marks_of(tier):
        for word in _SEPARATORS.split(_DASHES.sub("-", mark.label)):
            if fold(word) in ignored:
                continue
            if initial := _INITIAL.match(word):
                tones.append(("initial", Point(mark.start, initial[0])))
                word = word[initial.end() :]
            found = _EDGE.search(word)
            edge = found[0] if found and word not in inner else ""
            if accent := word.removesuffix(edge):
                tones.append(("accent", Point(mark.middle, accent)))
            if _completes_last_tone(tones, edge, mark.end):
                _, first_part = tones.pop()
                edge = first_part.label + edge
            if edge:
                tones.append(("endtone", Point(mark.end, edge)))
    return tones


# ------------------------------------------------------------------------------------------------------------
# Label inventories: which accents and end tones count as one class.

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
    """Return the shipped inventory that knows nine in ten of these (kind, label) pairs, else `learn`."""
    labels = list(labels)
    for name in SHIPPED:
        known = {label for classes in read_inventory(name).values() for label in classes}
        if sum(label in known for _, label in labels) >= 0.9 * len(labels):
            return name
    return "learn"


def with_own_classes(inventory: Inventory, labels: Iterable[tuple[str, str]]) -> Inventory:
    """Give a class to each unlisted (kind, label) beyond English ToBI, so that H% and L% are not learnt as one."""
    extended = {kind: dict(classes) for kind, classes in inventory.items()}
    for kind, label in labels:
        if inventory[kind] and is_beyond_english(label):
            extended[kind].setdefault(label, label)
    return extended


def plain_label(label: str) -> str:
    """Return a label without its marks of register, downstep, delay and doubt."""
    return re.sub(r"[\^\[\]!?_>]", "", label) or label


def classes_of(inventory: Inventory, kind: str, label: str) -> list[str]:
    """Return a label's classes. A learnt one also counts as its plain form and as `any`, to help rare variants."""
    known = inventory[kind]
    if not known:
        return list(dict.fromkeys(["any", plain_label(label), label]))
    return [known.get(label) or known.get(_OTHER, "other")]


def pool_of(inventory: Inventory, kind: str, label: str) -> str:
    """Return the examples that teach about a label: its class's, unless that is the class of leftovers."""
    known = inventory[kind]
    if not known:
        return f"{kind} {plain_label(label)}"
    own = known.get(label)
    return f"{kind} {label if own in (None, known.get(_OTHER)) else own}"
