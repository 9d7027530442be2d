"""Whether a vowel goes on where F0 has stopped, as in creak, or has given way to a voiceless sound or silence."""

from __future__ import annotations

import numpy as np

from ..core.tier_names import PHONE_TIERS
from ..core.tiers import Interval, IntervalTier
from ..core.units import FRAME_STEP, Array
from ..corpus.readings import Reading
from ..segments.pauses import PAUSES, spoken_phones
from ..segments.phone_sets import NASAL, alphabet_of, read_phones
from .measures import inside, is_long_gap

_LONG = 0.05  # s of vowel without F0; less is a boundary that is slightly off, or the voice dying away
_FAINTEST = 18.0  # dB under the voiced frames; creak is weaker than the voice, and a hiss weaker still
_OVER_NOISE = 6.0  # dB


class VowelEnds:
    """Asks a recording's phones, or else its creak and its level. Sonorants count as vowels, as they bear F0."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.noise_db = float(np.percentile(reading.vowel_db, 5)) if reading.db.size else 0.0
        tiers = [tier for tier in reading.annotation.all_usual(PHONE_TIERS) if isinstance(tier, IntervalTier)]
        parts = spoken_phones(tiers[0], PAUSES.default) if tiers else []
        labels = [part.label for part in parts]
        phones = read_phones(labels, alphabet_of(labels)) if parts else []
        self.ranks = {part: phone.rank for part, phone in zip(parts, phones, strict=True) if phone.is_known}
        self.phones = IntervalTier("", tuple(parts))

    def sounds_like_vowel(self, times: Array, voiced_times: Array) -> Array:
        """Return which times are creaky, or nearly as loud below 1 kHz as the voiced frames."""
        reading = self.reading
        voice = float(np.median(np.interp(voiced_times, reading.db_times, reading.vowel_db)))
        least = max(voice - _FAINTEST, min(self.noise_db + _OVER_NOISE, voice - _OVER_NOISE))
        return reading.creak.holds(times) | (np.interp(times, reading.db_times, reading.vowel_db) > least)

    def goes_on(self, voiced_times: Array, until: float) -> bool:
        """Return whether there is a long stretch of vowel between the last of these frames and a later time."""
        last = float(voiced_times[-1])
        if until - last <= _LONG:
            return False
        phones = self.phones.touching(last, until)
        if phones and all(part in self.ranks for part in phones):
            sonorants = [part for part in phones if self.ranks[part] >= NASAL]
            return sum(min(part.end, until) - max(part.start, last) for part in sonorants) > _LONG
        if not self.reading.db.size:
            return is_long_gap(voiced_times, until)
        times = self.reading.db_times[inside(self.reading.db_times, last + FRAME_STEP, until)]
        return int(self.sounds_like_vowel(times, voiced_times).sum()) * FRAME_STEP > _LONG


def speech_span(reading: Reading) -> Interval:
    """Return a recording without its silent ends: from the first F0 to the last, and on while the vowel lasts."""
    contour, half = reading.contour, reading.step / 2
    if not contour.times.size:
        return Interval(contour.start, contour.end)
    start, end = float(contour.times[0]), float(contour.times[-1])
    later = reading.db_times[reading.db_times > end]
    if later.size:
        lasting = later[np.logical_and.accumulate(VowelEnds(reading).sounds_like_vowel(later, contour.times))]
        if lasting.size and lasting[-1] - end > _LONG:
            end = float(lasting[-1])
    return Interval(max(start - half, contour.start), end + half)
