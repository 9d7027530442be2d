"""Cross-validation: each recording is predicted by a model that saw nothing of its group."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.lists import first_few
from ..core.metrics import correlation, errors
from ..core.options import Settings
from ..core.shapes import EvaluationRow
from ..core.spelling import spelt
from ..core.units import Array, to_semitones
from ..models import get_model
from .examples import Example, Learner, speaker_ranges

REGISTER_LEARNT = "from training"
REGISTER_GIVEN = "given from the answer"
_MOST_LISTED = 20  # unseen labels; a tier of words would fill the screen


class _HeldOut(NamedTuple):
    """One recording's predictions: by predictor, the observed and the predicted Hz."""

    pairs: dict[str, tuple[Array, Array]]
    speaker_mean: float
    register_given: bool
    unseen_labels: set[str]
    example: Example


def _hold_out(
    learner: Learner, examples: Sequence[Example], settings: Settings, folds: int
) -> Iterator[_HeldOut]:
    model = get_model(learner.name)
    everyone, _ = speaker_ranges(examples)
    dealt = list(zip(examples, folds_of(examples, folds), strict=True))
    for number in range(folds):
        seen = [example for example, fold in dealt if fold != number]
        held_out = [example for example, fold in dealt if fold == number]
        ranges, home = speaker_ranges(seen)
        parameters = learner.train(seen, ranges, home, settings)
        seen_labels = {label for example in seen for label in example.script.marks()}
        for example in held_out:
            # A speaker who is held out whole has no range but that of the recordings to be predicted.
            register_given = example.speaker not in ranges
            target = (everyone if register_given else ranges)[example.speaker]
            predicted = model.check(learner.predict(parameters, example.script, home, target, []))
            pairs = {
                learner.name: (example.hz, model.synthesize(predicted, example.times)),
                "speaker's mean": (example.hz, np.full(example.hz.size, target.mean)),
            }
            pairs |= learner.baselines(parameters, example, home, target)
            unseen_labels = set(example.script.marks()) - seen_labels
            yield _HeldOut(pairs, everyone[example.speaker].mean, register_given, unseen_labels, example)


def _row(predictor: str, results: Sequence[_HeldOut]) -> EvaluationRow:
    pairs = [result.pairs[predictor] for result in results]
    observed, predicted = map(np.concatenate, zip(*pairs, strict=True))
    rmse_st, rmse_hz, _ = errors(observed, predicted)
    # Telling a man from a woman must not count as predicting intonation.
    level = np.repeat([result.speaker_mean for result in results], [hz.size for hz, _ in pairs])
    _, _, pooled = errors(observed / level, predicted / level)
    each = np.array([correlation(*map(to_semitones, pair)) for pair in pairs])
    varies = np.isfinite(each).any()
    given = sum(result.register_given for result in results)
    return EvaluationRow(
        predictor=predictor,
        rmse_hz=rmse_hz,
        rmse_st=rmse_st,
        correlation=pooled if varies else np.nan,
        mean_file_correlation=float(np.nanmean(each)) if varies else np.nan,
        n=observed.size,
        register=f"{REGISTER_GIVEN} in {given} of {len(results)} files" if given else REGISTER_LEARNT,
        files_with_unseen_labels=sum(bool(result.unseen_labels) for result in results),
    )


def _file_rows(result: _HeldOut) -> Iterator[Row]:
    for predictor, (observed, predicted) in result.pairs.items():
        rmse_st, rmse_hz, own_correlation = errors(observed, predicted)
        yield {
            "file": result.example.name,
            "predictor": predictor,
            "rmse_hz": rmse_hz,
            "rmse_st": rmse_st,
            "correlation": own_correlation,
            "n": observed.size,
            "register": REGISTER_GIVEN if result.register_given else REGISTER_LEARNT,
        }


def register_caveat(how_many: str) -> str:
    return (
        f"The answer's register was given for {how_many} held-out files: their speaker had no file in "
        "training, so the mean and deviation came from the F0 to be predicted. These errors are lower than "
        "labels alone would give. To avoid that, "
        f"let each speaker ({spelt('speakers')}) span several groups ({spelt('groups')})."
    )


def _caveats(results: Sequence[_HeldOut]) -> list[str]:
    caveats = []
    if given := sum(result.register_given for result in results):
        caveats.append(register_caveat(f"{given} of {len(results)}"))
    unseen = [result.unseen_labels for result in results if result.unseen_labels]
    if unseen:
        labels = sorted(set().union(*unseen))
        caveats.append(
            f"{len(unseen)} of {len(results)} held-out files had labels that were unseen in their fold's "
            f"training, and were predicted by backing off: {first_few(labels, _MOST_LISTED)}."
        )
    return caveats


def cross_validate(
    learner: Learner, examples: Sequence[Example], settings: Settings, folds: int
) -> tuple[list[EvaluationRow], list[Row], list[str]]:
    """Return errors on the measured voiced frames inside syllables, in all and by file, and what a reader must know."""
    results = list(_hold_out(learner, examples, settings, folds))
    by_file = [
        row for result in sorted(results, key=lambda own: own.example.name) for row in _file_rows(result)
    ]
    return [_row(predictor, results) for predictor in results[0].pairs], by_file, _caveats(results)


# ------------------------------------------------------------------------------------------------------------
# Dealing recordings into folds by what they hold, so that no name can change a figure.


def content_key(example: Example) -> tuple[bytes, bytes]:
    """Return a sort key that owes nothing to names. F0 only decides between recordings that are labelled alike."""
    script = example.script
    labelling = repr((script.marks(), [f"{part.start:.6f} {part.end:.6f}" for part in script.syllables]))
    return hashlib.sha256(labelling.encode()).digest(), example.hz.tobytes() + example.times.tobytes()


def folds_of(examples: Sequence[Example], count: int) -> Array:
    """Return the fold of each example. Groups stay whole, and each label is spread over the folds."""
    labels: dict[str, set[str]] = {}
    for example in sorted(examples, key=content_key):
        labels.setdefault(example.group, set()).update(example.script.marks())
    fold_of = deal_groups(labels, count)
    return np.array([fold_of[example.group] for example in examples])


def deal_groups(labels: dict[str, set[str]], count: int) -> dict[str, int]:
    """Return the fold of each group, given the labels in each.

    Groups are dealt in rounds, those with the rarest label first. Each goes to the fold that has least
    of its labels, so that holding out one fold seldom takes away all the examples of a label.
    """
    groups_with = Counter(label for own in labels.values() for label in own)

    def rarest_first(group: str) -> list[tuple[int, str]]:
        return sorted((groups_with[label], label) for label in labels[group])

    dealt: list[Counter[str]] = [Counter() for _ in range(count)]
    fold_of: dict[str, int] = {}
    waiting: list[int] = []
    for group in sorted(labels, key=rarest_first):
        waiting = waiting or list(range(count))
        rarities = rarest_first(group)
        shares = [sum(dealt[fold][label] / total for total, label in rarities) for fold in waiting]
        fold_of[group] = waiting.pop(int(np.argmin(shares)))
        dealt[fold_of[group]].update(labels[group])
    return fold_of
