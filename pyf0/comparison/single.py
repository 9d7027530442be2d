"""Every model that the input allows, fitted to one recording and scored on the same frames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..core.arguments import (
    OptionValue,
    PitchSource,
    Source,
    TextGridSource,
)
from ..core.errors import Pyf0Error, UsageError, blaming
from ..core.fit import Fit
from ..core.metrics import errors
from ..core.model import Model
from ..core.options import Option, Settings, pick, resolve
from ..core.shapes import ComparisonRow
from ..core.units import Array
from ..core.utterance import Utterance
from ..fitting.contours import described_times, synthesize
from ..fitting.fits import fit_utterance, load_and_warn
from ..fitting.inputs import INPUT_OPTIONS
from ..formats.tables import format_columns
from ..models import fitting_models, get_model
from ..prepare.frames import OCTAVE_REPAIR, require_voicing
from ..prepare.stretches import utterance_within
from ..prepare.syllables import SYLLABLE_OPTIONS

_SHARED_OPTIONS = (*SYLLABLE_OPTIONS, OCTAVE_REPAIR)
COMPARE_OPTIONS = (
    Option("models", list, None, "the models to compare; all by default, none when --trained is given"),
    Option("trained", list, None, "files of trained models, whose predictions are ranked too"),
    Option("set", list, None, "options of single models, such as td.split=true,qta.order=5"),
    Option("folds", int, 5, "folds for the error on held-out frames; 0 skips it", low=0, high=20),
    Option("held_out", float, 0.05, "length of each held-out stretch", "s", low=0.01, high=1),
    *_SHARED_OPTIONS,
)


@dataclass(frozen=True)
class Comparison:
    """`fits` by name, the `table` with a row for each, and why any model was `left_out`."""

    fits: dict[str, Fit]
    table: list[ComparisonRow]
    left_out: dict[str, str]
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        reasons = [f"{name} was left out: {reason}" for name, reason in self.left_out.items()]
        return "\n".join([format_columns(self.table), *self.notes, *reasons])


def model_settings(settings: Settings) -> dict[str, dict[str, Any]]:
    """Each chosen model's checked settings."""
    if settings["folds"] == 1:
        raise UsageError("--folds is 1. Give 0, or 2 and more.")
    names = settings["models"] or ([] if settings["trained"] else [model.name for model in fitting_models()])
    given: dict[str, dict[str, Any]] = {}
    for model in map(get_model, names):
        # `tier` means syllables here, which is not what it means to the models that need none.
        skipped = () if "syllables" in model.needs else ("tier",)
        given[model.name] = {o.name: settings[o.name] for o in _SHARED_OPTIONS if o.name not in skipped}
        given[model.name] = {
            o.name: given[model.name][o.name] for o in model.options if o.name in given[model.name]
        }
    for entry in settings["set"] or []:
        target, equals, value = entry.partition("=")
        name, _, option = target.rpartition(".")
        if not equals or name not in given:
            raise UsageError(f'--set has "{entry}". Write MODEL.OPTION=VALUE for one of: {", ".join(given)}.')
        flags = {o.name for o in get_model(name).options if o.kind is bool}
        option, truth = (
            option.replace("-", "_"),
            {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False},
        )
        given[name][option] = truth.get(value.lower(), value) if option in flags else value
    return {
        name: resolve(get_model(name).options, own) | pick(INPUT_OPTIONS, settings)
        for name, own in given.items()
    }


def _held_out(model: Model, fit: Fit, utterance: Utterance, settings: Settings) -> Array:
    """For each voiced frame, what the model gives when fitted without the stretch around it."""
    contour = utterance.contour
    fold = (
        np.floor((contour.times - contour.times[contour.voiced][0]) / settings["held_out"] + 1e-3)
        % settings["folds"]
    )
    # The syllables that the fit made are kept, so that only the F0 is unseen.
    utterance = replace(utterance, annotation=fit.annotation, whole_annotation=None)
    if utterance.stretches:
        utterance = utterance_within(utterance, utterance.stretches, fit.settings["within"])
    hz = np.full(contour.times.size, np.nan)
    for number in range(settings["folds"]):
        hidden = (fold == number) & contour.voiced
        if hidden.any():
            rest = replace(utterance, contour=contour.without(hidden))
            hz[hidden] = synthesize(fit_utterance(model, rest, fit.settings), contour.times[hidden])
    return hz[contour.voiced]


def compare_utterance(utterance: Utterance, settings: Settings) -> Comparison:
    with blaming(utterance.where):
        require_voicing(utterance.contour.regular())
    nameless, voiced = replace(utterance, where="", notes=()), utterance.contour.only_voiced()
    fits: dict[str, Fit] = {}
    unseen: dict[str, Array] = {}
    left_out, notes = {}, list(utterance.notes)
    for name, own in model_settings(settings).items():
        try:
            fits[name] = fit_utterance(get_model(name), nameless, own)
            if settings["folds"]:
                unseen[name] = _held_out(get_model(name), fits[name], nameless, settings)
        except Pyf0Error as error:
            if name in fits:
                notes.append(f"{name} has no held-out error: too little is left to fit. {error}")
            else:
                left_out[name] = str(error)
    for path in settings["trained"] or []:
        from ..learn.prediction import load_trained, predict_unseen

        name = f"trained {Path(path).stem}"
        trained = load_trained(path)
        try:
            fits[name] = predict_unseen(trained, nameless)
            unseen[name] = synthesize(fits[name], voiced.times)
        except Pyf0Error as error:
            left_out[name] = str(error)
    common = np.ones(voiced.times.size, bool)
    for fit in fits.values():
        common &= described_times(fit, voiced.times)
    with blaming(utterance.where):
        if not fits:
            raise Pyf0Error(
                "No model could be used. " + " ".join(f"{name}: {why}" for name, why in left_out.items())
            )
        if not common.any():
            raise Pyf0Error("The models have no voiced frame in common. Choose fewer with --models.")
    table = []
    for name, fit in fits.items():
        rmse_st, rmse_hz, correlation = errors(voiced.hz[common], synthesize(fit, voiced.times[common]))
        heldout = errors(voiced.hz[common], unseen[name][common])[0] if name in unseen else np.nan
        table.append(
            ComparisonRow(
                model=name,
                rmse_st=rmse_st,
                rmse_hz=rmse_hz,
                correlation=correlation,
                n_parameters=fit.metrics.n_parameters,
                heldout_rmse_st=heldout,
                n_frames=int(common.sum()),
            )
        )
    if not common.all():
        notes.append(
            f"{(~common).sum()} voiced frames lie outside some model's stretches and are in no figure."
        )
    by_note: dict[str, list[str]] = {}
    for name, fit in fits.items():
        for note in fit.notes:
            by_note.setdefault(note, []).append(name)
    notes += [
        f"{', '.join(names)}: {note}" for note, names in by_note.items() if "outside the modelled" not in note
    ]
    return Comparison(fits, table, left_out, tuple(notes))


def compare(
    source: Source,
    *,
    textgrid: TextGridSource | Literal[False] | None = None,
    pitch: PitchSource | None = None,
    models: Sequence[str] | None = None,
    model_options: Mapping[str, Mapping[str, OptionValue]] | None = None,
    **options: OptionValue,
) -> Comparison:
    """Fit every model that the input allows, and score them all on the same frames.

    Parameters
    ----------
    source, textgrid, pitch
        The recording, as for `fit`.
    models
        The names of the models; all by default.
    model_options
        Options of single models, as in `{"td": {"split": True}}`.
    **options
        Those of `pyf0 compare`, such as `folds` (0 skips the held-out error) and `held_out` (s).

    Returns
    -------
    Comparison
        The `fits`, a `table` of their errors in semitones and Hz, and why any model was `left_out`.

    Examples
    --------
    >>> comparison = pyf0.compare("examples/speech/cold_hearted.wav", models=["momel", "am"], folds=0)
    >>> [row["model"] for row in comparison.table]
    ['momel', 'am']
    """
    entries = [
        f"{name}.{option}={','.join(value) if isinstance(value, list) else value}"
        for name, own in (model_options or {}).items()
        for option, value in own.items()
        if value is not None
    ]
    settings = resolve((*COMPARE_OPTIONS, *INPUT_OPTIONS), options | {"models": models})
    settings["set"] = [*(settings["set"] or []), *entries]
    model_settings(settings)
    return compare_utterance(load_and_warn(source, textgrid, pitch, settings).utterance, settings)
