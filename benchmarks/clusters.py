"""The section on clusters: how well `pyf0 summarize` finds annotated tunes again without their labels."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from accuracy import Rows
from hiatus import read_rows, run_summarize
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import pyf0
from pyf0.core.units import Floats, to_semitones
from pyf0.studies.study import Token

_USED_IN_DESIGN = {"1072", "1323", "15", "1600"}  # the method was chosen on these speakers alone
_SHUFFLES = 200


def _ten_points(token: Token) -> Floats:
    """Evenly spaced, in semitones from the utterance's median."""
    times = token.start + (token.end - token.start) * (np.arange(10) + 0.5) / 10
    st = to_semitones(token.hz)
    return np.interp(times, token.times, st) - np.median(st)


def _agreement(tunes: Sequence[str], clusters: Sequence) -> Floats:
    """The adjusted Rand index, and the share of utterances that have the commonest tune of their cluster."""
    purity = contingency_matrix(tunes, clusters).max(axis=0).sum() / len(tunes)
    return np.array([adjusted_rand_score(tunes, clusters), purity])


def _scored(sounds: Sequence[Path], tune_of: dict[str, str], output: Path) -> Rows:
    study = pyf0.summarize(list(sounds), output, tier="woi", across="file", jobs=1)
    points = {token.file: _ten_points(token) for token in study.tokens}
    n_tunes = len({tune_of[name] for name in points})
    random, rows = np.random.default_rng(0), []
    for number, options in (
        ("chosen by pyf0", ("--shapes",)),
        ("that of the tunes", ("--clusters", n_tunes)),
    ):
        run_summarize(*sounds, "--tier", "woi", "--across", "file", *options, "-o", output)
        scores = read_rows(output / "scores.tsv")
        tunes, ours = [tune_of[row["file"]] for row in scores], [row["cluster"] for row in scores]
        count = len(set(ours))
        raw = AgglomerativeClustering(count).fit_predict([points[row["file"]] for row in scores])
        shuffled = [_agreement(tunes, random.permutation(ours).tolist()) for _ in range(_SHUFFLES)]
        results = {
            "pyf0": _agreement(tunes, ours),
            "ten raw points": _agreement(tunes, raw),
            "chance": np.mean(shuffled, axis=0),
        }
        for method, (rand, purity) in results.items():
            what = {"utterances": len(tunes), "number": number, "clusters": count, "method": method}
            rows.append(what | {"adjusted_rand": float(rand), "purity": float(purity)})
    return rows


def found_again(data: Path) -> Rows:
    """Agreement of clusters with the annotated tunes, beside Ward's method on ten raw points, and chance."""
    listing = data / "tunes.csv"
    if not listing.exists():
        return []
    annotated = [row for row in read_rows(listing) if row["tune"] != "NA"]
    tune_of = {row["file"]: row["tune"] for row in annotated}
    everyone = {row["speaker"] for row in annotated}
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, speakers in (("held out", everyone - _USED_IN_DESIGN), ("all", everyone)):
            sounds = [
                data / "tunes" / f"{row['file']}.wav" for row in annotated if row["speaker"] in speakers
            ]
            rows += [{"speakers": name} | row for row in _scored(sounds, tune_of, Path(scratch))]
    return rows
