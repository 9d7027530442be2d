"""Tone commands: one or two a syllable, positive or negative, timed around its boundaries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.labels import Field
from ...core.model import Parameters
from ...core.options import Settings
from ...core.tiers import Interval
from ...core.units import Array
from ...prepare.frames import Frames
from .automatic import criteria_for, no_commands
from .equations import ACCENT, Commands
from .evidence import only_measured
from .guide import PHRASE_LEAD, Guide, guide_of_intervals
from .moves import Linearised, Move, improve, merged
from .polish import LARGEST_COMMAND, Criteria, polish
from .search import crowding_cost
from .windows import by_windows

_LEAD = 0.04  # F0 follows a command with a delay of about 1 / beta
_PHRASE_EVERY = 2.0
_PHRASE_PRICE = 3.0
_FEWEST_FRAMES = 4
UNVOICED_FLAG = Field("flag", required=False, choices=("unvoiced",))


def tone_criteria(frames: Frames, settings: Settings) -> Criteria:
    """Negative commands let the baseline run through the lower middle of the range, not under it."""
    criteria = criteria_for(frames, settings)
    baseline = criteria.log_fb if settings["fb"] else float(np.quantile(frames.log_hz, 0.25)) - 0.1
    return replace(
        criteria,
        log_fb=baseline,
        noise=0.6 * criteria.noise,
        least_accent=-LARGEST_COMMAND,
        usual_accent=0.0,
        time_sd=0.05,
    )


def _two_each(frames: Frames, syllables: list[Interval], settings: Settings) -> Array:
    """Two commands for each syllable that has room for them, else one; none where it is too short for that."""
    leeway, least = settings["leeway"], settings["least_duration"]
    rows = []
    for number, syllable in enumerate(syllables):
        start, end = frames.local(np.array(syllable[:2])).tolist()
        t1, t2 = start - min(_LEAD, leeway), end - min(_LEAD, leeway)
        first, inner, last = (
            (start - leeway, start + leeway),
            (start - leeway, end + leeway),
            (end - leeway, end + leeway),
        )
        if end - start >= 2 * least and settings["most_commands"] == 2:
            middle = (t1 + t2) / 2
            rows += [(t1, middle, 0, *first, *inner, number), (middle, t2, 0, *inner, *last, number)]
        elif end - start >= least:
            rows.append((t1, t2, 0, *first, *last, number))
    return np.array(rows, ACCENT)


def _phrase_starts(guide: Guide) -> Array:
    """One command before each stretch of speech, and more before syllables where a stretch is long."""
    assert guide.anchors is not None
    times = []
    for start, end in zip(guide.starts, guide.ends, strict=True):
        wanted = np.linspace(start, end, max(round((end - start) / _PHRASE_EVERY), 1), endpoint=False)
        times += guide.anchors[
            np.minimum(np.searchsorted(guide.anchors, wanted - 1e-7), guide.anchors.size - 1)
        ].tolist()
    return np.unique(times) - PHRASE_LEAD


def flag_unvoiced(parameters: Parameters, frames: Frames) -> list[str]:
    """Mark the commands that too few frames respond to for their size to be known. Returns a note on them."""
    commands = parameters["accent_commands"]
    for command in commands:
        response = frames.local(np.array([command["t1"], command["t2"]]) + _LEAD)
        if frames.between(*response).times.size < _FEWEST_FRAMES:
            command["flag"] = "unvoiced"
    count = sum("flag" in command for command in commands)
    note = f"{count} of {len(commands)} tone commands are flagged as unvoiced; do not interpret their values."
    return [note] if count else []


def _phrase_moves(fit: Linearised) -> Iterator[Move]:
    yield from fit.drop_phrases()
    yield from fit.add_phrase()


def extract_tones(frames: Frames, syllables: list[Interval], settings: Settings) -> Commands:
    guide = guide_of_intervals(frames, syllables, anchored=True)
    criteria = tone_criteria(frames, settings)

    def price(commands: Commands) -> float:
        t0 = commands.phrases["t0"]
        return float(
            (criteria.penalty + _PHRASE_PRICE) * (~guide.is_initial(t0)).sum()
            + crowding_cost(np.diff(t0)).sum()
        ) - (_PHRASE_PRICE * np.unique(np.searchsorted(guide.ends, t0[guide.is_initial(t0)])).size)

    def simplify(commands: Commands, near: Frames, local: Criteria) -> Commands:
        fit = Linearised(polish(commands, near, local, tolerance=0.1), near, local, guide)
        accents = fit.commands.accents
        pairs = np.flatnonzero(np.diff(accents["owner"]) == 0).tolist()
        needless = np.array([index for index in pairs if fit.merge_loss(index) < local.penalty], int)
        return improve(
            fit.commands.having(accents=merged(accents, needless)), near, local, guide, price, _phrase_moves
        )

    t0 = _phrase_starts(guide)
    start = no_commands(criteria.log_fb, settings).having(
        guide.phrases(t0, np.full(t0.size, 0.3)), _two_each(frames, syllables, settings)
    )
    return only_measured(by_windows(start, frames, criteria, simplify), frames)
