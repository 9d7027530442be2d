"""Where the rule method puts the targets of each tone.

Black and Hunt show the shape of H* and L* and give no numbers; the other shapes and all the values are pyf0's.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from .examples import LONGEST_DECLINATION
from .transcription import INTONATION_BREAK, Transcription

# The levels of targets. Positive fractions lead from the reference line to the top line, negative ones to
# the base line.
FRACTIONS = {
    "start": 0.0,  # of an intonation phrase
    "%H": 0.5,
    "H1": 0.1,  # the onset of H*
    "H2": 0.6,  # its peak
    "L1": -0.1,  # the onset of L*
    "L2": -0.5,  # its valley
    "L+": -0.3,  # leading and trailing tones
    "+L": -0.4,
    "+H": 0.55,
    "H-": 0.4,
    "L-": -0.55,
    "H%": 0.3,
    "L%": -0.8,
    "H-H%": 1.0,  # boundary tones are raised after H-
    "H-L%": 0.35,
}
LEVELS = list(FRACTIONS)

# Positions in an accent's part of its syllable, from 0 to 1.
_STAR_REACHED = 0.15  # a starred tone is reached early,
_STAR_REACHED_AFTER_LEADING = 0.6  # unless a leading tone comes first,
_STAR_LEFT_FOR_TRAILING = 0.7  # and is held to the end, unless a trailing tone needs the time
_AFTER_SYLLABLE = 2.0  # any position above 1

# Fractions of a syllable with edge tones.
_ACCENT_SHARE = 0.5  # what they leave to its accents
_BOUNDARY_SHARE = 0.6  # what the boundary tones take at its end
_BOUNDARY_SHARE_IF_ACCENTED = 0.3

_TRAIL = 0.12  # s; a trailing tone comes this long after its syllable, about half a syllable
_PHRASE_ACCENT_DELAY = 1.5 * _TRAIL  # s from the last target until a phrase accent's level is reached
_PHRASE_ACCENT_ROOM = 2 * _TRAIL  # s; in less there is no time for a plateau
_LEAST_STEP = 1e-3  # s; keeps crowded targets in their order
_TONE = re.compile("(!?)([HL])")  # a downstep mark, if any, and the tone
_NO_TONE = (-1, "")


class Target(NamedTuple):
    """`age` is the time since its intonation phrase began; `tone` is the (syllable, kind) that it realises."""

    time: float
    level: int
    downsteps: int
    age: float
    label: str
    tone: tuple[int, str]


class _ShapePoint(NamedTuple):
    position: float
    level: str
    downstepped: bool = False


def _accent_shape(label: str) -> list[_ShapePoint]:
    """The onset, the two ends of the starred tone's plateau, and any trailing tone."""
    before_star, _, after_star = label.partition("*")
    tones = _TONE.findall(before_star)
    if not tones:
        return []
    *leading, (star_downstep, star) = tones
    trailing = _TONE.search(after_star)
    if leading:
        leading_downstep, leading_tone = leading[-1]
        onset = _ShapePoint(0.0, "L+" if leading_tone == "L" else "H2", bool(leading_downstep))
        reached, left = _STAR_REACHED_AFTER_LEADING, 1.0
    else:
        onset = _ShapePoint(0.0, f"{star}1")
        reached, left = _STAR_REACHED, _STAR_LEFT_FOR_TRAILING if trailing else 1.0
    shape = [onset, _ShapePoint(reached, f"{star}2", bool(star_downstep)), _ShapePoint(left, f"{star}2")]
    if trailing:
        trailing_downstep, trailing_tone = trailing.groups()
        shape.append(_ShapePoint(_AFTER_SYLLABLE, f"+{trailing_tone}", bool(trailing_downstep)))
    return shape


def _edge_levels(label: str) -> tuple[str | None, list[str]]:
    """The level of the phrase accent, and those of the boundary tones."""
    phrase_accent = re.match(r"[!^]?([HL])-", label)
    phrase_level = f"{phrase_accent[1]}-" if phrase_accent else None
    rest = label[phrase_accent.end() :] if phrase_accent else label
    raised = "H-" if phrase_level == "H-" else ""
    return phrase_level, [f"{raised}{tone}%" for tone in re.findall("[HL]", rest)]


class _Placer:
    """Goes through an utterance from left to right, keeping count of downsteps and of the phrase's start."""

    def __init__(self, script: Transcription) -> None:
        self.script = script
        self.targets: list[Target] = []
        self.phrase_start = script.syllables[0].start
        self.downsteps = 0

    def begin_phrase(self, first: int) -> None:
        """Every phrase resets downstep. An intonation phrase also resets declination, and gets a target."""
        self.downsteps = 0
        if first == 0 or self.script.breaks[first - 1] == INTONATION_BREAK:
            self.phrase_start = self.script.syllables[first].start
            label = self.script.initial[first]
            self._add(self.phrase_start, "%H" if "H" in label else "start", label, _NO_TONE)

    def place_accents(self, index: int, phrase: range) -> None:
        start, end, _ = self.script.syllables[index]
        accents = self.script.accents[index]
        phrase_level, boundary_levels = _edge_levels(self.script.end_tones[index])
        share = _ACCENT_SHARE if phrase_level or boundary_levels else 1.0
        for number, label in enumerate(accents):
            duration = (end - start) * share / len(accents)
            is_last = number + 1 == len(accents)
            for point in _accent_shape(label):
                if point.downstepped:
                    self.downsteps += 1
                time = start + duration * (number + min(point.position, 1.0))
                if point.position > 1 and is_last:
                    time += self._room_after(index, phrase)
                self._add(time, point.level, label, (index, "accent"))

    def place_edge_tones(self, index: int) -> None:
        start, end, _ = self.script.syllables[index]
        label = self.script.end_tones[index]
        tone = (index, "endtone")
        phrase_level, boundary_levels = _edge_levels(label)
        if label.startswith("!"):
            self.downsteps += 1
        turn = end  # from the phrase accent to the boundary tones
        if boundary_levels:
            share = _BOUNDARY_SHARE_IF_ACCENTED if self.script.accents[index] else _BOUNDARY_SHARE
            turn -= (end - start) * share
        if phrase_level:
            # A phrase accent fills the stretch from the last accent on.
            last_time = self.targets[-1].time
            if last_time + _PHRASE_ACCENT_ROOM < turn:
                self._add(last_time + _PHRASE_ACCENT_DELAY, phrase_level, label, tone)
            self._add(turn, phrase_level, label, tone)
        for number, level in enumerate(boundary_levels, 1):
            self._add(turn + (end - turn) * number / len(boundary_levels), level, label, tone)

    def _room_after(self, index: int, phrase: range) -> float:
        """How far a trailing tone may reach into the next syllable, in seconds."""
        following = index + 1
        if following not in phrase or self.script.end_tones[index] or self.script.accents[following]:
            return 0.0
        return min(_TRAIL, self.script.syllables[following].duration / 2)

    def _add(self, time: float, level: str, label: str, tone: tuple[int, str]) -> None:
        if self.targets:
            time = max(time, self.targets[-1].time + _LEAST_STEP)
        age = min(time - self.phrase_start, LONGEST_DECLINATION)
        self.targets.append(Target(time, LEVELS.index(level), self.downsteps, age, label, tone))


def rule_targets(script: Transcription) -> list[Target]:
    if "rules" not in script.cache:
        placer = _Placer(script)
        for phrase in script.phrases():
            placer.begin_phrase(phrase.start)
            for index in phrase:
                placer.place_accents(index, phrase)
                placer.place_edge_tones(index)
        script.cache["rules"] = placer.targets
    return script.cache["rules"]
