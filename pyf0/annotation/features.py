"""What a learner hears of each syllable. Only the sound and the times count: a label's text may hold the answer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.smoothing import bridged
from ..core.units import Array, Floats, to_semitones
from ..learn.transcription import PAUSE
from .melody import Melody, melody_of, vowel_onset
from .speech import Speech

# Sources of cues. Every recording has the first; a learner uses those that the recording at hand has.
MELODY, LEVEL, STRESS, WORDS = "melody", "level", "stress", "words"
Cues = dict[str, Array]  # for each source, a row for each syllable

_POINTS = 6  # in a syllable: enough for a fall-rise with its timing
_FINE = 24  # samples from which extremes and shares are taken
_NEIGHBOURS = 4  # syllables on each side, which give the local register, tempo and loudness
_PHRASE = 8  # syllables on each side that count as the phrase, unless a pause comes first
_NARROWEST_PHRASE = 0.1  # of the speaker's range; keeps a level phrase from being divided by nothing
_NARROWEST_RANGE = 3.0  # st; in a narrower one, jitter would be blown up into tones
_LONGEST_PAUSE = 0.4  # s; a longer one parts two phrases no further
_LONGEST_FOOT = 4  # syllables; an accent's tones reach no further
_SHORTEST = 0.02  # s; keeps logarithms finite


class _Spans(NamedTuple):
    start: Floats
    end: Floats

    def times(self, count: int) -> Array:
        """Return the middles of this many equal parts of each span."""
        return self.start[:, None] + (self.end - self.start)[:, None] * (np.arange(count) + 0.5) / count


class _Layout(NamedTuple):
    """Each syllable's span, the part of it that has F0, and the first and last syllable between its pauses."""

    whole: _Spans
    voiced: _Spans
    first: Array
    last: Array

    def neighbour(self, offset: int) -> Array:
        """Return the syllable this far away, or the nearest to it on this side of a pause."""
        return np.clip(np.arange(self.first.size) + offset, self.first, self.last)


def _layout(speech: Speech, melody: Melody) -> _Layout:
    start, end, pause = np.array([(own.start, own.end, own.pause) for own in speech.syllables]).T
    voice = np.concatenate([[-np.inf], melody.times[melody.voiced | melody.creaky], [np.inf]])
    onset, offset = voice[np.searchsorted(voice, start)], voice[np.searchsorted(voice, end) - 1]
    has_voice = offset - onset >= _SHORTEST
    voiced = _Spans(np.where(has_voice, onset, start), np.where(has_voice, offset, end))
    lasts = np.flatnonzero(pause >= PAUSE)
    stretch = np.searchsorted(lasts, np.arange(start.size))
    return _Layout(_Spans(start, end), voiced, np.append(0, lasts + 1)[stretch], lasts[stretch])


def _local_mean(values: Floats) -> Floats:
    window = np.ones(2 * _NEIGHBOURS + 1)
    sums, counts = (np.convolve(own, window) for own in (values, np.ones(values.size)))
    return (sums / counts)[_NEIGHBOURS:-_NEIGHBOURS]


def _heights(speech: Speech, melody: Melody, times: Array) -> Array:
    """Return F0 from the middle of the speaker's range, in widths of that range."""
    bottom, middle, top = speech.voice
    return np.nan_to_num((melody.at(times) - middle) / max(top - bottom, _NARROWEST_RANGE))


def _movements(heights: Array) -> list[Floats]:
    """Return the largest rise and fall in each row, and where its top and its bottom lie."""
    rise = (heights - np.minimum.accumulate(heights, axis=1)).max(axis=1)
    fall = (np.maximum.accumulate(heights, axis=1) - heights).max(axis=1)
    return [np.sqrt(rise), np.sqrt(fall), heights.argmax(axis=1), heights.argmin(axis=1)]


def _bulges(speech: Speech, melody: Melody, layout: _Layout) -> list[Floats]:
    """Return how far F0 goes above and below a straight line across each syllable and its neighbours."""
    bulges = []
    for first, last in ((0, 1), (-1, 1), (0, 2)):
        span = _Spans(layout.voiced.start[layout.neighbour(first)], layout.voiced.end[layout.neighbour(last)])
        heights = _heights(speech, melody, span.times(_FINE))
        above = heights - np.linspace(heights[:, 0], heights[:, -1], _FINE, axis=1)
        bulges += [np.sqrt(np.abs(above.max(axis=1))), np.sqrt(np.abs(above.min(axis=1)))]
    return bulges


def _place_in_phrase(fine: Array, layout: _Layout) -> list[Floats]:
    """Return each syllable's height against its phrase's bottom, top and start, and the lowest still to come."""
    around = np.column_stack([layout.neighbour(offset) for offset in range(-_PHRASE, _PHRASE + 1)])
    mean, lows, top = fine.mean(axis=1), fine.min(axis=1)[around], fine.max(axis=1)[around].max(axis=1)
    bottom = lows.min(axis=1)
    return [
        mean - bottom,
        top - mean,
        (mean - bottom) / (top - bottom + _NARROWEST_PHRASE),
        mean - lows[:, _PHRASE:].min(axis=1),
        mean - fine[around[:, 0], 0],
    ]


def _melody_cues(speech: Speech, melody: Melody, layout: _Layout) -> list[Array]:
    index = np.arange(layout.first.size)
    fine = _heights(speech, melody, layout.voiced.times(_FINE))
    points = fine.reshape(index.size, _POINTS, -1).mean(axis=2)
    halves = fine.reshape(index.size, 2, -1).mean(axis=2)
    mean = fine.mean(axis=1)
    is_first, is_last = index == layout.first, index == layout.last
    before = np.where(is_first[:, None], points[:, :1], halves[layout.neighbour(-1)])
    after = np.where(is_last[:, None], points[:, -1:], halves[layout.neighbour(1)])
    duration = np.log(np.maximum(layout.whole.end - layout.whole.start, _SHORTEST))
    pause = np.minimum([own.pause for own in speech.syllables], _LONGEST_PAUSE)
    samples = layout.whole.times(_FINE)
    voiced, creaky = (np.interp(samples, melody.times, own) for own in (melody.voiced, melody.creaky))
    return [
        mean,
        fine.reshape(index.size, 3, -1).mean(axis=2),
        mean - _local_mean(mean),
        points - mean[:, None],
        np.diff(points),
        *_movements(fine),
        *_bulges(speech, melody, layout),
        *_place_in_phrase(fine, layout),
        before - mean[:, None],
        after - mean[:, None],
        np.diff(before),
        np.diff(after),
        duration,
        duration - _local_mean(duration),
        voiced.reshape(index.size, 2, -1).mean(axis=2),
        creaky.mean(axis=1),
        is_first,
        is_last,
        pause,
        np.log1p(index - layout.first),
        np.log1p(layout.last - index),
    ]


def _level_cues(speech: Speech, layout: _Layout) -> list[Array]:
    """Return the loudness beside the neighbours', and its course, neither of which a microphone's gain changes."""
    reading = speech.reading
    db = np.interp(layout.voiced.times(_FINE), reading.db_times, reading.db)
    thirds = db.reshape(len(db), 3, -1).mean(axis=2)
    peak = db.max(axis=1)
    return [peak - _local_mean(peak), thirds - peak[:, None]]


def _as_tracked(speech: Speech) -> Melody:
    """Return the melody with every voiced frame. A quick dip that looks like a consonant's may be a low tone."""
    melody = melody_of(speech)
    return melody._replace(st=bridged(to_semitones(speech.reading.contour.at(melody.times))))


def _rhyme_cues(speech: Speech, melody: Melody, rhyme: _Spans) -> list[Array]:
    """Return the melody from the vowel's onset on, which is the part that bears a tone."""
    fine = _heights(speech, melody, rhyme.times(_FINE))
    rise, fall, *_ = _movements(fine)
    return [fine.mean(axis=1), np.diff(fine.reshape(len(fine), 4, -1).mean(axis=2)), rise, fall]


def _largest_rise(melody: Melody, span: _Spans, duration: Floats) -> list[Floats]:
    """Return the rise's size, and the delays of its valley and peak in seconds and in shares of `duration`."""
    times = span.times(_FINE)
    st, rows = np.nan_to_num(melody.at(times)), np.arange(len(times))
    peak = (st - np.minimum.accumulate(st, axis=1)).argmax(axis=1)
    valley = np.where(np.arange(_FINE) <= peak[:, None], st, np.inf).argmin(axis=1)
    delays = [times[rows, place] - span.start for place in (valley, peak)]
    return [np.arcsinh(st[rows, peak] - st[rows, valley]), *delays, *(delay / duration for delay in delays)]


def _vowel_cues(speech: Speech, melody: Melody, layout: _Layout) -> list[Array]:
    start, end = layout.voiced
    onset = np.clip([vowel_onset(speech, index) for index in range(start.size)], start, end)
    duration = layout.whole.end - onset + _SHORTEST
    return [
        np.log(duration),
        *_rhyme_cues(speech, melody, _Spans(onset, end)),
        *_rhyme_cues(speech, _as_tracked(speech), _Spans(onset, end)),
        *_largest_rise(melody, _Spans(onset, end[layout.neighbour(1)]), duration),
    ]


def _stress_cues(speech: Speech, melody: Melody, layout: _Layout) -> list[Array]:
    """Return the stress, the place among the stresses, and the melody up to the next one."""
    is_stressed = np.array([bool(own.is_stressed) for own in speech.syllables])
    index = np.arange(is_stressed.size)
    stresses = np.concatenate([[-1], index[is_stressed], [index.size]])
    previous = stresses[np.searchsorted(stresses, index) - 1]
    following = stresses[np.searchsorted(stresses, index, "right")]
    foot_end = np.minimum.reduce([following - 1, layout.last, index + _LONGEST_FOOT - 1])
    foot = _heights(speech, melody, _Spans(layout.voiced.start, layout.voiced.end[foot_end]).times(_FINE))
    own = _heights(speech, melody, layout.voiced.times(_FINE)).mean(axis=1)
    return [
        is_stressed,
        previous < layout.first,
        following > layout.last,
        foot_end - index,
        foot.reshape(index.size, 4, -1).mean(axis=2) - own[:, None],
        foot.max(axis=1) - own,
        *_movements(foot),
        own - own[np.maximum(previous, layout.first)],
        own - own[np.minimum(following, layout.last)],
    ]


def cues_of(speech: Speech, lexical: bool) -> Cues:
    """Return the cues from each source that this recording has. Lexical tones are too quick to be smoothed."""
    melody = _as_tracked(speech) if lexical else melody_of(speech)
    layout = _layout(speech, melody)
    columns = {MELODY: _melody_cues(speech, melody, layout) + _vowel_cues(speech, melody, layout)}
    if speech.reading.db.size:
        columns[LEVEL] = _level_cues(speech, layout)
    if speech.script.stressed:
        columns[STRESS] = _stress_cues(speech, melody, layout)
    if speech.script.words:
        ends_word = np.array(speech.script.word_final)
        columns[WORDS] = [ends_word, np.roll(ends_word, 1)]
    return {source: np.column_stack(own).astype(float) for source, own in columns.items()}
