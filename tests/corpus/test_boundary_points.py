"""A point on or near a boundary has the same owner in every table."""

import numpy as np
import pytest
from support import grid, intervals, points, read_table, save_grid, save_track

from pyf0 import cli
from pyf0.core.boundary_points import point_labels
from pyf0.core.options import resolve
from pyf0.core.tiers import IntervalTier
from pyf0.learn.learners import LEARNERS

WORDS = intervals("words", [0, 0.2, 0.6, 1, 1.4, 1.6], ["sil", "one", "two", "three", ""])
OWN = {"one": "%H H* L%", "two": "%L L* H-", "three": "!H* L-L%"}


def tones(miss):
    """The edge tones lie `miss` seconds outside their words, and two accents just inside theirs."""
    first = [(0.2 - miss, "%H"), (0.4, "H*"), (0.6 + miss, "L%")]
    second = [(0.595 - miss, "%L"), (0.8, "L*"), (1 + miss, "H-"), (1.025, "!H*"), (1.4 + miss, "L-L%")]
    return points("tones", *sorted(first + second))


@pytest.mark.parametrize("miss", [0, 0.004, 0.02, -0.02])
def test_every_table_agrees(tmp_path, miss):
    times = np.arange(0.1, 1.5, 0.01)
    track = str(save_track(tmp_path / "a.PitchTier", times, 150 + 20 * np.sin(9 * times)))
    save_grid(tmp_path / "a.TextGrid", grid(WORDS, tones(miss)))
    cli.main(["fit", "am", track, "--contour-tier", "words", "-o", str(tmp_path / "fit")])
    cli.main(
        ["summarize", track, "--tier", "words", "--by", "tones", "--model", "am", "-o", str(tmp_path / "sum")]
    )

    targets = read_table(tmp_path / "fit/am.parameters.tsv")
    owners = {tone: word for word, own in OWN.items() for tone in own.split()}
    assert {row["label"]: row["tier_words"] for row in targets} == owners
    assert {row["label"]: row["tier_tones"] for row in read_table(tmp_path / "fit/am.contours.tsv")} == OWN
    assert [row["tones"] for row in read_table(tmp_path / "sum/measures.tsv")] == list(OWN.values())
    in_tokens = {row["model_label"]: row["label"] for row in read_table(tmp_path / "sum/parameters.tsv")}
    assert in_tokens == owners

    learner, annotation = LEARNERS["tobi"], grid(WORDS, tones(miss))
    settings = resolve(learner.options, {"tier": "words", "labels": ["tones"]})
    script = learner.read(annotation, learner.settle([annotation], settings))
    assert script.labels == [(own,) for own in OWN.values()]
    assert (script.initial, script.end_tones) == (["%H", "%L", ""], ["L%", "H-", "L-L%"])


@pytest.mark.parametrize(
    ("tier", "expected"),
    [
        (points("tones", (0.6, "L% %H")), [["L%"], ["%H"]]),
        (points("tones", (0.2, "H*"), (0.6, "L*"), (0.61, "H*")), [["H*", "L*"], ["H*"]]),
        (points("breaks", (0.61, "3")), [["3"], []]),
        (points("tones", (0.61, "3")), [[], ["3"]]),
        (points("tones", (0.59, "\\% H"), (0.61, "LHa")), [["LHa"], ["\\% H"]]),
        (points("tones", (0.65, "H-")), [[], ["H-"]]),
    ],
)
def test_other_points(tier, expected):
    spoken = IntervalTier("words", WORDS.intervals[1:3])
    assert [point_labels(tier, word.start, word.end, spoken) for word in spoken.intervals] == expected
