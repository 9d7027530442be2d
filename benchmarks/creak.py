"""The section on creak: how much of it is found in speakers that the weights have not seen, and the weights."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import parselmouth
from accuracy import Rows
from scipy import optimize, special

from pyf0.core.tiers import IntervalTier, index_within
from pyf0.fitting.inputs import read_annotation, read_mono
from pyf0.tracking import creak
from pyf0.tracking.bands import measure_bands
from pyf0.tracking.signals import TrackedSignal

_SHRINKAGE = 40.0  # of the weights, for signs in standard deviations
_LOW = 0.75  # of the median F0; for Praat, anything lower counts as creak


class Labelled(NamedTuple):
    """A recording's frames, and which of them are creaky vowels, modal vowels, and modal speech of any kind."""

    path: Path
    evidence: creak.Evidence
    creaky: np.ndarray
    modal_vowels: np.ndarray
    modal: np.ndarray


def _evidence(path: Path) -> creak.Evidence:
    signal = TrackedSignal.of(read_mono(path, None, []))
    return creak.measure_evidence(signal, measure_bands(signal))


def _reading(path: Path) -> Labelled:
    evidence, grid = _evidence(path), read_annotation(path.with_suffix(".TextGrid"), [])

    def ending(tier: str, *letters: str) -> np.ndarray:
        parts = [part for part in grid.find_as(tier, IntervalTier).intervals if part.label.endswith(letters)]
        return index_within(parts, evidence.times) >= 0

    vowels, modal = ending(grid.tiers[1].name, "0", "1", "2"), ending("creak-gold", "m")
    return Labelled(path, evidence, ending("creak-gold", "c") & vowels, modal & vowels, modal)


def _modal_sentence(path: Path) -> Labelled:
    evidence = _evidence(path)
    none = np.zeros(evidence.times.size, bool)
    return Labelled(path, evidence, none, none, ~none)


def fitted_weights(recordings: Sequence[Labelled]) -> tuple[dict[str, float], float]:
    """A logistic regression in which creak and modal voice count equally: its weights and its bias."""
    used = np.concatenate([own.evidence.audible & (own.creaky | own.modal) for own in recordings])
    signs = np.hstack([own.evidence.signs for own in recordings]).T[used]
    creaky = np.concatenate([own.creaky for own in recordings])[used]
    mean, spread = signs.mean(axis=0), signs.std(axis=0)
    design = np.column_stack([(signs - mean) / spread, np.ones(creaky.size)])
    counts = 0.5 / np.where(creaky, creaky.mean(), 1 - creaky.mean())

    def loss(weights: np.ndarray) -> float:
        fit = special.log_expit(np.where(creaky, 1, -1) * (design @ weights))
        return _SHRINKAGE / 2 * weights @ weights - counts @ fit

    best = optimize.minimize(loss, np.zeros(design.shape[1])).x
    weights = best[:-1] / spread
    return dict(zip(creak.Signs._fields, weights, strict=True)), best[-1] - weights @ mean


def _by_pyf0(own: Labelled, *weights: Any) -> np.ndarray:
    return index_within(creak.creaky_spans(own.evidence, *weights), own.evidence.times) >= 0


def _by_praat(own: Labelled) -> np.ndarray:
    """Audible frames in which To Pitch finds no F0, or a very low one."""
    pitch = parselmouth.Sound(str(own.path)).to_pitch()
    hz = pitch.selected_array["frequency"]
    is_low = hz < _LOW * np.median(hz[hz > 0])
    return own.evidence.audible & (np.interp(own.evidence.times, pitch.xs(), is_low) > 0.5)


def found(data: Path) -> Rows:
    """Percent of the time called creak. `sentences` are those of the laryngograph that no weights were fitted on."""
    readings = [_reading(path) for path in sorted(data.glob("creak/*.wav"))]
    sentences = [_modal_sentence(path) for path in sorted(data.glob("laryngograph/*.wav"))]
    if not (readings and sentences):
        return []
    training, unseen = sentences[::4], [own for number, own in enumerate(sentences) if number % 4]

    def of_other_speakers(own: Labelled) -> np.ndarray:
        return _by_pyf0(own, *weights_without[own.path if own.path in weights_without else None])

    weights_without = {
        path: fitted_weights([*(own for own in readings if own.path != path), *training])
        for path in (None, *(own.path for own in readings))
    }
    weights, bias = weights_without[None]
    print("Fitted on all:", {name: round(float(value), 2) for name, value in weights.items()}, f"{bias:.2f}")
    rows = []
    detectors = {"speaker left out": of_other_speakers, "as shipped": _by_pyf0, "To Pitch": _by_praat}
    for name, detect in detectors.items():
        called = np.concatenate([detect(own) for own in readings])
        row = {
            kind: 100 * called[np.concatenate([getattr(own, kind) for own in readings])].mean()
            for kind in ("creaky", "modal_vowels", "modal")
        }
        row["sentences"] = 100 * np.concatenate([detect(own) for own in unseen]).mean()
        rows.append({"detector": name} | row)
    return rows
