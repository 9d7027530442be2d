"""The tone tier of a ToBI transcription, split into accents, end tones and initial tones."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..core.tier_names import TONE_TIERS
from ..core.tiers import Annotation, Interval, Point, PointTier, Tier, fold, shown

_DASHES = re.compile("[\u2010-\u2015\u2212]")  # what word processors make of a hyphen
_SEPARATORS = re.compile(r"[\s,;]+")
_PHRASE_ACCENT = r"[!^]?[LHX]?-\??"  # L-, !H-, X-?
_BOUNDARY_TONE = r"[!^w]?[LHX0]{0,2}%\??"  # H%, wL%, LH%
_EDGE = re.compile(f"(?:{_PHRASE_ACCENT})?(?:{_BOUNDARY_TONE}){{0,2}}$")
_INITIAL = re.compile(r"%[!w]?[HLr]")
_NO_TONES = ("hif0", "<", ">")  # marks of the highest F0, and of early and late peaks
_PHRASE_ACCENT_REACH = 1.0  # s; a phrase accent may be marked well before its boundary tone
_BOUNDARY_TONE_REACH = 0.05  # s; two boundary tones further apart end different phrases


def marks_of(tier: Tier) -> list[Interval]:
    """The labelled intervals, or the labelled points as intervals of no length, without trigraphs."""
    marks: Sequence[Interval]
    if isinstance(tier, PointTier):
        marks = [Interval(point.time, point.time, point.label) for point in tier.points]
    else:
        marks = tier.intervals
    return [mark._replace(label=shown(mark.label)) for mark in marks if mark.label.strip()]


def chosen_or_usual(
    annotation: Annotation, chosen: str | None, usual_names: Sequence[str], flag: str
) -> Tier | None:
    try:
        return annotation.usual(usual_names) if chosen is None else annotation.find(chosen)
    except Pyf0Error as error:
        raise Pyf0Error(f"{error} The option is {flag}.") from None


def tone_tier(annotation: Annotation, settings: Settings) -> Tier:
    tier = chosen_or_usual(annotation, settings["tones_tier"], TONE_TIERS, "--tones-tier")
    if tier is None:
        raise Pyf0Error(f"No tier is named tones ({annotation.listing()}). Name it with --tones-tier.")
    return tier


def _completes_last_tone(tones: Sequence[tuple[str, Point]], edge: str, time: float) -> bool:
    """L- and H%, or L% and H%, written apart are one end tone."""
    is_boundary_tone = "%" in edge and "-" not in edge
    if not tones or not is_boundary_tone:
        return False
    kind, last = tones[-1]
    reach = _BOUNDARY_TONE_REACH if "%" in last.label else _PHRASE_ACCENT_REACH
    return kind == "endtone" and time - last.time <= reach


def split_tones(tier: Tier, pauses: Sequence[str], inner: Sequence[str] = ()) -> list[tuple[str, Point]]:
    """Each tone with its kind: `accent`, `endtone` or `initial`. Labels in `inner` are always accents."""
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
