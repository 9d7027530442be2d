"""The best path through a row of choices, and how probable the edges along it are.

Both go state by state and treat all frames at once, by running sums of the scores. That is many times faster in numpy
than going frame by frame. An edge is a number of frames: edge 0 lies before the first frame.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from .durations import Lengths

REACH = 20  # frames; how far from the best path an edge may lie
_LEAST_CHANCE = 1e-300  # keeps the logarithm of an impossible place finite


class Stay(NamedTuple):
    """A stay in one state."""

    column: int  # of the scores
    shortest: int = 1  # frames
    is_onset: bool = True  # it begins a phone or a pause, which is likelier where the spectrum changes


class Route(NamedTuple):
    """One way through a word, or through the gap between two."""

    stays: tuple[Stay, ...]
    cost: float = 0.0


class Passage(NamedTuple):
    """The route that a path took at one choice."""

    route: int
    edges: list[int]  # one more than the route has stays


def running_sums(scores: Array) -> Array:
    """Return for each column the sum of its scores up to each edge."""
    sums = np.zeros((scores.shape[1], len(scores) + 1))
    np.cumsum(scores.T, axis=1, out=sums[:, 1:])
    return sums


def best_path(
    choices: Sequence[Sequence[Route]],
    sums: Array,
    onsets: Array,
    may_stop: bool,
    jump_cost: float | None = None,
) -> list[Passage]:
    """Return the likeliest route at each choice (Viterbi). With `may_stop`, the path need not reach the last choice.

    For a `jump_cost` it may pass any number of choices in a row, by their routes that have no stays.
    """
    sums, onsets = sums.astype(np.float32), onsets.astype(np.float32)
    reached = np.full(onsets.size, -np.inf, np.float32)  # the best score that ends at each edge
    reached[0] = 0
    ever = reached  # the same after any choice so far
    history = []
    for routes in choices:
        tried = [_followed(route, reached, sums, onsets) for route in routes]
        ends = np.array([end for end, _ in tried])
        reached = ends.max(axis=0)
        if jump_cost is not None:
            ever = np.maximum(ever, reached)
            reached = np.maximum(reached, ever - np.float32(jump_cost))
        history.append((ends, [entries for _, entries in tried]))
    if may_stop:
        del history[int(np.argmax([ends[:, -1].max() for ends, _ in history])) + 1 :]

    path, edge = [], onsets.size - 1
    origin = len(history) - 1  # the next choice, backwards, that was not jumped
    for index in reversed(range(len(history))):
        if index > origin:
            path.append(Passage([route.stays for route in choices[index]].index(()), [edge]))
            continue
        ends, entries = history[index]
        route = int(ends[:, edge].argmax())
        edges = [edge]
        for stay, entry in zip(choices[index][route].stays[::-1], entries[route][::-1], strict=True):
            edge = int(entry[: edge - stay.shortest + 1].argmax())
            edges.append(edge)
        path.append(Passage(route, edges[::-1]))
        origin = index - 1
        if jump_cost is not None and index:
            scores = np.array([before[:, edge].max() for before, _ in history[:index]])
            scores[:-1] -= jump_cost
            origin = int(scores.argmax())
    return path[::-1]


def _followed(route: Route, reached: Array, sums: Array, onsets: Array) -> tuple[Array, list[Array]]:
    """Return the best score at each edge after a route, and for each stay the merit of entering it at each edge."""
    entries = []
    for column, shortest, is_onset in route.stays:
        entry = reached - sums[column]
        if is_onset:
            entry += onsets
        entries.append(entry)
        reached = sums[column].copy()
        reached[:shortest] = -np.inf
        reached[shortest:] += np.maximum.accumulate(entry[:-shortest])
    return reached - np.float32(route.cost), entries


class Edges(NamedTuple):
    """The probable places of a path's edges: a row for each edge."""

    places: Array
    passed: Array  # the probability that the edge lies at this place or before

    def medians(self) -> Array:
        """Return each edge's median, in frames and fractions of them."""
        rows = np.arange(len(self.places))
        middle = (self.passed < 0.5).sum(axis=1)
        below = np.where(middle > 0, self.passed[rows, middle - 1], 0)
        return np.asarray(
            self.places[rows, middle] - 0.5 + (0.5 - below) / (self.passed[rows, middle] - below)
        )

    def occupancy(self, columns: Array, shape: tuple[int, int]) -> Array:
        """Return the probability of each column in each frame, given the column of each stay."""
        frames, width = shape
        chances = np.diff(self.passed, axis=1, prepend=0)
        changes = np.zeros((frames + 1, width))
        np.add.at(changes, (self.places[:-1], columns[:, None]), chances[:-1])
        np.subtract.at(changes, (self.places[1:], columns[:, None]), chances[1:])
        return np.asarray(np.cumsum(changes[:-1], axis=0).clip(0))


def probable_edges(stays: Sequence[Stay], best: Array, sums: Array, onsets: Array, lengths: Lengths) -> Edges:
    """Return where the stays' inner edges may lie, around the `best` ones (forward-backward)."""
    columns, shortest, is_onset = np.array(stays).T
    band = np.arange(2 * REACH + 1)
    places = (best[:, None] + band - REACH).clip(best[0], best[-1])
    is_inside = places == best[:, None] + band - REACH
    # What each place of an edge adds to a path's score: it ends one stay and begins the next.
    gains = np.where(is_inside, 0.0, -np.inf)
    gains[[0, -1]] = np.where(band == REACH, 0.0, -np.inf)
    gains[1:] += sums[columns[:, None], places[1:]]
    gains[:-1] += is_onset[:, None] * onsets[places[:-1]] - sums[columns[:, None], places[:-1]]
    # The chance of each length that the places of a stay's two edges allow. Backwards it is the same.
    frames = np.diff(best)[:, None] + np.arange(-2 * REACH, 2 * REACH + 1)
    chances = lengths.chances(frames) * (frames >= shortest[:, None])
    forward = _summed_before(gains, chances)
    backward = _summed_before(gains[::-1, ::-1], chances[::-1])[::-1, ::-1]
    logs = forward + gains + backward
    passed = np.cumsum(np.exp(logs - logs.max(axis=1, keepdims=True)), axis=1)
    return Edges(places, passed / passed[:, -1:])


def _summed_before(gains: Array, chances: Array) -> Array:
    """Return for each place of each edge the log of the summed likelihood of all ways to it, less a constant."""
    weights = np.exp(gains - gains.max(axis=1, keepdims=True))
    summed = [np.ones(gains.shape[1])]
    for of_places, of_lengths in zip(weights, chances, strict=False):
        ways = summed[-1] * of_places
        summed.append(np.correlate(of_lengths, ways[::-1] / ways[ways.argmax()]) + _LEAST_CHANCE)
    return np.log(summed)
