"""The shapes of a study's contours: principal components and clusters, and their tables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.options import Option, Settings, pick
from ..core.units import Array, Floats, to_semitones
from ..corpus.output_folder import NewFiles
from . import shape_notes, shape_tables
from .clusters import Clusters, find_clusters
from .components import Components, principal_components
from .registration import register
from .study import SCALES, Study

SHAPE_OPTIONS: tuple[Option, ...] = (
    Option("components", int, 3, "how many principal components to give; 0 for none", low=0, high=20),
    Option(
        "clusters",
        int,
        None,
        "how many clusters of contours to make; 0 for none; left out, the number from 2 to 8 that stands out most",
        low=0,
        high=50,
    ),
    Option(
        "shape_centre",
        str,
        "token",
        "whose mean F0 is subtracted for components and clusters: the token's, or the speaker's to keep its height",
        choices=("token", "speaker"),
    ),
)

_FEWEST_TOKENS = 5  # fewer only give each token a component of its own
_FEWEST_FRAMES = 3  # fewer show no shape
_UNITS = {"token": "F0 (semitones re token's mean)", "speaker": SCALES["norm"]}


@dataclass(frozen=True)
class Shapes:
    """Row i of `contours`, of the scores and of the cluster labels is `study.tokens[tokens[i]]`."""

    tokens: Array
    positions: Floats  # from 0 to 1; finer than the study's
    landmarks: Floats  # the positions of the boundaries, with 0 and 1
    contours: Floats  # tokens x positions; registered, as they were analysed
    unit: str  # of the contours, for an axis
    components: Components | None
    clusters: Clusters | None
    tables: dict[str, str]  # the name of each file written, and what it holds
    notes: tuple[str, ...]  # for the reader: what was left out, and what to doubt
    method: str = ""  # a paragraph for a paper


def write_shapes(study: Study, files: NewFiles, settings: Settings) -> Shapes:
    """With too few tokens there are neither components nor clusters, and a note says so."""
    settings = pick(SHAPE_OPTIONS, settings)
    files.outdates(shape_tables.CONTENTS)
    rows = np.flatnonzero([token.times.size >= _FEWEST_FRAMES for token in study.tokens])
    wants_clusters = settings["clusters"] not in (0, 1)
    if not settings["components"] and not wants_clusters:
        return _no_shapes()
    if rows.size < _FEWEST_TOKENS:
        return _no_shapes(
            f"Components and clusters need {_FEWEST_TOKENS} voiced tokens or more, and the study has {rows.size}."
        )

    tokens = [study.tokens[row] for row in rows]
    registered = register(tokens)
    positions = registered.positions
    means = {
        "token": np.array([to_semitones(token.hz).mean() for token in tokens]),
        "speaker": (study.st - study.norm)[rows, 0],
    }
    centre = settings["shape_centre"]
    contours = registered.st - means[centre][:, np.newaxis]
    found = principal_components(contours, positions, settings["components"])
    components = found if found.shares.size else None
    clusters = find_clusters(contours, positions, settings["clusters"]) if wants_clusters else None

    heights = means["token"] - means["speaker"]
    tables = shape_tables.tables(study, tokens, heights, positions, components, clusters)
    for name, table in tables.items():
        files.table(name, table)
    notes = shape_notes.on_tokens(tokens, len(study.tokens) - len(tokens), _FEWEST_FRAMES)
    if settings["components"]:
        notes += shape_notes.on_components(tokens, components)
    if wants_clusters:
        notes += shape_notes.on_clusters(tokens, clusters, settings["clusters"])
    return Shapes(
        tokens=rows,
        positions=positions,
        landmarks=registered.landmarks,
        contours=contours,
        unit=_UNITS[centre],
        components=components,
        clusters=clusters,
        tables={name: shape_tables.CONTENTS[name] for name in tables},
        notes=tuple(notes),
        method=shape_notes.method(tokens, components, clusters, centre, settings["clusters"]),
    )


def _no_shapes(*notes: str) -> Shapes:
    nothing = np.empty(0)
    return Shapes(nothing.astype(int), nothing, nothing, np.empty((0, 0)), "", None, None, {}, notes)
