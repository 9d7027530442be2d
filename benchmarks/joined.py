"""The sections on long recordings and refits. Each takes a folder and gives the rows of a table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from accuracy import VARIANTS, Rows, _label, sets_in

import pyf0
from pyf0.core.options import resolve
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.fitting.inputs import INPUT_OPTIONS, load
from pyf0.models import get_model

_GAP = 0.3  # s of silence between two sentences, besides what their files have
_READ_SETS = ("english", "mandarin")


def _joined_tiers(paths: Sequence[Path], offsets: Sequence[float]) -> Annotation:
    """The interval tiers of these files, each moved by its offset."""
    by_name: dict[str, list[Interval]] = {}
    end = 0.0
    for path, offset in zip(paths, offsets, strict=True):
        source = path.with_suffix(".PitchTier") if path.with_suffix(".PitchTier").exists() else path
        recording = load(source, None, None, resolve(INPUT_OPTIONS, {}))
        annotation = recording.utterance.annotation
        assert annotation is not None
        end = offset + annotation.end
        for tier in annotation.tiers:
            if isinstance(tier, IntervalTier):
                moved = (
                    Interval(start + offset, stop + offset, text) for start, stop, text in tier.intervals
                )
                by_name.setdefault(tier.name, []).extend(moved)
    return Annotation(tuple(IntervalTier(name, tuple(parts)) for name, parts in by_name.items()), 0.0, end)


def join(paths: Sequence[Path], gap: float = _GAP) -> tuple[Any, Annotation]:
    """Sounds or PitchTiers end to end, as a source for `pyf0.fit`, and their TextGrids likewise."""
    sounds = [parselmouth.Sound(str(path.with_suffix(".wav"))) for path in paths]
    rate = sounds[0].sampling_frequency
    pieces = [np.pad(sound.values[0], (0, round(gap * rate))) for sound in sounds]
    offsets = np.cumsum([0, *map(len, pieces[:-1])]) / rate
    annotation = _joined_tiers(paths, offsets.tolist())
    if paths[0].suffix == ".wav":
        return (np.concatenate(pieces), rate), annotation
    tracks = [pyf0.track_pitch(path).only_voiced() for path in paths]
    times = np.concatenate([track.times + offset for track, offset in zip(tracks, offsets, strict=True)])
    return (times, np.concatenate([track.hz for track in tracks])), annotation


def pooled_error(fits: Sequence[pyf0.Fit]) -> float:
    """The RMSE in semitones over all the frames of these fits."""
    squares = [fit.metrics.rmse_st**2 for fit in fits]
    return float(np.sqrt(np.average(squares, weights=[fit.metrics.n_frames for fit in fits])))


def _count(fits: Sequence[pyf0.Fit]) -> int:
    return sum(len(get_model(fit.model).rows(fit.parameters)) for fit in fits)


def joining(data: Path) -> Rows:
    """RMSE over all frames, and commands or targets a second of the files, apart and joined into one."""
    rows = []
    for pattern in ("*.PitchTier", "*.wav"):
        for name, paths in sets_in(data, _READ_SETS, pattern).items():
            if not all(paths[0].with_suffix(ending).exists() for ending in (".wav", ".TextGrid")):
                continue
            source, annotation = join(paths)
            for model, options in VARIANTS:
                apart = [pyf0.fit(model, path, **options) for path in paths]
                joined = pyf0.fit(model, source, textgrid=annotation, **options)
                seconds = sum(fit.end - fit.start for fit in apart)
                rows.append(
                    {
                        "set": name,
                        "from": paths[0].suffix[1:],
                        "model": _label(model, options),
                        "apart": pooled_error(apart),
                        "joined": joined.metrics.rmse_st,
                        "ratio": joined.metrics.rmse_st / pooled_error(apart),
                        "per_s apart": _count(apart) / seconds,
                        "per_s joined": _count([joined]) / seconds,
                    }
                )
    return rows


def refit_gains(model: str, source: Any, **options: Any) -> tuple[float, float]:
    """The semitones of RMSE that a refit with no edit gains, from the fit and from its tiers."""
    fit = pyf0.fit(model, source, **options)
    reread = pyf0.load_fit(pyf0.to_textgrid(fit))
    first, second = (
        fit.metrics.rmse_st - pyf0.refit(start, source).metrics.rmse_st for start in (fit, reread)
    )
    return first, second


def refitting(data: Path) -> Rows:
    """The largest gain and loss in RMSE (st) of a refit with no edit, from the fit or from its tiers."""
    sets = sets_in(data, (*_READ_SETS, "german"), "*.PitchTier")
    cases: dict[str, list[tuple[Any, Any]]] = {
        name: [(path, None) for path in paths] for name, paths in sets.items()
    }
    cases |= {f"{name}, joined": [join(sets[name])] for name in _READ_SETS if name in sets}
    cases |= {"field": [(path, None) for path in sorted(data.glob("field/*.wav"))]}
    rows = []
    for name, recordings in cases.items():
        for model, options in VARIANTS if recordings else ():
            gains = [refit_gains(model, source, textgrid=grid, **options) for source, grid in recordings]
            rows.append(
                {"set": name, "model": _label(model, options), "gain": np.max(gains), "loss": -np.min(gains)}
            )
    return rows
