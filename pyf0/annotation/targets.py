"""The L and H of each tone. Its label says what is sought, and the melody where that lies."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from ..core.tiers import Point, PointTier
from ..core.units import FRAME_STEP, to_hertz
from .domains import Domain, domains_of
from .melody import Melody, melody_of
from .placed_targets import with_placed
from .speech import ACCENT, END_TONE, INITIAL_TONE, LEXICAL, USER, Speech, Tone
from .target import DOUBTFUL, FOUND, MISSING, SIGNS, Target
from .turns import (
    EDGE,
    ELBOW,
    MOVEMENT,
    PEAK,
    PLATEAU,
    SLOPE,
    VALLEY,
    Span,
    Turn,
    elbow,
    extremes,
    first_change,
    movement_end,
    reach,
    shoulder,
    turn_at,
)

__all__ = ["DOUBTFUL", "FOUND", "MISSING", "TARGETS_TIER", "Target", "find_targets", "target_tier"]

TARGETS_TIER = "targets"
_LATE_FRAMES = 5  # after its syllable, where a starred tone may always lie
_LEAST_VOICE = 3  # frames that a starred tone's syllable must have
_GAP_FRAMES = 4  # a longer gap can hide a turn
_STEEP = 0.12  # st a frame; a melody that enters a gap faster has not yet turned
_LOST_FRAMES = (8, 20)  # of a phrase's last vowel without F0: its end tone is doubtful, or missing


def letters_of(label: str) -> tuple[str, int]:
    """Return a label's L and H, without repeats, and which of them is starred, or else 0."""
    # Words such as "Low" or "HiF0" are no strings of tones.
    marks = re.findall(r"[LH](?![a-z]{2}|iF)[^LH*]*\*?", label)
    groups = [(letter, "".join(same)) for letter, same in groupby(marks, key=lambda mark: mark[0])]
    star = next((place for place, (_, text) in enumerate(groups) if "*" in text), 0)
    return "".join(letter for letter, _ in groups), star


def find_targets(speech: Speech, tones: Sequence[Tone], placed: Sequence[Point] = ()) -> list[Target]:
    """Return each tone's targets in the order of its label, and then those at phrases' edges that have no tone.

    `placed` are the user's points: "L" or "H" where they put one, and "no L" or "no H" where they deleted one.
    """
    melody, domains = melody_of(speech), domains_of(speech, tones)
    targets: list[Target] = []
    last = -1  # the frame of the latest target
    ranks = {INITIAL_TONE: 0, LEXICAL: 1, ACCENT: 1, END_TONE: 2}
    for index in sorted(range(len(tones)), key=lambda at: (tones[at].syllable, ranks[tones[at].kind])):
        tone, domain = tones[index], domains[index]
        if tone.kind == ACCENT:
            own = _accent(melody, tone.label, domain, last, bool(speech.script.phones))
        elif tone.kind == LEXICAL:
            own = _lexical(melody, domain)
        else:
            own = _edge_tone(speech, tone, domain, last)
        targets += [target._replace(tone=index) for target in own]
        if tone.kind != LEXICAL:
            last = max([last, *(melody.frame(target.time) for target in own if target.time is not None)])
    targets += _bare_edges(speech, domains, targets)
    return with_placed(melody, tones, domains, targets, placed) if placed else targets


def target_tier(targets: Sequence[Target]) -> PointTier:
    """Return the targets that have a time, with a question mark on the doubtful ones. Two at one time are one."""
    labels = {
        target.time: target.letter + ("?" if target.state == DOUBTFUL else "")
        for target in sorted(targets[::-1], key=lambda target: target.source == USER)
        if target.time is not None
    }
    return PointTier(TARGETS_TIER, tuple(Point(*point) for point in sorted(labels.items())))


def _may_lie_in_gap(melody: Melody, turn: Turn, sign: int, voice: Span) -> bool:
    """Return whether a turn is beside a gap or creak into which the melody may have gone on."""
    frame = turn.frame
    for side in (-1, 1):
        beyond, behind = frame + side * np.arange(1, _GAP_FRAMES + 2), frame - 2 * side
        if not voice.first <= beyond[-1] <= voice.last:
            if melody.creaky.take(beyond, mode="clip").any():
                return True
        elif not melody.measured[beyond[1:]].any():
            slope = sign * (melody.st[frame] - melody.st.take(behind, mode="clip")) / 2
            if turn.shape == ELBOW or slope > _STEEP or melody.creaky[beyond].any():
                return True
    return False


def _target(melody: Melody, letter: str, turn: Turn, voice: Span) -> Target:
    frame = turn.frame
    time = melody.times.item(frame)
    if turn.shape in (PEAK, VALLEY) and frame > 0 and melody.measured[frame - 1 : frame + 2].sum() == 3:
        # The vertex of the parabola through three frames.
        before, here, after = (SIGNS[letter] * melody.st[frame - 1 : frame + 2]).tolist()
        if here > max(before, after):
            time += FRAME_STEP * (after - before) / (2 * (2 * here - before - after))
    is_doubtful = (
        turn.shape == SLOPE or melody.creaky[frame] or _may_lie_in_gap(melody, turn, SIGNS[letter], voice)
    )
    hz = float(to_hertz(melody.st[frame]))
    return Target(letter, round(time, 4), hz, DOUBTFUL if is_doubtful else FOUND, turn.shape)


def _missing(letters: str) -> list[Target]:
    return [Target(letter, None, None, MISSING, "") for letter in letters]


def _letters_by_shape(melody: Melody, domain: Domain) -> tuple[str, int]:
    """Return the letters of an accent whose label has none."""
    st = melody.st[domain.vowel : max(domain.syllable.last, domain.vowel) + 1]
    around = melody.st[domain.room.first], melody.st[domain.next_end]
    if st.max() > min(around) + MOVEMENT or st.min() > max(around) - MOVEMENT:
        falls = st.max() - around[1] > MOVEMENT and st.max() - around[0] < MOVEMENT
        return ("HL", 0) if falls else ("H", 0)
    return ("LH", 0) if around[1] > st.min() + MOVEMENT else ("L", 0)


def _accent(melody: Melody, label: str, domain: Domain, last: int, has_phones: bool) -> list[Target]:
    letters, star = letters_of(label)
    voice, syllable = domain.voice, domain.syllable
    if voice is None or melody.measured[domain.vowel : syllable.last + 1].sum() < _LEAST_VOICE:
        return _without_star(melody, letters, star, domain)
    if not letters:
        letters, star = _letters_by_shape(melody, domain)
    elif "*" not in label and letters == "LH":
        star = 1
    signs = [SIGNS[letter] for letter in letters]
    room = Span(max(domain.room.first, min(last + 1, domain.vowel)), max(domain.room.last, syllable.last))
    first = max(_earliest(melody, signs[star], domain, has_phones), min(last + 1, syllable.last))
    starred = Span(first, min(syllable.last + _LATE_FRAMES, room.last))
    if star == len(letters) - 1:
        starred = _followed_beyond(melody, signs[star], Span(first, syllable.last), domain, label)
    spans = [Span(room.first, starred.last)] * star + [starred]
    for sign in signs[star + 1 :]:
        start = extremes(melody, [-sign], [spans[-1]])
        end = reach(melody, start[0], room.last, sign) if start else room.last
        spans.append(Span(starred.first, max(end, spans[-1].last)))
    frames = extremes(melody, signs, spans)
    if frames is None:
        return _missing(letters)
    if len(letters) == 1:
        return _single(melody, letters, frames[0], starred, room, voice)
    return _sequence(melody, letters, frames, spans, voice)


def _earliest(melody: Melody, sign: int, domain: Domain, has_phones: bool) -> int:
    """Return where a starred tone's span starts: at the vowel, or at a turn in the consonants before it."""
    # Only phones tell a low tone there from the dip of an obstruent.
    if sign < 0 and not has_phones:
        return domain.vowel
    found = extremes(melody, [sign], [Span(domain.syllable.first, domain.vowel)])
    is_turn = found and found[0] > domain.syllable.first and melody.measured[found[0] - 1]
    return found[0] if found and is_turn else domain.vowel


def _without_star(melody: Melody, letters: str, star: int, domain: Domain) -> list[Target]:
    """Return the targets of an accent whose vowel has no F0. Only a trailing tone can still be seen."""
    targets = _missing(letters or "LH")
    span = Span(domain.syllable.last, max(domain.next_end, domain.syllable.last))
    if domain.voice and star + 1 < len(letters):
        letter = letters[star + 1]
        if found := extremes(melody, [SIGNS[letter]], [span]):
            turn = turn_at(melody, found[0], SIGNS[letter], span.first, span, domain.voice)
            targets[star + 1] = _target(melody, letter, turn, domain.voice)._replace(state=DOUBTFUL)
    return targets


def _followed_beyond(melody: Melody, sign: int, own: Span, domain: Domain, label: str) -> Span:
    """Return a starred tone's span, with the next syllable if the melody is still on its way at the end."""
    found = extremes(melody, [sign], [own])
    is_late = ">" in label
    end = max(domain.room.last if is_late else domain.next_end, own.last)
    if found is None:
        return Span(own.first, end)
    # A low tone that sinks on is the fall to the next one. A high tone that climbs on is a late peak.
    if is_late or sign > 0 and melody.st[own.last] > melody.st[found[0]] - MOVEMENT / 2:
        return Span(own.first, _climb(melody, own.last, end, domain.room.last, sign))
    return own


def _climb(melody: Melody, start: int, end: int, limit: int, sign: int) -> int:
    """Return how far a late extreme is followed: to where the melody turns back, or else to `end`."""
    values = sign * melody.st[start : max(limit, end) + 1]
    has_turned = np.maximum.accumulate(values) - values > MOVEMENT / 2
    turn = start + int(has_turned.argmax())
    return (
        turn
        if has_turned.any() and start + int(values[: turn - start].argmax()) <= end + _LATE_FRAMES
        else end
    )


def _sequence(
    melody: Melody, letters: str, frames: list[int], spans: list[Span], voice: Span
) -> list[Target]:
    targets, earliest = [], 0
    for place, (letter, frame, span) in enumerate(zip(letters, frames, spans, strict=True)):
        other = frames[place - 1] if place else frames[1]
        latest = frames[place + 1] - 1 if place + 1 < len(frames) else span.last
        span = Span(max(span.first, earliest), min(span.last, latest))
        turn = turn_at(melody, frame, SIGNS[letter], other, span, voice)
        targets.append(_target(melody, letter, turn, voice))
        earliest = turn.frame + 1
    for place, (before, after) in enumerate(pairwise(targets)):
        if SIGNS[after.letter] * ((after.hz or 0) - (before.hz or 0)) <= 0:
            # The melody does not do what the label says.
            targets[place : place + 2] = [target._replace(state=DOUBTFUL) for target in (before, after)]
    return targets


def _single(melody: Melody, letter: str, frame: int, span: Span, room: Span, voice: Span) -> list[Target]:
    """Return a lone tone, with the foot of the rise to a high one or the top of the rise from a low one."""
    sign, opposite = SIGNS[letter], "L" if letter == "H" else "H"
    stop = min(room.first, frame) if sign > 0 else room.last
    other = movement_end(melody, frame, stop, -sign, voice)
    if other:
        turn = turn_at(melody, frame, sign, other.frame, span, voice)
    else:
        # With no rise, the tone is where its level ends, or where the fall to it does.
        turn = turn_at(melody, frame, sign, span.last + 1 if sign > 0 else span.first - 1, span, voice)
    if turn.shape == SLOPE and not other:
        bulge = shoulder(melody, span, sign)
        turn = turn if bulge is None else Turn(bulge, ELBOW)
    targets = [_target(melody, letter, turn, voice)]
    shapes = (VALLEY, ELBOW, PLATEAU, EDGE) if sign > 0 else (PEAK,)
    if other and other.shape in shapes and sign * (turn.frame - other.frame) > 0:
        targets.insert(0 if sign > 0 else 1, _target(melody, opposite, other, voice))
    return targets


def _lexical(melody: Melody, domain: Domain) -> list[Target]:
    """Return the lowest and highest point of a syllable's rhyme."""
    rhyme = Span(domain.vowel, domain.syllable.last - 1)
    frames = rhyme.first + np.flatnonzero(melody.measured[rhyme.first : rhyme.last + 1])
    if frames.size < _LEAST_VOICE:
        return _missing("LH")
    voice, st = Span(int(frames[0]), int(frames[-1])), melody.st[frames]
    low, high = int(frames[st.argmin()]), int(frames[st.size - 1 - st[::-1].argmax()])
    return [
        _target(melody, letter, Turn(frame, EDGE if frame in voice else shape), voice)
        for frame, letter, shape in sorted([(low, "L", VALLEY), (high, "H", PEAK)])
    ]


def _edge_letter(speech: Speech, frame: int, voice: Span) -> str:
    """Return H if a phrase's edge is the top of the nearest movement or, with none, high for the speaker."""
    melody = melody_of(speech)
    inwards = first_change(melody, frame, voice.first if frame == voice.last else voice.last)
    return "H" if (inwards or speech.voice.middle - melody.st[frame]) < 0 else "L"


def _edge_tone(speech: Speech, tone: Tone, domain: Domain, last: int) -> list[Target]:
    """Return the target at a phrase's edge, after those that an end tone such as L-H% has before it."""
    melody, voice = melody_of(speech), domain.voice
    letters = letters_of(tone.label)[0]
    if voice is None:
        return [target._replace(is_edge=True) for target in _missing(letters[-1:] or "L")]
    is_final = tone.kind == END_TONE
    frame = voice.last if is_final else voice.first
    vowel = speech.syllables[tone.syllable].vowel
    if is_final:
        # Without a labelled vowel, what follows the voice may well be a voiceless coda.
        vowel_end = melody.frame(vowel.end) if vowel else domain.vowel + _LOST_FRAMES[0]
        lost = max(vowel_end - frame, int(melody.creaky[frame : domain.syllable.last + 1].sum()))
        is_unseen = frame < domain.vowel
    else:
        lost, is_unseen = frame - domain.vowel, frame > domain.syllable.last
    letter = letters[-1:] or _edge_letter(speech, frame, voice)
    edge = _target(melody, letter, Turn(frame, EDGE), voice)
    if is_unseen and lost > _LOST_FRAMES[1] // 2 or lost > _LOST_FRAMES[1]:
        (edge,) = _missing(letter)
    elif is_unseen or lost > _LOST_FRAMES[0]:
        edge = edge._replace(state=DOUBTFUL)
    start = max(last + 1, voice.first) if last >= voice.first else max(domain.syllable.first, voice.first)
    inner = _before_edge(melody, tone.label, letters, Span(start, frame - 1), voice) if is_final else []
    return [*inner, edge._replace(is_edge=True)]


def _before_edge(melody: Melody, label: str, letters: str, span: Span, voice: Span) -> list[Target]:
    """Return an end tone's targets between the last accent and the edge."""
    if span.first > span.last:
        return _missing(letters[:-1])
    if len(letters) > 1:
        spans = [span] * (len(letters) - 1) + [Span(voice.last, voice.last)]
        frames = extremes(melody, [SIGNS[letter] for letter in letters], spans)
        return _sequence(melody, letters, frames, spans, voice)[:-1] if frames else _missing(letters[:-1])
    # In L-L% the phrase accent is the elbow at which the fall ends, if it ends before the phrase does.
    joint = elbow(melody, span.last, span.first, SIGNS[letters]) if letters and "-" in label else None
    if joint is None or not melody.measured[joint]:
        return []
    return [_target(melody, letters, Turn(joint, ELBOW), voice)]


def _bare_edges(speech: Speech, domains: Sequence[Domain], targets: Sequence[Target]) -> list[Target]:
    """Return targets of no tone where a phrase's voice starts and ends, so that a model can span all of it."""
    melody = melody_of(speech)
    taken = np.zeros(melody.times.size, bool)
    taken[[melody.frame(target.time) for target in targets if target.time is not None]] = True
    return [
        _target(melody, _edge_letter(speech, frame, voice), Turn(frame, EDGE), voice)
        for voice in sorted({domain.voice for domain in domains if domain.voice})
        for frame in voice
        if not taken[max(frame - _GAP_FRAMES, 0) : frame + _GAP_FRAMES + 1].any()
    ]
