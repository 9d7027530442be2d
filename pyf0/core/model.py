"""The protocol that every model follows."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .errors import Pyf0Error, UsageError
from .labels import Field, Layout, Row, check_fields, read_label_at, write_label
from .options import Option, Settings
from .tiers import Annotation, Interval, IntervalTier, Tier, fold
from .units import Array
from .utterance import Utterance

Parameters = dict[str, Any]

TIERS_VERSION = 2
HOLDS = ("hold_start", "hold_end")  # keys of a target; a reader of version 1 would draw another contour


def least_version(parameters: Mapping[str, Any]) -> int:
    """Return the oldest version of fit files and tiers that holds these parameters, so that most pyf0s can
    read them.
    """
    return 2 if any(name in target for target in parameters.get("targets", ()) for name in HOLDS) else 1


@dataclass(frozen=True)
class Estimate:
    """What a fitter found.

    `set_aside` holds the times of the 10 ms frames that it took for tracking errors. `tiers` are those it
    had to make (syllables), and `notes` say what the user should know.
    """

    parameters: Parameters
    set_aside: Array = field(default_factory=lambda: np.empty(0))
    tiers: tuple[Tier, ...] = ()
    notes: tuple[str, ...] = ()


class Knob(NamedTuple):
    """A global value that the editor can turn."""

    name: str
    value: float
    step: float


class Trace(NamedTuple):
    """To draw: a `line`, `thin` or `dashed` line, `dots` or `marks`. NaN breaks a line; `labels` name the marks."""

    name: str
    times: Array
    values: Array
    style: str = "line"
    labels: tuple[str, ...] = ()


class Model(ABC):
    """A model of F0: its options, its fitter, its equations and its tiers.

    Parameters are plain JSON data: the `globals`, and one list of rows for each of the `layouts`. From that
    declaration follow the tiers, the tables and the checking of files.
    """

    name: str
    title: str
    needs: str = "nothing"
    options: tuple[Option, ...] = ()
    globals: tuple[Field, ...] = ()
    layouts: tuple[Layout, ...] = ()
    # The options that Praat's form shows, in order, each with its label ("" for its name). None shows the first few.
    # A label with a mapping gives a menu: what each choice is called, and its value ("" for the default).
    form: ClassVar[Mapping[str, str | tuple[str, Mapping[str, str]]] | None] = None
    menu_name: str = ""  # what follows "Fit" in Praat's menu, if not the title
    given: tuple[str, ...] = ()  # the rows' times and values that a fit takes as they are
    either_sign: tuple[str, ...] = ()  # the sizes of commands that may be negative when they are added

    def conflict(self, settings: Settings) -> str | None:
        """Return why these options cannot go together, if they cannot."""
        return None

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        """Return, for a methods paragraph, words that go on from "F0 was fitted with", and the works that they cite."""
        return f'the model "{self.title}"', ()

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        raise UsageError(f'"{self.name}" is not fitted to one recording. See pyf0 models.')

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        """Fit again from edited parameters, keeping their number."""
        raise UsageError(f'"{self.name}" cannot be refitted from edited values. Fit it afresh.')

    def speaker_options(
        self, utterances: Sequence[Utterance], settings: Settings, given: Collection[str]
    ) -> dict[str, Any]:
        """Return values of options that belong to the speaker of all these utterances; each is then fitted
        with them.

        `given` names the options that the user set, whose values must be kept.
        """
        return {}

    @abstractmethod
    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        """Return F0 in Hz at any rising times."""

    @abstractmethod
    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        """Return how many numbers were free in the fit."""

    def spans(self, parameters: Parameters) -> list[tuple[float, float]] | None:
        """Return the stretches that the model describes; None for the whole recording."""
        return None

    def corners(self, parameters: Parameters) -> list[float]:
        """Return times that a PitchTier must hold because the contour jumps or bends sharply there."""
        return []

    def overlays(self, parameters: Parameters, times: Array) -> list[Trace]:
        """Return what to draw with the contour, in Hz."""
        return []

    def commands(self, parameters: Parameters) -> list[Trace]:
        """Return what to draw in a panel under the contour."""
        return []

    def remarks(self, parameters: Parameters) -> list[str]:
        """Return lines for the Info window and the terminal."""
        shown = [item for item in self.globals if item.required]
        return [write_label(parameters, shown)] if shown else []

    def knobs(self, parameters: Parameters) -> list[Knob]:
        return []

    def turned(self, parameters: Parameters, values: Mapping[str, float]) -> Parameters:
        """Return the parameters with the knobs at these values."""
        return copy.deepcopy(parameters) | {
            name: value for name, value in values.items() if name in parameters
        }

    def reach(self, parameters: Parameters, key: str) -> Array:
        """Return, for each row of `parameters[key]`, the start and end of the stretch in which it bears on the
        contour.

        The rows that reach into a stretch must be enough to give the contour there. An edit then costs as little
        in a long recording as in a short one.
        """
        return np.tile([-np.inf, np.inf], (len(parameters[key]), 1))

    def tidied(
        self, parameters: Parameters, key: str, placed: Sequence[int], before: Parameters
    ) -> Parameters:
        """Return edited parameters, with what follows from the rows made true again.

        No given row may be changed in place.

        `placed` holds the indices of the rows that are new, have moved, or follow a deleted one.
        `before` are the parameters as they were.
        """
        return parameters

    def doubt(self, parameters: Parameters, key: str, row: Row, voiced: Array) -> str:
        """Return the `flag` that an edited row deserves, or "". `voiced` holds the times of the measured frames."""
        return ""

    def parted(self, layout: Layout, row: Row, time: float) -> tuple[Row, Row]:
        """Return the two rows that the editor makes of one: an interval cut at `time`, or a point and its twin
        there.
        """
        if len(layout.times) == 1:
            return row, row | {layout.times[0]: time}
        return row | {layout.times[1]: time}, row | {layout.times[0]: time}

    def joined(self, layout: Layout, first: Row, second: Row) -> Row:
        """Return the row that the editor makes of two: their mean, in which a longer interval counts for more."""
        start, end = layout.times[0], layout.times[-1]
        lengths = [row[end] - row[start] or 1.0 for row in (first, second)]
        names = [start, *(item.name for item in layout.fields if item.required and not item.choices)]
        both = first | {
            name: float(np.average([first[name], second[name]], weights=lengths)) for name in names
        }
        if start != end:
            both |= {start: first[start], end: max(first[end], second[end])}
        if layout.labelled:
            both["label"] = " ".join(dict.fromkeys([first["label"], second["label"]])).strip()
        return both

    def rows(self, parameters: Parameters) -> list[Row]:
        """Return one row for each command or target, with the global values repeated in each."""
        shared = {item.name: parameters[item.name] for item in self.globals if item.name in parameters}
        return [
            {"kind": layout.kind} | row | {k: v for k, v in shared.items() if k not in row}
            for layout in self.layouts
            for row in parameters[layout.key]
        ]

    def syllables_of(self, parameters: Parameters, labelled: IntervalTier) -> list[Interval | None]:
        """Return the syllable that each of `rows` belongs to, if any. `labelled` holds those that the tiers give."""
        return [None] * len(self.rows(parameters))

    def check(self, parameters: Mapping[str, Any]) -> Parameters:
        """Return parameters from outside, checked, ordered and completed."""
        lists = {layout.key: layout.check(parameters.get(layout.key)) for layout in self.layouts}
        return {**parameters, **check_fields(parameters, self.globals), **lists}

    @property
    def globals_tier(self) -> str:
        return f"{self.name}-model"

    def owns(self, tier: str) -> bool:
        return fold(tier) == self.globals_tier or any(layout.owns(tier) for layout in self.layouts)

    def is_in(self, annotation: Annotation) -> bool:
        return annotation.has(self.globals_tier)

    def to_tiers(self, parameters: Parameters, start: float, end: float) -> list[Tier]:
        label = f"{write_label(parameters, self.globals)} format={least_version(parameters)}".strip()
        tiers = [tier for layout in self.layouts for tier in layout.write(parameters[layout.key], start, end)]
        return [*tiers, IntervalTier(self.globals_tier, (Interval(start, end, label),))]

    def read_globals(self, annotation: Annotation) -> Parameters:
        tier = annotation.find_as(self.globals_tier, IntervalTier)
        label = " ".join(interval.label for interval in tier.intervals).strip()
        values = read_label_at(
            tier, annotation.start, label, (*self.globals, Field("format", required=False))
        )
        values.pop("label", None)  # text before the bar is no value
        if values.pop("format", TIERS_VERSION) > TIERS_VERSION:
            raise Pyf0Error(f'Tier "{tier.name}" was written by a newer pyf0. Upgrade pyf0 to read it.')
        return values

    def from_tiers(self, annotation: Annotation, overrides: Mapping[str, Any]) -> Parameters:
        """Return the parameters that (edited) tiers hold. `overrides` replace global values."""
        lists = {layout.key: layout.read(annotation) for layout in self.layouts}
        values = self.read_globals(annotation) if annotation.has(self.globals_tier) else {}
        return self.check(values | lists | dict(overrides))
