"""What a fit remembers of its sound, so that a notebook can play it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from .inputs import Recording, as_path, read_mono

if TYPE_CHECKING:
    from ..praat.mono import Mono

LONGEST_PLAYED = 60.0  # s; more would make a notebook too large to save and share


def remembering(fit: Fit, source: Any, recording: Recording) -> Fit:
    """Return a file's path or, of a short sound that has no file, the samples. Unlike a Sound, both can be pickled."""
    sound, path = recording.sound, as_path(source)
    if sound is None:
        return fit
    if path:
        return replace(fit, _sound=(path.absolute(), path.stat().st_mtime_ns))
    if sound.duration > LONGEST_PLAYED:
        return fit
    return replace(fit, _sound=(sound.samples[:].astype(np.float32), sound.sampling_frequency, sound.xmin))


def remembered_sound(fit: Fit) -> Mono | None:
    """Return the sound that this fit was made from, or None if its file is missing or has changed."""
    from ..praat.mono import Mono

    if fit._sound and len(fit._sound) == 3:
        samples, rate, start = fit._sound
        return Mono.starting(samples.astype(float), rate, start)
    # A fit from a file knows only where its F0 came from.
    path, changed = fit._sound or (Path(fit.source), None)
    try:
        if not path.is_file() or changed not in (None, path.stat().st_mtime_ns):
            return None
        sound = read_mono(path, fit.settings.get("channel"), [], like=fit)
    except (Pyf0Error, OSError):
        return None
    return sound if abs(sound.xmax - fit.end) < sound.dx else None
