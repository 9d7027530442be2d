"""Whether support and its intervals mean what they say, beside textbook standard errors."""

import copy
import json
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import parselmouth
from accuracy import Rows, sets_in
from planted_targets import as_measured, planted_targets
from spoiling import WORSE

import pyf0
from pyf0.core.support import FIRM
from pyf0.fitting.contours import described_times
from pyf0.fitting.fits import fit_utterance, settings_for
from pyf0.fitting.inputs import load
from pyf0.fitting.support import with_support
from pyf0.fitting.support_matching import distances, partners
from pyf0.models import fitting_models, get_model

_VALUES = ("t0", "ap", "t1", "t2", "aa", "height", "slope", "rate", "onset", "time", "hz", "jump", "bend")
_NORMAL_90 = 1.645
_NUDGE = 1e-5
_PLANTED_QTA, _PLANTED_OTHERS = 60, 20  # tracks


def _textbook_errors(fit: pyf0.Fit) -> dict[tuple[str, int, str], float]:
    """Standard errors of least squares with independent frames, without the frames that are octave errors."""
    assert fit.measured is not None
    model, voiced = get_model(fit.model), fit.measured.only_voiced()
    residuals = np.log(voiced.hz / pyf0.synthesize(fit, voiced.times))
    kept = described_times(fit, voiced.times) & (np.abs(residuals) < np.log(2) / 2)
    times, moved = voiced.times[kept], copy.deepcopy(fit.parameters)
    contour = np.log(model.synthesize(moved, times))

    def derivative(row: dict, name: str) -> np.ndarray:
        row[name] += _NUDGE
        change = np.log(model.synthesize(moved, times)) - contour
        row[name] -= _NUDGE
        return change / _NUDGE

    columns = {
        (layout.key, number, name): derivative(row, name)
        for layout in model.layouts
        for number, row in enumerate(moved[layout.key])
        for name in _VALUES
        if row.get(f"{name}_low") != row.get(f"{name}_high")
    }
    jacobian = np.column_stack([*columns.values(), np.ones(times.size)][: len(columns) + ("fb" in moved)])
    variance = np.sum(residuals[kept] ** 2) / (times.size - jacobian.shape[1])
    errors = np.sqrt(variance * np.sum(np.linalg.pinv(jacobian) ** 2, axis=1))
    return dict(zip(columns, errors.tolist(), strict=False))


def _planted_fits(folder: Path) -> list[tuple[pyf0.Fit, dict]]:
    fits = []
    for path in sorted(folder.glob("*.truth.json")):
        given = path.with_name(path.name.replace(".truth.json", ".PitchTier"))
        fits.append((pyf0.fit("fujisaki", given, textgrid=False, support=True), json.loads(path.read_text())))
    random = np.random.default_rng(13)
    for _ in range(_PLANTED_QTA):
        track, syllables, truth = planted_targets(random)
        fits.append((pyf0.fit("qta", track, textgrid=syllables, support=True), truth))
    random = np.random.default_rng(12)
    for _ in range(_PLANTED_OTHERS):
        track, syllables, _ = planted_targets(random)
        # What another model makes of this melody serves as that model's truth.
        for model in ("td", "am", "momel"):
            own = pyf0.fit(model, track, textgrid=syllables)
            again = as_measured(own, syllables, random)
            fits.append((pyf0.fit(model, again, textgrid=syllables, support=True), own.parameters))
    return fits


def coverage(folder: Path) -> Rows:
    """Percent of 90% intervals that hold the planted value, over the commands and targets that were found."""
    cases = defaultdict(list)
    for fit, truth in _planted_fits(folder):
        errors = _textbook_errors(fit)
        for layout in get_model(fit.model).layouts:
            rows = fit.parameters[layout.key]
            planted = partners(layout, rows, truth[layout.key])
            # Found at its time, however far off the values are.
            is_found = distances(layout, rows, planted, leniency=np.inf) <= 1
            for number in np.flatnonzero(is_found).tolist():
                row, true = rows[number], planted[number] or {}
                for name in (
                    name for name in _VALUES if name in true and (layout.key, number, name) in errors
                ):
                    low, high = row[f"{name}_low"], row[f"{name}_high"]
                    textbook = abs(row[name] - true[name]) <= _NORMAL_90 * errors[layout.key, number, name]
                    cases[fit.model, name].append((low <= true[name] <= high, textbook, high - low))
    rows = []
    for (model, name), own in cases.items():
        held, textbook, widths = np.array(own).T
        shares = {"held": 100 * held.mean(), "textbook": 100 * textbook.mean()}
        rows.append({"model": model, "value": name, "count": len(own), **shares, "width": np.median(widths)})
    return rows


def _clean_and_worse(path: Path, random: np.random.Generator) -> list:
    sound, settings = parselmouth.Sound(str(path)), settings_for(get_model("fujisaki"), {})
    samples, rate = sound.values[0], sound.sampling_frequency
    versions = [samples, *(spoil(samples, rate, random) for spoil in WORSE.values())]
    grid = path.with_suffix(".TextGrid")
    return [load((version, rate), grid, None, settings).utterance for version in versions]


def firmness(data: Path) -> Rows:
    """Percent of commands or targets that are firm, and of those and the rest that a worse recording gives again."""
    random = np.random.default_rng(3)
    sets = sets_in(data, ("english", "mandarin"), "*.wav")
    recordings = [_clean_and_worse(path, random) for paths in sets.values() for path in paths]
    rows = []
    for model in fitting_models() if recordings else ():
        settings = settings_for(model, {})
        firm, flagged, back, fitting, supporting = [], [], [], 0.0, 0.0
        for clean, *worse in recordings:
            others = [fit_utterance(model, utterance, settings).parameters for utterance in worse]
            before = time.process_time()
            fit = fit_utterance(model, clean, settings)
            fitting += time.process_time() - before
            fit = with_support(fit, clean)
            supporting += time.process_time() - before
            for layout in model.layouts:
                own = fit.parameters[layout.key]
                apart = [distances(layout, own, partners(layout, own, other[layout.key])) for other in others]
                firm += [row["support"] >= FIRM for row in own]
                flagged += ["flag" in row for row in own]
                back += list(np.transpose(apart) <= 1)
        is_firm, is_flagged, is_back = np.array(firm), np.array(flagged), 100 * np.array(back)
        rows.append(
            {"model": model.name, "count": len(firm), "firm": 100 * is_firm.mean()}
            | {"flagged": 100 * is_flagged.mean(), "unflagged firm": 100 * is_firm[~is_flagged].mean()}
            | {"firm back": is_back[is_firm].mean(), "rest back": is_back[~is_firm].mean()}
            | {"all back": is_back.mean(), "cost in fits": supporting / fitting}
            | {
                f"firm, {name}": share
                for name, share in zip(WORSE, is_back[is_firm].mean(axis=0), strict=True)
            }
        )
    return rows
