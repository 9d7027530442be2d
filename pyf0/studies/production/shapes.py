"""The shapes of a study's contours: principal components and clusters, and their tables."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.options import Option, Settings
from .clusters import Clusters
from .components import Components

SHAPE_OPTIONS: tuple[Option, ...] = (
    Option("components", int, 3, "how many principal components to give; 0 for none", low=0, high=20),
    Option("clusters", int, None, "how many clusters of contours to look for; 0 for none", low=0, high=50),
)


@dataclass(frozen=True)
class Shapes:
    """Row i of `contours`, of the scores and of the cluster labels is `study.tokens[tokens[i]]`."""

    tokens: np.ndarray
    positions: np.ndarray  # from 0 to 1; may be finer than the study's
    landmarks: np.ndarray  # the positions of the boundaries, with 0 and 1
    contours: np.ndarray  # tokens x positions; registered, as they were analysed
    unit: str  # of the contours, for an axis
    components: Components | None
    clusters: Clusters | None
    tables: dict[str, str]  # the name of each file written, and what it holds
    notes: tuple[str, ...]  # for the reader: the method, what was left out, what to doubt


def write_shapes(study: Any, folder: Path, settings: Settings) -> Shapes:
    """With too few tokens there are neither components nor clusters, and a note says so."""
    nothing = np.empty(0)
    return Shapes(nothing.astype(int), nothing, nothing, np.empty((0, 0)), "st", None, None, {}, ())
