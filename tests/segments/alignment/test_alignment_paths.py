"""The sums over paths, against counting every path."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from pyf0.segments.alignment.durations import Lengths
from pyf0.segments.alignment.paths import Route, Stay, best_path, probable_edges, running_sums

FRAMES = 12
STAYS = (Stay(0), Stay(1, 3), Stay(2, 1, False), Stay(0, 2))


@pytest.fixture(params=range(3))
def counted(request):
    """Random scores and onsets, and the score of every path through STAYS."""
    random = np.random.default_rng(request.param)
    scores, onsets = random.normal(size=(FRAMES, 3)), random.normal(size=FRAMES + 1)
    paths = {}
    for inner in combinations(range(1, FRAMES), len(STAYS) - 1):
        parts = list(zip(STAYS, pairwise((0, *inner, FRAMES)), strict=True))
        if all(end - start >= stay.shortest for stay, (start, end) in parts):
            paths[(0, *inner, FRAMES)] = sum(
                scores[start:end, stay.column].sum() + stay.is_onset * onsets[start]
                for stay, (start, end) in parts
            )
    return running_sums(scores), onsets, paths


def test_the_best_path_is_the_best_of_all(counted):
    sums, onsets, paths = counted
    choices = [[Route((Stay(1),), cost=100), Route(STAYS[:2])], [Route(STAYS[2:])]]
    first, second = best_path(choices, sums, onsets, may_stop=False)
    assert first.route == 1
    assert (*first.edges, *second.edges[1:]) == max(paths, key=paths.get)


def test_edges_and_states_are_as_probable_as_their_paths(counted):
    sums, onsets, paths = counted
    lengths = Lengths(np.array([1.0, 5.0, 2.0, 3.0]), np.array([np.inf, 0.5, 0.3, 1.0]))
    edges = probable_edges(STAYS, np.array(max(paths, key=paths.get)), sums, onsets, lengths)
    apart = np.log(np.diff(list(paths)) / lengths.typical) / lengths.spread
    chances = np.exp(list(paths.values()) - (apart**2).sum(axis=1) / 2)
    chances /= chances.sum()
    columns = np.array([stay.column for stay in STAYS])
    states = np.array([np.eye(3)[np.repeat(columns, np.diff(path))] for path in paths])
    assert edges.occupancy(columns, (FRAMES, 3)) == pytest.approx(np.tensordot(chances, states, 1))
    for median, places in zip(edges.medians(), np.array(list(paths)).T, strict=True):
        assert chances[places < round(median)].sum() <= 0.5 <= chances[places <= round(median)].sum()


@pytest.mark.parametrize(("jump_cost", "routes"), [(None, [0, 0]), (2, [0, 1, 1, 1, 0]), (9, [0, 0])])
def test_a_jump_passes_many_choices_for_one_cost(jump_cost, routes):
    """The first and last column are heard, four frames each. A wrong frame costs 1, and a single skip 3."""
    sums = running_sums(np.eye(5)[[0] * 4 + [4] * 4] - 1)
    choices = [[Route((Stay(column, 4),)), Route((), 3)] for column in range(5)]
    sums[0, 5:] -= 10  # the first choice cannot take all
    path = best_path(choices, sums, np.zeros(9), may_stop=True, jump_cost=jump_cost)
    assert [passage.route for passage in path] == routes
