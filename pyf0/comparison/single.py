"""Every model that the input allows, fitted to one recording and scored on the same frames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ..core.arguments import OptionValue, PitchSource, Source, TextGridSource
from ..core.errors import Pyf0Error, blaming
from ..core.fit import Fit
from ..core.keywords import takes_options
from ..core.metrics import errors
from ..core.options import Settings, resolve
from ..core.results import BaseResult, Table
from ..core.shapes import ComparisonRow
from ..core.spelling import spelt
from ..core.units import Array
from ..core.utterance import Utterance
from ..corpus.single_fit import load_single
from ..fitting.changed_fits import CHANGED
from ..fitting.contours import described_times, synthesize
from ..fitting.fits import fit_utterance
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.methods import Analysis, analysis_of, paragraph
from ..fitting.model_options import set_entries
from ..fitting.remembered_sound import remembering
from ..formats.tables import format_columns
from ..models import get_model
from ..runtime.cores import one_thread_if_long
from ..runtime.progress import steps
from ..runtime.progress_bar import shows_progress
from ..tracking.frames import require_voicing
from .heldout import fitted_tiers, held_out_hz, require_unfitted_tiers
from .measures import Stylizer, bits_per_second, parameters_on, straight_lines
from .settings import COMPARE_OPTIONS, FOLDS, how_compared, idle_option_notes, model_settings

if TYPE_CHECKING:
    from ..learn.trained import Trained

HOW_TO_RANK = "Rank by bits_per_second: it charges for parameters as well as for error, and lower is better."


@dataclass(frozen=True, repr=False)
class Comparison(BaseResult):
    """`fits` by name, the `table` with a row for each, and why any model was `left_out`."""

    fits: dict[str, Fit]
    table: list[ComparisonRow]
    left_out: dict[str, str]
    notes: tuple[str, ...] = ()
    how: tuple[str, ...] = ()  # how they were scored, for the methods paragraph

    def analyses(self, recording: str = "compared") -> list[Analysis]:
        """Return each fitted model, with its error on the common frames. A trained model's prediction is no fit."""
        analyses = []
        for row in self.table:
            fit = self.fits[row["model"]]
            if fit.model == row["model"] and fit.settings:
                # The table scored the values as they were fitted, so a changed fit gives its own error.
                error = fit.metrics.rmse_st if CHANGED in fit.history else row["rmse_st"]
                analyses.append(replace(analysis_of(fit, recording), rmse_st=error))
        return analyses

    def methods(self) -> str:
        tracking = next(iter(self.fits.values())).tracking
        return paragraph(self.analyses() or [Analysis("compared", tracking)], self.how)

    def remarks(self) -> list[str]:
        """Return the notes, and why any model was left out."""
        reasons = [f"{name} was left out: {reason}" for name, reason in self.left_out.items()]
        return [*self.notes, *reasons]

    def __str__(self) -> str:
        return "\n".join([format_columns(self.table), *self.remarks()])

    def _rows(self) -> Table:
        return self.table

    def _figure(self) -> dict[str, Fit]:
        return self.fits

    def __repr__(self) -> str:
        errors = ", ".join(f"{row['model']} {row['rmse_st']:.2f} st" for row in self.table)
        return f"<Comparison: {errors}>"


class _Entrant(NamedTuple):
    """A fit, and the Hz that it gives for each voiced frame when that frame is held out."""

    fit: Fit
    unseen: Array | None
    notes: tuple[str, ...] = ()
    is_trained: bool = False


def _fitted(name: str, own: Settings, utterance: Utterance, settings: Settings) -> _Entrant | str:
    """Return the entrant, or why the model cannot be used."""
    model = get_model(name)
    try:
        fit = fit_utterance(model, utterance, own)
    except Pyf0Error as error:
        return str(error)
    if not settings["folds"]:
        return _Entrant(fit, None)
    try:
        require_unfitted_tiers(utterance.annotation, own)
        predict = partial(_fitted_hz, name, own)
        return _Entrant(fit, held_out_hz(predict, utterance, settings["folds"], settings["held_out"]))
    except Pyf0Error as error:
        return _Entrant(fit, None, (f"There is no held-out error. {error}",))


def _fitted_hz(name: str, own: Settings, seen: Utterance, times: Array) -> Array:
    return synthesize(fit_utterance(get_model(name), seen, own), times)


def _predicted(trained: Trained, utterance: Utterance, settings: Settings) -> _Entrant:
    from ..learn.prediction import predict_unseen

    fit = predict_unseen(trained, utterance)
    note = "The prediction was given this recording's mean F0, which is its one parameter."

    def predict(seen: Utterance, times: Array) -> Array:
        return synthesize(predict_unseen(trained, seen), times)

    try:
        # Nothing is fitted but the mean, so the folds are too cheap to skip.
        unseen = held_out_hz(predict, utterance, settings["folds"] or FOLDS.default, settings["held_out"])
    except Pyf0Error as error:
        return _Entrant(fit, None, (note, f"There is no held-out error. {error}"), is_trained=True)
    return _Entrant(fit, unseen, (note,), is_trained=True)


def _entrants(utterance: Utterance, settings: Settings) -> tuple[dict[str, _Entrant], dict[str, str]]:
    """Return the models that could be used, and why the others could not."""
    chosen = model_settings(settings)
    with one_thread_if_long(utterance.contour):
        found = {
            name: _fitted(name, chosen[name], utterance, settings) for name in steps(chosen, "Comparing")
        }
    entrants = {name: each for name, each in found.items() if isinstance(each, _Entrant)}
    left_out = {name: each for name, each in found.items() if isinstance(each, str)}
    for path in settings["trained"] or []:
        from ..learn.prediction import load_trained

        trained = load_trained(path)
        name = f"trained {Path(path).stem}"
        try:
            entrants[name] = _predicted(trained, utterance, settings)
        except Pyf0Error as error:
            left_out[name] = str(error)
    return entrants, left_out


def _table(
    entrants: Mapping[str, _Entrant], utterance: Utterance, scored: Array, settings: Settings
) -> list[ComparisonRow]:
    """Return each model's row. `scored` marks the voiced frames that are in the errors."""
    voiced = utterance.contour.only_voiced()
    measured = voiced.only(scored)
    stylizer = Stylizer(measured)

    def held_out_error(unseen: Array | None) -> float:
        return np.nan if unseen is None else errors(measured.hz, unseen[scored])[0]

    lines = None
    if any(entrant.unseen is not None for entrant in entrants.values()):
        with suppress(Pyf0Error):  # one fold may hide every frame
            lines = held_out_hz(
                straight_lines, utterance, settings["folds"] or FOLDS.default, settings["held_out"]
            )
    table = []
    for name, (fit, unseen, _, is_trained) in entrants.items():
        rmse_st, rmse_hz, correlation = errors(measured.hz, synthesize(fit, measured.times))
        n_parameters = fit.metrics.n_parameters if is_trained else parameters_on(fit, voiced.times, scored)
        table.append(
            ComparisonRow(
                model=name,
                rmse_st=rmse_st,
                rmse_hz=rmse_hz,
                correlation=correlation,
                n_parameters=n_parameters,
                heldout_rmse_st=held_out_error(unseen),
                n_frames=measured.times.size,
                bits_per_second=bits_per_second(
                    rmse_st, n_parameters, measured.times.size, utterance.contour.step
                ),
                stylize_rmse_st=errors(measured.hz, stylizer.hz(n_parameters))[0],
                lines_heldout_rmse_st=held_out_error(lines),
            )
        )
    return table


def _notes(entrants: Mapping[str, _Entrant], utterance: Utterance, scored: Array) -> list[str]:
    notes = []
    if not scored.all():
        notes.append(
            f"{(~scored).sum()} voiced frames lie outside some model's stretches and are in no figure."
        )
    earlier = fitted_tiers(utterance.annotation)
    if earlier and any(entrant.unseen is not None for entrant in entrants.values()):
        notes.append(f"Held-out errors were taken without the tiers of earlier fits: {', '.join(earlier)}.")
    names_by_note: dict[str, list[str]] = {}
    for name, entrant in entrants.items():
        own = [note for note in entrant.fit.notes if "outside the modelled" not in note]
        if entrant.fit.parameters.get("placement") == "points":
            own.append("The targets' times were given, so they are neither counted nor held out.")
        for note in (*own, *entrant.notes):
            names_by_note.setdefault(note, []).append(name)
    return notes + [f"{', '.join(names)}: {note}" for note, names in names_by_note.items()]


def compare_utterance(utterance: Utterance, settings: Settings) -> Comparison:
    with blaming(utterance.where):
        require_voicing(utterance.contour.regular())
    # The recording's name and notes would otherwise be repeated for each model.
    entrants, left_out = _entrants(replace(utterance, where="", notes=()), settings)
    fits = {name: entrant.fit for name, entrant in entrants.items()}
    times = utterance.contour.only_voiced().times
    with blaming(utterance.where):
        if not fits:
            reasons = " ".join(f"{name}: {why}" for name, why in left_out.items())
            raise Pyf0Error(f"No model could be used. {reasons}")
        scored = np.all([described_times(fit, times) for fit in fits.values()], axis=0)
        if not scored.any():
            raise Pyf0Error(
                f"The models have no voiced frame in common. Choose fewer with {spelt('models')}."
            )
    if utterance.aligned:  # a methods paragraph learns of the aligner from this note
        fits = {name: replace(fit, notes=(utterance.aligned.note, *fit.notes)) for name, fit in fits.items()}
    notes = (*utterance.notes, *idle_option_notes(settings), *_notes(entrants, utterance, scored))
    return Comparison(
        fits, _table(entrants, utterance, scored, settings), left_out, notes, tuple(how_compared(settings))
    )


@takes_options(COMPARE_OPTIONS, INPUT_OPTIONS)
@shows_progress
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
        The `fits`, a `table` of their errors in semitones and Hz, and why any model was `left_out`. Rank the
        rows by `bits_per_second`, which charges for parameters; `stylize_rmse_st` and `lines_heldout_rmse_st`
        are the errors of two baselines.

    Examples
    --------
    >>> comparison = pyf0.compare("examples/speech/cold_hearted.wav", models=["momel", "am"], folds=0)
    >>> [row["model"] for row in comparison.table]
    ['momel', 'am']
    """
    settings = resolve((*COMPARE_OPTIONS, *INPUT_OPTIONS), options | {"models": models})
    settings["set"] = [*(settings["set"] or []), *set_entries(model_options)]
    model_settings(settings)
    recording = load_single(source, textgrid, pitch, settings)
    result = compare_utterance(recording.utterance, settings)
    return replace(
        result, fits={name: remembering(fit, source, recording) for name, fit in result.fits.items()}
    )
