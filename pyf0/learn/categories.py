"""Global training: one parameter set for each combination of labels, by analysis-by-synthesis on the corpus.

1. Move all F0 into one speaker's range, and cut it into stretches of speech between pauses.
2. Fit one set for all syllables, then one for each label of the first tier, one for each pair of labels of
   the first two tiers, and so on (`fit_sets`). Those of several labels are held gently near the set
   with one label less.

In prediction, an unseen combination takes the longest that was seen.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..core import references
from ..core.labels import Row
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tiers import Annotation, shown
from ..core.units import Array, to_semitones
from ..models.approximation.model import RESET_PAUSE
from ..segments.pauses import grouped
from ..segments.syllables import SYLLABLE_OPTIONS, labelled_syllables
from .category_models import CategoryModel, Declining, Stretch, Value, by_name
from .examples import LABELS, Example, Learner, Range, Script, frames_of, no_syllables, syllable_labels

_PHRASE_REACH = 6.0  # s; by then the response to a phrase command has died away
_MOST_EARLIER = 20  # stretches looked back over; more than speech fits into that time
_FEW = 5  # syllables; a category with fewer is reported as rare
_DECLINATION = Option(
    "declination", bool, True, "learn one rate at which all heights sink through a stretch of speech"
)


def _stretches(script: Script, times: Array) -> list[tuple[Stretch, slice, slice]]:
    """Return each stretch of speech, with its part of the syllables and of the frames."""
    groups = grouped(script.syllables, RESET_PAUSE)
    starts = [group[0].start for group in groups]
    found = []
    first = 0
    for number, group in enumerate(groups):
        syllables = slice(first, first + len(group))
        frames = frames_of(group, times)
        recent = starts[max(number - _MOST_EARLIER, 0) : number]
        earlier = [start for start in recent if start > group[0].start - _PHRASE_REACH]
        found.append((Stretch(group, times[frames], earlier), syllables, frames))
        first = syllables.stop
    return found


def _observe(examples: Sequence[Example], ranges: dict[str, Range], home: Range) -> list[Observed]:
    """Return the stretches that have F0, in semitones in the range `home`."""
    observed = []
    for example in examples:
        scale, shift = ranges[example.speaker].semitone_map(home)
        semitones = scale * to_semitones(example.hz[example.clean]) + shift
        for stretch, syllables, frames in _stretches(example.script, example.times[example.clean]):
            if stretch.times.size:
                observed.append(Observed(stretch, example.script.labels[syllables], semitones[frames]))
    return observed


def _durations_by_category(examples: Sequence[Example], depth: int) -> dict[Key, list[float]]:
    """Return the syllables' durations for each combination of the first `depth` labels, in sorted order."""
    durations: dict[Key, list[float]] = {}
    for example in examples:
        for labels, syllable in zip(example.script.labels, example.script.syllables, strict=True):
            durations.setdefault(labels[:depth], []).append(syllable.duration)
    return dict(sorted(durations.items()))


def _longest_seen(labels: Key, known: dict[Key, Row]) -> Key:
    while labels and labels not in known:
        labels = labels[:-1]
    return labels


def _note_unseen(wanted: Sequence[Key], used: Sequence[Key], notes: list[str]) -> None:
    unseen = set()
    for labels, key in zip(wanted, used, strict=True):
        if labels != key:
            unseen.add(f"{'+'.join(labels)} to {'+'.join(key) or 'no label'}")
    if unseen:
        notes.append(f"Unseen combinations of labels backed off: {', '.join(sorted(unseen))}.")


def _in_range(row: Row, values: Sequence[Value], scale: float, shift: float) -> list[float]:
    """Return the row's values for another speaker: levels are scaled and shifted, sizes only scaled."""
    moved = []
    for value in values:
        own_scale = scale if value.kind else 1
        own_shift = shift if value.kind == "level" else 0.0
        moved.append(row[value.name] * own_scale + own_shift)
    return moved


class Categories(Learner):
    def __init__(self, model: CategoryModel, title: str, credit: str, work: str) -> None:
        self.model = model
        self.name = model.name
        self.title = f"{title}, one parameter set a category"
        self.credit = f"{credit}, with one set of values for each category of labels (Prom-on et al., 2016)"
        self.works = (work, references.PROM_ON_2016)
        # A model with shared values has a phrase component, which does the work of declination.
        declination = () if model.shared else (_DECLINATION,)
        self.options = (LABELS, *declination, *SYLLABLE_OPTIONS)

    def read(self, annotation: Annotation, settings: Settings) -> Script:
        found = labelled_syllables(annotation, settings)
        if found is None:
            raise no_syllables(annotation)
        labels = syllable_labels(annotation.adding(found.made), found.intervals, settings["labels"] or [])
        return Script(found.intervals, labels, found.made, [found.note])

    def train(
        self, examples: Sequence[Example], ranges: dict[str, Range], home: Range, settings: Settings
    ) -> Parameters:
        model = Declining(self.model) if settings.get("declination") else self.model
        mean, _ = home.in_semitones
        observed = _observe(examples, ranges, home)
        usual = usual_values(model.own, mean)
        shared = usual_values(model.shared, mean)
        sets: dict[Key, Array] = {}
        rows = []
        for depth in range(len(settings["labels"] or []) + 1):
            durations = _durations_by_category(examples, depth)
            priors = {key: sets[key[:-1]] if depth > 1 else usual for key in durations}
            sets, shared = fit_sets(model, observed, priors, shared, mean)
            for key, seconds in durations.items():
                row = {"labels": list(key), "syllables": len(seconds), "duration": float(np.mean(seconds))}
                rows.append(row | by_name(model.own, sets[key]))
        return {"categories": rows, "shared": by_name(model.shared, shared)}

    def predict(
        self, parameters: Parameters, script: Script, home: Range, target: Range, notes: list[str]
    ) -> Parameters:
        model = Declining(self.model) if "declination" in parameters["shared"] else self.model
        scale, shift = home.semitone_map(target)
        known = {tuple(map(shown, row["labels"])): row for row in parameters["categories"]}
        keys = [_longest_seen(labels, known) for labels in script.labels]
        _note_unseen(script.labels, keys, notes)
        own = np.array([_in_range(known[key], model.own, scale, shift) for key in keys])
        shared = np.array(_in_range(parameters["shared"], model.shared, scale, shift))
        stretches = [(stretch, own[syllables]) for stretch, syllables, _ in _stretches(script, np.empty(0))]
        durations = [
            {"start": part.start, "end": part.end, "factor": known[key]["duration"] / part.duration}
            for part, key in zip(script.syllables, keys, strict=True)
        ]
        return model.parameters(stretches, shared) | {"durations": durations}

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        tiers = [f"tier_{name}" for name in settings["labels"] or []]
        rows = []
        for row in parameters["categories"]:
            labels = dict(zip_longest(tiers, row["labels"], fillvalue="(any)"))
            values = {name: value for name, value in row.items() if name != "labels"}
            rows.append(labels | values | parameters["shared"])
        return rows

    def remarks(self, parameters: Parameters, settings: Settings) -> list[str]:
        if not settings["labels"]:
            return [f"No tier was named with {spelt('labels')}, so all syllables share one parameter set."]
        rare = [
            f"{'+'.join(row['labels'])} ({row['syllables']})"
            for row in parameters["categories"]
            if row["syllables"] < _FEW
        ]
        return [f"Rare categories: {', '.join(rare)}."] if rare else []


# ------------------------------------------------------------------------------------------------------------
# Least squares for one parameter set a category, over all stretches of a corpus at once.
# The cost is the misfit of every frame, plus how far each value strays from its prior. The solver's vector
# holds the sets one after another, and then the values that all categories share.

Key = tuple[str, ...]  # a category: its labels, tier by tier

_NOISE_ST = 2.0  # semitones; a frame this far off costs as much as a value one SD from its prior
_NEGLIGIBLE = 1e-7  # a smaller derivative is dropped, which keeps the Jacobian sparse
_MOST_DENSE_CELLS = 5e6  # 40 MB; a larger Jacobian goes to the solver as a sparse matrix
_INSIDE_LIMITS = 1e-6  # the solver must start strictly between the limits
_TOLERANCE = 1e-5  # stop when the cost falls by less than this part of itself
_MOST_EVALUATIONS = 40  # each synthesises the whole corpus


class Observed(NamedTuple):
    """A stretch of speech, with the labels of each syllable and the F0 of each frame."""

    stretch: Stretch
    labels: Sequence[Key]
    semitones: Array


def _origins(values: Sequence[Value], mean: float) -> Array:
    """Return what each value is counted from: the speaker's mean for a level, else 0."""
    return np.array([mean if value.kind == "level" else 0.0 for value in values])


def usual_values(values: Sequence[Value], mean: float) -> Array:
    """Return what the values usually are for a speaker of this mean, in semitones."""
    return np.array([value.usual for value in values]) + _origins(values, mean)


def _assemble(blocks: Sequence[Array], places: Sequence[Array], spread: Array) -> object:
    """Return the whole Jacobian, from each stretch's derivatives and the places of its values in the vector."""
    from scipy.sparse import coo_matrix

    frame_count = sum(len(block) for block in blocks)
    every_value = np.arange(spread.size)
    entries = [(1 / spread, frame_count + every_value, every_value)]  # the priors' rows, below the frames'
    first_row = 0
    for block, place in zip(blocks, places, strict=True):
        rows, columns = np.nonzero(np.abs(block) > _NEGLIGIBLE)
        entries.append((block[rows, columns] / _NOISE_ST, first_row + rows, place[columns]))
        first_row += len(block)
    derivatives, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    # Syllables of one category have the same places, and their entries are summed.
    matrix = coo_matrix((derivatives, (rows, columns)), (frame_count + spread.size, spread.size)).tocsr()
    return matrix.toarray() if frame_count * spread.size < _MOST_DENSE_CELLS else matrix


def fit_sets(
    model: CategoryModel,
    observed: Sequence[Observed],
    priors: dict[Key, Array],
    shared_prior: Array,
    mean: float,
) -> tuple[dict[Key, Array], Array]:
    """Return the best set for each category of `priors`, whose keys have one length, and the shared values."""
    from scipy.optimize import least_squares

    values = [*model.own * len(priors), *model.shared]
    prior = np.concatenate([*priors.values(), shared_prior])
    spread = np.array([value.sd for value in values])
    low = np.array([value.low for value in values]) + _origins(values, mean)
    high = np.array([value.high for value in values]) + _origins(values, mean)

    set_places = np.arange(prior.size - shared_prior.size).reshape(len(priors), -1)
    shared_places = np.arange(set_places.size, prior.size)
    places_of = dict(zip(priors, set_places, strict=True))
    depth = len(next(iter(priors)))
    own_places = [np.array([places_of[labels[:depth]] for labels in part.labels]) for part in observed]
    all_places = [np.concatenate([own.ravel(), shared_places]) for own in own_places]

    semitones = np.concatenate([part.semitones for part in observed])
    blocks: list[Array] = []

    def residuals(vector: Array) -> Array:
        contours = []
        blocks.clear()
        for part, own in zip(observed, own_places, strict=True):
            contour, derivatives = model.contour(part.stretch, vector[own], vector[shared_places])
            contours.append(contour)
            blocks.append(derivatives)
        misfit = (np.concatenate(contours) - semitones) / _NOISE_ST
        straying = (vector - prior) / spread
        return np.concatenate([misfit, straying])

    def jacobian(_: Array) -> object:
        """Return the Jacobian at the point of the last residuals, which is where the solver asks for it."""
        return _assemble(blocks, all_places, spread)

    start = np.clip(prior, low + _INSIDE_LIMITS, high - _INSIDE_LIMITS)
    best = least_squares(
        residuals, start, jacobian, (low, high), x_scale=spread, ftol=_TOLERANCE, max_nfev=_MOST_EVALUATIONS
    ).x
    return {key: best[places] for key, places in places_of.items()}, best[shared_places]
