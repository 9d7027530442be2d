"""The shapes of a study's contours: its components and clusters, with their tables, notes and method."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.labels import Row
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..core.units import Array, Floats, to_semitones
from ..corpus.output_folder import NewFiles
from .clusters import MOST_IN_TREE, N_CLOUDS, Clusters, cluster_name, find_clusters
from .components import Components, principal_components, register
from .means import Grouping, value_means
from .study import SCALES, Study, Token
from .tables import beside, check_cells

SHAPE_OPTIONS: tuple[Option, ...] = (
    Option("shapes", bool, False, "give 3 principal components, and as many clusters as stand out most"),
    Option("components", int, None, "how many principal components to give; 0 for none", low=0, high=20),
    Option(
        "clusters",
        int,
        None,
        "how many clusters of contours to make; 0 for none",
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

_TABLES = {
    "scores.tsv": "each token's component scores and cluster",
    "score_means.tsv": "the scores by condition",
    "score_differences.tsv": "their differences between conditions",
    "components.tsv": "the mean contour, and each component's curve and share of the variance",
    "clusters.tsv": "each cluster's mean contour, size and most typical token",
    "cluster_counts.tsv": "how each condition's tokens fall into the clusters",
    "silhouettes.tsv": "how well each number of clusters stands apart, beside data without groups",
}

_MOST_OF_ONE_TOKEN = 0.5  # of a component's variance; beyond this the component shows that token
_ENOUGH_TO_SPOT_ONE = 15  # tokens; among fewer, one often has that much by chance
_LONG_GAP = 0.5  # of a token's duration
_MOST_OF_ONE_SPEAKER = 0.9  # of a cluster's tokens
_FEW_MEMBERS = 2
_OCTAVE_FLAGS = ("halving", "creak", "octave_jumps")  # these move a contour by more than most tunes do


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


def _asked_for(given: Settings) -> Settings:
    """Return the settings with the counts filled in. None for the clusters means as many as stand out most."""
    settings = pick(SHAPE_OPTIONS, given)
    has_count = settings["components"] is not None or settings["clusters"] is not None
    if settings["shapes"] or (settings["shape_centre"] != "token" and not has_count):
        return settings | {"components": 3 if settings["components"] is None else settings["components"]}
    return settings | {name: settings[name] or 0 for name in ("components", "clusters")}


def write_shapes(study: Study, files: NewFiles, settings: Settings) -> Shapes:
    """Find the components and clusters, and write their tables. With too few tokens, a note says so."""
    settings = _asked_for(settings)
    files.outdates(_TABLES)
    rows = np.flatnonzero([token.times.size >= _FEWEST_FRAMES and not token.lacks for token in study.tokens])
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
    tables = _tables(study, tokens, heights, positions, components, clusters)
    for name, table in tables.items():
        files.table(name, table)
    notes = _notes_on_tokens(tokens, len(study.tokens) - len(tokens), _FEWEST_FRAMES)
    if settings["components"]:
        notes += _notes_on_components(tokens, components)
    if wants_clusters:
        notes += _notes_on_clusters(tokens, clusters, settings["clusters"])
    return Shapes(
        tokens=rows,
        positions=positions,
        landmarks=registered.landmarks,
        contours=contours,
        unit=_UNITS[centre],
        components=components,
        clusters=clusters,
        tables={name: _TABLES[name] for name in tables},
        notes=tuple(notes),
        method=_method(tokens, components, clusters, centre, settings["clusters"]),
    )


def _no_shapes(*notes: str) -> Shapes:
    nothing = np.empty(0)
    return Shapes(nothing.astype(int), nothing, nothing, np.empty((0, 0)), "", None, None, {}, notes)


def _tables(
    study: Study,
    tokens: Sequence[Token],
    heights: Floats,
    positions: Floats,
    components: Components | None,
    clusters: Clusters | None,
) -> dict[str, list[Row]]:
    """Return the rows of each table that there is something for. `heights` are in semitones re the speaker's mean."""
    made = {}
    if components or clusters:
        made["scores.tsv"] = _scores(tokens, heights, components, clusters)
    if components:
        scores = [
            {(f"pc{n}",): score for n, score in enumerate(own, 1)} for own in components.scores.tolist()
        ]
        means, differences, _ = value_means(Grouping(study, tokens), scores, ("measure",))
        made |= {"score_means.tsv": means, "score_differences.tsv": differences}
        made["components.tsv"] = _curves(positions, components)
    if clusters:
        made["clusters.tsv"] = _centres(tokens, positions, clusters)
        made["cluster_counts.tsv"] = _counts(study, tokens, clusters)
        made["silhouettes.tsv"] = _silhouettes(clusters)
    return {name: rows for name, rows in made.items() if rows}


def _scores(
    tokens: Sequence[Token], heights: Floats, components: Components | None, clusters: Clusters | None
) -> list[Row]:
    rows = []
    for row, token in enumerate(tokens):
        own: Row = {}
        if components:
            own |= {f"pc{number}": score for number, score in enumerate(components.scores[row].tolist(), 1)}
            own["residual_st"] = float(components.residuals[row])
        if clusters:
            own["cluster"] = cluster_name(clusters.labels[row])
            own["distance_st"] = float(clusters.distances[row])
        own |= {"height_norm": float(heights[row]), "duration": token.end - token.start}
        rows.append(beside(token.cells, own | check_cells(token), "shape_"))
    return rows


def _curves(positions: Floats, components: Components) -> list[Row]:
    return [
        {
            "component": f"pc{row + 1}",
            "position": position,
            "mean_st": mean,
            "loading": loading,
            "score_sd": float(components.deviations[row]),
            "variance_share": float(components.shares[row]),
        }
        for row, curve in enumerate(components.curves.tolist())
        for position, mean, loading in zip(positions.tolist(), components.mean.tolist(), curve, strict=True)
    ]


def _centres(tokens: Sequence[Token], positions: Floats, clusters: Clusters) -> list[Row]:
    rows = []
    for row, centre in enumerate(clusters.centres.tolist()):
        speakers = _members_by_speaker(tokens, clusters, row + 1)
        whole = {
            "n_tokens": speakers.total(),
            "n_speakers": len(speakers),
            "typical_token": tokens[clusters.typical[row]].name,
        }
        for position, mean in zip(positions.tolist(), centre, strict=True):
            rows.append({"cluster": cluster_name(row + 1), "position": position, "mean_st": mean} | whole)
    return rows


def _members_by_speaker(tokens: Sequence[Token], clusters: Clusters, number: int) -> Counter[str]:
    pairs = zip(tokens, clusters.labels.tolist(), strict=True)
    return Counter(token.speaker for token, label in pairs if label == number)


def _counts(study: Study, tokens: Sequence[Token], clusters: Clusters) -> list[Row]:
    conditions = [study.condition_of(token) for token in tokens]
    counts = Counter(zip(conditions, clusters.labels.tolist(), strict=True))
    rows = []
    for condition, total in sorted(Counter(conditions).items()):
        for number in range(1, len(clusters.centres) + 1):
            count = counts[condition, number]
            own = {"cluster": cluster_name(number), "n_tokens": count, "share": count / total}
            rows.append(beside(dict(zip(study.by, condition, strict=True)), own, "shape_"))
    return rows


def _silhouettes(clusters: Clusters) -> list[Row]:
    return [
        {
            "n_clusters": count,
            "silhouette": silhouette,
            "without_groups": clusters.cloud_silhouettes[count],
            "chosen": count == len(clusters.centres),
        }
        for count, silhouette in clusters.silhouettes.items()
    ]


def _notes_on_tokens(tokens: Sequence[Token], n_left_out: int, fewest_frames: int) -> list[str]:
    notes = []
    if n_left_out:
        notes.append(
            f"Left out of components and clusters, with fewer than {fewest_frames} voiced frames "
            f"or an interval missing: {n_left_out} of {n_left_out + len(tokens)} tokens."
        )
    guessed = [token for token in tokens if _longest_gap(token) > _LONG_GAP * (token.end - token.start)]
    if guessed:
        notes.append(
            f"Unvoiced for over half their length at a stretch: {len(guessed)} of {len(tokens)} tokens, such as "
            f"{guessed[0].name}. Components and clusters see a straight line there."
        )
    return notes


def _longest_gap(token: Token) -> float:
    return float(np.diff([token.start, *token.times, token.end]).max())


def _notes_on_components(tokens: Sequence[Token], components: Components | None) -> list[str]:
    if components is None:
        return ["All the contours have the same shape, so there are no components."]
    notes = []
    parts = components.scores**2 / np.sum(components.scores**2, axis=0)
    for number, part in enumerate(parts.T, 1):
        if len(tokens) >= _ENOUGH_TO_SPOT_ONE and part.max() > _MOST_OF_ONE_TOKEN:
            notes.append(
                f"One token, {tokens[part.argmax()].name}, makes {part.max():.0%} of component {number}. "
                "Listen to it: its F0 may be tracked wrongly."
            )
    return notes


def _notes_on_clusters(tokens: Sequence[Token], clusters: Clusters | None, asked: int | None) -> list[str]:
    if clusters is None:
        wanted = f"{asked} clusters. Give a smaller {spelt('clusters')}" if asked else "clusters"
        return [f"There are too few different contours for {wanted}."]
    notes = []
    if not clusters.distinct:
        notes.append(
            f"The {len(clusters.centres)} clusters stand no further apart than those of data without groups. "
            "They may only cut up a smooth range of contours, and are no evidence of categories."
        )
    several_speakers = len({token.speaker for token in tokens}) > 1
    for number, size in enumerate(clusters.sizes.tolist(), 1):
        speaker, spoken = _members_by_speaker(tokens, clusters, number).most_common(1)[0]
        if size <= _FEW_MEMBERS:
            notes.append(
                f"Cluster {cluster_name(number)} has only {size} of the tokens. Listen to "
                f"{tokens[clusters.typical[number - 1]].name}: its F0 may be tracked wrongly."
            )
        elif several_speakers and spoken >= _MOST_OF_ONE_SPEAKER * size:
            notes.append(
                f"{spoken} of the {size} tokens in cluster {cluster_name(number)} are by {speaker}, "
                "so it may be that speaker's habit and not a category."
            )
    return notes + _notes_on_octave_clusters(tokens, clusters)


def _notes_on_octave_clusters(tokens: Sequence[Token], clusters: Clusters) -> list[str]:
    """Name each cluster in which most tokens have an octave flag, while most outside it have none."""
    flagged = np.array([any(flag in _OCTAVE_FLAGS for flag in token.flags) for token in tokens])
    notes = []
    for number, size in enumerate(clusters.sizes.tolist(), 1):
        members = clusters.labels == number
        if size > _FEW_MEMBERS and flagged[members].mean() > 0.5 > flagged[~members].mean():
            notes.append(
                f"{flagged[members].sum()} of the {size} tokens in cluster {cluster_name(number)} are flagged for "
                "halving, creak or octave jumps, so it may show a voice quality or a wrong track, and not a melody."
            )
    return notes


def _method(
    tokens: Sequence[Token],
    components: Components | None,
    clusters: Clusters | None,
    centre: str,
    asked: int | None,
) -> str:
    if not components and not clusters:
        return ""
    has_landmarks = len(tokens[0].landmarks) > 2
    timing = (
        "warped by a monotone cubic so that their boundaries fell at the mean relative times"
        if has_landmarks
        else "stretched to one duration"
    )
    sentences = [
        f"The {len(tokens)} contours were taken in semitones from the {centre}'s mean, bridged linearly where "
        f"unvoiced, {timing}, and smoothed with cubic splines. Each token counted once."
    ]
    if components:
        shares = ", ".join(f"{share:.0%}" for share in components.shares)
        sentences.append(
            f"Their functional principal components (Gubian, Torreira and Boves 2015) held {shares} of the variance."
        )
    if clusters:
        count = len(clusters.centres)
        chosen = "" if asked else ", the number whose silhouette most exceeded that of data without groups"
        sentences.append(
            f"Ward's method on the root-mean-square distance divided them into {count} clusters{chosen}. "
            f"The mean silhouette was {clusters.silhouettes[count]:.2f}, against "
            f"{clusters.cloud_silhouettes[count]:.2f} in {N_CLOUDS} normal samples with the same covariance."
        )
        if len(tokens) > MOST_IN_TREE:
            sentences.append(
                f"The clusters were formed from {MOST_IN_TREE} random tokens, and the others joined the nearest."
            )
    return " ".join(sentences)
