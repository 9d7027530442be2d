"""The public functions that refit or track one recording."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from ..core.arguments import OptionValue, PitchSource, Source, TextGridSource
from ..core.contour import Contour, TrackRecord
from ..core.errors import blaming, warn
from ..core.fit import Fit
from ..core.keywords import takes_options
from ..core.options import Option, resolve
from ..core.spelling import spelt
from ..core.unused import Watched, overridden
from ..models import fitting_models, get_model
from ..runtime.progress_bar import shows_progress
from .earlier_f0 import load_for_refit
from .fits import earlier_settings, fit_utterance, load_and_warn, settings_for, warn_of_options
from .inputs import INPUT_OPTIONS
from .methods import Analysis, paragraph
from .remembered_sound import remembering

if TYPE_CHECKING:
    from ..models.fujisaki.narusawa import Stages


def textgrid_unused_note() -> str:
    return f"{spelt('textgrid')} had no effect on tracking without {spelt('within')}."


def options_of_models() -> list[Option]:
    """Return the options of every model, each with a help that names its models."""
    models, options = fitting_models(), []
    for option in (option for model in models for option in model.options):
        owners = ", ".join(model.name for model in models if option in model.options)
        options.append(replace(option, help=f"{owners}: {option.help}"))
    return options


@takes_options(INPUT_OPTIONS, options_of_models)
@shows_progress
def refit(start: Fit, source: Source, *, pitch: PitchSource | None = None, **options: OptionValue) -> Fit:
    """Fit again from (edited) values, keeping the number of commands or targets.

    Parameters
    ----------
    start
        The fit to start from. Its tiers and settings are used again, and so is F0 that it was given.
    source, pitch
        The recording, as for `fit`, but a Pitch beside the sound is used only if `start` was made with it.
    **options
        Those of `fit`, to replace settings of `start`.

    Returns
    -------
    Fit
        A new fit; `start` is unchanged.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> del fit.parameters["targets"][1]
    >>> again = pyf0.refit(fit, "examples/speech/cold_hearted.wav")
    >>> len(again.parameters["targets"]) == len(fit.parameters["targets"])
    True
    """
    chosen = get_model(start.model)
    earlier = earlier_settings(start)
    settings = settings_for(chosen, earlier | options)
    recording = load_for_refit(start, source, pitch, settings, options)
    utterance = recording.utterance
    warn(utterance.notes, utterance.name)
    result = fit_utterance(chosen, utterance, settings, chosen.check(start.parameters), earlier)
    warn_of_options(result, utterance)
    return remembering(result, source, recording)


@takes_options(INPUT_OPTIONS)
@shows_progress
def track_pitch(
    sound: Source, *, textgrid: TextGridSource | Literal[False] | None = None, **options: OptionValue
) -> Contour:
    """Track F0. Flags come as warnings.

    Parameters
    ----------
    sound
        A path, a Parselmouth Sound, or `(samples, rate)` with the rate in Hz. A source of F0 is read, not
        tracked.
    textgrid
        As for `fit`, but read only for the option `within`.
    **options
        The input and tracking options of `fit`, such as `pitch_floor` (Hz) and `time_step` (s).

    Returns
    -------
    Contour
        `times` in s, every 10 ms by default; `hz`, NaN where unvoiced; and `confidence` from 0 to 1.

    Examples
    --------
    >>> contour = pyf0.track_pitch("examples/speech/cold_hearted.wav", pitch_floor=60)
    >>> round(float(contour.times[1] - contour.times[0]), 3)
    0.01
    """
    settings = resolve(INPUT_OPTIONS, options)
    if textgrid not in (None, False) and not settings["within"]:
        warn([textgrid_unused_note()])
    utterance = load_and_warn(sound, textgrid if settings["within"] else False, False, settings).utterance
    record = TrackRecord(utterance.name, utterance.tracking, settings, utterance.findings)
    return replace(utterance.contour, _record=record)


@takes_options(INPUT_OPTIONS, lambda: get_model("fujisaki").options)
@shows_progress
def fujisaki_stages(
    source: Source,
    *,
    textgrid: TextGridSource | Literal[False] | None = None,
    pitch: PitchSource | None = None,
    **options: OptionValue,
) -> Stages:
    """Return every stage of Narusawa's method, for inspection or for `plot`.

    Parameters
    ----------
    source, textgrid, pitch
        The recording, as for `fit`.
    **options
        Those of the fujisaki model, such as `alpha` and `beta` (1/s).

    Returns
    -------
    Stages
        The contours in Hz at `times` in s, and the commands before and after analysis-by-synthesis.

    Examples
    --------
    >>> stages = pyf0.fujisaki_stages("examples/speech/cold_hearted.wav")
    >>> stages.smoothed.shape == stages.times.shape
    True
    """
    from ..models.fujisaki.narusawa import run_stages

    model = get_model("fujisaki")
    settings = settings_for(model, options)
    utterance = load_and_warn(source, textgrid, pitch, settings).utterance
    watched = Watched(overridden(settings, method="narusawa"))
    with blaming(utterance.where):
        stages = run_stages(utterance, watched)
    warn(watched.notes(model.options, "these stages", {"method": "narusawa"}), utterance.name)
    analysis = Analysis(utterance.name, utterance.tracking, model.name, watched.unwatched)
    return replace(stages, _methods=paragraph([analysis]))
