"""The L and H of each tone. Its label says what is sought, and the melody where that lies."""

from __future__ import annotations

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ..core.tiers import Point, PointTier
from .accent_targets import accent_targets
from .domains import Domain, domains_of
from .melody import Melody, melody_of
from .placed_targets import with_placed
from .speech import ACCENT, END_TONE, INITIAL_TONE, LEXICAL, USER, Speech, Tone
from .target import (
    DOUBTFUL,
    FOUND,
    GAP_FRAMES,
    LEAST_VOICE,
    MISSING,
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
    PEAK,
    VALLEY,
    Span,
    Turn,
    elbow,
    extremes,
    first_change,
)

__all__ = ["DOUBTFUL", "FOUND", "MISSING", "TARGETS_TIER", "Target", "find_targets", "target_tier"]

TARGETS_TIER = "targets"
_LOST_FRAMES = (8, 20)  # of a phrase's last vowel without F0: its end tone is doubtful, or missing
# By all that they depend on, so that after an edit only those of the changed tone and its neighbours are sought.
_found: WeakKeyDictionary[Speech, dict[tuple[str, str, int, Domain, int], list[Target]]] = WeakKeyDictionary()


def _targets_of(speech: Speech, tone: Tone, domain: Domain, last: int) -> list[Target]:
    if tone.kind == ACCENT:
        return accent_targets(melody_of(speech), tone.label, domain, last, bool(speech.script.phones))
    if tone.kind == LEXICAL:
        return _lexical(melody_of(speech), domain)
    return _edge_tone(speech, tone, domain, last)


def find_targets(speech: Speech, tones: Sequence[Tone], placed: Sequence[Point] = ()) -> list[Target]:
    """Return each tone's targets in the order of its label, and then those at phrases' edges that have no tone.

    `placed` are the user's points: "L" or "H" where they put one, and "no L" or "no H" where they deleted one.
    """
    melody, domains = melody_of(speech), domains_of(speech, tones)
    targets: list[Target] = []
    known = _found.setdefault(speech, {})
    last = -1  # the frame of the latest target
    ranks = {INITIAL_TONE: 0, LEXICAL: 1, ACCENT: 1, END_TONE: 2}
    for index in sorted(range(len(tones)), key=lambda at: (tones[at].syllable, ranks[tones[at].kind])):
        tone, domain = tones[index], domains[index]
        key = (tone.kind, tone.label, tone.syllable, domain, last)
        own = known[key] = known.get(key) or _targets_of(speech, tone, domain, last)
        targets += [target._replace(tone=index) for target in own]
        if tone.kind != LEXICAL:
            last = max([last, *(melody.frame(target.time) for target in own if target.time is not None)])
    targets += _bare_edges(speech, domains, targets)
    return with_placed(melody, tones, domains, targets, placed) if placed else targets


def target_tier(targets: Sequence[Target]) -> PointTier:
    """Return the targets that have a time, with a question mark on the doubtful ones. Two at one time are one."""
    labels: dict[float, str] = {}
    for target in sorted(targets, key=lambda target: target.source != USER):
        if target.time is not None:
            labels.setdefault(target.time, target.letter + ("?" if target.state == DOUBTFUL else ""))
    return PointTier(TARGETS_TIER, tuple(Point(*point) for point in sorted(labels.items())))


def _lexical(melody: Melody, domain: Domain) -> list[Target]:
    """Return the lowest and highest point of a syllable's rhyme."""
    rhyme = Span(domain.vowel, domain.syllable.last - 1)
    frames = rhyme.first + np.flatnonzero(melody.measured[rhyme.first : rhyme.last + 1])
    if frames.size < LEAST_VOICE:
        return missing("LH")
    voice, st = Span(int(frames[0]), int(frames[-1])), melody.st[frames]
    low, high = int(frames[st.argmin()]), int(frames[st.size - 1 - st[::-1].argmax()])
    return [
        target_at(melody, letter, Turn(frame, EDGE if frame in voice else shape), voice)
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
        return [target._replace(is_edge=True) for target in missing(letters[-1:] or "L")]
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
    edge = target_at(melody, letter, Turn(frame, EDGE), voice)
    if is_unseen and lost > _LOST_FRAMES[1] // 2 or lost > _LOST_FRAMES[1]:
        (edge,) = missing(letter)
    elif is_unseen or lost > _LOST_FRAMES[0]:
        edge = edge._replace(state=DOUBTFUL)
    start = max(last + 1, voice.first) if last >= voice.first else max(domain.syllable.first, voice.first)
    inner = _before_edge(melody, tone.label, letters, Span(start, frame - 1), voice) if is_final else []
    return [*inner, edge._replace(is_edge=True)]


def _before_edge(melody: Melody, label: str, letters: str, span: Span, voice: Span) -> list[Target]:
    """Return an end tone's targets between the last accent and the edge."""
    if span.first > span.last:
        return missing(letters[:-1])
    if len(letters) > 1:
        spans = [span] * (len(letters) - 1) + [Span(voice.last, voice.last)]
        frames = extremes(melody, [SIGNS[letter] for letter in letters], spans)
        return targets_along(melody, letters, frames, spans, voice)[:-1] if frames else missing(letters[:-1])
    # In L-L% the phrase accent is the elbow at which the fall ends, if it ends before the phrase does.
    joint = elbow(melody, span.last, span.first, SIGNS[letters]) if letters and "-" in label else None
    if joint is None or not melody.measured[joint]:
        return []
    return [target_at(melody, letters, Turn(joint, ELBOW), voice)]


def _bare_edges(speech: Speech, domains: Sequence[Domain], targets: Sequence[Target]) -> list[Target]:
    """Return targets of no tone where a phrase's voice starts and ends, so that a model can span all of it."""
    melody = melody_of(speech)
    taken = np.zeros(melody.times.size, bool)
    taken[[melody.frame(target.time) for target in targets if target.time is not None]] = True
    return [
        target_at(melody, _edge_letter(speech, frame, voice), Turn(frame, EDGE), voice)
        for voice in sorted({domain.voice for domain in domains if domain.voice})
        for frame in voice
        if not taken[max(frame - GAP_FRAMES, 0) : frame + GAP_FRAMES + 1].any()
    ]
