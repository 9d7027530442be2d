"""The voice that a resynthesis works on: a sound, its own F0 and its glottal pulses.

Overlap-add moves the periods that it is shown. Shown those of another recording, it leaves the old melody in place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import Settings, pick
from ..core.tiers import Annotation, Interval, IntervalTier
from ..core.units import Array, to_semitones
from .inputs import INPUT_OPTIONS, TRACKING_OPTIONS, Recording, load
from .kept_tracks import SoundOrigin

if TYPE_CHECKING:
    from ..praat.mono import Mono

_SAME_ST = 0.5  # two tracks of one recording differ by less than this in most frames
# Shares of the frames that two tracks must have in common, to be of one recording:
_BOTH_VOICED = 0.3  # of the given track's voiced frames; a user may have added what the tracker missed
_SAME = 0.5  # of those; a transposed copy of the melody has none
_SAME_BUT_FOR_OCTAVES = 0.75  # of those; octave errors are what users correct
_NOT_ITS_OWN = (
    "The given F0 does not match the sound, so the resynthesis finds its pulses from the sound's own F0."
)


@dataclass(frozen=True)
class Voice:
    """A sound and the F0 that it really has."""

    sound: Mono
    contour: Contour
    notes: tuple[str, ...] = ()

    @cached_property
    def pulses(self) -> Array:
        from ..praat.resynthesis import find_pulses

        pulses = find_pulses(self.sound, self.contour) if self.contour.voiced.any() else np.empty(0)
        if pulses.size < 2:
            raise Pyf0Error(
                "Nothing in the sound is voiced, so it cannot carry a melody. Give a voiced recording."
            )
        return pulses


def same_recording(given: Contour | None, tracked: Contour) -> bool:
    """Return whether `given` is a track, perhaps a corrected one, of the recording that gave `tracked`."""
    if given is None or given.is_sparse:
        return False
    apart = to_semitones(given.at(tracked.times)) - to_semitones(tracked.hz)
    apart = apart[~np.isnan(apart)]
    if not apart.size or apart.size * tracked.step < _BOTH_VOICED * given.voiced.sum() * given.step:
        return False
    from_an_octave = (apart + 6) % 12 - 6
    return bool(
        np.mean(abs(apart) < _SAME_ST) >= _SAME
        and np.mean(abs(from_an_octave) < _SAME_ST) >= _SAME_BUT_FOR_OCTAVES
    )


def _tracked(
    sound: Mono, stretches: Sequence[Interval], options: Settings, file: SoundOrigin | None = None
) -> Voice:
    """Track the sound, and return its voice. Where stretches were chosen, only they are tracked."""
    tiers = Annotation((IntervalTier("chosen", tuple(stretches)),), sound.xmin, sound.xmax)
    settings = pick(INPUT_OPTIONS, {**options, "within": "chosen" if stretches else None})
    recording = load(sound, tiers if stretches else False, None, settings, file=file)
    return Voice(sound, recording.utterance.contour)


def _corrected(voice: Voice, given: Contour) -> Voice:
    """Return the user's F0 leads over the time that it covers."""
    own = voice.contour
    hz = given.at(own.times)
    covered = (own.times >= given.start) & (own.times <= given.end)
    if not np.isnan(given.regular().hz).any():  # an interpolated contour says nothing about voicing
        hz[~own.voiced] = np.nan
    return replace(voice, contour=Contour(own.times, np.where(covered, hz, own.hz), own.start, own.end))


def voice_of(recording: Recording) -> Voice:
    """Return the voice of a recording that has a sound. One that was tracked in loading is not tracked again."""
    given = recording.utterance.contour
    assert recording.sound is not None
    if recording.utterance.tracked:
        return Voice(recording.sound, given)
    voice = _tracked(recording.sound, recording.utterance.stretches, {}, recording.file)
    if same_recording(given, voice.contour):
        return _corrected(voice, given)
    return voice if given.is_sparse else replace(voice, notes=(_NOT_ITS_OWN,))


def voice_for(fit: Fit, sound: Mono) -> Voice:
    """Return the voice of any sound. The fit's F0 leads only if it is this sound's, and the user had a hand in it."""
    voice = _tracked(sound, fit.stretches, {})
    tracking = {o.name: fit.settings[o.name] for o in TRACKING_OPTIONS if o.name in fit.settings}
    by_default = bool(tracking) and pick(TRACKING_OPTIONS, tracking) == pick(TRACKING_OPTIONS, {})
    if fit.measured is None or by_default:
        return voice
    if same_recording(fit.measured, voice.contour):
        return _corrected(voice, fit.measured)
    # The user may have needed these options to track this very sound.
    if tracking and abs(fit.measured.end - fit.measured.start - sound.duration) < sound.dx:
        with_options = _tracked(sound, fit.stretches, tracking)
        if same_recording(fit.measured, with_options.contour):
            return with_options
    return voice
