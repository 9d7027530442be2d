"""The methods paragraph of a tree model's run."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.references import POSER_1989
from ..core.version import VERSION
from ..fitting.methods import Analysis, listed, paragraph, with_references
from .definition import Definition

_SOLVERS = {"coordinate": "coordinate search", "least-squares": "least squares"}


def tree_paragraph(
    model: str, definition: Definition, estimated: Sequence[str], solver: str, tracks: Sequence[Analysis]
) -> str:
    """`estimated` names what the solver found. `tracks` are those of the recordings that gave the data."""
    sentences = [
        f"Values were computed over prosodic trees with pyf0 {VERSION} by {model}, after Poser (1989)."
    ]
    if definition.rules:
        sentences.append(f"The rules applied were {listed(definition.rules)}.")
    if estimated:
        sentences.append(f"Analysis-by-synthesis, by {_SOLVERS[solver]}, estimated {listed(estimated)}.")
    if definition.values:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in definition.values.items())
        sentences.append(f"The parameters were {values}.")
    return paragraph(tracks, sentences, [POSER_1989]) if tracks else with_references(sentences, [POSER_1989])
