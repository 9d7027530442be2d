"""Tone commands: one or two a syllable, positive or negative, timed around its boundaries.

1. Give each syllable two tone commands, and each stretch of speech its phrase commands.
2. Polish their times and sizes.
3. Merge a syllable's two commands where the second does not pay its penalty.
4. Add and drop phrase commands while that pays.
5. Drop the commands that no measured frame bears on.
6. Rein in those that take the contour out of the speaker's range where nothing was measured.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.labels import Field
from ...core.model import Parameters
from ...core.options import Settings
from ...core.tiers import Interval
from ...core.units import SAME_TIME, Array
from ...tracking.frames import Frames
from .automatic import criteria_for, no_commands
from .criteria import LARGEST_COMMAND, Criteria
from .equations import ACCENT, Commands
from .evidence import only_measured
from .guide import PHRASE_LEAD, Guide, guide_of_intervals
from .linearised import Linearised
from .moves import add_phrase, drop_phrases, improve, merged
from .owners import LEAD
from .polish import polish, sized
from .prices import crowding_cost
from .reins import reined_in
from .windows import by_windows

_PHRASE_EVERY = 2.0  # s; about the length of a phrase, for the first guess
_FIRST_AP = 0.3  # a usual size, for the first guess
_PHRASE_PRICE = 3.0  # cost; tone commands can mimic a phrase command, so one inside speech must earn more
_BASELINE_QUANTILE = 0.25  # of F0: the lower middle of the range
_FB_BELOW_QUANTILE = 0.1  # log F0; leaves room for the phrase component
_NOISE_SHARE = 0.6  # of the accent model's noise, since commands in every syllable follow F0 more closely
_TIME_SD = 0.05  # s; tone commands keep close to their syllables
_ROUGH_TOLERANCE = 0.008  # cost for each command; enough to see which commands are needless
_FEWEST_FRAMES = 4  # 40 ms of voicing; with less, a command's size is little more than a guess
UNVOICED_FLAG = Field("flag", required=False, choices=("unvoiced",))


def extract_tones(frames: Frames, syllables: list[Interval], settings: Settings) -> Commands:
    guide = guide_of_intervals(frames, syllables, anchored=True)
    criteria = tone_criteria(frames, settings)
    tones = _first_tones(frames, syllables, settings)
    first_guess = no_commands(criteria.log_fb, settings).having(_first_phrases(guide), tones)
    simplified = by_windows(first_guess, frames, criteria, partial(_simplify, guide))
    return reined_in(only_measured(simplified, frames), frames, criteria)


def _simplify(guide: Guide, commands: Commands, near: Frames, local: Criteria) -> Commands:
    def price(commands: Commands) -> float:
        return _price_of_phrases(commands.phrases["t0"], guide, local.penalty)

    fit = polish(sized(commands, near, local), near, local, _ROUGH_TOLERANCE)
    fewer = _needless_pairs_merged(Linearised(fit, near, local, guide))
    return improve(fewer, near, local, guide, price, kinds=(drop_phrases, add_phrase))


def kept_in_syllables(tones: Array, homes: Array, leeway: float) -> None:
    """Narrow the limits of edited commands to their `homes`, rows of a start and an end, or NaN for none.

    A time that the user put outside may stay there, but go no further.
    """
    earliest, latest = homes[:, 0] - leeway, homes[:, 1] + leeway
    for time, early, late in (("t1", "early1", "late1"), ("t2", "early2", "late2")):
        tones[early] = np.fmax(tones[early], np.minimum(earliest, tones[time]))
        tones[late] = np.fmin(tones[late], np.maximum(latest, tones[time]))


def tone_criteria(frames: Frames, settings: Settings) -> Criteria:
    """Negative commands let the baseline run through the lower middle of the range, not under it."""
    criteria = criteria_for(frames, settings)
    if settings["fb"]:
        log_fb = criteria.log_fb
    else:
        log_fb = float(np.quantile(frames.log_hz, _BASELINE_QUANTILE)) - _FB_BELOW_QUANTILE
    return replace(
        criteria,
        log_fb=log_fb,
        noise=_NOISE_SHARE * criteria.noise,
        least_accent=-LARGEST_COMMAND,
        usual_accent=0.0,
        time_sd=_TIME_SD,
    )


def _first_tones(frames: Frames, syllables: list[Interval], settings: Settings) -> Array:
    """Two commands for each syllable that has room for them, else one; none where it is too short for that."""
    leeway, least_duration = settings["leeway"], settings["least_duration"]
    lead = min(LEAD, leeway)
    aa = 0.0
    rows = []
    for owner, syllable in enumerate(syllables):
        start, end = frames.local(np.array([syllable.start, syllable.end])).tolist()
        t1, t2 = start - lead, end - lead
        # The earliest and the latest time of an edge.
        near_start = (start - leeway, start + leeway)
        anywhere = (start - leeway, end + leeway)
        near_end = (end - leeway, end + leeway)
        if end - start >= 2 * least_duration and settings["most_commands"] == 2:
            middle = (t1 + t2) / 2
            rows.append((t1, middle, aa, *near_start, *anywhere, owner))
            rows.append((middle, t2, aa, *anywhere, *near_end, owner))
        elif end - start >= least_duration:
            rows.append((t1, t2, aa, *near_start, *near_end, owner))
    return np.array(rows, ACCENT)


def _first_phrases(guide: Guide) -> Array:
    """One command before each stretch of speech, and more before syllables where a stretch is long."""
    phrase_starts = []
    for start, end in zip(guide.starts, guide.ends, strict=True):
        count = max(round((end - start) / _PHRASE_EVERY), 1)
        evenly_spaced = np.linspace(start, end, count, endpoint=False)
        phrase_starts += guide.next_anchor(evenly_spaced).tolist()
    t0 = np.unique(phrase_starts) - PHRASE_LEAD
    return guide.phrases(t0, np.full(t0.size, _FIRST_AP))


def _price_of_phrases(t0: Array, guide: Guide, penalty: float) -> float:
    """Commands inside speech are charged, and each stretch that starts with one earns a bonus."""
    is_initial = guide.is_initial(t0)
    medial_cost = (penalty + _PHRASE_PRICE) * np.count_nonzero(~is_initial)
    crowding = crowding_cost(np.diff(t0)).sum()
    stretches_started = np.unique(np.searchsorted(guide.ends, t0[is_initial]))
    return float(medial_cost + crowding) - _PHRASE_PRICE * stretches_started.size


def _needless_pairs_merged(fit: Linearised) -> Commands:
    tones = fit.commands.accents
    firsts_of_pairs = np.flatnonzero(np.diff(tones["owner"]) == 0)
    is_needless = fit.merging_losses(firsts_of_pairs) < fit.criteria.penalty
    return fit.commands.having(accents=merged(tones, firsts_of_pairs[is_needless]))


def is_unvoiced(command: Parameters, voiced: Array) -> bool:
    """Whether too few of the frames at the times `voiced` respond to the command for its size to be known."""
    first, last = np.searchsorted(voiced, np.array([command["t1"], command["t2"]]) + LEAD - SAME_TIME)
    return bool(last - first < _FEWEST_FRAMES)


def flag_unvoiced(parameters: Parameters, frames: Frames) -> list[str]:
    """Mark the commands that too few frames respond to for their size to be known. Returns a note on them."""
    commands, voiced = parameters["accent_commands"], frames.times + frames.origin
    for command in commands:
        if is_unvoiced(command, voiced):
            command["flag"] = "unvoiced"
    count = sum("flag" in command for command in commands)
    note = f"{count} of {len(commands)} tone commands are flagged as unvoiced; do not interpret their values."
    return [note] if count else []
