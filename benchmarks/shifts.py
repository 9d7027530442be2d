"""The section on given F0 that is shifted against its sound."""

from pathlib import Path

import parselmouth
from accuracy import Rows

from pyf0.fitting.given_f0 import is_of_another_take, shift_of
from pyf0.praat.mono import Mono
from pyf0.praat.objects import contour_of_pitch

_SETS = ("english", "mandarin", "tunes", "todi", "laryngograph")
_FILES = 12  # the last of each set
_SHIFTS = (0.0, 0.03, -0.064, 0.25)  # s
_SAME_SIZE = 0.0101  # s


def flagged(data: Path) -> Rows:
    """Tracks of Praat's cross-correlation that are flagged at each shift. The baseline is the flag other_take."""
    paths = [path for name in _SETS for path in sorted((data / name).glob("*.wav"))[-_FILES:]]
    sounds = [parselmouth.Sound(str(path)).convert_to_mono() for path in paths]
    pairs = [(contour_of_pitch(sound.to_pitch_cc(0.01)), Mono.of(sound)) for sound in sounds]
    rows = []
    for shift in _SHIFTS:
        moved = [(track.shifted(shift), sound) for track, sound in pairs]
        found = [size for track, sound in moved if (size := shift_of(track, sound))]
        row = {"shift_ms": 1000 * shift, "files": len(paths), "flagged": len(found)}
        row["right_size"] = sum(abs(size - shift) < _SAME_SIZE for size in found)
        row["other_take"] = sum(is_of_another_take(track, sound) for track, sound in moved)
        rows.append(row)
    return rows
