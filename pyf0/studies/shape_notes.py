"""What a reader must know before trusting components and clusters, and their method in words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .clusters import MOST_IN_TREE, N_CLOUDS, Clusters
from .components import Components
from .shape_tables import cluster_name, members_by_speaker
from .study import Token

_MOST_OF_ONE_TOKEN = 0.5  # of a component's variance; beyond this the component shows that token
_ENOUGH_TO_SPOT_ONE = 15  # tokens; among fewer, one often has that much by chance
_LONG_GAP = 0.5  # of a token's duration
_MOST_OF_ONE_SPEAKER = 0.9  # of a cluster's tokens
_FEW_MEMBERS = 2
_OCTAVE_FLAGS = ("halving", "creak", "octave_jumps")  # these move a contour by more than most tunes do


def on_tokens(tokens: Sequence[Token], n_left_out: int, fewest_frames: int) -> list[str]:
    notes = []
    if n_left_out:
        notes.append(
            f"Left out of components and clusters, with fewer than {fewest_frames} voiced frames: "
            f"{n_left_out} of {n_left_out + len(tokens)} tokens."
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


def on_components(tokens: Sequence[Token], components: Components | None) -> list[str]:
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


def on_clusters(tokens: Sequence[Token], clusters: Clusters | None, asked: int | None) -> list[str]:
    if clusters is None:
        wanted = f"{asked} clusters. Give a smaller --clusters" if asked else "clusters"
        return [f"There are too few different contours for {wanted}."]
    notes = []
    if not clusters.distinct:
        notes.append(
            f"The {len(clusters.centres)} clusters stand no further apart than those of data without groups. "
            "They may only cut up a smooth range of contours, and are no evidence of categories."
        )
    several_speakers = len({token.speaker for token in tokens}) > 1
    for number, size in enumerate(clusters.sizes.tolist(), 1):
        speaker, spoken = members_by_speaker(tokens, clusters, number).most_common(1)[0]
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
    return notes + _on_octave_clusters(tokens, clusters)


def _on_octave_clusters(tokens: Sequence[Token], clusters: Clusters) -> list[str]:
    """For each cluster in which most tokens have such a flag, while most outside it have none."""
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


def method(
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
