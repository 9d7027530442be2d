"""ELAN's .eaf files."""

from __future__ import annotations

from pathlib import PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import unquote

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.tiers import Interval, IntervalTier, Tier, fold
from .common import Context

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MARK = "<ANNOTATION_DOCUMENT"
_REMEDY = "Open it in ELAN and save it again."
_UNTIMED = (
    "some or all of its labels have no times. Align them: in ELAN, copy the tier to one of the type "
    "Time Subdivision and drag each boundary into place, or use a forced aligner."
)

Span = tuple[float, float]


def _document(text: str) -> Element:
    from xml.etree import ElementTree

    if "<!ENTITY" in text:  # ELAN writes none, and they can swell a small file to gigabytes
        raise Pyf0Error(f"It defines XML entities, which an ELAN file does not. {_REMEDY}")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise Pyf0Error(f"The XML is damaged or cut short ({error}). {_REMEDY}") from None
    if root.tag != MARK[1:]:
        raise Pyf0Error("This is not an ELAN file. Check that it is the file you meant.")
    header = root.find("HEADER")
    if header is not None and header.get("TIME_UNITS", "milliseconds") != "milliseconds":
        raise Pyf0Error(f"Its times are in {header.get('TIME_UNITS')}, not milliseconds. {_REMEDY}")
    return root


def _origin(root: Element, context: Context) -> float:
    """Where ELAN's time 0 lies in the recording, in ms. It is set when media are synchronised."""

    def claim(media: Element) -> tuple[bool, bool]:
        stem = PurePosixPath(unquote(media.get("MEDIA_URL", "")).replace("\\", "/")).stem
        return fold(stem) == fold(context.stem), media.get("MIME_TYPE", "").startswith("audio")

    media = max(root.iter("MEDIA_DESCRIPTOR"), key=claim, default=None)
    origin = 0.0 if media is None else parse_number(media.get("TIME_ORIGIN", "")) or 0.0
    if origin:
        context.note(f"The labels were moved by {origin / 1000:g} s, the recording's offset in ELAN.")
    return origin


def _spans(root: Element, origin: float) -> dict[str | None, Span]:
    """The times of each annotation that has its own, or that is its parent's only child on a tier."""
    slots = {
        slot.get("TIME_SLOT_ID"): (value + origin) / 1000
        for slot in root.iter("TIME_SLOT")
        if (value := parse_number(slot.get("TIME_VALUE", ""))) is not None
    }
    spans = {}
    for mark in root.iter("ALIGNABLE_ANNOTATION"):
        start, end = slots.get(mark.get("TIME_SLOT_REF1")), slots.get(mark.get("TIME_SLOT_REF2"))
        if start is not None and end is not None:
            spans[mark.get("ANNOTATION_ID")] = (start, end)
    heirs: dict[str | None, list[str | None]] = {}
    for tier in root.iter("TIER"):
        children: dict[str | None, list[str | None]] = {}
        for mark in tier.iter("REF_ANNOTATION"):
            children.setdefault(mark.get("ANNOTATION_REF"), []).append(mark.get("ANNOTATION_ID"))
        for parent, own in children.items():
            heirs.setdefault(parent, []).extend(own if len(own) == 1 else [])
    waiting = list(spans)
    while waiting:
        parent = waiting.pop()
        for child in heirs.pop(parent, []):
            spans[child] = spans[parent]
            waiting.append(child)
    return spans


def parse(text: str, context: Context) -> list[Tier]:
    root = _document(text)
    spans = _spans(root, _origin(root, context))
    tiers: list[Tier] = []
    for tier in root.iter("TIER"):
        name, marks = tier.get("TIER_ID", ""), tier.findall("ANNOTATION/*")
        # ELAN draws such parts equally wide, but nobody measured those boundaries.
        if any(mark.get("ANNOTATION_ID") not in spans for mark in marks):
            tiers.append(IntervalTier(name, (), f'Tier "{name}": {_UNTIMED}'))
        elif marks:  # a template leaves many empty tiers
            intervals = (
                Interval(*spans[mark.get("ANNOTATION_ID")], mark.findtext("ANNOTATION_VALUE") or "")
                for mark in marks
            )
            tiers.append(IntervalTier(name, tuple(sorted(intervals))))
    return tiers
