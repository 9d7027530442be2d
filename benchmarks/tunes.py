"""How well each model's parameters tell annotated tunes apart in unseen speakers: tunes.py DATA [FITS].

The folder FITS keeps the fits for the next run. The features and the classifiers were fixed before any was scored.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from accuracy import Rows
from scipy.stats import ttest_rel
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pyf0
from pyf0.core.tiers import IntervalTier
from pyf0.core.units import to_semitones
from pyf0.formats.tables import format_columns
from pyf0.models import fitting_models, get_model
from pyf0.segments.pauses import PAUSES, spoken

POSITIONS = (np.arange(10) + 0.5) / 10
RAW = "ten raw points"
IN_HZ, IN_SEMITONES = {"hz", "fb", "key"}, {"height", "onset"}
CLASSIFIERS = {
    "forest": RandomForestClassifier(500, random_state=0),
    "logistic": make_pipeline(StandardScaler(), LogisticRegression(max_iter=5000)),
}


def _span(fit: pyf0.Fit) -> tuple[float, float]:
    """The start and the duration of the speech."""
    assert fit.annotation is not None
    words = spoken(fit.annotation.find_as("words", IntervalTier), PAUSES.default)
    return words[0].start, words[-1].end - words[0].start


def _level(fit: pyf0.Fit) -> float:
    assert fit.measured is not None
    return float(to_semitones(np.nanmedian(fit.measured.hz)))


def _values(row: dict, fields: tuple, level: float) -> dict:
    """The declared values. Pitches are taken from the utterance's median, so nothing is known of the speaker."""
    values = {item.name: row[item.name] for item in fields if item.name in row and item.name != "flag"}
    for name in values.keys() & IN_HZ:
        values[name] = float(to_semitones(values[name])) - level
    for name in values.keys() & IN_SEMITONES:
        values[name] -= level
    return values


def parameter_features(fit: pyf0.Fit) -> dict:
    """The global values, and at each position the times and values of the nearest command or target of each kind."""
    model, (start, duration), level = get_model(fit.model), _span(fit), _level(fit)
    features = _values(fit.parameters, model.globals, level)
    for layout in model.layouts:
        rows = fit.parameters[layout.key]
        places = (np.array([[row[name] for name in layout.times] for row in rows]) - start) / duration
        for position in POSITIONS if rows else ():
            nearest = np.maximum(places[:, 0] - position, position - places[:, -1]).argmin()
            own = dict(zip(layout.times, places[nearest], strict=True))
            own |= _values(rows[nearest], layout.fields, level)
            features |= {f"{layout.key} {position:.2f} {name}": value for name, value in own.items()}
    return features


def raw_features(fit: pyf0.Fit) -> dict:
    """The measured F0, with straight lines through its gaps."""
    assert fit.measured is not None
    (start, duration), voiced = _span(fit), fit.measured.only_voiced()
    heights = np.interp(start + duration * POSITIONS, voiced.times, to_semitones(voiced.hz))
    return dict(enumerate(heights - _level(fit)))


def contour_features(fit: pyf0.Fit) -> dict:
    start, duration = _span(fit)
    return dict(enumerate(to_semitones(pyf0.synthesize(fit, start + duration * POSITIONS)) - _level(fit)))


def _percent_right(classifier: object, features: list[dict], labels: list[dict]) -> np.ndarray:
    """For each speaker, by a classifier that was trained on the others."""
    tunes, speakers = (np.array([row[name] for row in labels]) for name in ("tune", "speaker"))
    matrix = DictVectorizer(sparse=False).fit_transform(features)
    is_right = cross_val_predict(classifier, matrix, tunes, groups=speakers, cv=LeaveOneGroupOut()) == tunes
    return np.array([100 * is_right[speakers == speaker].mean() for speaker in sorted(set(speakers))])


def _scores(features: list[dict], labels: list[dict]) -> dict[str, np.ndarray]:
    return {name: _percent_right(classifier, features, labels) for name, classifier in CLASSIFIERS.items()}


def _cells(scores: dict[str, np.ndarray], baseline: dict[str, np.ndarray]) -> dict:
    cells: dict = {}
    for name, own in scores.items():
        low, high = ttest_rel(own, baseline[name]).confidence_interval()
        cells |= {name: own.mean(), f"{name} less raw (95%)": f"{low:+.0f} to {high:+.0f}"}
    return cells


def _fits(model: str, data: Path, folder: Path) -> tuple[list[pyf0.Fit], Rows]:
    """The fits of the annotated utterances, and their rows of the summary. All models must fit them all."""
    rows = pyf0.fit_corpus(model, data / "tunes", folder, conditions=data / "tunes.csv", jobs=1)
    labels = [dict(row) for row in rows if row["tune"] != "NA"]
    return [pyf0.load_fit(folder / f"{row['file']}.{model}.json") for row in labels], labels


def told_apart(data: Path, folder: Path | None = None) -> Rows:
    """Percent of tunes named rightly, as the mean over speakers, each of whom is left out of training in turn."""
    if not (data / "tunes.csv").is_file():
        return []
    with tempfile.TemporaryDirectory() as scratch:
        fitted = {model.name: _fits(model.name, data, folder or Path(scratch)) for model in fitting_models()}
    fits, labels = fitted["momel"]
    raw = list(map(raw_features, fits))
    baseline, commonest = _scores(raw, labels), _percent_right(DummyClassifier(), raw, labels).mean()
    rows: Rows = []
    for model, (fits, labels) in fitted.items():
        of_contour = _percent_right(CLASSIFIERS["forest"], list(map(contour_features, fits)), labels)
        rows.append(
            {"from": model}
            | _cells(_scores(list(map(parameter_features, fits)), labels), baseline)
            | {"forest on its contour": of_contour.mean()}
            | {name: np.mean([row[name] for row in labels]) for name in ("rmse_st", "n_parameters")}
        )
    counts = Counter(row["tune"] for row in labels)
    return [
        *sorted(rows, key=lambda row: -row["forest"]),
        {"from": RAW} | {name: own.mean() for name, own in baseline.items()},
        {"from": f"commonest of {len(counts)} tunes in {counts.total()}"}
        | dict.fromkeys(CLASSIFIERS, commonest),
    ]


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    results = told_apart(*map(Path, sys.argv[1:]))
    print(format_columns(results) if results else "DATA has no tunes.csv.")
