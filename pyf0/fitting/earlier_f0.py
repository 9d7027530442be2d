"""Loading a recording for a refit, with the F0 that the fit was made with."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import Settings, resolve
from ..core.spelling import spelt
from .fits import earlier_settings
from .inputs import INPUT_OPTIONS, Recording, as_path, load, read_signal
from .origin import asks_for_tracking, checksum_of, origin_of


def f0_in(path: Path) -> Contour | None:
    """Return the measured F0 in a fit file or an F0 file, if it can be read."""
    from .files import open_fit

    with suppress(Pyf0Error):
        if path.suffix == ".json":
            return open_fit(path, None, {}, None, []).measured
        signal = read_signal(path, resolve(INPUT_OPTIONS, {}), [])
        return signal if isinstance(signal, Contour) else None
    return None


def _candidates(start: Fit, source: Any) -> Iterator[Contour | None]:
    """Return the fit's own F0, that of the fit file beside its TextGrid, and F0 files beside the sound."""
    yield start.measured
    grid, sound = Path(start.source), as_path(source)
    paths = [grid.with_suffix(".json")] if grid.name else []
    if sound:
        paths += [sound.parent / origin_of(start).given, *map(sound.with_suffix, (".Pitch", ".PitchTier"))]
    yield from (f0_in(path) for path in paths if path.is_file())


def was_made_with(fit: Fit, f0: Contour, sound: Any) -> bool:
    """Return whether a fit was given this F0. A rounded track had got its digits back from the `sound`, if any."""
    origin = origin_of(fit)
    if checksum_of(f0, fit) == origin.checksum:
        return True
    if sound is None:
        return False
    with suppress(Pyf0Error):
        settings = resolve(INPUT_OPTIONS, {"channel": origin.settings.get("channel")})
        return checksum_of(load(sound, False, f0, settings).utterance.contour, fit) == origin.checksum
    return False


def given_f0(start: Fit, source: Any) -> Contour | None:
    """Return the F0 that the fit was given in place of tracking, if it is still to be found as it was then."""
    found = (f0 for f0 in _candidates(start, source) if f0 is not None and was_made_with(start, f0, source))
    return next(found, None) if origin_of(start).checksum else None


def load_for_refit(
    start: Fit, source: Any, pitch: Any, settings: Settings, asked: Collection[str]
) -> Recording:
    """Load the recording with the F0 that the fit was made with.

    `asked` names the options that the user gave. F0 or a tracking option from the user comes first.
    """
    origin, earlier, grid = origin_of(start), earlier_settings(start), start.annotation or False
    if not origin.given or pitch is not None or asks_for_tracking(asked):
        # A Pitch that lies beside the sound is not what this fit was made with.
        return load(source, grid, False if pitch is None else pitch, settings, earlier)
    if isinstance(read_signal(source, settings, []), Contour):
        return load(source, grid, None, settings, earlier)
    if (contour := given_f0(start, source)) is not None:
        recording = load(source, grid, contour, settings, earlier)
        notes = (*recording.utterance.notes, f"F0 is that of {origin.given}, as in the fit.")
        return replace(recording, utterance=replace(recording.utterance, source=origin.given, notes=notes))
    raise Pyf0Error(
        f"This fit was made with the F0 of {origin.given}, which was not found as it was then. "
        "Give that F0 in place of the sound, or keep the fit's .json file beside its TextGrid. "
        f"To track the sound anew, add {spelt('track_afresh', True)}."
    )
