"""INTSINT's options, and its tones as parameters. The targets' Hz always follow from the tones."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ...core import references
from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.labels import Field, Layout, Row
from ...core.model import Estimate, Knob, Model, Parameters, Trace
from ...core.options import Option, Settings
from ...core.spelling import spelt
from ...core.tiers import Annotation, IntervalTier, Tier
from ...core.units import Array
from ...core.unused import overridden
from ...core.utterance import Utterance
from ...segments.pauses import PAUSES, spoken, voiced_stretches
from ..common import from_usable, method_field, method_used
from ..momel.fitter import find_targets, pause_middles
from ..momel.model import MOMEL_LAYOUT, MOMEL_OPTIONS, given_targets, profile
from ..momel.spline import spline
from ..target_line import HZ, between_neighbours, target_arrays
from . import paper, standard
from .standard import end_to_end

_CODINGS = ("standard", "A1", "A2", "A3", "A4")
_TONES = Layout("targets", "Intsint", ("time",), (Field("tone", choices=tuple("TMBHSLUD")),), bare=True)
_ESTIMATES = Layout("targets", "IntsintMomel", ("time",), (HZ,), bare=True)
_CODED_HZ = Field("target_hz", low=HZ.low, high=HZ.high)
_TARGET_GAP = 0.5  # s; with no track to show the pauses, a longer gap between targets parts two units
_MATCH_DECIMALS = 4  # of a second; points of two tiers that agree this far are the same target
_USUAL_MAX_HZ = next(option.default for option in MOMEL_OPTIONS if option.name == "max_hz")
_HEADROOM = 2.0  # times the voice's top; a target may lie well above the frames, but not an octave
_BEYOND_RANGE = 1.25  # times, 3.9 st; as far beyond the measured F0 as a MOMEL target may lie
_TOP_QUANTILE = 0.99  # of F0: the voice's top, whatever a few stray frames do


def _found_targets(utterance: Utterance, settings: Settings) -> tuple[Array, Array]:
    """Find MOMEL's targets. Its usual ceiling rises for a high voice, which would else lose its peaks."""
    voiced_hz = utterance.contour.hz[utterance.contour.voiced]
    if voiced_hz.size and settings["method"] != "classic" and settings["max_hz"] == _USUAL_MAX_HZ:
        needed = _HEADROOM * float(np.quantile(voiced_hz, _TOP_QUANTILE))
        settings = overridden(settings, max_hz=max(_USUAL_MAX_HZ, needed))
    return find_targets(utterance, settings)


def _targets(utterance: Utterance, settings: Settings) -> tuple[Array, Array, str]:
    """Return the targets to be coded, the times of the frames that were set aside, and a note on their source."""
    given, annotation = given_targets(utterance), utterance.annotation
    if given is not None:
        return given, np.empty(0), "The input's points were taken as the targets."
    if annotation and annotation.has(MOMEL_LAYOUT.tier) and settings["momel_tier"]:
        rows = MOMEL_LAYOUT.check(MOMEL_LAYOUT.read(annotation))
        targets = np.column_stack(target_arrays({"targets": rows}))
        return targets, np.empty(0), 'Targets were taken from tier "Momel".'
    return *_found_targets(utterance, settings), ""


def _units(utterance: Utterance, times: Array, settings: Settings) -> Array:
    """Return the intonation unit of each target; one in a pause belongs to the nearer."""
    contour = utterance.contour
    if settings["tier"] is not None:
        tier = utterance.tiers_for(spelt("tier")).find_as(settings["tier"], IntervalTier)
        spans = [(unit.start, unit.end) for unit in spoken(tier, settings["pauses"], utterance.contour)]
        if not spans:
            raise Pyf0Error(
                f'Tier "{tier.name}" holds only pauses. Label its intonation units, or leave {spelt("tier")} out.'
            )
    elif contour.is_sparse or contour.voiced.sum() < 2:
        spans = voiced_stretches(times, _TARGET_GAP)
    else:
        spans = voiced_stretches(contour.times[contour.voiced], settings["pause"])
    return np.searchsorted(pause_middles(spans), times)


def _encoded(
    times: Array, hz: Array, contour: Contour | None, settings: Settings, tones: list[str] | None = None
) -> tuple[list[str], float, float]:
    as_original = settings["method"] == "classic"
    limits = None
    if not as_original and contour is not None and not contour.is_sparse and contour.voiced.any():
        measured = contour.hz[contour.voiced]
        limits = (measured.min() / _BEYOND_RANGE, measured.max() * _BEYOND_RANGE)
    key, span = settings["key"], settings["range"]
    return standard.encode(times, hz, key, span, tones, as_original=as_original, limits=limits)


def _coding_notes(coding: str, hz: Array, settings: Settings) -> list[str]:
    is_clipped = coding == "standard" and settings["method"] == "classic"
    return standard.clipping_notes(hz) if is_clipped else []


def _realised(parameters: Parameters) -> Array:
    """Return the Hz that the tones stand for."""
    targets = parameters["targets"]
    key: float = parameters["key"]
    if not targets:
        raise Pyf0Error("There are no tones, so there is no contour. Add at least one.")
    if parameters["coding"] == "standard":
        return standard.decode([target["tone"] for target in targets], key, parameters["range"])
    known = {}
    for tone in "TMBHLUD":
        name = tone.lower()
        if f"{name}_mean" in parameters:
            known[tone] = parameters[f"{name}_mean"], parameters.get(f"{name}_sd", 0.0)
    seed = int(parameters["seed"]) if "seed" in parameters else None
    # The statistics hold at the key and range they were taken in; another key or range maps them.
    home_key = parameters.get("home_key", key)
    widening = parameters["range"] / parameters.get("home_range", parameters["range"])
    at_home = paper.realise(targets, known, home_key, seed)
    return key * (at_home / home_key) ** widening


def _statistics(targets: list[Row]) -> list[Row]:
    coded = [row for row in targets if "target_hz" in row]
    return paper.statistics([row["tone"] for row in coded], np.array([row["target_hz"] for row in coded]))


class Intsint(Model):
    name, title = "intsint", "INTSINT"
    options = (
        Option("coding", str, "standard", "key and range, or one of the paper's codings", choices=_CODINGS),
        Option("key", float, None, "the speaker's key; fitted by default", "Hz", low=20, high=1000),
        Option("range", float, None, "the speaker's range; fitted by default", "octaves", low=0.05, high=5),
        Option(
            "seed",
            int,
            None,
            "draw the values of A1 to A4 at random with this seed, not from the means",
            low=0,
            high=999999,
        ),
        Option("one_parameter", bool, False, "derive the values of A2 to A4 from the mean F0 alone"),
        Option("tier", str, None, "tier of intonation units for A3 and A4; pauses part them by default"),
        Option("momel_tier", bool, True, "code the targets of a Momel tier, if the TextGrid has one"),
        PAUSES,
        *MOMEL_OPTIONS,
    )
    globals = (
        Field("key", low=10, high=2000),
        Field("range", low=0.01, high=6),
        Field("coding", choices=_CODINGS),
        method_field(MOMEL_OPTIONS),
        Field("seed", required=False, low=0, high=999999),
        Field("home_key", required=False, low=10, high=2000),
        Field("home_range", required=False, low=0.01, high=6),
        *(Field(f"{tone}_{value}", required=False, low=0) for tone in "tmbhlud" for value in ("mean", "sd")),
    )
    layouts = (_TONES,)
    form = {"key": "", "range": "", "tier": "Phrases to code one by one (tier)"}

    def credit(self, settings: Settings) -> tuple[str, tuple[str, ...]]:
        coding = settings.get("coding", "standard")
        of_momel = "of MOMEL targets (Hirst and Espesser, 1993)"
        if settings.get("method") != "classic":
            of_momel += ", with pyf0's own refinement of MOMEL"
        if coding == "standard":
            what, work = "INTSINT (Hirst, 2007), a coding", references.HIRST_2007
        else:
            what, work = f"INTSINT's coding {coding} (Hirst et al., 1991)", references.HIRST_1991
        return f"{what} {of_momel}", (references.HIRST_1993, work)

    def conflict(self, settings: Settings) -> str | None:
        if settings["coding"] == "standard" and (settings["seed"] is not None or settings["one_parameter"]):
            return (
                f"{spelt('seed')} and {spelt('one_parameter')} belong to the paper's codings. "
                f"Give {spelt('coding', 'A1')}, or A2, A3 or A4."
            )
        return None

    def fit(self, utterance: Utterance, settings: Settings) -> Estimate:
        targets, set_aside, note = _targets(utterance, settings)
        times, hz = targets.T
        if settings["coding"] == "standard":
            tones, key, span = _encoded(times, hz, utterance.contour, settings)
            values: Parameters = {"key": key, "range": span}
        else:
            has_units = settings["coding"] in ("A3", "A4")
            units = _units(utterance, times, settings) if has_units else np.zeros(times.size)
            tones = paper.code(settings["coding"], hz, units)
            values = self._paper_values(tones, hz, settings)
        rows = [
            {"time": time, "tone": tone, "target_hz": target_hz}
            for (time, target_hz), tone in zip(targets.tolist(), tones, strict=True)
        ]
        parameters = self._parameters(values, settings["coding"], rows, settings)
        if not utterance.contour.is_sparse:
            parameters["microprosody"] = profile(utterance.contour, targets)
        notes = ([note] if note else []) + _coding_notes(settings["coding"], hz, settings)
        return Estimate(self.check(parameters), set_aside, notes=tuple(notes))

    def _parameters(self, values: Parameters, coding: str, rows: list[Row], settings: Settings) -> Parameters:
        coded = {"coding": coding, "targets": rows, "statistics": _statistics(rows)}
        return values | coded | method_used(self.options, settings)

    def speaker_options(
        self, utterances: Sequence[Utterance], settings: Settings, given: Collection[str]
    ) -> dict[str, Any]:
        if settings["coding"] != "standard":
            return {}  # the paper's codings rest on each file's statistics, which a key would only transpose
        targets = from_usable(lambda utterance: _targets(utterance, settings)[0], utterances)
        _, key, span = _encoded(*end_to_end(targets), None, settings)
        return {"key": key, "range": span}

    def _paper_values(self, tones: list[str], hz: Array, settings: Settings) -> Parameters:
        mean = float(hz.mean())
        values: Parameters = {"key": settings["key"] or mean, "range": settings["range"] or 1.0}
        values |= {"home_key": mean, "home_range": 1.0}
        if settings["seed"] is not None or settings["coding"] == "A1":
            values["seed"] = settings["seed"] or 0
        known = {} if settings["one_parameter"] else paper.distributions(paper.statistics(tones, hz))
        for tone, (value, deviation) in known.items():
            values |= {f"{tone.lower()}_mean": value, f"{tone.lower()}_sd": deviation}
        return values

    def refit(self, utterance: Utterance, settings: Settings, start: Parameters) -> Estimate:
        """Keep the user's tones, and fit the values that they stand for."""
        times, _ = target_arrays(start)
        tones = [target["tone"] for target in start["targets"]]
        targets, set_aside = _found_targets(utterance, settings)
        hz = spline(targets[:, 0], targets[:, 1], times)
        if start["coding"] == "standard":
            # The coding's own tones keep the key and range that it chose with them.
            coded, key, span = _encoded(times, hz, utterance.contour, settings)
            if coded != tones:
                _, key, span = _encoded(times, hz, utterance.contour, settings, tones)
            values: Parameters = {"key": key, "range": span}
        else:
            values = self._paper_values(
                tones, hz, overridden(settings, coding=start["coding"], seed=start.get("seed"))
            )
        rows = [row | {"target_hz": value} for row, value in zip(start["targets"], hz.tolist(), strict=True)]
        parameters = self._parameters(values, start["coding"], rows, settings)
        notes = _coding_notes(start["coding"], hz, settings)
        return Estimate(self.check(parameters), set_aside, notes=tuple(notes))

    def check(self, parameters: Settings) -> Parameters:
        for target in parameters.get("targets") or []:
            try:
                _TONES.fields[0].check(target["tone"])
            except Pyf0Error as error:
                raise Pyf0Error(f"At {target.get('time')} s: {error}") from None
            except (KeyError, TypeError):
                break
        if "key" not in parameters or "range" not in parameters:
            raise Pyf0Error(
                "Tones alone give no Hz. "
                f"Give a key and a range, such as {spelt('key', 200)} and {spelt('range', 1.2)}."
            )
        checked = super().check({"coding": "standard", **parameters})
        for target, hz in zip(checked["targets"], _realised(checked).tolist(), strict=True):
            target["hz"] = hz
            if "target_hz" in target:
                target["target_hz"] = _CODED_HZ.check(target["target_hz"])
        return checked

    def synthesize(self, parameters: Parameters, times: Array) -> Array:
        estimates = _realised(parameters)
        return spline(np.array([target["time"] for target in parameters["targets"]]), estimates, times)

    def count_parameters(self, parameters: Parameters, settings: Settings) -> int:
        """Count a time and a tone for each target (no tone in A1), and the numbers that the tones stand for."""
        per_target = 1 if parameters["coding"] == "A1" else 2
        count = per_target * len(parameters["targets"])
        if parameters["coding"] == "standard":
            fitted = [name for name in ("key", "range") if not settings.get(name)]
            return count + len(fitted)
        n_codes = sum(name.endswith("_mean") for name in parameters)
        per_code = 2 if "seed" in parameters else 1  # a random draw uses the deviation too
        return count + max(n_codes * per_code, 1)  # with no statistics, the mean F0 gives them all

    def rows(self, parameters: Parameters) -> list[Row]:
        overall = {name: parameters[name] for name in ("key", "range", "coding")}
        by_code = {
            row["code"]: {f"code_{name}": value for name, value in row.items() if name != "code"}
            for row in parameters.get("statistics", [])
        }
        return [
            {"kind": "target", **target, **overall, **by_code.get(target["tone"], {})}
            for target in parameters["targets"]
        ]

    def overlays(self, parameters: Parameters, times: Array) -> list[Trace]:
        at, hz = target_arrays(parameters)
        return [Trace("tones", at, hz, "marks", tuple(target["tone"] for target in parameters["targets"]))]

    def remarks(self, parameters: Parameters) -> list[str]:
        lines = super().remarks(parameters)
        if parameters["coding"] == "standard":
            return lines
        for row in parameters.get("statistics", []):
            line = f"{row['code']}: {row['count']} targets, mean {row['mean']:.1f} Hz (sd {row['sd']:.1f})"
            if "asymptote" in row:
                line += f", asymptote {row['asymptote']:.1f} (sd {row['asymptote_sd']:.1f})"
            lines.append(line)
        return lines

    def reach(self, parameters: Parameters, key: str) -> Array:
        """Return the span that each tone bears on: up to the next absolute tone."""
        if "seed" in parameters:  # each draw depends on the number of tones before it
            return super().reach(parameters, key)
        at, _ = target_arrays(parameters, "time")
        absolute = np.flatnonzero([row["tone"] in paper.ABSOLUTE for row in parameters["targets"]])
        following = np.searchsorted(absolute, np.arange(at.size), side="right")
        return np.column_stack([between_neighbours(at)[:, 0], np.append(at[absolute], np.inf)[following]])

    def tidied(
        self, parameters: Parameters, key: str, placed: Sequence[int], before: Parameters
    ) -> Parameters:
        if "statistics" not in parameters:
            return parameters
        return parameters | {"statistics": _statistics(parameters["targets"])}

    def knobs(self, parameters: Parameters) -> list[Knob]:
        return [Knob("key", parameters["key"], 5.0), Knob("range", parameters["range"], 0.1)]

    def is_in(self, annotation: Annotation) -> bool:
        return annotation.has(_TONES.tier)

    def owns(self, tier: str) -> bool:
        return super().owns(tier) or _ESTIMATES.owns(tier) or MOMEL_LAYOUT.owns(tier)

    def to_tiers(self, parameters: Parameters, start: float, end: float) -> list[Tier]:
        targets = parameters["targets"]
        coded = [{"time": row["time"], "hz": row["target_hz"]} for row in targets if "target_hz" in row]
        tones, overall = super().to_tiers(parameters, start, end)
        momel = MOMEL_LAYOUT.write(coded, start, end) if coded else []
        return [*momel, tones, *_ESTIMATES.write(targets, start, end), overall]

    def from_tiers(self, annotation: Annotation, overrides: Settings) -> Parameters:
        stored = self.read_globals(annotation) if annotation.has(self.globals_tier) else {}
        values = stored | dict(overrides)
        targets = _TONES.read(annotation)
        coded = MOMEL_LAYOUT.read(annotation) if annotation.has(MOMEL_LAYOUT.tier) else []
        by_time = {round(row["time"], _MATCH_DECIMALS): row["hz"] for row in coded}
        for target in targets:
            time = round(target["time"], _MATCH_DECIMALS)
            if time in by_time:
                target["target_hz"] = by_time[time]
        if coded and targets and not {"key", "range"} <= set(values):
            # Tiers of the original plugin hold no key or range, but their targets imply them.
            times = np.array([target["time"] for target in targets])
            hz = spline(*target_arrays({"targets": MOMEL_LAYOUT.check(coded)}), times)
            tones = [target["tone"] for target in targets]
            _, key, span = standard.encode(
                times, hz, values.get("key"), values.get("range"), tones, as_original=True
            )
            values |= {"key": key, "range": span}
        return self.check(values | {"targets": targets})
