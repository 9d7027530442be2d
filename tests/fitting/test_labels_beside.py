"""Labels are found beside the recording, mean what Praat shows, and stay the user's."""

import numpy as np
import pytest
from support import MODELS, grid, intervals, points, save_grid

import pyf0
from pyf0.core.tiers import Point
from pyf0.corpus.discovery import find_jobs
from pyf0.fitting.inputs import read_annotation
from pyf0.learn.examples import syllable_labels
from pyf0.learn.tones import split_tones

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
EDGES = [0, 0.3, 0.6, 0.9]
AUDACITY = "0.0\t0.3\tma\n0.3\t0.6\tna\n0.6\t0.9\tla\n"
CTM = "x 1 0 0.3 ma\nx 1 0.3 0.3 na\n"


@pytest.fixture
def track(tmp_path):
    rows = (f"{time:.2f},{150 + 30 * np.sin(9 * time):.2f}\n" for time in np.arange(0.01, 0.9, 0.01))
    (tmp_path / "x.csv").write_text("time,f0\n" + "".join(rows))
    return tmp_path / "x.csv"


@pytest.mark.parametrize(
    ("files", "found"),
    [
        ({"x.eaf": "<ANNOTATION_DOCUMENT/>", "x.lab": "0 1.5 a"}, ["x.eaf"]),
        ({"x_annot.json": "{}", "x.json": "{}"}, ["x_annot.json"]),
        ({"x.txt": AUDACITY, "x.lab": "only a transcript"}, ["x.txt"]),
        ({"x.txt": "0 46797 A sentence from TIMIT.", "x.PHN": "0 1600 a"}, ["x.PHN"]),
        ({"x.words.ctm": CTM, "x_phones.ctm": CTM}, ["x.words.ctm", "x_phones.ctm"]),
        ({"x_words.txt": AUDACITY, "x_words.wav": ""}, []),
        ({"all.ctm": CTM, "other.ctm": "y 1 0 1 a", "in.mlf": '#!MLF!#\n"*/x.lab"\nma\n.\n'}, ["all.ctm"]),
    ],
)
def test_label_files_are_found_beside_the_recording(track, files, found):
    for name, text in files.items():
        track.with_name(name).write_text(text)
    for given in (track, track.parent):
        (job,) = (job for job in find_jobs([given]) if job.source == track)
        assert [path.name for path in job.labels] == found


@pytest.mark.slow
def test_a_broken_label_file_stops_only_what_needs_labels(track, cli):
    alone = pyf0.fit("momel", track)
    broken, out = track.with_suffix(".lab"), track.parent / "out"
    broken.write_text("0 3000000 a\nnonsense\n")
    assert pyf0.fit("momel", track).parameters == alone.parameters
    assert "x.lab: Line 2" in cli("fit", "momel", track, "-o", out)
    with pytest.raises(pyf0.Pyf0Error, match="x.lab: Line 2"):
        pyf0.fit("qta", track)
    with pytest.raises(pyf0.Pyf0Error, match="x.lab: Line 2"):
        pyf0.fit("momel", track, textgrid=broken)
    assert "x.lab: Line 2" in cli("fit", "momel", track, "--textgrid", broken, "-o", out / "named", status=1)


@pytest.mark.parametrize("model", MODELS)
def test_labels_that_look_like_values_come_back_as_typed(track, model):
    labels = ["rate=fast hz=high aa=x", r'\sw "a" | height=80 slope=0 rate=9', "hz=200 aa=0.5 height=3"]
    tiers = intervals("syllable", EDGES, labels), points("tone", *zip([0.1, 0.4, 0.8], labels, strict=True))
    save_grid(track.with_suffix(".TextGrid"), grid(*tiers))
    fit = pyf0.fit(model, track)
    saved = track.with_name("fit.TextGrid")
    pyf0.save_fit(fit, saved)
    assert read_annotation(saved, []).tiers[:2] == tiers
    again = pyf0.load_fit(saved)
    assert pyf0.synthesize(again, EDGES[1:3]) == pytest.approx(pyf0.synthesize(fit, EDGES[1:3]), rel=0.01)
    if model in ("qta", "td", "am"):
        assert [row["label"] for row in again.parameters["targets"]] == labels


def test_trigraphs_count_in_tones_categories_pauses_and_options(track):
    tones = points("tones", (0.1, r"\% H"), (0.4, r"\^ H*"), (0.8, r"L-L\%"))
    expected = [("initial", Point(0.1, "%H")), ("accent", Point(0.4, "^H*")), ("endtone", Point(0.8, "L-L%"))]
    assert split_tones(tones, []) == expected
    syllables = intervals(r"s\i'labas", EDGES, [r"m\sw", r"\# ", "mə"])
    assert syllable_labels(grid(syllables), syllables.intervals, ["sílabas"]) == [("mə",), ("#",), ("mə",)]
    save_grid(track.with_suffix(".TextGrid"), grid(syllables))
    assert [row["label"] for row in pyf0.fit("qta", track).parameters["targets"]] == [r"m\sw", "mə"]
    assert len(pyf0.fit("momel", track, within="sílabas", within_labels=["mə"]).stretches) == 2


def test_within_chooses_among_speakers_however_their_tiers_are_named(track):
    first = intervals("Anna_syllables", EDGES, ["a", "b", "c"])
    save_grid(track.with_suffix(".TextGrid"), grid(first, intervals("Ben_syllables", EDGES, ["x", "y", ""])))
    with pytest.raises(pyf0.Pyf0Error, match='1 "Anna_syllables" or 2 "Ben_syllables".*tier='):
        pyf0.fit("qta", track)
    assert "fit equally" in " ".join(pyf0.fit("fujisaki", track).notes)
    fit = pyf0.fit("qta", track, within="Ben_syllables")
    assert [row["label"] for row in fit.parameters["targets"]] == ["x", "y"]
