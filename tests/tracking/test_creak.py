import numpy as np
import pytest
import soundfile
from support import MODELS, read_table
from voices import RATE, fit, mixed, resonate, seconds, sentence, vowel, white

import pyf0
from pyf0.core.contour import Contour
from pyf0.core.creak import Creak
from pyf0.core.findings import Finding
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.core.utterance import Utterance
from pyf0.corpus.checking import read_summary
from pyf0.corpus.readings import Reading
from pyf0.fitting.inputs import read_annotation
from pyf0.fitting.objects import full_annotation
from pyf0.formats.praat_text import format_textgrid
from pyf0.studies.tokens import _without_creak
from pyf0.tracking.frames import usable_frames

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")

SYLLABLES = IntervalTier(
    "syllable", (Interval(0.1, 0.6, "a"), Interval(0.6, 0.9, "b"), Interval(0.9, 1.4, "c"))
)
GRID = Annotation((SYLLABLES,), 0, 1.5)


def spoken(middle=None):
    """A rise from 180 to 250 Hz, single pulses from 0.6 to 0.9 s, and a high level."""
    pulses = np.zeros(round(0.3 * RATE))
    places = np.cumsum(np.random.default_rng(3).integers(220, 520, 40))
    pulses[places[places < pulses.size]] = 1
    middle = resonate(pulses) if middle is None else middle
    pause = np.zeros(RATE // 10)
    parts = [pause, vowel(180 + 140 * seconds(0.5)), middle, vowel(260 + 0 * seconds(0.5)), pause]
    return np.concatenate(parts) + 1e-4 * white(round(1.5 * RATE))


def spans(result):
    return Creak(result.findings).spans


def test_creak_is_the_same_for_both_trackers_and_for_given_f0():
    own = spans(fit(spoken()))
    assert np.ravel(own) == pytest.approx([0.6, 0.9], abs=0.05)
    assert spans(fit(spoken(), tracker="praat")) == own
    assert spans(fit(spoken(), pitch=([0.1, 0.6, 0.9, 1.4], [180, 250, 260, 260]))) == own


@pytest.mark.parametrize(
    "sound",
    [
        spoken(vowel(110 + 0 * seconds(0.3))),
        spoken(resonate(white(round(0.3 * RATE)))),
        spoken(np.zeros(round(0.3 * RATE))),
        mixed(sentence(70)[0], white(round(2.4 * RATE)), 10),
    ],
    ids=["low tone", "whisper", "pause", "bass in noise"],
)
def test_other_sounds_are_no_creak(sound):
    assert spans(fit(sound)) == ()


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_model_stays_low_in_creak_and_measures_nothing_there(model):
    times = np.r_[np.arange(0.1, 0.6, 0.01), np.arange(0.9, 1.4, 0.01)]
    result = fit(spoken(), model, textgrid=GRID, pitch=(times, np.minimum(166 + 140 * times, 260)))
    assert pyf0.synthesize(result, [0.78])[0] < 220  # a bridge would lie at 255 Hz
    assert result.metrics.n_frames == times.size


def test_a_glottal_stop_and_a_lone_release_do_not_lower_the_melody():
    times = np.r_[np.arange(0, 0.3, 0.01), np.arange(0.38, 0.7, 0.01)]
    creak = Finding("creak", "", ((0.28, 0.4), (0.85, 0.97)))
    utterance = Utterance(Contour.of(times, 200 + 100 * times, 0, 1), findings=(creak,))
    assert usable_frames(utterance, {"octave_repair": True}).times == pytest.approx(times)


def test_the_tier_survives_a_refit_and_leaves_the_users_own_alone(tmp_path):
    first = fit(spoken(), textgrid=GRID)
    pyf0.save_fit(first, tmp_path / "a.TextGrid")
    again = fit(spoken(), textgrid=tmp_path / "a.TextGrid")
    for result in (first, again):
        tiers = full_annotation(result).tiers
        assert [tier.name for tier in tiers] == ["syllable", "Momel", "momel-model", "creak"]
        assert tuple(part[:2] for part in tiers[-1].intervals) == spans(first)
    assert len(pyf0.load_fit(tmp_path / "a.TextGrid").parameters["targets"]) == len(
        first.parameters["targets"]
    )

    mine = IntervalTier("Creak", (Interval(0.2, 0.3, "c"),))
    both = full_annotation(fit(spoken(), textgrid=GRID.adding([mine])))
    assert both.tiers[1] == mine and both.tiers[-1].name == "pyf0-creak"


@pytest.mark.slow
def test_the_tables_have_the_share_and_only_creaky_tokens_are_left_out(tmp_path, cli):
    corpus, out = tmp_path / "corpus", tmp_path / "out"
    corpus.mkdir()
    soundfile.write(corpus / "s.wav", spoken(), RATE)
    # The first token has a few creaky frames.
    tier = IntervalTier(
        "syllable", (Interval(0.1, 0.66, "a"), Interval(0.66, 0.86, "b"), Interval(1, 1.4, "c"))
    )
    (corpus / "s.TextGrid").write_text(format_textgrid(Annotation((tier,), 0, 1.5)))
    shares = pytest.approx([0.06 / 0.56, 1, 0], abs=0.08)

    cli("summarize", corpus, "-o", out / "all", "--tier", "syllable", "--jobs", 1)
    rows = read_table(out / "all/measures.tsv")
    assert [float(row["creak_share"]) for row in rows] == shares
    assert ["creak" in row["flags"] for row in rows] == [False, True, False]
    assert "creak_share" in {row["measure"] for row in read_table(out / "all/measure_means.tsv")}
    cli("summarize", corpus, "-o", out / "all", "--tier", "syllable", "--leave-out", "creak", "--jobs", 1)
    assert [row["reason"] for row in read_table(out / "all/left_out.tsv")] == ["flagged creak"]

    cli("fit", "momel", corpus, "-o", out, "--jobs", 1)
    assert [float(row["creak_share"]) for row in read_table(out / "momel.contours.tsv")[::10]] == shares
    assert float(read_table(out / "momel.summary.tsv")[0]["creak_share"]) == pytest.approx(
        0.3 / 1.3, abs=0.06
    )

    cli("pitch", corpus, "-o", out, "--jobs", 1)
    assert read_annotation(out / "s.creak.TextGrid", []).find("creak").label_at(0.75) == "creak"


def test_a_little_creak_does_not_put_a_file_among_the_worst(tmp_path):
    rows = [("little", "creak", 0.03, 0.2), ("none", "", 0, 0.9), ("much", "creak", 0.5, 0.1)]
    lines = ["file\tflags\tcreak_share\trmse_st\tstatus\tmodel\tsound"]
    lines += ["\t".join(map(str, (*row, "ok", "momel", "a.wav"))) for row in rows]
    (tmp_path / "momel.summary.tsv").write_text("\n".join(lines))
    assert [entry.name for entry in read_summary(tmp_path / "momel.summary.tsv")[1]] == [
        "much",
        "none",
        "little",
    ]


def test_a_study_can_skip_the_f0_within_creak():
    none, track = np.empty(0), Contour.of([0.1, 0.2, 0.3, 0.4], [200, 60, 70, 190])
    creak = Finding("creak", "", spans=((0.15, 0.35),))
    reading = _without_creak(Reading(track, 0.1, none, none, none, none, None, (), (creak,), [], {}))
    assert (reading.contour.hz.tolist(), reading.set_aside.tolist()) == ([200, 190], [0.2, 0.3])
