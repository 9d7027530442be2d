"""The two command-response models: with accent commands, and with tone commands."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core import references
from ...core.labels import Field, Layout, Row
from ...core.model import Estimate, Knob, Model, Parameters, Trace
from ...core.options import Option, Settings
from ...core.tiers import Annotation, Interval, IntervalTier, Tier, fold
from ...core.units import HIGHEST_HZ, LOWEST_HZ, Array
from ...core.unused import overridden, unwatched
from ...core.utterance import Utterance
from ...segments.pauses import PAUSES
from ...segments.syllables import SYLLABLE_OPTIONS, find_syllables, known_syllables
from ...tracking.frames import OCTAVE_REPAIR, usable_frames
from ..common import UNVOICED_FLAG, frames_in_syllables, from_usable, method_field, method_used
from .criteria import accent_criteria
from .equations import SETTLED, log_f0, phrase_component
from .guide import find_guide, guide_of_intervals, guide_of_voicing
from .narusawa import cleaned, plain_criteria, run_stages
from .priors import ACCENT_TIER, find_phrasing
from .refit import edited_commands, refitted, refitted_in_range
from .search import extract
from .speaker import Material, speaker_options
from .tones import (
    MOST_LEEWAY,
    extract_tones,
    flag_unvoiced,
    in_order_of,
    is_unvoiced,
    kept_in_syllables,
    spans_tier,
    syllable_index,
    syllables_in,
    tone_criteria,
    with_new_syllables,
    with_spans_from,
    with_syllable,
    with_syllable_labels,
)

_HOW_MANY = (
    "Number of commands",
    {"usual": "", "fewer, for a simpler fit": "9", "more, for a closer fit": "2.25"},
)
_ALPHA, _BETA = Field("alpha", low=0.1, high=100), Field("beta", low=1, high=1000)

_SAME_EDGE = 1e-4  # s; a TextGrid may round a boundary by this much

_SHARED_OPTIONS = (
    Option("alpha", float, 3.0, "speed of the phrase response", "1/s", low=0.5, high=8),
    Option("beta", float, 20.0, "speed of the accent response", "1/s", low=8, high=50),
    Option("gamma", float, 0.9, "ceiling of the accent response", low=0.1, high=1),
    Option("fit_alpha", bool, False, "fit alpha too, starting from `alpha`"),
    Option("fit_beta", bool, False, "fit beta too, starting from `beta`"),
    Option("fb", float, None, "baseline frequency; fitted by default", "Hz", low=20, high=1000),
    Option("penalty", float, 4.5, "price of each command; higher gives fewer", low=0, high=1000),
    Option("least_duration", float, 0.06, "shortest accent or tone command", "s", low=0.01, high=0.3),
    Option("least_amplitude", float, 0.05, "smallest phrase or accent command", low=0.001, high=0.5),
    OCTAVE_REPAIR,
)


def _own_rates_note(start: Parameters) -> tuple[str, ...]:
    commands = start["phrase_commands"] + start["accent_commands"]
    own_rates = any("alpha" in command or "beta" in command for command in commands)
    return ("The commands' own alpha and beta gave way to the global ones.",) if own_rates else ()


def _trace(name: str, points: Sequence[tuple[float, float]]) -> Trace:
    times, sizes = np.array(points, float).reshape(-1, 2).T
    return Trace(name, times, sizes)


class CommandResponse(Model):
    globals: tuple[Field, ...] = (
        Field("fb", low=LOWEST_HZ, high=HIGHEST_HZ),
        _ALPHA,
        _BETA,
        Field("gamma", low=0.01, high=1),
    )
    given = ("alpha", "beta")

    def __init__(self, accent_tier: str, *marks: Field) -> None:
        own_alpha, own_beta = replace(_ALPHA, required=False), replace(_BETA, required=False)
        self.layouts = (
            Layout(
                "phrase_commands", f"{self.name}-phrase", ("t0",), (Field("ap", low=-5, high=5), own_alpha)
            ),
            Layout(
                "accent_commands", accent_tier, ("t1", "t2"), (Field("aa", low=-5, high=5), own_beta, *marks)
            ),
        )

    def check(self, parameters: Settings) -> Parameters:
        return super().check({"alpha": 3.0, "beta": 20.0, "gamma": 0.9, **parameters})

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        return np.exp(log_f0(parameters, times))

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        is_fitted = (not settings.get("fb"), settings.get("fit_alpha"), settings.get("fit_beta"))
        of_whole = sum(1 for fitted in is_fitted if fitted)
        of_phrases = 2 * len(parameters["phrase_commands"])  # t0 and ap
        of_accents = 3 * len(parameters["accent_commands"])  # t1, t2 and aa
        return of_whole + of_phrases + of_accents

    def overlays(self, parameters: Parameters, times: Array) -> list[Trace]:
        hz = parameters["fb"] * np.exp(phrase_component(parameters, times))
        return [Trace("phrase component", times, hz, "dashed")]

    def commands(self, parameters: Parameters) -> list[Trace]:
        pen_up = (np.nan, np.nan)
        spikes = []
        for command in parameters["phrase_commands"]:
            t0, ap = command["t0"], command["ap"]
            spikes += [(t0, 0), (t0, ap), pen_up]
        boxes = []
        for command in parameters["accent_commands"]:
            t1, t2, aa = command["t1"], command["t2"], command["aa"]
            boxes += [(t1, 0), (t1, aa), (t2, aa), (t2, 0), (t1, 0), pen_up]
        return [_trace(self.layouts[1].noun, boxes), _trace("phrase commands", spikes)]

    def reach(self, parameters: Parameters, key: str) -> Array:
        start, end, rate = ("t0", "t0", "alpha") if key == "phrase_commands" else ("t1", "t2", "beta")
        spans = [
            (row[start], row[end] + SETTLED / row.get(rate, parameters[rate])) for row in parameters[key]
        ]
        return np.array(spans).reshape(-1, 2)

    def parted(self, layout: Layout, row: Row, time: float) -> tuple[Row, Row]:
        """Split a command. Responses add up, so two phrase commands share the size of one."""
        return super().parted(layout, row | {"ap": row["ap"] / 2} if "ap" in row else row, time)

    def joined(self, layout: Layout, first: Row, second: Row) -> Row:
        both = super().joined(layout, first, second)
        return both | {"ap": first["ap"] + second["ap"]} if "ap" in both else both

    def knobs(self, parameters: Parameters) -> list[Knob]:
        steps = {"fb": 2.0, "alpha": 0.2, "beta": 1.0}
        scales = [Knob("phrase_scale", 1.0, 0.1), Knob("accent_scale", 1.0, 0.1)]
        return [Knob(name, parameters[name], step) for name, step in steps.items()] + scales

    def turned(self, parameters: Parameters, values: Settings) -> Parameters:
        turned = super().turned(parameters, values)
        for kind, size in (("phrase", "ap"), ("accent", "aa")):
            for command in turned[f"{kind}_commands"]:
                command[size] *= values[f"{kind}_scale"]
        return turned


class Fujisaki(CommandResponse):
    name, title = "fujisaki", "Fujisaki"
    options = (
        Option(
            "method", str, "search", "pyf0's search, or the published method", choices=("search", "narusawa")
        ),
        *_SHARED_OPTIONS,
        Option("mora", float, 0.13, "mean length of a mora, for the narusawa method", "s", low=0.02, high=1),
        Option("tier", str, None, "word or phrase tier; phrase commands lie just before its intervals"),
        ACCENT_TIER,
        PAUSES,
    )
    globals = (*CommandResponse.globals, method_field(options))
    form = {"penalty": _HOW_MANY, "tier": "Words or phrases (tier)"}

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        model = "the command–response model (Fujisaki and Hirose, 1984)"
        if settings.get("method") == "narusawa":
            how = "by the method of Narusawa et al. (2004) with pyf0's thresholds"
            return f"{model}, {how}", (references.FUJISAKI_1984, references.NARUSAWA_2004)
        return f"{model}, by pyf0's own search", (references.FUJISAKI_1984,)

    def __init__(self) -> None:
        super().__init__("fujisaki-accent")

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        if settings["method"] == "narusawa":
            stages = run_stages(utterance, settings)
            return Estimate(stages.final, stages.set_aside, notes=(stages.note,) if stages.note else ())
        frames = usable_frames(utterance, settings)
        guide = find_phrasing(utterance, frames, settings)
        parameters = extract(frames, guide, settings).parameters(frames.origin)
        notes = tuple(note for note in (guide.note, *guide.cues.notes) if note)
        return Estimate(parameters, frames.set_aside, notes=notes)

    def speaker_options(
        self, utterances: Sequence[Utterance], settings: Settings, given: Collection[str]
    ) -> dict[str, Any]:
        """Find the speaker's Fb, alpha and beta with the search, whichever method then fits the files."""

        def material(utterance: Utterance) -> Material:
            frames = usable_frames(utterance, settings)
            return Material(
                frames, partial(extract, frames, find_phrasing(utterance, frames, settings)), accent_criteria
            )

        return speaker_options(from_usable(material, utterances), settings, given)

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        settings = overridden(settings, penalty=0.0)  # no command is added or dropped
        published = settings["method"] == "narusawa"
        frames = cleaned(utterance, settings).frames if published else usable_frames(utterance, settings)
        # Edited tiers may come without the tier that guided the fit.
        guided = settings if utterance.annotation else overridden(settings, tier=None)
        find = find_guide if published else find_phrasing
        guide = find(utterance, frames, overridden(guided, accent_tier="none"))
        as_commands = partial(edited_commands, frames=frames, guide=guide)
        commands = as_commands(start)
        if published:
            estimate = refitted(commands, frames, plain_criteria(commands, settings))
        else:
            estimate = refitted_in_range(commands, frames, accent_criteria(frames, settings), as_commands)
        return replace(
            estimate,
            parameters=estimate.parameters | method_used(self.options, settings),
            notes=(*estimate.notes, *_own_rates_note(start)),
        )


def _syllables_of(start: Parameters, utterance: Utterance, settings: Settings) -> list[Interval]:
    """Return the syllables of an earlier fit. Commands can be refitted without any."""
    # Where the fit brings its own, the options for finding syllables cannot change them.
    labelled = known_syllables(
        utterance.annotation, unwatched(settings) if syllables_in(start) else settings, utterance.contour
    )
    return _labelled_spans(start, labelled) or list(labelled.intervals)


def _labelled_spans(parameters: Parameters, labelled: IntervalTier) -> list[Interval]:
    """Return the fit's syllables, with the labels of the user's where those are the same intervals."""
    syllables = []
    for part in syllables_in(parameters):
        index = labelled.index_at(part.middle)
        is_same = index is not None and abs(labelled.intervals[index].start - part.start) < _SAME_EDGE
        syllables.append(
            part._replace(label=part.label or labelled.label_at(part.middle)) if is_same else part
        )
    return syllables


def _for_tones(option: Option) -> Option:
    """Return a shared option, with help that speaks of tone commands."""
    if option.name == "least_amplitude":
        return replace(option, help="smallest phrase command")
    return replace(option, help=option.help.replace("accent or ", "").replace("accent", "tone"))


class FujisakiTone(CommandResponse):
    name, title = "fujisaki-tone", "Fujisaki with tone commands"
    either_sign = ("aa",)
    needs = "syllables"
    options = (
        Option("most_commands", int, 2, "most tone commands in a syllable", low=1, high=2),
        Option(
            "leeway",
            float,
            0.1,
            "how far a command's edge may lie from its syllable's",
            "s",
            low=0,
            high=MOST_LEEWAY,
        ),
        *map(_for_tones, _SHARED_OPTIONS),
        *SYLLABLE_OPTIONS,
    )
    form = {
        "tier": "Syllable tier",
        "language": "",
        "most_commands": ("Commands in a syllable", {"up to two": "", "one": "1"}),
        "penalty": _HOW_MANY,
    }

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        return (
            "the command–response model (Fujisaki and Hirose, 1984) with tone commands (Fujisaki et al., 2005), "
            "as formulated by Prom-on et al. (2016), by pyf0's own method",
            (references.FUJISAKI_1984, references.FUJISAKI_2005, references.PROM_ON_2016),
        )

    def __init__(self) -> None:
        super().__init__("fujisaki-tone-tone", UNVOICED_FLAG)
        phrases, tones = self.layouts
        self.layouts = (phrases, replace(tones, called="tone commands"))
        self._spans_tier = f"{self.name}-spans"

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        frames = usable_frames(utterance, settings)
        syllables = find_syllables(utterance, settings)
        inside = frames_in_syllables(frames, syllables.intervals)
        commands = extract_tones(inside, syllables.intervals, settings)
        parameters = commands.parameters(frames.origin)
        for command, owner in zip(parameters["accent_commands"], commands.accents["owner"], strict=True):
            command |= with_syllable(command, int(owner), syllables.intervals)
        parameters["spans"] = [[part.start, part.end] for part in syllables.intervals]
        notes = (syllables.note, *flag_unvoiced(parameters, frames))
        return Estimate(parameters, frames.set_aside, syllables.made, notes)

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        frames = usable_frames(utterance, settings)
        syllables = _syllables_of(start, utterance, settings)
        settings = overridden(settings, penalty=0.0)  # no command is added or dropped
        inside = frames.inside(syllables)
        if inside.times.size:
            frames, guide = inside, guide_of_intervals(frames, syllables, anchored=True)
        else:
            syllables, guide = [], guide_of_voicing(frames)
        boundaries = frames.local(np.array([(part.start, part.end) for part in syllables]).ravel())
        edges = np.array([boundaries - settings["leeway"], boundaries + settings["leeway"]])
        commands = edited_commands(start, frames, guide, edges)
        before = start["accent_commands"]
        indices = [syllable_index(command, syllables) for command in before]
        homes = [(np.nan, np.nan) if index is None else syllables[index][:2] for index in indices]
        kept_in_syllables(commands.accents, frames.local(np.reshape(homes, (-1, 2))), settings["leeway"])
        estimate = refitted_in_range(
            commands,
            frames,
            tone_criteria(frames, settings),
            lambda found: edited_commands(found, frames, guide),
        )
        parameters = estimate.parameters
        after = parameters["accent_commands"]
        for command, earlier in zip(after, in_order_of(before, after), strict=True):
            if "syllable" in before[earlier]:
                command["syllable"] = before[earlier]["syllable"]
            command |= with_syllable(command, indices[earlier], syllables)
        if syllables:
            parameters["spans"] = [[part.start, part.end] for part in syllables]
        notes = (*estimate.notes, *_own_rates_note(start), *flag_unvoiced(parameters, frames))
        return replace(estimate, notes=notes)

    def speaker_options(
        self, utterances: Sequence[Utterance], settings: Settings, given: Collection[str]
    ) -> dict[str, Any]:
        def material(utterance: Utterance) -> Material:
            syllables = find_syllables(utterance, settings).intervals
            frames = frames_in_syllables(usable_frames(utterance, settings), syllables)
            return Material(frames, partial(extract_tones, frames, syllables), tone_criteria)

        return speaker_options(from_usable(material, utterances), settings, given)

    def spans(self, parameters: Parameters) -> list[tuple[float, float]] | None:
        return parameters.get("spans")

    def syllables_of(self, parameters: Parameters, labelled: IntervalTier) -> list[Interval | None]:
        syllables = _labelled_spans(parameters, labelled) or labelled.intervals
        indices = [syllable_index(command, syllables) for command in parameters["accent_commands"]]
        of_phrases = [None] * len(parameters["phrase_commands"])
        return [*of_phrases, *(None if index is None else syllables[index] for index in indices)]

    def tidied(
        self, parameters: Parameters, key: str, placed: Sequence[int], before: Parameters
    ) -> Parameters:
        return with_new_syllables(parameters, placed) if key == "accent_commands" and placed else parameters

    def doubt(self, parameters: Parameters, key: str, row: Row, voiced: Array) -> str:
        return "unvoiced" if key == "accent_commands" and is_unvoiced(row, voiced) else ""

    def owns(self, tier: str) -> bool:
        return super().owns(tier) or fold(tier) == self._spans_tier

    def to_tiers(self, parameters: Parameters, start: float, end: float) -> list[Tier]:
        if not any("syllable_number" in command for command in parameters["accent_commands"]):
            return super().to_tiers(parameters, start, end)
        tiers = super().to_tiers(with_syllable_labels(parameters), start, end)
        return [*tiers, spans_tier(self._spans_tier, parameters, start, end)]

    def from_tiers(self, annotation: Annotation, overrides: Settings) -> Parameters:
        parameters = super().from_tiers(annotation, overrides)
        if not annotation.has(self._spans_tier):
            return parameters
        with_labels = replace(self.layouts[1], labelled=True)
        labels = [row["label"] for row in with_labels.check(with_labels.read(annotation))]
        return with_spans_from(annotation.find_as(self._spans_tier, IntervalTier), parameters, labels)

    def knobs(self, parameters: Parameters) -> list[Knob]:
        return [knob._replace(name=knob.name.replace("accent", "tone")) for knob in super().knobs(parameters)]

    def turned(self, parameters: Parameters, values: Settings) -> Parameters:
        return super().turned(parameters, {name.replace("tone", "accent"): values[name] for name in values})
