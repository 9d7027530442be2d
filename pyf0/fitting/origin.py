"""Where a fit's F0 came from, so that its tiers are measured and refitted on the same F0.

Tiers hold no settings and no track. Unless the sound was tracked in the default way, the label of the global values
therefore begins with a remark, in the place for the user's own text:

    F0 tracked with --pitch-floor 60 | fb=84.2 ...
    F0 from young_man.Pitch (1a2b3c4d) | fb=84.2 ...
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import resolve
from ..core.tiers import IntervalTier, Tier
from ..core.unused import changed
from ..models import get_model
from ..segments.stretches import contour_within
from ..tracking.options import PITCH_FLOOR, TRACKING_OPTIONS
from .given_f0 import TRACK_AFRESH
from .inputs import CHANNEL
from .remarked_options import OPENING, options_remark, remark_in, remarked_options

_REMEMBERED = (CHANNEL, *TRACKING_OPTIONS)
_GIVEN = re.compile(r"F0 from (.+?) \(([0-9a-f]{8})\)")  # procedures/request.proc looks for this too
CORRECTED_TRACK = "The F0 is your corrected track"  # the note of a run that replaced what it had tracked
_SETTING = re.compile(r"--([a-z-]+) ([\w.+-]+)")


@dataclass(frozen=True)
class Origin:
    """`given` names the F0 that took the place of tracking, and `checksum` tells it from any other."""

    settings: dict[str, Any] = field(default_factory=dict)  # only those that are not at their default
    given: str = ""
    checksum: str = ""

    @property
    def flags(self) -> str:
        options = [option for option in _REMEMBERED if option.name in self.settings]
        return " ".join(
            f"{option.flag} {self.settings[option.name]}".removesuffix(".0") for option in options
        )

    @property
    def remark(self) -> str:
        if self.given:
            return f"F0 from {self.given} ({self.checksum}) {self.flags}".strip()
        return f"F0 tracked with {self.flags}" if self.flags else ""


def checksum_of(contour: Contour, fit: Fit) -> str:
    """Return a checksum of the voiced frames in the fit's stretches, to 1 ms and 0.01 Hz, which every format keeps."""
    voiced = (contour_within(contour, fit.stretches) if fit.stretches else contour).only_voiced()
    # The offset keeps round values, which are common, away from the edge between two roundings.
    frames = np.floor(np.stack([voiced.times * 1000, voiced.hz * 100]) + 0.4321)
    return f"{zlib.crc32(frames.astype('<i8').tobytes()):08x}"


def plain_name(source: str) -> str:
    """Return a file's name without its folder, and without the signs that mean something in a label."""
    return re.sub(r"[^\w .-]", "_", PureWindowsPath(source).name).strip() or "given F0"


def origin_of(fit: Fit) -> Origin:
    if CHANNEL.name not in fit.settings:  # it was not fitted here, but read from tiers or predicted
        return _remarked(fit)
    settings = {option.name: fit.settings[option.name] for option in changed(_REMEMBERED, fit.settings)}
    if fit.measured is not None and any(CORRECTED_TRACK in note for note in fit.notes):
        return Origin(settings, "your corrected track", checksum_of(fit.measured, fit))
    # A fit keeps its tracking options only if it tracked.
    if PITCH_FLOOR.name in fit.settings or fit.measured is None:
        return Origin(settings)
    return Origin(settings, plain_name(fit.source), checksum_of(fit.measured, fit))


def _remarked(fit: Fit) -> Origin:
    name = get_model(fit.model).globals_tier
    remark = remark_in(fit).partition(OPENING)[0]
    if not re.search("F0 (from|tracked with) ", remark):
        return Origin()
    given = _GIVEN.search(remark)
    options = {option.flag: option for option in _REMEMBERED}
    try:
        settings = {
            options[f"--{flag}"].name: options[f"--{flag}"].kind(value)
            for flag, value in _SETTING.findall(remark[given.end() :] if given else remark)
        }
        resolve(_REMEMBERED, settings)
    except (KeyError, ValueError, Pyf0Error):
        raise Pyf0Error(
            f'Tier "{name}" says "{remark.strip()}", which are no tracking options. Mend or delete those words.'
        ) from None
    return Origin(settings, *(given.groups() if given else ()))


def known_settings(fit: Fit) -> dict[str, Any]:
    """Return a fit's settings, with the model's options that its tiers name if it was read from those."""
    return (remarked_options(fit) if CHANNEL.name not in fit.settings else {}) | dict(fit.settings)


def with_remark(tiers: list[Tier], fit: Fit) -> list[Tier]:
    """Return the model's own tiers, saying where the F0 came from and with which options it was fitted."""
    remark = f"{origin_of(fit).remark} {options_remark(fit, known_settings(fit))}".strip()
    name = get_model(fit.model).globals_tier

    def remarked(tier: Tier) -> Tier:
        if tier.name != name or not isinstance(tier, IntervalTier):
            return tier
        first, *others = tier.intervals
        return replace(tier, intervals=(first._replace(label=f"{remark} | {first.label}"), *others))

    return [remarked(tier) for tier in tiers] if remark else tiers


def asks_for_tracking(names: Collection[str]) -> bool:
    """Return whether the options of these names, which the user gave, call for a new track."""
    return any(option.name in names for option in (TRACK_AFRESH, *TRACKING_OPTIONS))
