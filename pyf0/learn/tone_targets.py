"""Where the rule method puts the targets of each tone, and at which level.

Black and Hunt show the shape of H* and L* and give no numbers; the other shapes and all the values are pyf0's.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from .examples import LONGEST_DECLINATION
from .tones import has_upstep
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
    "bare H%": 1.0,  # with no phrase accent, it rises from an accent's peak
    "HH% on the way": 1.1,
    "HH%": 1.4,
    "M%": 0.2,
    "L-!H%": 0.15,  # also in L!H%
    "H-!H%": 0.2,
}
# The levels beyond English ToBI, and what stands for each in a model that was trained without them.
STAND_INS = {"bare H%": "H%", "HH% on the way": "H%", "HH%": "H%", "M%": "H%", "L-!H%": "H%", "H-!H%": "H-H%"}
_HIGH_RISES = ("bare H%", "HH% on the way", "HH%", "H-H%")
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
_TONE = re.compile("([!^¡]?)([HL])")  # a mark of downstep or upstep, if any, and the tone
_BOUNDARY_TONE = re.compile("([!^¡]?)([HLM])")
_ANY_TONE = "[!^¡]?[HL]"
_KNOWN = {
    "accent": re.compile(rf"({_ANY_TONE}\+?)?{_ANY_TONE}\*(\+?{_ANY_TONE})?\??"),
    "endtone": re.compile(rf"({_ANY_TONE}-\??)?(({_ANY_TONE}|M|0)*%\??)*"),
}
_NO_TONE = (-1, "")


class RuleTarget(NamedTuple):
    """`age` is the time since its intonation phrase began; `tone` is the (syllable, kind) that it realises."""

    time: float
    level: int
    downsteps: int
    upstepped: bool
    age: float
    label: str
    tone: tuple[int, str]


class _ShapePoint(NamedTuple):
    position: float
    level: str
    step: str = ""  # the mark of downstep or upstep


def is_known(kind: str, label: str) -> bool:
    """Return whether the rules know every mark in the label of an accent or end tone."""
    return bool(_KNOWN[kind].fullmatch(label))


def _accent_shape(label: str) -> list[_ShapePoint]:
    """Return the onset, the two ends of the starred tone's plateau, and any trailing tone."""
    before_star, _, after_star = label.partition("*")
    tones = _TONE.findall(before_star)
    if not tones:
        return []
    *leading, (star_step, star) = tones
    trailing = _TONE.search(after_star)
    if leading:
        leading_step, leading_tone = leading[-1]
        onset = _ShapePoint(0.0, "L+" if leading_tone == "L" else "H2", leading_step)
        reached, left = _STAR_REACHED_AFTER_LEADING, 1.0
    else:
        onset = _ShapePoint(0.0, f"{star}1")
        reached, left = _STAR_REACHED, _STAR_LEFT_FOR_TRAILING if trailing else 1.0
    held_step = star_step.replace("!", "")  # a downstep lasts by itself
    shape = [onset, _ShapePoint(reached, f"{star}2", star_step), _ShapePoint(left, f"{star}2", held_step)]
    if trailing:
        trailing_step, trailing_tone = trailing.groups()
        shape.append(_ShapePoint(_AFTER_SYLLABLE, f"+{trailing_tone}", trailing_step))
    return shape


def _edge_tones(label: str) -> tuple[tuple[str, str] | None, list[tuple[str, str]]]:
    """Return the phrase accent and the boundary tones, each as its mark of a step and its letter."""
    phrase_accent = re.match(f"{_TONE.pattern}-", label)
    if not phrase_accent:
        return None, _BOUNDARY_TONE.findall(label)
    return (phrase_accent[1], phrase_accent[2]), _BOUNDARY_TONE.findall(label[phrase_accent.end() :])


def _boundary_level(label: str, step: str, letter: str, level_before: str) -> str:
    """Return the level of one of the boundary tones in `label`, which depends on what it follows."""
    is_lowered = step == "!"
    if letter == "M":
        return "M%"
    if "H-" in label:
        return "H-!H%" if is_lowered and letter == "H" else f"H-{letter}%"
    if letter == "L":
        return "L%"
    if level_before in ("L-", "H-", "L%", "H%"):
        return "L-!H%" if is_lowered else "H%"
    if is_lowered:
        return "H%"  # which the downstep brings to the middle of the range
    if level_before in ("HH% on the way", "HH%"):
        return "HH%"
    return "HH% on the way" if re.search("H[¡^]?H", label) else "bare H%"


class _Placer:
    """Goes through an utterance from left to right, keeping count of downsteps and of the phrase's start."""

    def __init__(self, script: Transcription) -> None:
        self.script = script
        self.targets: list[RuleTarget] = []
        self.phrase_start = script.syllables[0].start
        self.downsteps = 0

    def begin_phrase(self, first: int) -> None:
        """Reset the downstep and, for an intonation phrase, declination, and gets a target."""
        self.downsteps = 0
        if first == 0 or self.script.breaks[first - 1] == INTONATION_BREAK:
            self.phrase_start = self.script.syllables[first].start
            label = self.script.initial[first]
            self._add(
                self.phrase_start, "%H" if "H" in label else "start", label, _NO_TONE, has_upstep(label)
            )

    def place_accents(self, index: int, phrase: range) -> None:
        start, end, _ = self.script.syllables[index]
        accents = self.script.accents[index]
        share = _ACCENT_SHARE if any(_edge_tones(self.script.end_tones[index])) else 1.0
        for number, label in enumerate(accents):
            duration = (end - start) * share / len(accents)
            is_last = number + 1 == len(accents)
            for point in _accent_shape(label):
                if point.step == "!":
                    self.downsteps += 1
                time = start + duration * (number + min(point.position, 1.0))
                if point.position > 1 and is_last:
                    time += self._room_after(index, phrase)
                self._add(time, point.level, label, (index, "accent"), has_upstep(point.step))

    def place_edge_tones(self, index: int) -> None:
        start, end, _ = self.script.syllables[index]
        label = self.script.end_tones[index]
        tone = (index, "endtone")
        phrase_accent, boundary_tones = _edge_tones(label)
        if label.startswith("!"):
            self.downsteps += 1
        turn = end  # from the phrase accent to the boundary tones
        if boundary_tones:
            share = _BOUNDARY_SHARE_IF_ACCENTED if self.script.accents[index] else _BOUNDARY_SHARE
            turn -= (end - start) * share
        if phrase_accent:
            level, upstepped = f"{phrase_accent[1]}-", has_upstep(phrase_accent[0])
            # A phrase accent fills the stretch from the last accent on.
            last_time = self.targets[-1].time
            if last_time + _PHRASE_ACCENT_ROOM < turn:
                self._add(last_time + _PHRASE_ACCENT_DELAY, level, label, tone, upstepped)
            self._add(turn, level, label, tone, upstepped)
        for number, (step, letter) in enumerate(boundary_tones, 1):
            before = self.targets[-1]
            level = _boundary_level(label, step, letter, LEVELS[before.level])
            # A rise from an upstepped peak has to end higher too.
            upstepped = has_upstep(step) or (before.upstepped and level in _HIGH_RISES)
            self._add(turn + (end - turn) * number / len(boundary_tones), level, label, tone, upstepped)

    def _room_after(self, index: int, phrase: range) -> float:
        """Return how far a trailing tone may reach into the next syllable, in seconds."""
        following = index + 1
        if following not in phrase or self.script.end_tones[index] or self.script.accents[following]:
            return 0.0
        return min(_TRAIL, self.script.syllables[following].duration / 2)

    def _add(self, time: float, level: str, label: str, tone: tuple[int, str], upstepped: bool) -> None:
        if self.targets:
            time = max(time, self.targets[-1].time + _LEAST_STEP)
        age = min(time - self.phrase_start, LONGEST_DECLINATION)
        self.targets.append(
            RuleTarget(time, LEVELS.index(level), self.downsteps, upstepped, age, label, tone)
        )


def rule_targets(script: Transcription) -> list[RuleTarget]:
    if "rules" not in script.cache:
        placer = _Placer(script)
        for phrase in script.phrases():
            placer.begin_phrase(phrase.start)
            for index in phrase:
                placer.place_accents(index, phrase)
                placer.place_edge_tones(index)
        script.cache["rules"] = placer.targets
    return script.cache["rules"]
