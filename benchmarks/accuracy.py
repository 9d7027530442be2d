"""The sections on accuracy. Each takes a folder and gives the rows of a table."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from parselmouth.praat import call

import pyf0
from pyf0.core.metrics import errors
from pyf0.fitting.contours import described
from pyf0.fitting.fits import fit_utterance, measured_against, settings_for
from pyf0.fitting.inputs import load
from pyf0.models import get_model

Rows = list[dict[str, Any]]

# The speakers of `tunes` on whom resynthesis and alignment were worked out. Figures are from the others.
TUNED_ON = ("1072", "1323", "15", "1600", "1645")
VARIANTS: list[tuple[str, dict[str, Any]]] = [
    *((name, {}) for name in ("fujisaki", "fujisaki-tone", "qta", "td", "am", "momel", "intsint")),
    ("fujisaki", {"method": "narusawa"}),
    ("qta", {"method": "left-to-right"}),
    ("td", {"split": True}),
    ("momel", {"method": "classic", "split": False}),
]
_TOLERANCES = {"phrase": (("t0",), 0.15), "accent": (("t1", "t2"), 0.1)}


def sets_in(data: Path, names: tuple[str, ...], pattern: str) -> dict[str, list[Path]]:
    found = {name: sorted((data / name).glob(pattern)) for name in (*names, "generated")}
    return {name: paths for name, paths in found.items() if paths}


def _label(model: str, options: dict[str, Any]) -> str:
    return " ".join([model, *(f"{name}={value}" for name, value in options.items())])


def _stylized_error(path: Path, fit: pyf0.Fit) -> float:
    """Praat's Stylize at the finest resolution that takes no more parameters, two for each point."""
    assert fit.measured is not None
    original, low, high = parselmouth.read(str(path)), 0.0, 48.0
    for step in range(15):
        tier, resolution = original.copy(), high if step == 14 else (low + high) / 2
        call(tier, "Stylize", resolution, "Semitones")
        low, high = (
            (low, resolution)
            if 2 * call(tier, "Get number of points") <= fit.metrics.n_parameters
            else (resolution, high)
        )
    points, frames = pyf0.track_pitch(tier), fit.measured.only_voiced()
    inside = described(get_model(fit.model), fit.parameters, frames.times)
    return errors(frames.hz[inside], np.interp(frames.times[inside], points.times, points.hz))[0]


def models(data: Path) -> Rows:
    """Median RMSE of a file in semitones, from the given F0, beside Praat's Stylize with as many parameters."""
    rows = []
    for name, paths in sets_in(data, ("english", "mandarin", "german"), "*.PitchTier").items():
        for model, options in VARIANTS:
            fits = [pyf0.fit(model, path, **options) for path in paths]
            sounds = [sound for path in paths if (sound := path.with_suffix(".wav")).is_file()]
            with_sound = [pyf0.fit(model, sound, **options).metrics.rmse_st for sound in sounds]
            seconds = sum(fit.end - fit.start for fit in fits)
            count = sum(len(get_model(model).rows(fit.parameters)) for fit in fits)
            rows.append(
                {
                    "set": name,
                    "model": _label(model, options),
                    "rmse": np.median([fit.metrics.rmse_st for fit in fits]),
                }
                | {"rmse with sound": np.median(with_sound) if sounds else None}
                | {"stylize": np.median(list(map(_stylized_error, paths, fits)))}
                | {"parameters/s": sum(fit.metrics.n_parameters for fit in fits) / seconds}
                | {"commands_or_targets": count, "per_s": count / seconds}
            )
    return rows


def _matched(first: dict, second: dict, kind: str) -> tuple[int, int, int]:
    """How many commands each has, and how many of them pair off one to one within the tolerance."""
    from scipy.optimize import linear_sum_assignment

    keys, tolerance = _TOLERANCES[kind]
    a, b = (
        np.array([[c[key] for key in keys] for c in own[f"{kind}_commands"]]).reshape(-1, len(keys))
        for own in (first, second)
    )
    near = np.abs(a[:, None] - b).mean(axis=2) <= tolerance
    return len(a), len(b), int(near[linear_sum_assignment(near, maximize=True)].sum())


def planted(folder: Path) -> Rows:
    """Percent of known commands missed and falsely inserted: phrases within 0.15 s, accents within 0.1 s."""
    rows = []
    for method in ("search", "narusawa"):
        pairs = [
            (
                json.loads(path.with_suffix(".truth.json").read_text()),
                pyf0.fit("fujisaki", path, textgrid=False, method=method).parameters,
            )
            for path in sorted(folder.glob("*.PitchTier"))
        ]
        for kind in _TOLERANCES if pairs else ():
            known, found, both = np.sum([_matched(*pair, kind) for pair in pairs], axis=0)
            rows.append(
                {
                    "method": method,
                    "kind": kind,
                    "known": known,
                    "missed": 100 - 100 * both / known,
                    "inserted": 100 * (found - both) / known,
                }
            )
    return rows


def peers(data: Path) -> Rows:
    """Against the output of Mixdorff's extractor, and of the original MOMEL and INTSINT."""
    rows: Rows = []
    for path in sorted(data.glob("pac/*.PAC")):
        ours = pyf0.fit("fujisaki", path.with_suffix(".f0_ascii"))
        theirs = measured_against(pyf0.load_fit(path), pyf0.track_pitch(path.with_suffix(".f0_ascii")))
        for who, fit in (("Mixdorff", theirs), ("pyf0", ours)):
            commands = len(get_model("fujisaki").rows(fit.parameters))
            rows.append(
                {
                    "measure": f"{path.stem}: RMSE of {who}, with {commands} commands",
                    "value": fit.metrics.rmse_st,
                }
            )
    counts = np.zeros(4)
    for path in sorted(data.glob("momel/*.hz")):
        given = np.loadtxt(path.with_suffix(".momel")) / [1000, 1]
        own = np.array(
            [
                [t["time"], t["hz"]]
                for t in pyf0.fit("momel", path, method="classic", split=False).parameters["targets"]
            ]
        )
        near = (abs(given[:, None, 0] - own[:, 0]) <= 0.02) & (abs(own[:, 1] / given[:, None, 1] - 1) <= 0.02)
        coded = pyf0.load_fit(path.with_suffix(".intsint")), pyf0.fit("intsint", path.with_suffix(".momel"))
        same = sum(
            a["tone"] == b["tone"] for a, b in zip(*(fit.parameters["targets"] for fit in coded), strict=True)
        )
        counts += len(given), near.any(axis=1).sum(), (~near.any(axis=0)).sum(), same
    names = ("MOMEL targets found, percent", "extra targets, percent", "INTSINT tones alike, percent")
    return rows + [
        {"measure": name, "value": 100 * n / counts[0]}
        for name, n in zip(names, counts[1:], strict=True)
        if counts[0]
    ]


def _in_place(first: pyf0.Fit, second: pyf0.Fit) -> tuple[int, int]:
    if first.model == "fujisaki":
        count, _, kept = np.sum(
            [_matched(first.parameters, second.parameters, kind) for kind in _TOLERANCES], axis=0
        )
        return count, kept
    pairs = list(zip(first.parameters["targets"], second.parameters["targets"], strict=True))
    return len(pairs), sum(
        abs(a["height"] - b["height"]) <= 1 and abs(a["slope"] - b["slope"]) <= 10 for a, b in pairs
    )


def _on_other_frames(model: str, sound: Any, grid: Any) -> list[pyf0.Fit]:
    """Fits to the even and the odd frames of a 5 ms track. A mere delay moves the frames with the speech."""
    settings = settings_for(get_model(model), {"time_step": 0.005})
    utterance = load(sound, grid, None, settings).utterance
    track = utterance.contour
    halves = (track.only(slice(n, None, 2)) for n in (0, 1))
    return [fit_utterance(get_model(model), replace(utterance, contour=half), settings) for half in halves]


def stability(data: Path) -> Rows:
    """Percent of commands, or targets (1 st, 10 st/s), kept after noise at -40 dB, a 5 ms delay, or other frames."""
    rows, random = [], np.random.default_rng(0)
    for name, paths in sets_in(data, ("english", "mandarin", "japanese"), "*.wav").items():
        for model in ("fujisaki", "qta")[: 1 + paths[0].with_suffix(".TextGrid").exists()]:
            counts = []
            for path in paths:
                sound = parselmouth.Sound(str(path))
                samples, rate, grid = (
                    sound.values[0],
                    sound.sampling_frequency,
                    model == "qta" and path.with_suffix(".TextGrid"),
                )
                delay = round(0.005 * rate)
                changed = (
                    samples + random.normal(0, samples.std() / 100, samples.size),
                    np.pad(samples[:-delay], (delay, 0)),
                )
                original = pyf0.fit(model, sound, textgrid=grid)
                counts.append(
                    [_in_place(original, pyf0.fit(model, (other, rate), textgrid=grid)) for other in changed]
                    + [_in_place(*_on_other_frames(model, sound, grid))]
                )
            (count, noisy), (_, delayed), (even, odd) = np.sum(counts, axis=0)
            rows.append(
                {
                    "set": name,
                    "model": model,
                    "count": count,
                    "noise": 100 * noisy / count,
                    "delay": 100 * delayed / count,
                    "other frames": 100 * odd / even,
                }
            )
    return rows


def learning(data: Path) -> Rows:
    """Four-fold cross-validation with the defaults, which keep a sentence's repetitions in one fold."""
    runs: list[tuple[Path, str, dict[str, Any]]] = [
        (path, "tobi", {"ridge": ridge}) for path in sorted(data.glob("derry/*/")) for ridge in (None, 0)
    ]
    runs += [(data / "mandarin", model, {"labels": "tone"}) for model in ("qta", "td", "am", "fujisaki-tone")]
    return [
        {"set": folder.name + (", ridge 0" if options.get("ridge") == 0 else "")} | row
        for folder, model, options in runs
        if folder.is_dir()
        for row in pyf0.train(model, folder, **options).evaluation
        if model in ("tobi", "qta", row["predictor"])
    ]
