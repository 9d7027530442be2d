"""Groups of similar contours, for looking for categories in unlabelled speech."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Clusters:
    """Clusters are numbered from 1, the largest first. Cluster 1 is row 0 of `centres`."""

    labels: np.ndarray  # tokens; each one's cluster
    centres: np.ndarray  # clusters x positions; the mean contour of each
    typical: np.ndarray  # clusters; the row of the token nearest to each centre
    silhouettes: dict[int, float]  # for each number of clusters tried, how well they stand apart (-1 to 1)

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.labels)[1:]
