"""Find the words of a text in a recording, and say how far to trust them.

The best path chooses each word's pronunciation, the pauses, the words that were not read and the speech that is not
in the text. Each edge along it is then put at its posterior median. A long recording is taken a window at a time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from .articulation import gestures_of
from .decoys import lead_over_decoys
from .durations import expected_lengths
from .features import STEP, Features
from .paths import Edges, Route, Stay, best_path, probable_edges, running_sums
from .phone_models import GARBAGE, GARBAGE_COST, PAUSE, Counts, PhoneModels, State
from .transcript import Pronunciation, Word

# Costs are in the scaled log likelihoods of `PhoneModels.scores`.
CHANGE_WEIGHT = 1.0  # how much a change of the spectrum draws an edge
EDGE_SHARPNESS = 1.6  # the scores count for more in placing an edge than in choosing a path
SHORTEST_PAUSE = 5  # frames
PAUSE_COST = 7.0  # a closure or a glottal stop at the start of a word must not pass for a pause
LONG_PAUSE = 14  # frames; one closure hardly lasts so long, though two in a row do
LONG_PAUSE_COST = 4.0
SHORTEST_UNKNOWN = 8  # frames, for a word without a pronunciation
OTHER_SPEECH_COST = 6.0  # for a stretch of speech that is not in the text
# A longer stretch costs more to enter and less for each frame, or the text's phones would be spread over it.
ASIDE_COST = 10.0  # on top of OTHER_SPEECH_COST
ASIDE_RELIEF = 0.7  # of GARBAGE_COST
SHORTEST_ASIDE = 20  # frames
SKIP_COST = 8.0  # for a word that was not read
FORBIDDEN = 1000.0

# A misfit is how far a state's log likelihood lies below the best state's, in an average frame.
DOUBTFUL_MISFIT = 4.0  # a word's mean misfit at which its confidence is one half
MISFIT_SPREAD = 0.8
UNREAD_MISFIT = 10.0
WRONG_TEXT_MISFIT = 3.0  # for a text that is too short for decoys
LONG_WRONG_MISFIT = 4.0  # and one that is too long: a wrong one is mostly left unread
LEAST_WRONG_MISFIT = 2.0  # for one that fits no better than its decoys
LEAST_UNADAPTED_MISFIT = 1.3  # the same with the written models, which tell phones less well apart
MISFIT_BY_LEAD = 3.45  # a text's misfit may be so many times its lead over them, in a frame of speech
FEW_PHONES = 8  # the misfit of a shorter text tells less, and is discounted
FEW_SYLLABLES = 4  # different ones; fewer have too few orders to make decoys of
SHORTEST_PASSAGE = 6  # words
LEAST_READ = 0.55  # of a text's phones; if so many were read, the rest do not count against it

WINDOW = 2000  # frames
WINDOW_END = 300  # frames; words in them are left to the next window, which hears what follows
WINDOW_PHONES = 450  # more than anyone says in a window
FAR_PHONES = 2500  # how far a second try looks, in case a passage was left out
JUMP_COST = 20.0  # for such a passage, of any length
ANCHOR_PHONES = 24  # so many phones of confident words in a row show that the reader's place is known
LEARNING_ANCHOR_PHONES = 15  # models that are still learning are confident of fewer words

Span = tuple[float, float]


class AlignedWord(NamedTuple):
    """A word's place. One that is unknown or was not read has no pronunciation, and only a start and an end."""

    text: str
    pronunciation: Pronunciation | None
    edges: tuple[float, ...]  # s; of its phones. A word that was left out ends where it starts
    confidence: float  # from 0 to 1; 0 without a pronunciation
    is_read: bool = True


class Alignment(NamedTuple):
    """One `AlignedWord` for each word of the text, and whether the text as a whole is what was said."""

    words: tuple[AlignedWord, ...]
    span: Span
    misfit: float  # how much worse the text fits than freely chosen phones do
    wrong_text: bool


class _Costs(NamedTuple):
    skip: float = SKIP_COST
    other_speech: float = OTHER_SPEECH_COST
    jump: float | None = None


class _Found(NamedTuple):
    """A word on the best path of a window, with the gap before it."""

    word: Word
    pronunciation: Pronunciation | None
    stays: tuple[Stay, ...]
    edges: list[int]  # of its stays
    first: int  # the number of stays before it on the path
    misfit: float


def search(
    features: Features,
    words: Sequence[Word],
    models: PhoneModels,
    span: Span | None = None,
    is_rough: bool = False,
) -> Alignment:
    """Align words to a recording, or to a span of it in seconds. Rough edges are the best path's, which is quicker."""
    span = span or (float(features.times[0] - STEP / 2), float(features.times[-1] + STEP / 2))
    aligned: list[AlignedWord] = []
    misfits: list[float] = []
    whole = None
    for window, sure in _windows(features, words, models, span, ANCHOR_PHONES):
        whole = window if sure == len(words) and _is_near(words) else None
        aligned += window.placed(sure, is_rough)
        misfits += [found.misfit for found in window.found[:sure]]
    end = aligned[-1].edges[-1] if aligned else span[0]
    for word in words[len(aligned) :]:
        aligned.append(AlignedWord(word.text, None, (end, end), 0.0, False))
        misfits.append(UNREAD_MISFIT)
    misfit = _text_misfit(words, aligned, misfits, whole is not None)
    least = LEAST_WRONG_MISFIT if models.own else LEAST_UNADAPTED_MISFIT
    return Alignment(tuple(aligned), span, misfit, misfit > least and _is_wrong(misfit, whole))


def heard_in(features: Features, words: Sequence[Word], models: PhoneModels) -> Counts:
    """Align words to a recording, and count what was heard in each state."""
    windows = _windows(features, words, models, (-np.inf, np.inf), LEARNING_ANCHOR_PHONES)
    return sum((window.heard(sure) for window, sure in windows), Counts())


def heard_if_all_read(features: Features, words: Sequence[Word], models: PhoneModels) -> Counts:
    """Count the first window with no word left out. Models that do not know the channel would leave out most."""
    must_finish = features.times.size <= WINDOW and _is_near(words)
    near = _next_words(words, WINDOW_PHONES)
    window = _Window(features, slice(0, WINDOW), near, models, _Costs(FORBIDDEN, FORBIDDEN), must_finish)
    return window.heard(len(window.found))


def _windows(
    features: Features, words: Sequence[Word], models: PhoneModels, span: Span, anchor: int
) -> Iterator[tuple[_Window, int]]:
    """Search window after window, and yield each with the number of words that it settles."""
    start, stop = (int(frame) for frame in np.searchsorted(features.times, span))
    while start < stop and words:
        frames = slice(start, min(start + WINDOW, stop))
        window, sure = _searched(features, frames, words, models, frames.stop == stop, anchor)
        yield window, sure
        if frames.stop == stop:
            return
        words = words[sure:]
        start += window.found[sure - 1].edges[-1] if sure else WINDOW // 2


def _is_wrong(misfit: float, whole: _Window | None) -> bool:
    """Judge a text by its misfit, and by decoys if one window holds the `whole` of it."""
    if whole is None:
        return misfit > LONG_WRONG_MISFIT
    syllables = whole.syllables()
    if len({tuple(syllable) for syllable in syllables}) < FEW_SYLLABLES:
        return misfit > WRONG_TEXT_MISFIT
    lead = lead_over_decoys(syllables, whole.sums, whole.onsets, _OTHER_SPEECH)
    return misfit * whole.speech_frames() >= MISFIT_BY_LEAD * PhoneModels.unscaled(lead)


def _text_misfit(
    words: Sequence[Word], aligned: Sequence[AlignedWord], misfits: Sequence[float], is_whole: bool
) -> float:
    """The mean over the text's phones. No word counts as worse than one that was not read."""
    phones = np.array([_phone_count(word) for word in words])
    if not phones.any():
        return 0.0
    # In a long text only whole passages are excused: a wrong one is read here and there, where it fits by chance.
    shortest = 1 if is_whole else SHORTEST_PASSAGE
    runs = [list(run) for _, run in groupby(word.is_read for word in aligned)]
    counted = phones * [is_read or len(run) < shortest for run in runs for is_read in run]
    weights = counted if counted.sum() >= LEAST_READ * phones.sum() else phones
    mean = np.average(np.minimum(misfits, UNREAD_MISFIT), weights=weights)
    return float(mean * min(phones.sum() / FEW_PHONES, 1) ** 0.5)


def _phone_count(word: Word) -> int:
    return len(word.pronunciations[0].phones) if word.pronunciations else 0


def _next_words(words: Sequence[Word], phones: int) -> Sequence[Word]:
    totals = accumulate(max(_phone_count(word), 1) for word in words)
    return words[: next((count for count, total in enumerate(totals, 1) if total > phones), len(words))]


def _is_near(words: Sequence[Word]) -> bool:
    """Tell whether a window may hold all the words."""
    return len(_next_words(words, WINDOW_PHONES)) == len(words)


def _searched(
    features: Features, frames: slice, words: Sequence[Word], models: PhoneModels, is_last: bool, anchor: int
) -> tuple[_Window, int]:
    """Search a window, and return it with the number of words that are settled."""
    near, far = _next_words(words, WINDOW_PHONES), _next_words(words, FAR_PHONES)
    if is_last:  # no later window can find what follows a passage that was left out
        is_near = _is_near(words)
        window = _Window(features, frames, far, models, _Costs(jump=None if is_near else JUMP_COST), is_near)
        return window, len(window.found)
    window = _Window(features, frames, near, models, _Costs(), False)
    if not window.anchored(anchor):
        second = _Window(features, frames, far, models, _Costs(jump=JUMP_COST), False)
        window = second if second.anchored(anchor) else window
    return window, window.anchored(anchor)


class _Window:
    """The best path of some words through some frames."""

    def __init__(
        self,
        features: Features,
        frames: slice,
        words: Sequence[Word],
        models: PhoneModels,
        costs: _Costs,
        must_finish: bool,
    ) -> None:
        self.start = float(features.times[frames.start] - STEP / 2)
        self.values = features.values[frames]
        self.states = _states_of(words)
        scores = models.scores(self.values, self.states)
        best = np.maximum(scores.max(axis=1), scores[:, _GARBAGE] + GARBAGE_COST)
        other_speech = scores[:, [_PAUSE, _GARBAGE]].max(axis=1)
        aside = np.maximum(scores[:, _PAUSE], scores[:, _GARBAGE] + ASIDE_RELIEF * GARBAGE_COST)
        self.sums = running_sums(np.column_stack([scores, aside, other_speech]) - best[:, None])
        self.onsets = np.append(CHANGE_WEIGHT * (features.change[frames] - 1), np.zeros(1))
        self.onsets[0] = 0

        choices = _choices(words, self.states, costs)
        path = best_path(choices, self.sums, self.onsets, may_stop=not must_finish, jump_cost=costs.jump)
        self.stays: list[Stay] = []
        self.edges = [0]
        self.found: list[_Found] = []
        for index, (route, edges) in enumerate(path):
            stays = choices[index][route].stays
            if index % 2:
                word = words[index // 2]
                said = word.pronunciations[route] if route < len(word.pronunciations) else None
                misfit = self._misfit(stays, edges) if said else UNREAD_MISFIT
                self.found.append(_Found(word, said, stays, edges, len(self.stays), misfit))
            self.stays += stays
            self.edges += edges[1:]

    def _misfit(self, stays: Sequence[Stay], edges: list[int]) -> float:
        """How far each state's score is below the best of any state, on average."""
        columns = [stay.column for stay in stays]
        lost = self.sums[columns, edges[:-1]] - self.sums[columns, edges[1:]]
        return PhoneModels.unscaled(float(np.mean(lost / np.diff(edges))))

    def speech_frames(self) -> int:
        """The number of frames that sound more like speech than like a pause."""
        return int(np.sum(np.diff(self.sums[_GARBAGE] - self.sums[_PAUSE]) > 0))

    def syllables(self) -> list[Array]:
        """For each syllable of the text, the columns of its phones' first states."""
        syllables = []
        for said in (found.word.pronunciations[0] for found in self.found if found.word.pronunciations):
            columns = [self.states.index((ipa, 0)) for ipa in said.ipa]
            syllables += np.split(np.array(columns), [syllable.first for syllable in said.syllables[1:]])
        return syllables

    def anchored(self, anchor: int) -> int:
        """The greatest number of words that end in `anchor` phones of confident words."""
        phones = anchored = 0
        for count, found in enumerate(self.found, 1):
            if found.word.pronunciations:
                # Words that are picked here and there from other speech would fit by chance.
                if found.first and self.stays[found.first - 1].column in (_ASIDE, _OTHER_SPEECH):
                    phones = 0
                phones = phones + _phone_count(found.word) if found.misfit < DOUBTFUL_MISFIT else 0
                if phones >= anchor and found.edges[-1] <= WINDOW - WINDOW_END:
                    anchored = count
        return anchored

    def _probable_edges(self) -> Edges:
        spoken = [(found.first, found.pronunciation) for found in self.found if found.pronunciation]
        lengths = expected_lengths(spoken, np.diff(self.edges))
        return probable_edges(
            self.stays, np.array(self.edges), EDGE_SHARPNESS * self.sums, self.onsets, lengths
        )

    def placed(self, count: int, is_rough: bool) -> list[AlignedWord]:
        """Place the edges of the first words."""
        edges = np.array(self.edges) if is_rough else self._probable_edges().medians()
        times = (self.start + STEP * edges).round(4).tolist()
        placed = []
        for word, said, stays, _, first, misfit in self.found[:count]:
            own = times[first : first + len(stays) + 1]
            if said:
                confidence = float(0.5 - 0.5 * np.tanh((misfit - DOUBTFUL_MISFIT) / (2 * MISFIT_SPREAD)))
                placed.append(AlignedWord(word.text, said, tuple(own[::_PARTS]), confidence))
            else:
                is_read = bool(stays) and not word.pronunciations
                placed.append(AlignedWord(word.text, None, (own[0], own[-1]), 0.0, is_read))
        return placed

    def heard(self, count: int) -> Counts:
        """Count what was heard up to the end of the first words."""
        columns = np.array([stay.column for stay in self.stays])
        occupancy = self._probable_edges().occupancy(columns, (len(self.values), len(self.sums)))
        # A window with no settled word is counted whole: in noise, the models must learn before any word is sure.
        if 0 < count < len(self.found):
            occupancy[self.found[count].edges[0] :] = 0
        return Counts.of(self.values, self.states, occupancy[:, : len(self.states)])


_PARTS = 3  # states in a phone
_PAUSE, _GARBAGE, _ASIDE, _OTHER_SPEECH = 0, 1, -2, -1  # columns of the scores


def _states_of(words: Sequence[Word]) -> list[State]:
    phones = {ipa for word in words for said in word.pronunciations for ipa in said.ipa}
    return [PAUSE, GARBAGE, *((ipa, part) for ipa in sorted(phones) for part in range(_PARTS))]


def _choices(words: Sequence[Word], states: Sequence[State], costs: _Costs) -> list[list[Route]]:
    """The routes through a gap, the first word, a gap, and so on. A word's pronunciations are its first routes."""
    column = {state: index for index, state in enumerate(states)}
    other_speech = Route((Stay(_OTHER_SPEECH, SHORTEST_PAUSE),), costs.other_speech)
    aside = Route((Stay(_ASIDE, SHORTEST_ASIDE),), costs.other_speech + ASIDE_COST)
    pause = Route((Stay(_PAUSE, SHORTEST_PAUSE),), PAUSE_COST)
    long_pause = Route((Stay(_PAUSE, LONG_PAUSE),), LONG_PAUSE_COST)
    inner_gap = [Route(()), pause, other_speech, aside]
    outer_gap = [Route(()), Route((Stay(_PAUSE),)), other_speech, aside]
    unknown = (Stay(_GARBAGE, SHORTEST_UNKNOWN),)
    choices = [outer_gap]
    for word in words:
        routes = [
            Route(tuple(Stay(column[ipa, part], 1, part == 0) for ipa in said.ipa for part in range(_PARTS)))
            for said in word.pronunciations
        ]
        something_else = Route(unknown, costs.skip + costs.other_speech / 2 if routes else 0.0)
        ends_in_stop = any(gestures_of(said.ipa[-1])[1].manner == "closure" for said in word.pronunciations)
        choices += [
            [*routes, something_else, Route((), costs.skip if routes else min(costs.skip, SKIP_COST))],
            inner_gap if ends_in_stop else [*inner_gap, long_pause],
        ]
    return [*choices[:-1], outer_gap]
