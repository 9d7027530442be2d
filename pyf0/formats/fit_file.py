"""pyf0's own JSON files: the versioned envelope, and fits."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, fields, replace
from functools import cache
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.findings import Finding
from ..core.fit import Fit
from ..core.hand_work import HandWork
from ..core.metrics import Metrics
from ..core.model import least_version
from ..core.shapes import FitSettings
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier
from ..core.version import VERSION

FIT_VERSION = 2


def _finite(value: Any) -> Any:
    """Return the value in plain Python types, with None for NaN and infinity, which JSON lacks."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_finite(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _lines(value: Any, indent: str = "") -> str:
    """Format JSON indented down to the commands and targets, which take one line each."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        items = (
            f"{inner}{json.dumps(key, ensure_ascii=False)}: {_lines(item, inner)}"
            for key, item in value.items()
        )
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return (
            "[\n"
            + ",\n".join(inner + json.dumps(item, ensure_ascii=False) for item in value)
            + f"\n{indent}]"
        )
    return json.dumps(value, ensure_ascii=False)


def format_json(kind: str, version: int, content: dict[str, Any]) -> str:
    return (
        _lines(_finite({"format": kind, "format_version": version, "pyf0_version": VERSION} | content)) + "\n"
    )


def parse_json(text: str, kind: str, newest: int) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Pyf0Error(f"This is not valid JSON ({error}). Mend it, or make the file again.") from None
    if not isinstance(content, dict) or not isinstance(content.get("format_version"), int):
        raise Pyf0Error(f"It has no format_version. Give a {kind} file.")
    if content.get("format", "pyf0 fit") != kind:
        raise Pyf0Error(f"This is a {content.get('format', 'pyf0 fit')}. Give a {kind} file.")
    if content["format_version"] > newest:
        raise Pyf0Error(
            f"Its format version, {content['format_version']}, is newer than this pyf0. Upgrade pyf0."
        )
    return content


@cache
def _fit_shape() -> Any:
    """Return the type of a fit file's content. Its model checks the parameters."""
    from .json_shapes import Number, entries, list_of

    marks = {"intervals": list[tuple[Number, Number, str]], "points": list[tuple[Number, str]]}
    tier = entries({"name": str}, {**marks, "fault": str})
    domain = {"start": Number, "end": Number}
    spans = dict.fromkeys(("drawn", "from_pulses", "marked"), list[tuple[Number, Number]])
    frames = dict.fromkeys(("times", "hz", "set_aside"), list[Number])
    optional = {
        "notes": list[str],
        "history": list[str],
        "settings": dict,
        "metrics": entries({}, {item.name: Number for item in fields(Metrics)}),
        "annotation": entries({}, {**domain, "tiers": list_of(tier)}),
        "measured": entries({}, {**frames, "by_hand": entries({}, {**spans, "pulses": list[Number]})}),
    }
    return entries({"model": str, "parameters": dict}, {**domain, **optional})


def parse_fit(text: str) -> dict[str, Any]:
    from .json_shapes import check_shape  # a click that reads no fit need not load msgspec

    content = parse_json(text, "pyf0 fit", FIT_VERSION)
    check_shape(content, _fit_shape(), "Mend it, or fit again.")
    return content


def tier_content(tier: Tier) -> dict[str, Any]:
    marks = {"intervals": tier.intervals} if isinstance(tier, IntervalTier) else {"points": tier.points}
    return {"name": tier.name, **marks, **({"fault": tier.fault} if tier.fault else {})}


def tier_of(content: dict[str, Any]) -> Tier:
    name, fault = content["name"], content.get("fault") or ""
    if "intervals" in content:
        return IntervalTier(name, tuple(Interval(*mark) for mark in content["intervals"]), fault)
    return PointTier(name, tuple(Point(*mark) for mark in content["points"]), fault)


def annotation_content(annotation: Annotation) -> dict[str, Any]:
    return {
        "start": annotation.start,
        "end": annotation.end,
        "tiers": list(map(tier_content, annotation.tiers)),
    }


def annotation_of(content: dict[str, Any]) -> Annotation:
    return Annotation(tuple(map(tier_of, content["tiers"])), float(content["start"]), float(content["end"]))


def fit_content(fit: Fit) -> dict[str, Any]:
    content: dict[str, Any] = {
        name: getattr(fit, name) for name in ("model", "name", "source", "start", "end", "notes")
    }
    content |= {"metrics": asdict(fit.metrics), "parameters": fit.parameters, "settings": fit.settings}
    if fit.tracking:
        content["tracking"] = fit.tracking
    if fit.findings:
        content["findings"] = [finding._asdict() for finding in fit.findings]
    if fit.support_checksum:
        content["support_checksum"] = fit.support_checksum
    if fit.history:
        content["history"] = fit.history
    if fit.made_by != VERSION:
        content["made_by"] = fit.made_by
    if fit.annotation:
        content["annotation"] = annotation_content(fit.annotation)
    if fit.measured:
        content["measured"] = {
            "times": fit.measured.times.tolist(),
            "hz": np.nan_to_num(fit.measured.hz).tolist(),
        }
        if fit._set_aside is not None:
            content["measured"]["set_aside"] = fit.set_aside
        if fit.measured.confidence is not None:
            content["measured"]["confidence"] = fit.measured.confidence.tolist()
        if fit.measured.is_foreign:
            content["measured"]["foreign"] = True
        content["measured"] |= fit.measured.by_hand.content
    return content


def format_fit(fit: Fit) -> str:
    return format_json("pyf0 fit", least_version(fit.parameters), fit_content(fit))


def _measured(content: dict[str, Any], start: float, end: float) -> Contour:
    contour = replace(Contour.of(content["times"], content["hz"], start, end), by_hand=HandWork.of(content))
    if "confidence" not in content:
        return contour
    confidence = np.array(content["confidence"], float).reshape(contour.times.shape)
    return replace(contour, confidence=confidence, is_foreign=bool(content.get("foreign")))


def _finding(content: dict[str, Any]) -> Finding:
    spans = tuple((float(start), float(end)) for start, end in content["spans"])
    return Finding(str(content["flag"]), str(content["text"]), spans)


def completed(bare: Fit, content: dict[str, Any]) -> Fit:
    """A fit of the file's parameters, with whatever else the file holds."""
    stored, tiers, measured = (content.get(key) or {} for key in ("metrics", "annotation", "measured"))
    metrics = {item.name: stored[item.name] for item in fields(Metrics) if stored.get(item.name) is not None}
    return replace(
        bare,
        metrics=replace(bare.metrics, **metrics),
        settings=FitSettings(content.get("settings") or {}),
        name=str(content.get("name", "")),
        source=str(content.get("source", "")),
        notes=tuple(content.get("notes", ())),
        annotation=annotation_of(tiers) if tiers else None,
        measured=_measured(measured, bare.start, bare.end) if measured else None,
        tracking=dict(content.get("tracking") or {}),
        findings=tuple(map(_finding, content.get("findings", ()))),
        support_checksum=str(content.get("support_checksum", "")),
        history=tuple(content.get("history", ())),
        _set_aside=tuple(map(float, measured["set_aside"])) if "set_aside" in measured else None,
        made_by=str(content.get("made_by") or content.get("pyf0_version") or VERSION),
    )
