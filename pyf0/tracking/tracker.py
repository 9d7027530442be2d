"""From a sound to its F0, each frame's confidence, and what is wrong with the recording.

1. Make a copy at 16 kHz, and subtract any mains hum from it (`hum`).
2. Let SwiftF0 find the voice (`network`), at an even level (`signals`).
3. Measure F0 in detail on the harmonics (`harmonics`).
4. Decide which frames are voiced, how surely (`voicing`), and which are not the speaker (`background`).
   Beeps and the speaker of another channel are unvoiced too (`beeps`, `crosstalk`).
5. Follow steep rises and falls to their ends (`glides`), and mark octave errors (`octaves`).
6. Look for what the user should know (`faults`, `creak`).

The `praat` tracker finds F0 and voicing in its own way (`autocorrelation`).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError
from ..core.findings import Finding
from ..core.options import Settings
from ..core.spelling import spelt
from ..praat.mono import Mono
from ..praat.objects import PRAAT_VERSION
from . import network
from .autocorrelation import FIRST_FLOOR, PERIODS_PER_WINDOW, track_by_autocorrelation
from .background import is_background, is_murmur
from .bands import Bands, measure_bands
from .beeps import is_beep
from .creak import creak_findings
from .crosstalk import is_crosstalk
from .faults import clipping, hum_findings, narrow_band, noise, untracked_speech
from .glides import with_glides_finished
from .harmonics import refine
from .hum import Hum, remove_hum
from .octaves import without_confidence_in_errors
from .options import AUTOCORRELATION_OPTIONS
from .signals import TrackedSignal, evened_out, landmarks, loud_power
from .voicing import is_voiced, voicing_odds

_FIRST_TOP = 1600.0  # Hz; the peaks of an infant's voice
_LEAST_TOP = 1000.0  # Hz; room for a child beside an adult, and none for a squeak or a whistle
_LEAST_CONFIDENCE = 0.01


@dataclass(frozen=True)
class Track:
    """`method` names the tracker that ran, with its settings and the range that it searched."""

    contour: Contour
    method: dict[str, Any]
    findings: tuple[Finding, ...]


def _first_guess(
    signal: TrackedSignal, bands: Bands, settings: Settings
) -> tuple[network.Guess, float, float, float]:
    """The network's frames, the time of the track's first frame, and the floor and top."""
    floor = settings["pitch_floor"] or network.LOWEST_HZ
    top = settings["pitch_top"] or max(_FIRST_TOP, 2 * floor)
    even = evened_out(signal)
    if not bands.lacks_bass:  # there the distortion would fill the empty band with noise
        even = network.with_overtones(even)
    of_network, of_track = landmarks(even, network.frame_step(floor), settings["time_step"])
    listening = network.Network(even, floor, of_network)
    guess = listening.guess(top)
    sure = guess.hz[guess.voicing > 0.5]
    if sure.size and not settings["pitch_top"]:
        top = float(np.clip(3.2 * np.percentile(sure, 75), max(_LEAST_TOP, 2 * floor), top))
        guess = listening.lowered(guess, top)
    return guess, round(of_track, 6), floor, top


def _track_by_network(
    signal: TrackedSignal, bands: Bands, hums: list[Hum], settings: Settings, end: float
) -> tuple[Contour, float, float]:
    guess, start, floor, top = _first_guess(signal, bands, settings)
    times = np.arange(start, end, settings["time_step"])
    maybe_voiced = np.interp(times, guess.times, guess.voicing) > 0.2
    harmonics = refine(signal, times, guess.hz_at(times), maybe_voiced)
    odds = voicing_odds(guess, times, harmonics)
    in_range = (harmonics.hz >= floor) & (harmonics.hz <= top)
    voiced = is_voiced(odds) & in_range & ~is_background(times, harmonics.hz, harmonics.db, hums)
    # By how much voice is likelier than none. A frame that noise could tip either way then counts for nothing.
    confidence = np.tanh(odds / 2)
    voiced &= ~is_murmur(times, confidence, harmonics.db, voiced)
    contour = Contour(times, np.where(voiced, harmonics.hz, np.nan), signal.first, end, confidence)
    return with_glides_finished(signal, contour, harmonics, floor, top), floor, top


def _choose_tracker(settings: Settings, notes: list[str]) -> str:
    if settings["tracker"] == "praat":
        return "praat"
    changed = [str(option) for option in AUTOCORRELATION_OPTIONS if settings[option.name] != option.default]
    if changed:
        notes.append(f"The praat tracker was used, since only it has {', '.join(changed)}.")
        return "praat"
    if reason := network.why_unavailable():
        notes.append(
            f"The praat tracker was used, which errs more in noise: SwiftF0 cannot run here ({reason}). "
            f"{spelt('tracker', 'praat')} chooses it without this note."
        )
        return "praat"
    return "swiftf0"


def tracker_in_use(settings: Settings) -> tuple[str, str]:
    """The name and version of the tracker that these settings choose on this computer."""
    tracker = _choose_tracker(settings, [])
    return tracker, _version(tracker)


def _version(tracker: str) -> str:
    return PRAAT_VERSION if tracker == "praat" else network.version()


def _check(sound: Mono, settings: Settings) -> None:
    floor, top = settings["pitch_floor"] or FIRST_FLOOR, settings["pitch_top"]
    if top and floor >= top:
        raise UsageError(
            f"The pitch floor ({floor:g} Hz) is not below the top ({top:g} Hz). Lower {spelt('pitch_floor')}."
        )
    shortest = max(PERIODS_PER_WINDOW / floor + 0.002, 0.03, 2.1 * settings["time_step"])
    if sound.duration < shortest:
        raise Pyf0Error(
            f"The sound is too short: it lasts {sound.duration * 1000:.0f} ms, and finding pitch takes "
            f"{shortest * 1000:.0f} ms. Use a longer stretch."
        )


def _method(tracker: str, floor: float, top: float, settings: Settings) -> dict[str, Any]:
    own = AUTOCORRELATION_OPTIONS if tracker == "praat" else ()
    return {
        "tracker": tracker,
        "version": _version(tracker),
        "pitch_floor": floor,
        "pitch_top": top,
        "time_step": settings["time_step"],
        **{option.name: settings[option.name] for option in own},
    }


def _rounded(contour: Contour, sound: Mono) -> Contour:
    """Round a track to a thousandth of a hertz, which a PitchTier keeps."""
    assert contour.confidence is not None
    confidence = np.round(np.maximum(contour.confidence, _LEAST_CONFIDENCE), 2) * contour.voiced
    return Contour(contour.times, np.round(contour.hz, 3), sound.xmin, sound.xmax, confidence)


def track(sound: Mono, settings: Settings, notes: list[str]) -> Track:
    """Track a sound. A long one is worked through in blocks, and its copy lies in a temporary file."""
    _check(sound, settings)
    tracker = _choose_tracker(settings, notes)
    signal = TrackedSignal.of(sound)
    hums = remove_hum(signal, loud_power(signal))
    bands = measure_bands(signal)
    if tracker == "praat":
        contour, floor, top = track_by_autocorrelation(signal, bands, hums, settings)
    else:
        contour, floor, top = _track_by_network(signal, bands, hums, settings, sound.xmax)
    contour = contour.without(is_beep(contour, signal, bands))
    contour = contour.without(is_crosstalk(sound, contour.times, contour.voiced))
    contour = _rounded(contour, sound)
    creak = creak_findings(sound, signal, bands, hums)
    findings = (
        *hum_findings(hums, bands, contour),
        *noise(bands, contour),
        *narrow_band(bands, contour, sound.sampling_frequency),
        *clipping(sound),
        *creak,
        *untracked_speech(bands, contour, creak),
    )
    return Track(
        without_confidence_in_errors(signal, contour), _method(tracker, floor, top, settings), findings
    )
