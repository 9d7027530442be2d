"""A trained model, and its evaluation by cross-validation."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.arguments import (
    OptionValue,
)
from ..core.metrics import correlation, errors
from ..core.options import Settings
from ..core.shapes import Cell, EvaluationRow
from ..core.tiers import IntervalTier
from ..core.units import Array, to_semitones
from ..core.utterance import Utterance
from ..models import get_model
from .examples import Example, Learner, Range, folds_of
from .learners import get_learner


@dataclass(frozen=True)
class Trained:
    """What `train` learnt. The `parameters` hold for a speaker with this `mean` and `sd` in Hz.

    `speakers` gives those two figures for each speaker, `evaluation` the cross-validated errors, and
    `recordings` the fingerprints of each recording, by which `compare` knows one that is not unseen.
    """

    model: str
    mean: float
    sd: float
    parameters: dict[str, object] = field(repr=False)
    settings: dict[str, OptionValue] = field(repr=False)
    speakers: dict[str, list[float]] = field(default_factory=dict)
    evaluation: list[EvaluationRow] = field(default_factory=list, repr=False)
    notes: list[str] = field(default_factory=list)
    recordings: list[str] = field(default_factory=list, repr=False)

    @property
    def table(self) -> list[dict[str, Cell]]:
        """The weights, or each category's parameters."""
        return get_learner(self.model).table(self.parameters, self.settings)


def fingerprints(utterance: Utterance) -> list[str]:
    """One of the F0, which survives renaming and new labels, and one that survives tracking it anew."""
    contour, tiers = utterance.contour, utterance.annotation.tiers if utterance.annotation else ()
    marks = [tier.intervals if isinstance(tier, IntervalTier) else tier.points for tier in tiers]
    labels = [f"{mark[0]:.3f} {mark[-1]}" for own in marks for mark in own]
    contents = (
        np.rint(contour.hz[contour.voiced]).astype("<i4").tobytes(),
        "\n".join([utterance.name.rpartition("/")[2], *labels]).encode(errors="replace"),
    )
    return [hashlib.sha256(content).hexdigest()[:16] for content in contents]


def speaker_ranges(examples: Sequence[Example]) -> tuple[dict[str, Range], Range]:
    """Each speaker's range, and their average."""
    frames: dict[str, list[Array]] = {}
    for example in examples:
        frames.setdefault(example.speaker, []).append(example.hz[example.clean])
    ranges = {speaker: Range.of(np.concatenate(hz)) for speaker, hz in frames.items()}
    return ranges, Range(*np.mean(list(ranges.values()), axis=0).tolist())


def cross_validate(
    learner: Learner, examples: Sequence[Example], settings: Settings, folds: int
) -> list[EvaluationRow]:
    """Errors on the measured voiced frames inside syllables, each file predicted without its group."""
    model, everyone = get_model(learner.name), speaker_ranges(examples)[0]
    fold = folds_of([example.group for example in examples], folds)
    pairs: dict[str, list[tuple[Array, Array]]] = {}
    levels: dict[str, list[Array]] = {}
    for number in np.unique(fold):
        seen = [example for example, own in zip(examples, fold, strict=True) if own != number]
        ranges, home = speaker_ranges(seen)
        parameters = learner.train(seen, ranges, home, settings)
        for example in (example for example, own in zip(examples, fold, strict=True) if own == number):
            # A speaker who is held out whole lends their mean and deviation, as a new user would.
            target = ranges.get(example.speaker, everyone[example.speaker])
            predicted = model.check(learner.predict(parameters, example.script, home, target, []))
            results = {
                learner.name: (example.hz, model.synthesize(predicted, example.times)),
                "speaker's mean": (example.hz, np.full(example.hz.size, target.mean)),
            }
            for name, pair in (results | learner.rivals(parameters, example, home, target)).items():
                pairs.setdefault(name, []).append(pair)
                levels.setdefault(name, []).append(np.full(pair[0].size, everyone[example.speaker].mean))
    rows = []
    for name, parts in pairs.items():
        observed, predicted_hz = map(np.concatenate, zip(*parts, strict=True))
        rmse_st, rmse_hz, _ = errors(observed, predicted_hz)
        # Telling a man from a woman must not count as predicting intonation.
        level = np.concatenate(levels[name])
        pooled = errors(observed / level, predicted_hz / level)[2]
        each = np.array([correlation(*map(to_semitones, pair)) for pair in parts])
        varies = np.isfinite(each).any()
        rows.append(
            EvaluationRow(
                predictor=name,
                rmse_hz=rmse_hz,
                rmse_st=rmse_st,
                correlation=pooled if varies else np.nan,
                mean_file_correlation=float(np.nanmean(each)) if varies else np.nan,
                n=observed.size,
            )
        )
    return rows
