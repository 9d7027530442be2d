"""Small recordings with one accent at a known place, and what a user does to their annotation."""

from dataclasses import replace

import numpy as np
from study_folders import InThisProcess
from support import intervals, points, read_table, save_grid, save_track

import pyf0
from pyf0.annotation.checking import AnnotatedFile
from pyf0.core.tiers import Annotation
from pyf0.fitting.inputs import read_annotation

EDGES = [0, 0.1, 0.35, 0.6, 0.85, 1.1, 1.2]
VALLEY, PEAK = 0.38, 0.55  # s; the accent is on the second syllable


def tiers(text="banana"):
    return (
        intervals("words", [0, 0.1, 1.1, 1.2], ["", text, ""]),
        intervals("syllable", EDGES, ["", "ma", "na", "la", "ma", ""]),
        intervals("stress", EDGES, ["", "0", "1", "0", "0", ""]),
    )


def own_tones(accent="L+H*", name="tones"):
    return points(name, (0.5, accent), (1.1, "L-L%"))


def record(folder, name, *more, level=150.0, text="banana"):
    times = np.arange(10, 111) / 100
    st = np.interp(times, [0.1, VALLEY, PEAK, 0.8, 1.1], [1, 0, 7, 0, -3])
    save_track(folder / f"{name}.PitchTier", times, level * 2 ** (st / 12))
    save_grid(folder / f"{name}.TextGrid", Annotation((*tiers(text), *more), 0, 1.2))


def annotate(folder, out, **options):
    return pyf0.annotate(folder, out, executor=InThisProcess(), **{"language": "en"} | options)


def written(out, name="a"):
    return read_annotation(out / f"{name}.tones.TextGrid", [])


def given(folder, name="a"):
    return read_annotation(folder / f"{name}.TextGrid", [])


def edit(out, *new, name="a", without=()):
    """Replace tiers of an output's TextGrid, as in Praat's editor."""
    old, by_name = written(out, name), {tier.name: tier for tier in new}
    kept = [by_name.pop(tier.name, tier) for tier in old.tiers if tier.name not in without]
    save_grid(out / f"{name}.tones.TextGrid", replace(old, tiers=(*kept, *by_name.values())))


def relabelled(tier, label):
    """Return the tier with another label on its accent."""
    return points(tier.name, *((time, label if "*" in old else old) for time, old in tier.points))


def correct(out, label="L*+H", name="a"):
    edit(out, relabelled(written(out, name).find("tones"), label), name=name)


def judge(out, name, verdict):
    file, work = AnnotatedFile.open(out, name)
    file.save(work.with_verdict(verdict))


def accents(rows, name="a"):
    return [(row["tone"], row["source"]) for row in rows if row["file"] == name and "*" in row["tone"]]


def summary(out, name="a"):
    return next(row for row in read_table(out / "annotate.summary.tsv") if row["file"] == name)
