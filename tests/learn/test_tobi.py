import numpy as np
import pytest
from support import grid, intervals, points, read_table, save_grid, save_track, tier_points

import pyf0
from pyf0.core.options import resolve
from pyf0.learn.features import features
from pyf0.learn.learners import LEARNERS

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
EDGES = [0, 0.2, 0.4, 0.6, 0.8]
SYLLABLES = intervals("syllable", EDGES)
WORDS = intervals("words", [0, 0.4, 0.8])
MID_WEIGHTS = {"H*": 40, "L*": -20, "L+H*": 60}


def transcribe(*tiers, **options):
    learner, annotation = LEARNERS["tobi"], grid(*tiers)
    settings = learner.settle([annotation], resolve(learner.options, options))
    return learner.read(annotation, settings), settings


def utterance(random, scale=1.0):
    """Boundaries at 200 Hz; the middle moves by the accent's weight and 7 Hz after an H*; L-L% ends 50 Hz lower."""
    count = random.integers(6, 12)
    accents = [random.choice(["", "", *MID_WEIGHTS]) for _ in range(count)]
    edges, hz = 0.2 * np.arange(count + 1), np.full(2 * count + 1, 200.0)
    hz[1::2] += [
        MID_WEIGHTS.get(a, 0) + 7 * (before == "H*")
        for before, a in zip(["", *accents], accents, strict=False)
    ]
    end = random.choice(["L-L%", "H-L%"])
    hz[-1] -= 50 * (end == "L-L%")
    tones = points(
        "tones", *((t + 0.1, a) for t, a in zip(edges, accents, strict=False) if a), (edges[-1], end)
    )
    times = np.arange(20 * count + 1) / 100
    stress = intervals("stress", edges, [str(random.integers(2)) for _ in accents])
    return (times, scale * np.interp(times, np.arange(hz.size) / 10, hz)), grid(
        intervals("syllable", edges), stress, tones
    )


@pytest.fixture(scope="module")
def corpus():
    random = np.random.default_rng(0)
    return [utterance(random) for _ in range(60)]


@pytest.fixture(scope="module")
def trained(corpus):
    return pyf0.train("tobi", corpus)


@pytest.mark.parametrize(
    "tones",
    [
        points("tones", (0.1, "H*"), (0.12, "HiF0"), (0.5, "!H*"), (0.55, "L-"), (0.78, "H%")),
        points("Tone", (0.1, "H*"), (0.5, "!H*"), (0.81, "L- H%")),
        intervals("tones", EDGES, ["H*", "", "!H*", "L-H%"]),
    ],
)
def test_untidy_layouts_give_one_transcription(tones):
    script, _ = transcribe(SYLLABLES, WORDS, tones)
    assert (script.accents, script.end_tones, script.breaks) == (
        [["H*"], [], ["!H*"], []],
        ["", "", "", "L-H%"],
        [0, 1, 0, 4],
    )


def test_breaks_with_diacritics_stress_from_arpabet_and_uncertain_accents():
    phones = intervals("phones", [0, 0.05, 0.2, 0.3, 0.4, 0.6, 0.8], ["B", "AH0", "N", "AE1", "OW2", "ER0"])
    script, settings = transcribe(
        phones, WORDS, points("tones", (0.35, "*?")), points("breaks", (0.4, "3-"), (0.8, "2p"))
    )
    assert (script.breaks, script.stressed) == ([0, 3, 0, 2], [False, True, True, False])
    assert script.vowels[0] == pytest.approx(0.125)
    columns = {name: column.tolist() for name, column in features(script, settings["classes"], []).items()}
    assert columns["accent[-1]=accent_5"] == [0, 0, 1, 0] and columns["break[+1]=3"] == [1, 0, 0, 0]
    assert columns["syllables to phrase end"] == [1, 0, 1, 0] and columns["stressed from phrase start"] == [
        0,
        0,
        0,
        1,
    ]
    assert columns["syllables since last accent"] == [0, 1, 0, 1] and columns["syllables to next accent"] == [
        0,
        2,
        1,
        0,
    ]


def test_three_tiers_called_words_are_told_apart_by_their_content():
    letters = intervals("words", EDGES, list("mama"))
    script, _ = transcribe(
        letters, points("tones", (0.1, "H*")), WORDS, intervals("words", [0, 0.4, 0.8], ["1", "4"])
    )
    assert script.breaks == [1, 4] and "tier 3 as words, tier 1 as phones, tier 4 as breaks" in " ".join(
        script.notes
    )


@pytest.mark.parametrize(
    ("labels", "inventory"),
    [(["H*", "L-L%"], "english"), (["H*+L", "wL%"], "japanese"), (["L*H", "%"], "learn")],
)
def test_the_inventory_is_chosen_from_the_labels(labels, inventory):
    script, settings = transcribe(SYLLABLES, points("tones", (0.1, labels[0]), (0.8, labels[1])))
    assert settings["inventory"] == inventory and (script.accents[0], script.end_tones[3]) == (
        [labels[0]],
        labels[1],
    )


def test_known_weights_are_recovered_by_plain_least_squares_with_a_user_s_classes(corpus, tmp_path):
    (tmp_path / "c.txt").write_text(
        "accent high H*\naccent low L*\naccent rise L+H*  # mine\nendtone fall L-L%\n"
    )
    weights = {
        row["feature"]: row
        for row in pyf0.train("tobi", corpus, ridge=0, folds=0, inventory=tmp_path / "c.txt").table
    }
    # Being accented is also told by the counts, so only differences between classes are determined.
    mid = {
        name: weights[f"accent[+0]={name}"]["mid"] - weights["accent[+0]=low"]["mid"]
        for name in ("high", "rise")
    }
    assert mid == pytest.approx({"high": 60, "rise": 80}, abs=0.01)
    assert weights["accent[-1]=high"]["mid"] - weights["accent[-1]=low"]["mid"] == pytest.approx(7, abs=0.01)
    assert weights["endtone[+0]=fall"]["end"] - weights["endtone[+0]=other"]["end"] == pytest.approx(
        -50, abs=0.01
    )


def test_the_evaluation_ranks_regression_rules_and_mean(trained):
    errors = {row["predictor"]: row["rmse_hz"] for row in trained.evaluation}
    assert errors["tobi"] < 3 < errors["rules, fitted"] < errors["rules"] and errors["speaker's mean"] > 15
    assert max(errors[f"tobi, {position} target"] for position in ("start", "mid", "end")) < 1


def test_an_unseen_question_still_rises_and_is_reported(trained):
    question = grid(SYLLABLES, points("tones", (0.1, "L*"), (0.8, "H-H%")))
    fit = pyf0.predict(trained, question)
    assert pyf0.synthesize(fit, 0.8) > max(pyf0.synthesize(fit, [0.1, 0.4]).max(), 200) + 20
    assert "H-H% (0 in training, backed off" in " ".join(fit.notes)


def test_transfer_keeps_the_z_scores(trained, corpus):
    at, annotation = np.linspace(0, 1, 30), corpus[0][1]
    z = (pyf0.synthesize(pyf0.predict(trained, annotation), at) - trained.mean) / trained.sd
    assert pyf0.synthesize(pyf0.predict(trained, annotation, mean=100, sd=5), at) == pytest.approx(
        100 + 5 * z
    )
    other = at / 5, 120 + 10 * np.sin(9 * at)
    assert pyf0.synthesize(pyf0.predict(trained, annotation, like=other), at) == pytest.approx(
        other[1].mean() + other[1].std() * z, rel=0.01
    )


def test_the_rules_need_no_training_and_show_downstep_declination_and_squeezing():
    def peaks(*marks):
        targets = pyf0.predict("apl", grid(SYLLABLES, points("tones", *marks)), mean=200, sd=20).parameters[
            "targets"
        ]
        return [(target["time"], target["hz"]) for target in targets if target["hz"] > 210], targets[-1]

    plain, stepped = (peaks((0.1, "H*"), (0.5, second))[0] for second in ("H*", "!H*"))
    assert stepped[-1][1] < plain[-1][1] - 8 and plain[-1][1] == pytest.approx(plain[1][1] - 6 * 0.4)
    crowded, last = peaks((0.7, "H*"), (0.8, "L-L%"))
    assert crowded[-1][0] == pytest.approx(0.7) and last["time"] == pytest.approx(0.8) and last["hz"] < 170


@pytest.mark.slow
def test_the_command_line_trains_on_folders_of_speakers_and_predicts_from_xlabel_files(cli, tmp_path):
    random = np.random.default_rng(1)
    for number in range(24):
        track, annotation = utterance(random, scale=1 / (1 + number % 2))
        path = save_track(tmp_path / f"in/{['she', 'he'][number % 2]}/s{number // 2}.PitchTier", *track)
        save_grid(path.with_suffix(".TextGrid"), annotation)
    save_track(tmp_path / "in/he/unlabelled.PitchTier", *utterance(random)[0])
    printed = cli(
        "train", "tobi", tmp_path / "in", "-o", tmp_path / "m.json", "--groups", r"s(\d+)", status=1
    )
    assert (
        "2 speaker(s)" in printed
        and "over 12 groups" in printed
        and "unlabelled.PitchTier: There is no TextGrid" in printed
    )
    assert float(read_table(tmp_path / "m.evaluation.tsv")[0]["rmse_st"]) < 0.5
    (tmp_path / "new").mkdir()
    (tmp_path / "new/n.syl").write_text("#\n" + "".join(f"{end} 121 ma\n" for end in EDGES[1:]))
    (tmp_path / "new/n.tones").write_text("signal n\n#\n0.3 115 L+H*\n0.8 115 L-L%\n")
    cli("predict", tmp_path / "m.json", tmp_path / "new", "-o", tmp_path / "out", "--speaker", "he")
    assert np.interp([0.1, 0.3], *tier_points(tmp_path / "out/n.tobi.PitchTier")) == pytest.approx(
        [100, 124], abs=4
    )
