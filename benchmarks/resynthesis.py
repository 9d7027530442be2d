"""The section on resynthesis."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from accuracy import Rows
from parselmouth.praat import call
from spoiling import SPOILERS

import pyf0
from pyf0.core.contour import Contour
from pyf0.core.units import to_semitones

_REFERENCE_STEP = 0.015  # s between the laryngograph's values


def _reference(path: Path) -> Contour:
    hz = np.loadtxt(path.with_suffix(".f0ref"))
    return Contour.of(_REFERENCE_STEP * np.arange(hz.size), hz)


def _versions(sound: Any, is_man: bool, rng: np.random.Generator) -> Iterator[tuple[str, Any]]:
    samples, rate = sound.values[0], sound.sampling_frequency
    for name in ("clean", "noise-10dB", "noise-0dB", "hum"):
        yield name, parselmouth.Sound(SPOILERS[name](samples, rate, rng), rate)
    # Played slower or faster, the man speaks at about 70 Hz and the woman at about 640 Hz.
    name, speed = ("very low voice", 0.6) if is_man else ("very high voice", 2.5)
    yield name, parselmouth.Sound(samples, rate * speed)


def _in_the_contour_s_range(sound: Any, fit: pyf0.Fit) -> Any:
    """Praat's To Manipulation, seeking pulses in the range of the voice that was fitted."""
    assert fit.measured is not None
    lower, upper = np.nanpercentile(fit.measured.hz, [25, 75])
    manipulation = call(sound, "To Manipulation", 0.01, max(0.65 * lower, 50), max(2.2 * upper, 300))
    call([manipulation, pyf0.to_pitch_tier(fit)], "Replace pitch tier")
    return call(manipulation, "Get resynthesis (overlap-add)")


def _errors(sound: Any, fit: pyf0.Fit) -> np.ndarray:
    track = pyf0.track_pitch(sound).only_voiced()
    return np.abs(to_semitones(track.hz) - to_semitones(pyf0.synthesize(fit, track.times)))


def other_voices(data: Path) -> Rows:
    """Semitones from a re-tracked resynthesis to its contour: the man's on the woman, and hers on him."""
    found: dict[str, list[list[np.ndarray]]] = {}
    rng = np.random.default_rng(1)
    men, women = (sorted(data.glob(f"laryngograph/{speaker}*.wav")) for speaker in ("rl", "sb"))
    for path, donor in zip([*men, *women], [*women, *men], strict=True):
        fit = pyf0.fit("momel", _reference(donor))
        for name, sound in _versions(parselmouth.Sound(str(path)), path in men, rng):
            results = pyf0.resynthesize(sound, fit), _in_the_contour_s_range(sound, fit)
            found.setdefault(name, []).append([_errors(result, fit) for result in results])
    rows = []
    for name, pairs in found.items():
        row: dict[str, Any] = {"condition": name, "files": len(pairs)}
        for prefix, errors in zip(("", "baseline_"), zip(*pairs, strict=True), strict=True):
            row[f"{prefix}median"] = np.median(np.concatenate(errors))
            row[f"{prefix}files_over_0.2"] = sum(not (e.size and np.median(e) <= 0.2) for e in errors)
        rows.append(row)
    return rows
