"""Whether a written track, with its sound, gives the fit of the sound itself."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from accuracy import Rows

import pyf0
from pyf0.formats.praat_text import format_pitch_tier

_FILES = 6
_SAME = 0.01  # in s, and in amplitude


def _commands(fit: pyf0.Fit) -> np.ndarray:
    phrases = [row[key] for row in fit.parameters["phrase_commands"] for key in ("t0", "ap")]
    accents = [row[key] for row in fit.parameters["accent_commands"] for key in ("t1", "t2", "aa")]
    return np.array(phrases + accents)


def _row(pairs: list[tuple[pyf0.Fit, pyf0.Fit]]) -> dict[str, Any]:
    commands = [(_commands(first), _commands(second)) for first, second in pairs]
    same = [a.size == b.size and np.allclose(a, b, rtol=0, atol=_SAME) for a, b in commands]
    fb = [abs(second.parameters["fb"] / first.parameters["fb"] - 1) for first, second in pairs]
    return {"files": len(pairs), "same commands": int(sum(same)), "most change in Fb %": 100 * max(fb)}


def rounded(data: Path) -> Rows:
    """Fujisaki fits of pyf0's PitchTier, rounded, against those of the sound. The baseline is the track alone."""
    pairs: dict[tuple[float, str], list[tuple[pyf0.Fit, pyf0.Fit]]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for original in sorted((data / "english").glob("*.wav"))[:_FILES]:
            sound, tier = shutil.copy(original, scratch), Path(scratch) / "track.PitchTier"
            direct, track = pyf0.fit("fujisaki", sound), pyf0.track_pitch(sound)
            for decimals in (3, 2, 1):
                hz = track.hz.round(decimals)
                tier.write_text(format_pitch_tier(pyf0.Contour(track.times, hz, track.start, track.end)))
                fits = {"yes": pyf0.fit("fujisaki", sound, pitch=tier), "no": pyf0.fit("fujisaki", tier)}
                for has_sound, fit in fits.items():
                    pairs.setdefault((10**-decimals, has_sound), []).append((direct, fit))
    return [{"rounded to Hz": str(hz), "with sound": has, **_row(own)} for (hz, has), own in pairs.items()]
