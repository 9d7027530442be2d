"""The tables of a study's principal components and clusters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..core.labels import Row
from ..core.units import Floats
from .clusters import Clusters
from .components import Components
from .means import Grouping, value_means
from .study import Study, Token

CONTENTS = {
    "scores.tsv": "each token's component scores and cluster",
    "score_means.tsv": "the scores by condition",
    "score_differences.tsv": "their differences between conditions",
    "components.tsv": "the mean contour, and each component's curve and share of the variance",
    "clusters.tsv": "each cluster's mean contour, size and most typical token",
    "cluster_counts.tsv": "how each condition's tokens fall into the clusters",
    "silhouettes.tsv": "how well each number of clusters stands apart, beside data without groups",
}


def tables(
    study: Study,
    tokens: Sequence[Token],
    heights: Floats,
    positions: Floats,
    components: Components | None,
    clusters: Clusters | None,
) -> dict[str, list[Row]]:
    """The rows of each table that there is something for. `heights` are in semitones re the speaker's mean."""
    made = {}
    if components or clusters:
        made["scores.tsv"] = _scores(tokens, heights, components, clusters)
    if components:
        scores = [
            {(f"pc{n}",): score for n, score in enumerate(own, 1)} for own in components.scores.tolist()
        ]
        means, differences = value_means(Grouping(study, tokens), scores, ("measure",))
        made |= {"score_means.tsv": means, "score_differences.tsv": differences}
        made["components.tsv"] = _curves(positions, components)
    if clusters:
        made["clusters.tsv"] = _centres(tokens, positions, clusters)
        made["cluster_counts.tsv"] = _counts(study, tokens, clusters)
        made["silhouettes.tsv"] = _silhouettes(clusters)
    return {name: rows for name, rows in made.items() if rows}


def _joined(conditions: Row, own: Row) -> Row:
    """A condition may well be called "cluster". It keeps its name, and our column gives way."""
    return conditions | {f"shape_{name}" if name in conditions else name: cell for name, cell in own.items()}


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
        own |= {"flags": " ".join(token.flags), "review": token.review}
        rows.append(_joined(token.cells, own))
    return rows


def cluster_name(number: int) -> str:
    """Text, so that R takes clusters for categories and not for amounts."""
    return f"C{number}"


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
        speakers = members_by_speaker(tokens, clusters, row + 1)
        whole = {
            "n_tokens": speakers.total(),
            "n_speakers": len(speakers),
            "typical_token": tokens[clusters.typical[row]].name,
        }
        for position, mean in zip(positions.tolist(), centre, strict=True):
            rows.append({"cluster": cluster_name(row + 1), "position": position, "mean_st": mean} | whole)
    return rows


def members_by_speaker(tokens: Sequence[Token], clusters: Clusters, number: int) -> Counter[str]:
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
            rows.append(_joined(dict(zip(study.by, condition, strict=True)), own))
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
