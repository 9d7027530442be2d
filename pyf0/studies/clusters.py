"""Groups of similar contours, for looking for categories in unlabelled speech.

Ward's (1963) method on the root-mean-square distance between contours. Any method cuts any data into groups, and a
smooth range of contours that is cut in two even has a good silhouette (Rousseeuw 1987). So the same is done to made
data that have the contours' spread and no groups, and the real groups are judged against those.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.units import Array, Floats
from .components import principal_components

MOST_IN_TREE = 1000  # tokens; Ward's cost grows with their square, so further ones join the nearest cluster
N_CLOUDS = 19  # data that beat them all do so by chance once in 20 times
_MOST_TRIED = 8  # clusters; about as many tunes as a language's inventory is said to have
_TOKENS_A_CLUSTER = 4  # on average, at least, for that number of clusters to be tried


@dataclass(frozen=True)
class Clusters:
    """Clusters are numbered from 1, the largest first. Cluster 1 is row 0 of `centres`."""

    labels: Array  # tokens; each one's cluster
    centres: Floats  # clusters x positions; the mean contour of each
    typical: Array  # clusters; the row of the token nearest to each centre
    distances: Floats  # tokens; the root mean square of each one's difference from its centre
    silhouettes: dict[int, float]  # for each number of clusters tried, how well they stand apart (-1 to 1)
    cloud_silhouettes: dict[int, float]  # the same, on average, in data without groups
    distinct: bool  # whether these clusters stand further apart than in all the data without groups

    @property
    def sizes(self) -> Array:
        return np.bincount(self.labels)[1:]


def find_clusters(contours: Floats, positions: Floats, count: int | None = None) -> Clusters | None:
    """`count` clusters of tokens x positions, or the number whose silhouette is furthest above a cloud's.

    There are none if too few of the contours differ.
    """
    from scipy.spatial.distance import cdist

    random = np.random.default_rng(0)
    # With all the components, the distance between two rows of scores is that between the contours.
    components = principal_components(contours, positions, positions.size)
    points = components.scores
    in_tree = np.sort(random.permutation(len(points))[:MOST_IN_TREE])
    n_different = len(np.unique(contours[in_tree], axis=0)) if points.size else 1
    most = min(_MOST_TRIED, in_tree.size // _TOKENS_A_CLUSTER, n_different)
    counts = sorted({*range(2, most + 1), *([count] if count else [])})
    if not counts or counts[-1] > n_different:
        return None

    cuts, silhouettes = _cuts(points[in_tree], counts)
    shape = (in_tree.size, points.shape[1])
    clouds = np.array(
        [_cuts(random.normal(0, components.deviations, shape), counts)[1] for _ in range(N_CLOUDS)]
    )
    usual = np.vstack([silhouettes, clouds]).mean(axis=0)
    # Each cloud may choose its best number of clusters too, or the contours would win too often.
    allowed = [counts.index(count)] if count else list(range(len(counts)))
    chosen = max(allowed, key=lambda column: silhouettes[column] - usual[column])
    best_of_clouds = (clouds - usual)[:, allowed].max()

    groups = cdist(points, _means(points[in_tree], cuts[chosen])).argmin(axis=1)
    groups[in_tree] = cuts[chosen]
    groups = _largest_first(groups)
    distances = np.linalg.norm(points - _means(points, groups)[groups], axis=1)
    typical = [np.where(groups == group, distances, np.inf).argmin() for group in range(groups.max() + 1)]
    return Clusters(
        labels=groups + 1,
        centres=_means(contours, groups),
        typical=np.array(typical),
        distances=distances,
        silhouettes=dict(zip(counts, silhouettes.tolist(), strict=True)),
        cloud_silhouettes=dict(zip(counts, clouds.mean(axis=0).tolist(), strict=True)),
        distinct=bool(silhouettes[chosen] - usual[chosen] > best_of_clouds),
    )


def _cuts(points: Floats, counts: Sequence[int]) -> tuple[list[Array], Floats]:
    """Return each point's group, from 0, in Ward's tree cut into each number of groups; and each cut's silhouette."""
    from scipy.cluster.hierarchy import fcluster, ward
    from scipy.spatial.distance import pdist, squareform

    pairs = pdist(points)
    tree = ward(pairs)
    # Ranks for heights, since two joins of one height would otherwise be cut together.
    tree[:, 2] = np.arange(len(tree))
    cuts = [fcluster(tree, count, "maxclust") - 1 for count in counts]
    distances = squareform(pairs)
    return cuts, np.array([_silhouette(distances, groups) for groups in cuts])


def _silhouette(distances: Floats, groups: Array) -> float:
    """Return how much nearer a point is to its own group than to the next, on average. A point alone counts as 0."""
    members = np.eye(groups.max() + 1, dtype=bool)[groups]
    sizes = members.sum(axis=0)
    sums = distances @ members.astype(float)
    fellows = sizes[groups] - 1
    own = sums[members] / np.maximum(fellows, 1)
    nearest = np.where(members, np.inf, sums / sizes).min(axis=1)
    widths = (nearest - own) / np.maximum(nearest, own)
    return float(np.where(fellows > 0, widths, 0).mean())


def _means(rows: Floats, groups: Array) -> Floats:
    return np.array([rows[groups == group].mean(axis=0) for group in range(groups.max() + 1)])


def _largest_first(groups: Array) -> Array:
    by_size = np.argsort(-np.bincount(groups), kind="stable")
    return np.argsort(by_size)[groups]


def cluster_name(number: int) -> str:
    """Text, so that R takes clusters for categories and not for amounts."""
    return f"C{number}"
