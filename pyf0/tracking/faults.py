"""Faults of a recording that bear on its track: hum, noise, a narrow band, clipping and untracked speech."""

from __future__ import annotations

import numpy as np

from ..core.contour import Contour
from ..core.creak import Creak
from ..core.findings import Finding, found
from ..core.samples import blocks
from ..core.units import FRAME_STEP, Array
from ..praat.mono import Mono
from ..runtime.threads import side_by_side
from .bands import Bands
from .hum import Hum
from .signals import decibels, running_median, surroundings

# Faults of a recording that bear on its track: hum, noise, a narrow band and clipping.

_SURE = 0.5  # confidence of a frame that is taken for speech
_AUDIBLE_HUM = 29.0  # dB under the speech; most studios have a fainter one
_NOISY = 21.0  # dB under the speech
_RUMBLING = 12.0  # dB under the speech, for what lies under 50 Hz
_NOISE_STRETCH = 500  # frames over which the background is judged
_LEAST_PAUSE = 15  # frames without voice in such a stretch
_NO_BASS = 30.0  # dB by which the band from 80 to 200 Hz lies under the first formant's
_NO_TREBLE = 28.0  # dB by which the band over 4.5 kHz lies under that from 2 to 3.4 kHz
_TELEPHONE_RATE = 8100.0  # Hz
_CLIPPED_RUNS = 4  # flat tops in a recording
_FULL_SCALE_STEP = 2.0**-15


def _speech_power(bands: Bands, contour: Contour) -> float:
    """The mean square of the voiced speech or, if there is none, of everything."""
    power, sure = bands.between(80, 3400), bands.confidence(contour) > _SURE
    return float(np.mean(power[sure] if sure.any() else power))


def hum_findings(hums: list[Hum], bands: Bands, contour: Contour) -> list[Finding]:
    speech = _speech_power(bands, contour)
    audible = [hum for hum in hums if decibels(speech / hum.power) < _AUDIBLE_HUM]
    removed = [hum for hum in audible if hum.removed]
    if removed:
        hz = np.median([hum.hz for hum in removed])
        under = decibels(speech / np.median([hum.power for hum in removed]))
        level = f"{abs(under):.0f} dB {'under' if under > 0 else 'over'} the speech"
        text = f"Mains hum at {hz:.1f} Hz, {level}, from {{times}}. It was removed before tracking."
        return found("hum", text, [(hum.start, hum.end) for hum in removed], gap=2.0)
    text = "A steady tone at a multiple of the mains frequency fills {times}. It may be hum, and not a voice."
    return found("hum", text, [(hum.start, hum.end) for hum in audible])


def noise(bands: Bands, contour: Contour) -> list[Finding]:
    """Stretches whose quietest moments without voice are not far under the speech."""
    speech = _speech_power(bands, contour)
    pause = surroundings(bands.confidence(contour), 3, 3).max(axis=1) == 0
    hiss, rumble = (surroundings(bands.between(*band), 2, 2).mean(axis=1) for band in ((80, 3400), (0, 50)))
    spans, margins = [], []
    count = max(round(bands.times.size / _NOISE_STRETCH), 1)
    for frames in np.array_split(np.arange(bands.times.size), count) if contour.voiced.any() else ():
        quiet = frames[pause[frames]]
        if quiet.size < _LEAST_PAUSE:
            continue
        hiss_under = decibels(speech) - decibels(np.percentile(hiss[frames], 5))
        rumble_under = decibels(speech) - decibels(np.percentile(rumble[quiet], 40))
        if hiss_under < _NOISY or rumble_under < _RUMBLING:
            spans.append((bands.times[frames[0]] - FRAME_STEP / 2, bands.times[frames[-1]] + FRAME_STEP / 2))
            margins.append((hiss_under, rumble_under))
    if not spans:
        return []
    hiss_under, rumble_under = np.min(margins, axis=0)
    kind, under = ("Noise", hiss_under) if hiss_under < _NOISY else ("Rumble", rumble_under)
    text = (
        f"{kind} comes within {max(under, 1):.0f} dB of the speech from {{times}}. Faint voicing may be lost."
    )
    return found("noise", text, spans, gap=FRAME_STEP)


def narrow_band(bands: Bands, contour: Contour, rate: float) -> list[Finding]:
    """Flag a band as narrow as a telephone's. A dull sound or a high voice alone is no fault."""
    hz = contour.hz[contour.voiced]
    if not (hz.size and bands.has_formants):
        return []
    lacks_treble = bands.level(2000, 3400) - bands.level(4500, 7500) > _NO_TREBLE
    if lacks_treble and bands.lacks_bass and np.median(hz) < 400:
        missing = "under about 300 Hz or over 4 kHz"
    elif rate < _TELEPHONE_RATE:
        missing = f"over {rate / 2000:g} kHz"
    elif np.median(hz) < 200 and bands.level(300, 1000) - bands.level(80, 200) > _NO_BASS:
        missing = "under about 300 Hz"
    else:
        return []
    text = (
        f"There is next to nothing {missing} from {{times}}, as on the telephone. Faint voicing may be lost."
    )
    return found("narrow_band", text, [(contour.start, contour.end)])


def _flat_tops(samples: Array, limit: float) -> Array:
    """Where runs of samples at the limit begin abruptly. The crest of a slow wave is flat too, but gently."""
    flat = np.abs(samples - limit) <= _FULL_SCALE_STEP * abs(limit)
    abrupt = np.abs(samples - limit) > 10 * _FULL_SCALE_STEP
    return np.flatnonzero(abrupt[:-3] & flat[1:-2] & flat[2:-1] & flat[3:])


def clipping(sound: Mono) -> list[Finding]:
    lows, highs = sound.overview.lows, sound.overview.highs
    searches = [
        (part, limit)
        for limit, extremes in ((highs.max(), highs), (lows.min(), lows))
        for part, extreme in zip(blocks(sound.n_samples), extremes, strict=True)
        if limit and abs(extreme - limit) <= _FULL_SCALE_STEP * abs(limit)
    ]

    def tops_in(search: tuple[slice, float]) -> Array:
        part, limit = search
        first = max(part.start - 1, 0)  # a run may cross the block's borders
        return first + _flat_tops(sound.samples[first : part.stop + 2], limit)

    tops = side_by_side(tops_in, searches, "Looking for clipping")
    times = sound.x1 + np.concatenate([[], *tops]) * sound.dx
    if times.size < _CLIPPED_RUNS:
        return []
    frames = np.unique(np.floor(times / FRAME_STEP)) * FRAME_STEP
    text = "The sound is clipped from {times}. That seldom harms F0; record at a lower level next time."
    return found("clipping", text, [(time, time + FRAME_STEP) for time in frames.tolist()], gap=0.25)


# Stretches that are as loud as a vowel and yet gave no F0: whisper, or a voice out of range.

_UNDER_SPEECH = 24.0  # dB in the vowel band; breaths and murmurs are fainter
_OVER_BACKGROUND = 10.0  # dB
_SHORTEST_LOSS = 0.35  # s; less may be a cluster of voiceless consonants


def _is_vowel_like(bands: Bands) -> Array:
    vowel = decibels(surroundings(bands.between(300, 3400), 1, 1).mean(axis=1))
    lasting = running_median(vowel, 6)
    reach = round(3 / FRAME_STEP)
    speech = surroundings(lasting, reach, reach).max(axis=1)
    background = surroundings(vowel, reach, reach).min(axis=1)
    is_heard = (vowel > speech - _UNDER_SPEECH) & (vowel > lasting.max() - 45)
    is_no_hiss = bands.between(300, 3400) > 2 * bands.between(3400, 7500)
    return is_heard & is_no_hiss & (vowel > background + _OVER_BACKGROUND)


def untracked_speech(bands: Bands, contour: Contour, creak: list[Finding]) -> list[Finding]:
    """Flag what is as loud as speech, but has neither F0 nor creak."""
    confidence = bands.confidence(contour)
    lost = _is_vowel_like(bands) & (confidence == 0) & ~Creak(creak).holds(bands.times)
    # Whispered syllables are parted by their consonants, so a stretch need only be lost for the most part.
    mostly_lost = (surroundings(lost, 12, 12).mean(axis=1) > 0.5) & (confidence == 0)
    silent = [(start, end) for start, end in bands.spans(mostly_lost) if end - start >= _SHORTEST_LOSS]
    return found(
        "lost_voicing",
        "Speech may be missing from the track: {times} is as loud as speech but gave no F0. It may be "
        "whisper, a noise, or a voice outside the pitch floor and top.",
        silent,
        gap=0.3,
    )
