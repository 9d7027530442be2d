"""A sound with a fit's melody."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..core.arguments import (
    PraatSound,
    SoundSource,
)
from ..core.errors import Pyf0Error, UsageError, blaming, warn
from ..core.fit import Fit
from ..core.units import Array
from ..formats.manipulation import Points, format_manipulation
from ..models import get_model
from ..praat.mark import marked
from ..runtime.progress import steps
from ..runtime.progress_bar import shows_progress
from .contours import chosen_times, dense_contour
from .fits import fit_utterance, settings_for
from .inputs import as_path, load, read_mono
from .resynthesis_options import DURATIONS
from .voice import Voice, same_recording, voice_for

if TYPE_CHECKING:
    from ..praat.mono import Mono

# Praat's overlap-add takes a period longer than 20 ms for a gap in voicing.
LOWEST_TARGET_HZ = 50.0
HIGHEST_TARGET_HZ = 2000.0
# A contour and a sound differ much in length if one has this share of its time to itself,
_MUCH = 0.25
_LEAST_UNCOVERED = 0.3  # s; and it is more than a syllable of the sound,
_LEAST_UNUSED = 0.55  # s; or more of the contour than the half second that follows a file's last target
_MARGIN = 0.02  # s around a piece of a long sound, since overlap-add may lose a sample at its ends


@dataclass(frozen=True, eq=False)
class Resynthesis:
    """What overlap-add needs, whether Parselmouth or the user's Praat runs it."""

    start: float
    end: float
    pulses: Array
    melody: Points
    durations: Points | None
    notes: tuple[str, ...]

    @property
    def manipulation(self) -> str:
        """The text of a Manipulation file."""
        return format_manipulation(self.start, self.end, self.pulses, self.melody, self.durations)

    def between(self, start: float, end: float) -> Resynthesis:
        times, hz = self.melody
        first, last = np.searchsorted(times, [start, end])
        near = slice(max(first - 1, 0), last + 1)
        pulses = self.pulses[slice(*np.searchsorted(self.pulses, [start, end]))]
        return replace(self, start=start, end=end, pulses=pulses, melody=(times[near], hz[near]))


def _profile(fit: Fit, voice: Voice, microprosody: bool | Fit) -> Points:
    if isinstance(microprosody, Fit):
        stored = microprosody.parameters.get("microprosody")
        if stored is None:
            raise UsageError(
                "That fit holds no microprosodic profile. Give a MOMEL fit of the sound, or True."
            )
    elif "microprosody" in fit.parameters and same_recording(fit.measured, voice.contour):
        stored = fit.parameters["microprosody"]
    else:
        momel = get_model("momel")
        settings = settings_for(momel, {})
        utterance = load(voice.sound, False, voice.contour, settings).utterance
        stored = fit_utterance(momel, utterance, settings).parameters["microprosody"]
    return np.array(stored["times"]), np.array(stored["ratio"])


def _duration_points(fit: Fit) -> Points:
    stretches = fit.parameters.get("durations")
    if not stretches:
        raise UsageError(
            "This fit holds no durations. Only a trained qta, td, am or fujisaki-tone predicts them; "
            f"leave {DURATIONS} out."
        )
    points: dict[float, float] = {}
    for part in stretches:
        first, last, margin = part["start"], part["end"], 1e-4
        points |= {first: 1.0, first + margin: part["factor"], last - margin: part["factor"], last: 1.0}
    times = sorted(points)
    return np.array(times), np.array([points[time] for time in times])


def length_notes(fit: Fit, start: float, end: float) -> list[str]:
    """Return what to say if the contour is much shorter or longer than a sound with these times."""
    both = f"The contour runs from {fit.start:.3f} to {fit.end:.3f} s and the sound from {start:.3f} to {end:.3f} s."
    shared = min(fit.end, end) - max(fit.start, start)
    if shared <= 0:
        raise Pyf0Error(f"{both} Give the sound that it belongs to, with its times preserved.")
    uncovered, unused = end - start - shared, fit.end - fit.start - shared
    effects = []
    if uncovered > max(_MUCH * (end - start), _LEAST_UNCOVERED):
        effects.append(f"For {uncovered:.1f} s of the sound, the model only runs on from the contour's edge.")
    if unused > max(_MUCH * (fit.end - fit.start), _LEAST_UNUSED):
        effects.append(f"{unused:.1f} s of the contour is not heard.")
    return [" ".join([both, "It is not stretched to fit.", *effects])] if effects else []


def plan_on_pulses(
    fit: Fit, pulses: Array, start: float, end: float, profile: Points | None = None, durations: bool = False
) -> Resynthesis:
    """Return the plan for a sound that runs from `start` to `end`, and whose pulses are known."""
    notes = length_notes(fit, start, end)
    contour = dense_contour(replace(fit, start=start, end=end))
    hz = contour.hz * (np.interp(contour.times, *profile) if profile else 1)
    if durations:
        notes.append("The resynthesis has new durations, so the tiers keep to the original sound, not to it.")
    heard = chosen_times(fit, contour.times)
    for wrong, where in ((hz < LOWEST_TARGET_HZ, "below 50"), (hz > HIGHEST_TARGET_HZ, "above 2000")):
        beyond = wrong & heard
        if beyond.any():
            notes.append(
                f"The contour goes {where} Hz, first at {contour.times[beyond][0]:.3f} s. Overlap-add cannot follow "
                "that, so the resynthesis is clamped there."
            )
    # A hair above the limit, since a period of exactly 20 ms may round to more.
    melody = (contour.times, np.clip(hz, LOWEST_TARGET_HZ + 0.05, HIGHEST_TARGET_HZ))
    pulses = pulses[chosen_times(fit, pulses)]  # where there are none, the sound is copied as it is
    return Resynthesis(start, end, pulses, melody, _duration_points(fit) if durations else None, tuple(notes))


def plan_resynthesis(
    fit: Fit, sound: Voice | Mono, microprosody: bool | Fit = False, durations: bool = False
) -> Resynthesis:
    """Return a sound that is no Voice yet is tracked."""
    voice = sound if isinstance(sound, Voice) else voice_for(fit, sound)
    pulses, start, end = voice.pulses, voice.sound.xmin, voice.sound.xmax
    profile = _profile(fit, voice, microprosody) if microprosody else None
    plan = plan_on_pulses(fit, pulses, start, end, profile, durations)
    return replace(plan, notes=(*voice.notes, *plan.notes))


def _piece_by_piece(sound: Mono, plan: Resynthesis, spans: list[tuple[float, float]]) -> Iterator[Array]:
    """Resynthesise a long sound in pieces.

    Between voiced stretches overlap-add copies the sound, less its mean, so there the pieces join exactly.
    """
    from ..praat.resynthesis import overlap_add

    for start, end in steps(spans, "Resynthesising"):
        piece = sound.part(start - _MARGIN, end + _MARGIN)
        own = plan.between(piece.xmin, piece.xmax)
        samples = (
            overlap_add(piece, own.manipulation).values[0] + piece.mean
            if own.pulses.size
            else piece.samples[:]
        )
        first = sound.index(piece.xmin)
        samples = samples[sound.index(start) - first : sound.index(end) - first] - sound.mean
        yield marked(samples) if start == sound.xmin else samples


def run_resynthesis(source: Voice | Mono, plan: Resynthesis) -> Mono:
    """Return the sound that the plan describes. `source` is what the plan was made for."""
    from ..praat.mono import Mono
    from ..praat.resynthesis import overlap_add, pieces
    from ..praat.scratch import stored

    sound = source.sound if isinstance(source, Voice) else source
    spans = pieces(sound, plan.pulses)
    if len(spans) == 1 or plan.durations:
        whole = overlap_add(sound, plan.manipulation)
        marked(whole.values[0])
        return Mono.of(whole)
    return replace(sound, samples=stored(_piece_by_piece(sound, plan, spans)), held=None)


@shows_progress
def resynthesize(
    sound: SoundSource,
    fit: Fit,
    *,
    channel: int | None = None,
    microprosody: bool | Fit = False,
    durations: bool = False,
) -> PraatSound:
    """Return the sound with the model's melody, by overlap-add. F0 below 50 Hz is clamped with a warning.

    Parameters
    ----------
    sound
        A path, a Parselmouth Sound, or `(samples, rate)` with the rate in Hz.
    fit
        The melody, on the sound's time axis.
    channel
        The channel to use, from 1. By default it is the fit's, or else the mean of all.
    microprosody
        Put the sound's microprosodic profile back: True, or the MOMEL fit to take it from.
    durations
        Apply the durations of a prediction.

    Returns
    -------
    parselmouth.Sound
        A new mono sound, with the inaudible mark by which pyf0 tells it from a recording.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> sound = pyf0.resynthesize("examples/speech/cold_hearted.wav", fit)
    >>> sound.save("momel.wav", "WAV")
    """
    notes: list[str] = []
    mono = read_mono(sound, channel or fit.settings.get("channel"), notes, may_mix_speakers=False, like=fit)
    with blaming(as_path(sound) or ""):
        plan = plan_resynthesis(fit, mono, microprosody, durations)
        warn([*notes, *plan.notes])
        return run_resynthesis(mono, plan).whole()
