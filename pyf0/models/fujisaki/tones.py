"""Tone commands: one or two a syllable, positive or negative, timed around its boundaries.

1. Give each syllable two tone commands, and each stretch of speech its phrase commands.
2. Polish their times and sizes.
3. Merge a syllable's two commands where the second does not pay its penalty.
4. Add and drop phrase commands while that pays.
5. Drop the commands that no measured frame bears on.
6. Hold back those that take the contour out of the speaker's range where nothing was measured.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.labels import Row
from ...core.model import Parameters
from ...core.options import Settings
from ...core.tiers import Interval, IntervalTier
from ...core.units import SAME_TIME, Array
from ...tracking.frames import Frames
from .criteria import LARGEST_COMMAND, Criteria, criteria_for, no_commands, only_measured
from .equations import ACCENT, Commands
from .guide import PHRASE_LEAD, Guide, guide_of_intervals
from .moves import Linearised, add_phrase, drop_phrases, improve, merged
from .polish import by_windows, polish, sized
from .priors import crowding_cost
from .refit import kept_in_range

_PHRASE_EVERY = 2.0  # s; about the length of a phrase, for the first guess
_FIRST_AP = 0.3  # a usual size, for the first guess
_PHRASE_PRICE = 3.0  # cost; tone commands can mimic a phrase command, so one inside speech must earn more
_BASELINE_QUANTILE = 0.25  # of F0: the lower middle of the range
_FB_BELOW_QUANTILE = 0.1  # log F0; leaves room for the phrase component
_NOISE_SHARE = 0.6  # of the accent model's noise, since commands in every syllable follow F0 more closely
_TIME_SD = 0.05  # s; tone commands keep close to their syllables
_ROUGH_TOLERANCE = 0.008  # cost for each command; enough to see which commands are needless
_FEWEST_FRAMES = 4  # 40 ms of voicing; with less, a command's size is little more than a guess


def extract_tones(frames: Frames, syllables: list[Interval], settings: Settings) -> Commands:
    guide = guide_of_intervals(frames, syllables, anchored=True)
    criteria = tone_criteria(frames, settings)
    tones = _first_tones(frames, syllables, settings)
    first_guess = no_commands(criteria.log_fb, settings).having(_first_phrases(guide), tones)
    simplified = by_windows(first_guess, frames, criteria, partial(_simplify, guide))
    return kept_in_range(only_measured(simplified, frames), frames, criteria)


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
    """Return the criteria for tone commands, whose baseline runs through the lower middle of the range."""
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
    """Return two commands for each syllable that has room for them, else one; none where it is too short for that."""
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
    """Return one command before each stretch of speech, and more before syllables where a stretch is long."""
    phrase_starts = []
    for start, end in zip(guide.starts, guide.ends, strict=True):
        count = max(round((end - start) / _PHRASE_EVERY), 1)
        evenly_spaced = np.linspace(start, end, count, endpoint=False)
        phrase_starts += guide.next_anchor(evenly_spaced).tolist()
    t0 = np.unique(phrase_starts) - PHRASE_LEAD
    return guide.phrases(t0, np.full(t0.size, _FIRST_AP))


def _price_of_phrases(t0: Array, guide: Guide, penalty: float) -> float:
    """Return the price of phrase commands: a charge inside speech, a bonus for starting a stretch."""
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
    """Return whether too few of the frames at the times `voiced` respond to the command for its size to be known."""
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


# ------------------------------------------------------------------------------------------------------------
# Which syllable each tone command belongs to.
# A command leads its syllable and may lie mostly outside it, so its times do not tell. It carries a
# `syllable_number` instead, which counts the fit's `spans` from 1. On tiers, the spans have a tier of their
# own, with labels such as `3 ma`, and a command's label starts with `syllable 3 |`.

LEAD = 0.04  # s; F0 follows a command with a delay of about 1 / beta
MOST_LEEWAY = 0.3  # s; a command that lies further from its syllable was moved to another by hand
_TIME_DECIMALS = 6  # of a second; a command that a refit left alone keeps these
_NUMBERED = re.compile(r"\s*(\d{1,9}) ?(.*)", re.DOTALL)
_SYLLABLE_LABEL = re.compile(r"\s*syllable (\d{1,9})\s*")


def syllables_in(parameters: Parameters) -> list[Interval]:
    """Return the fit's syllables. One that has no command has no label."""
    labels = {row.get("syllable_number"): row.get("syllable", "") for row in parameters["accent_commands"]}
    spans = enumerate(parameters.get("spans", ()), 1)
    return [Interval(start, end, labels.get(number, "")) for number, (start, end) in spans]


def syllable_index(command: Row, syllables: Sequence[Interval]) -> int | None:
    """Return the index of the command's syllable: the one that it names, else the one in which it has most effect."""
    number = command.get("syllable_number")
    if isinstance(number, int) and 0 < number <= len(syllables) and _is_near(command, syllables[number - 1]):
        return number - 1
    near = [index for index, syllable in enumerate(syllables) if _is_near(command, syllable)]
    named = [index for index in near if syllables[index].label == command.get("syllable")]

    def overlap(index: int) -> float:
        start, end, _ = syllables[index]
        return min(end, command["t2"] + LEAD) - max(start, command["t1"] + LEAD)

    return max(named or near, key=overlap, default=None)


def _is_near(command: Row, syllable: Interval) -> bool:
    return command["t2"] > syllable.start - MOST_LEEWAY and command["t1"] < syllable.end + MOST_LEEWAY


def with_syllable(command: Row, owner: int | None, syllables: Sequence[Interval]) -> Row:
    """Return the command with its syllable's label and number."""
    if owner is None:
        return command
    label = syllables[owner].label or command.get("syllable", "")
    return command | {"syllable": label, "syllable_number": owner + 1}


def with_new_syllables(parameters: Parameters, placed: Sequence[int]) -> Parameters:
    """Return the parameters with a syllable for each of these commands that is new or has left its own."""
    syllables, commands = syllables_in(parameters), list(parameters["accent_commands"])
    for index in placed:
        command = commands[index]
        number = command.get("syllable_number", 0)
        home = syllables[number - 1] if 0 < number <= len(syllables) else None
        if home is None or command["t2"] + LEAD <= home.start or command["t1"] >= home.end:
            bare = {name: value for name, value in command.items() if not name.startswith("syllable")}
            commands[index] = with_syllable(bare, syllable_index(bare, syllables), syllables)
    return parameters | {"accent_commands": commands}


def in_order_of(before: Sequence[Row], after: Sequence[Row]) -> list[int]:
    """Return, for each refitted command, its index before.

    Those that moved kept their order, but may pass the others.
    """

    def place(row: Row) -> tuple[float, float, float]:
        return row["aa"], *np.round([row["t1"], row["t2"]], _TIME_DECIMALS)

    unmoved = {place(row): index for index, row in enumerate(before)}
    found = [unmoved.pop(place(row), None) for row in after]
    moved = iter(sorted(set(range(len(before))).difference(found)))
    return [next(moved) if index is None else index for index in found]


def spans_tier(name: str, parameters: Parameters, start: float, end: float) -> IntervalTier:
    intervals = [
        Interval(max(part.start, start), min(part.end, end), f"{number} {part.label}".rstrip())
        for number, part in enumerate(syllables_in(parameters), 1)
        if part.end > start and part.start < end
    ]
    return IntervalTier(name, tuple(intervals))


def with_syllable_labels(parameters: Parameters) -> Parameters:
    """Return the parameters with the text that starts each tone command's label."""
    commands = [
        row | {"label": f"syllable {row['syllable_number']}" if "syllable_number" in row else ""}
        for row in parameters["accent_commands"]
    ]
    return parameters | {"accent_commands": commands}


def with_spans_from(tier: IntervalTier, parameters: Parameters, labels: Sequence[str]) -> Parameters:
    """Return the parameters with the syllables of an (edited) tier.

    `labels` holds the text that starts each command's.
    """
    syllables, place_of = [], {}
    for place, part in enumerate((part for part in tier.intervals if part.label.strip()), 1):
        if numbered := _NUMBERED.fullmatch(part.label):
            place_of[int(numbered[1])] = place
        syllables.append(part._replace(label=numbered[2]) if numbered else part)
    if not syllables:
        return parameters
    commands = []
    for row, label in zip(parameters["accent_commands"], labels, strict=True):
        named = _SYLLABLE_LABEL.fullmatch(label)
        claim = {"syllable_number": place_of.get(int(named[1]))} if named else {}
        commands.append(with_syllable(row, syllable_index(row | claim, syllables), syllables))
    return parameters | {"accent_commands": commands, "spans": [[part.start, part.end] for part in syllables]}
