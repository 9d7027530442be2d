"""Fitting one recording from Python. It is here since labels beside a sound may be an output folder's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from ..core.arguments import OptionValue, PitchSource, Source, TextGridSource
from ..core.errors import warn
from ..core.fit import Fit
from ..core.keywords import takes_options
from ..core.options import Option, Settings
from ..fitting.auto_alignment import ONLY_FOR_ALIGNING, aligning_beyond
from ..fitting.fits import fit_utterance, settings_for, warn_of_options
from ..fitting.inputs import INPUT_OPTIONS, Recording
from ..fitting.recordings import options_of_models
from ..fitting.remembered_sound import remembering
from ..fitting.support import SUPPORT, with_support
from ..models import get_model
from ..runtime.progress_bar import shows_progress
from ..segments.alignment.options import PRONUNCIATION_OPTIONS
from .aligned_jobs import load_in_study


def load_single(
    source: Any,
    textgrid: Any,
    pitch: Any,
    settings: Settings,
    for_aligning: Sequence[Option] = ONLY_FOR_ALIGNING,
) -> Recording:
    """Read one recording and warn of its notes. Labels that were aligned to an older text are aligned again."""
    recording = load_in_study(source, textgrid, pitch, settings, None, for_aligning)
    warn(recording.utterance.notes, recording.utterance.name)
    return recording


@takes_options(INPUT_OPTIONS, options_of_models, PRONUNCIATION_OPTIONS)
@shows_progress
def fit(
    model: str,
    source: Source,
    *,
    textgrid: TextGridSource | Literal[False] | None = None,
    pitch: PitchSource | None = None,
    support: bool = False,
    **options: OptionValue,
) -> Fit:
    """Fit a model to one recording.

    Parameters
    ----------
    model
        "fujisaki", "fujisaki-tone", "qta", "td", "am", "momel", "intsint", or a model from another package.
    source
        A sound or your own F0: a path, a Parselmouth Sound, Pitch or PitchTier, a Contour, `(samples, rate)`
        with the rate in Hz, or `(times, hz)` with the times in s.
    textgrid
        A path, or a Parselmouth, tgt or textgrid object. By default it is looked for beside a file; False
        means none. If there is none, a text beside the file is aligned, given a `language` or a `dictionary`.
    pitch
        Corrected F0 to use with a sound, instead of tracking it. By default it is the Pitch or PitchTier beside
        a sound's file, if there is one; `track_afresh=True` passes over that.
    support
        Give each command or target a `support` from 0 to 1, and each of its values a 90% interval from
        `NAME_low` to `NAME_high`. This takes about nine times as long.
    **options
        Those of the input, of tracking and of the model, as listed below.

    Returns
    -------
    Fit
        The `parameters`, their `metrics` against the measured F0, and `notes` on what was repaired or chosen.

    Examples
    --------
    >>> fit = pyf0.fit("qta", "examples/speech/cold_hearted.wav", tier="syllable")
    >>> height = fit.parameters["targets"][0]["height"]  # semitones re 1 Hz
    >>> fit.metrics.rmse_st < 1.5
    True
    """
    chosen = get_model(model)
    for_aligning = aligning_beyond(chosen.options)
    aligning = {option.name: option.check(options.pop(option.name, None)) for option in for_aligning}
    settings = settings_for(chosen, options)
    wants_support = SUPPORT.check(support)
    recording = load_single(source, textgrid, pitch, settings | aligning, for_aligning)
    utterance = recording.utterance
    result = remembering(fit_utterance(chosen, utterance, settings), source, recording)
    warn_of_options(result, utterance)
    return with_support(result, utterance) if wants_support else result
