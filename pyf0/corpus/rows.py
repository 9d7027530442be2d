"""The rows that one fit adds to a corpus's tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ..core.fit import Fit
from ..core.labels import Row
from ..core.support import FIRM, supported_rows
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import IntervalTier
from ..fitting.contours import described_times, synthesize
from ..fitting.objects import labels_at, user_tiers
from ..models import get_model
from ..segments.pauses import PAUSES, spoken
from ..segments.stretches import clipped

TRACKER_COLUMNS = ("tracker", "tracker_settings")


def summary_row(fit: Fit) -> Row:
    model = get_model(fit.model)
    counts = {f"n_{layout.key}": len(fit.parameters[layout.key]) for layout in model.layouts}
    if supported := supported_rows(model, fit.parameters):
        counts["n_firm"] = sum(row["support"] >= FIRM for row in supported)
    values = {item.name: fit.parameters[item.name] for item in model.globals if item.name in fit.parameters}
    return (
        {"model": fit.model, "duration": fit.end - fit.start}
        | asdict(fit.metrics)
        | counts
        | values
        | {"flags": " ".join(fit.flags), "notes": " ".join(fit.notes)}
    )


def absolute(path: Path | None) -> str:
    return str(path.absolute()) if path else ""


def contour_tier(fit: Fit, chosen: str | None) -> IntervalTier | None:
    if fit.annotation is None:
        return None
    if chosen is not None:
        return fit.annotation.find_as(chosen, IntervalTier)
    fitted = [fit.annotation.find(fit.settings["tier"])] if fit.settings.get("tier") else []
    tiers = user_tiers(fit)
    usual = replace(fit.annotation, tiers=tuple(tiers)).all_usual(SYLLABLE_TIERS, WORD_TIERS, PHONE_TIERS)
    within = [fit.annotation.find(fit.settings["within"])] if fit.settings.get("within") else []
    return next((tier for tier in [*fitted, *usual, *within, *tiers] if isinstance(tier, IntervalTier)), None)


def contour_rows(fit: Fit, tier: IntervalTier | None, count: int) -> Iterator[Row]:
    """Measured and model F0 at the centres of `count` equal parts of each labelled interval."""
    if tier is None or fit.measured is None or not count:
        return
    intervals = spoken(tier, fit.settings.get("pauses", PAUSES.default))
    if fit.stretches:
        intervals = clipped(intervals, fit.stretches)
    positions = (np.arange(count) + 0.5) / count
    times = np.array([part.start + part.duration * positions for part in intervals]).ravel()
    shown = described_times(fit, times)
    values = np.column_stack([times, fit.measured.at(times), np.where(shown, synthesize(fit, times), np.nan)])
    others = [other for other in user_tiers(fit) if other is not tier]
    for number, (part, block) in enumerate(zip(intervals, values.reshape(-1, count, 3), strict=True), 1):
        labels = labels_at(others, part.start, part.end)
        for point, (time, measured, model) in enumerate(block.tolist()):
            yield (
                {"tier": tier.name, "interval": number, "label": part.label, "point": point + 1}
                | {
                    "position": float(positions[point]),
                    "time": time,
                    "measured_hz": measured,
                    "model_hz": model,
                }
                | labels
            )
