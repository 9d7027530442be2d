"""Where the L and H of an accent are sought, by its label."""

from __future__ import annotations

import numpy as np

from .domains import Domain
from .melody import Melody
from .target import (
    DOUBTFUL,
    LEAST_VOICE,
    SIGNS,
    Target,
    letters_of,
    missing,
    target_at,
    targets_along,
)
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
    extremes,
    movement_end,
    reach,
    shoulder,
    turn_at,
)

_LATE_FRAMES = 5  # after its syllable, where a starred tone may always lie
_CLEAR_MOVEMENT = 3.0  # st; this much is no ripple on unaccented syllables


def accent_targets(melody: Melody, label: str, domain: Domain, last: int, has_phones: bool) -> list[Target]:
    letters, star = letters_of(label)
    voice, syllable = domain.voice, domain.syllable
    rhyme = slice(domain.vowel, syllable.last + 1)
    if voice is None or melody.voiced[rhyme].sum() < LEAST_VOICE:
        return _without_star(melody, letters, star, domain)
    if not letters:
        letters, star = _letters_by_shape(melody, domain)
    elif "*" not in label and letters == "LH":
        star = 1
    signs = [SIGNS[letter] for letter in letters]
    room = Span(max(domain.room.first, min(last + 1, domain.vowel)), max(domain.room.last, syllable.last))
    first = max(_earliest(melody, signs[star], domain, has_phones), min(last + 1, syllable.last))
    own = Span(first, syllable.last)
    if star == len(letters) - 1:
        starred = _followed_beyond(melody, signs[star], own, domain, label)
    else:
        starred = _before_trailing(melody, signs[star], own, domain)
    spans = [Span(room.first, starred.last)] * star + [starred]
    for sign in signs[star + 1 :]:
        spans.append(Span(starred.first, _trailing_end(melody, sign, spans[-1], domain, voice)))
    frames = extremes(melody, signs, spans)
    if frames is None:
        return missing(letters)
    if len(letters) == 1:
        targets = _single(melody, letters, frames[0], starred, room, voice)
    elif star == 0 and (later := _later_movement(melody, letters, frames, Span(first, room.last), voice)):
        return later
    else:
        targets = targets_along(melody, letters, frames, spans, voice)
    is_perturbed = melody.measured[rhyme].sum() < LEAST_VOICE
    return [target._replace(state=DOUBTFUL) for target in targets] if is_perturbed else targets


def _letters_by_shape(melody: Melody, domain: Domain) -> tuple[str, int]:
    """Return the letters of an accent whose label has none."""
    st = melody.st[domain.vowel : max(domain.syllable.last, domain.vowel) + 1]
    around = melody.st[domain.room.first], melody.st[domain.next_end]
    if st.max() > min(around) + MOVEMENT or st.min() > max(around) - MOVEMENT:
        falls = st.max() - around[1] > MOVEMENT and st.max() - around[0] < MOVEMENT
        return ("HL", 0) if falls else ("H", 0)
    return ("LH", 0) if around[1] > st.min() + MOVEMENT else ("L", 0)


def _without_star(melody: Melody, letters: str, star: int, domain: Domain) -> list[Target]:
    """Return the targets of an accent whose vowel has no F0. Only a trailing tone can still be seen."""
    targets = missing(letters or "LH")
    span = Span(domain.syllable.last, max(domain.next_end, domain.syllable.last))
    if domain.voice and star + 1 < len(letters):
        letter = letters[star + 1]
        if found := extremes(melody, [SIGNS[letter]], [span]):
            turn = turn_at(melody, found[0], SIGNS[letter], span.first, span, domain.voice)
            targets[star + 1] = target_at(melody, letter, turn, domain.voice)._replace(state=DOUBTFUL)
    return targets


def _earliest(melody: Melody, sign: int, domain: Domain, has_phones: bool) -> int:
    """Return where a starred tone's span starts: at the vowel, or at a turn in the consonants before it."""
    # Only phones tell a low tone there from the dip of an obstruent.
    if sign < 0 and not has_phones:
        return domain.vowel
    found = extremes(melody, [sign], [Span(domain.syllable.first, domain.vowel)])
    is_turn = found and found[0] > domain.syllable.first and melody.measured[found[0] - 1]
    return found[0] if found and is_turn else domain.vowel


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


def _before_trailing(melody: Melody, sign: int, own: Span, domain: Domain) -> Span:
    """Return the span of a starred tone that another follows. It reaches a late turn, if the melody is on its way."""
    span = Span(own.first, max(min(own.last + _LATE_FRAMES, domain.room.last), own.last))
    end = _climb(melody, span.last, max(domain.next_end, span.last), domain.room.last, sign)
    near, late = (extremes(melody, [sign], [Span(own.first, last)]) for last in (span.last, end))
    return Span(own.first, late[0]) if near and late and near[0] == span.last and late[0] < end else span


def _trailing_end(melody: Melody, sign: int, before: Span, domain: Domain, voice: Span) -> int:
    """Return how far a trailing tone is sought after the tone in the span `before`."""
    start, limit = extremes(melody, [-sign], [before]), max(domain.room.last, before.last)
    end = reach(melody, start[0], limit, sign) if start else limit
    if end == limit and sign > 0 and letters_of(domain.next_accent)[0].startswith("L"):
        # In a clash the peak may spill into the next accent's vowel, which has no use for it.
        end = _climb(melody, end, end, min(end + 3 * _LATE_FRAMES, voice.last), sign)
    return max(end, before.last)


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


def _later_movement(melody: Melody, letters: str, frames: list[int], span: Span, voice: Span) -> list[Target]:
    """Return the label's movement from further on in the foot, as doubtful, if it has none at these frames."""
    signs, spans = [SIGNS[letter] for letter in letters], [span] * len(letters)

    def size(at: list[int]) -> float:
        return signs[1] * (melody.st[at[1]] - melody.st[at[0]])

    later = extremes(melody, signs, spans) if size(frames) < MOVEMENT else None
    if later is None or size(later) < _CLEAR_MOVEMENT:
        return []
    return [target._replace(state=DOUBTFUL) for target in targets_along(melody, letters, later, spans, voice)]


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
    targets = [target_at(melody, letter, turn, voice)]
    shapes = (VALLEY, ELBOW, PLATEAU, EDGE) if sign > 0 else (PEAK,)
    if other and other.shape in shapes and sign * (turn.frame - other.frame) > 0:
        targets.insert(0 if sign > 0 else 1, target_at(melody, opposite, other, voice))
    return targets
