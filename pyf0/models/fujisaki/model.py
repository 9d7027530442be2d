"""The two command-response models: with accent commands, and with tone commands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import Field, Layout
from ...core.model import Estimate, Knob, Model, Parameters, Trace
from ...core.options import Option, Settings
from ...core.tiers import Interval
from ...core.units import HIGHEST_HZ, LOWEST_HZ, Array
from ...core.utterance import Utterance
from ...prepare.frames import OCTAVE_REPAIR, usable_frames
from ...prepare.pauses import PAUSES
from ...prepare.syllables import SYLLABLE_OPTIONS, find_syllables, labelled_syllables
from ..methods import method_field, method_used
from .automatic import criteria_for, extract
from .equations import log_f0, phrase_component
from .guide import find_guide, guide_of_intervals, guide_of_voicing
from .narusawa import cleaned, plain_criteria, run_stages
from .refit import edited_commands, refitted
from .tones import UNVOICED_FLAG, extract_tones, flag_unvoiced, tone_criteria

_ALPHA, _BETA = Field("alpha", low=0.1, high=100), Field("beta", low=1, high=1000)

_SHARED_OPTIONS = (
    Option("alpha", float, 3.0, "speed of the phrase response", "1/s", low=0.5, high=8),
    Option("beta", float, 20.0, "speed of the accent response", "1/s", low=8, high=50),
    Option("gamma", float, 0.9, "ceiling of the accent response", low=0.1, high=1),
    Option("fit_alpha", bool, False, "fit alpha too, starting from --alpha"),
    Option("fit_beta", bool, False, "fit beta too, starting from --beta"),
    Option("fb", float, None, "baseline frequency", "Hz", low=20, high=1000),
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
        accent_or_tone = self.layouts[1].tier.rpartition("-")[2]
        return [_trace(f"{accent_or_tone} commands", boxes), _trace("phrase commands", spikes)]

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
        PAUSES,
    )
    globals = (*CommandResponse.globals, method_field(options))
    form = {
        "method": "",
        "alpha": "",
        "beta": "",
        "penalty": "Penalty (higher = fewer commands)",
        "tier": "Word or phrase tier (optional)",
        "octave_repair": "",
    }

    def __init__(self) -> None:
        super().__init__("fujisaki-accent")

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        if settings["method"] == "narusawa":
            stages = run_stages(utterance, settings)
            return Estimate(stages.final, stages.set_aside, notes=(stages.note,) if stages.note else ())
        frames = usable_frames(utterance, settings)
        guide = find_guide(utterance, frames, settings)
        parameters = extract(frames, guide, settings).parameters(frames.origin)
        return Estimate(parameters, frames.set_aside, notes=(guide.note,) if guide.note else ())

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        published = settings["method"] == "narusawa"
        frames = cleaned(utterance, settings).frames if published else usable_frames(utterance, settings)
        # Edited tiers may come without the tier that guided the fit.
        guided = settings if utterance.annotation else {**settings, "tier": None}
        commands = edited_commands(start, frames, find_guide(utterance, frames, guided))
        criteria = plain_criteria(commands, settings) if published else criteria_for(frames, settings)
        estimate = refitted(commands, frames, criteria)
        return replace(
            estimate,
            parameters=estimate.parameters | method_used(self.options, settings),
            notes=(*estimate.notes, *_own_rates_note(start)),
        )


def _syllables_of(start: Parameters, utterance: Utterance, settings: Settings) -> list[Interval]:
    """The syllables of an earlier fit. Commands can be refitted without any."""
    if "spans" in start:
        return [Interval(*span) for span in start["spans"]]
    try:
        syllables = labelled_syllables(utterance.annotation, settings)
    except Pyf0Error:
        return []
    return syllables.intervals if syllables else []


class FujisakiTone(CommandResponse):
    name, title = "fujisaki-tone", "Fujisaki with tone commands"
    needs = "syllables"
    options = (
        Option("most_commands", int, 2, "most tone commands in a syllable", low=1, high=2),
        Option(
            "leeway", float, 0.1, "how far a command's edge may lie from its syllable's", "s", low=0, high=0.3
        ),
        *_SHARED_OPTIONS,
        *SYLLABLE_OPTIONS,
    )
    form = {
        "tier": "Syllable tier",
        "most_commands": "Most commands (a syllable)",
        "penalty": "Penalty (higher = fewer commands)",
    }

    def __init__(self) -> None:
        super().__init__("fujisaki-tone-tone", UNVOICED_FLAG)

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        frames = usable_frames(utterance, settings)
        syllables = find_syllables(utterance, settings)
        inside = frames.inside(syllables.intervals)
        if not inside.times.size:
            raise Pyf0Error(
                "No voiced frame lies inside a syllable. Check that the TextGrid belongs to this sound."
            )
        commands = extract_tones(inside, syllables.intervals, settings)
        parameters = commands.parameters(frames.origin)
        for command, owner in zip(parameters["accent_commands"], commands.accents["owner"], strict=True):
            command["syllable"] = syllables.intervals[int(owner)].label
        parameters["spans"] = [[part.start, part.end] for part in syllables.intervals]
        notes = (syllables.note, *flag_unvoiced(parameters, frames))
        return Estimate(parameters, frames.set_aside, syllables.made, notes)

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        frames = usable_frames(utterance, settings)
        syllables = _syllables_of(start, utterance, settings)
        inside = frames.inside(syllables)
        if inside.times.size:
            frames, guide = inside, guide_of_intervals(frames, syllables, anchored=True)
        else:
            syllables, guide = [], guide_of_voicing(frames)
        boundaries = frames.local(np.array([(part.start, part.end) for part in syllables]).ravel())
        edges = np.array([boundaries - settings["leeway"], boundaries + settings["leeway"]])
        commands = edited_commands(start, frames, guide, edges)
        estimate = refitted(commands, frames, tone_criteria(frames, settings))
        parameters = estimate.parameters
        for command, before in zip(parameters["accent_commands"], start["accent_commands"], strict=True):
            if "syllable" in before:
                command["syllable"] = before["syllable"]
        if syllables:
            parameters["spans"] = [[part.start, part.end] for part in syllables]
        notes = (*estimate.notes, *_own_rates_note(start), *flag_unvoiced(parameters, frames))
        return replace(estimate, notes=notes)

    def spans(self, parameters: Parameters) -> list[tuple[float, float]] | None:
        return parameters.get("spans")
