import json

import numpy as np
import pytest
from scipy import stats
from support import ROOT, grid, intervals, points, read_table, save_grid, save_track

import pyf0
from pyf0.core.tiers import Interval
from pyf0.learn.evaluation import folds_of
from pyf0.learn.examples import Example, Script
from pyf0.learn.repetitions import sentence_from, sentences_of

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
TIMES = np.arange(0.005, 0.3, 0.01)
SHAPES = {"1": (4, 0), "2": (-2, 20), "3": (-5, -5), "4": (5, -30)}  # st, and st a second
GIVEN = "answer's register"


def word(tone, seed, level=200.0):
    height, slope = SHAPES[tone]
    semitones = height + slope * TIMES + np.random.default_rng(seed).normal(0, 0.2, TIMES.size)
    labels = grid(
        intervals("syllable", [0, 0.3]),
        intervals("tone", [0, 0.3], [tone]),
        points("tones", (0.1, "H*" if tone in "14" else "L*")),
    )
    return (TIMES, level * 2 ** (semitones / 12)), labels


def save(folder, words):
    for name, (track, labels) in words.items():
        save_grid(save_track(folder / f"{name}.PitchTier", *track).with_suffix(".TextGrid"), labels)
    return folder


def train(inputs, model="am", **options):
    return pyf0.train(model, inputs, labels="tone", jobs=1, **options)


def deal(labels, groups, count):
    examples = [
        Example("", Script([], [(label,) for label in own]), TIMES, TIMES + number, TIMES > 0, group=group)
        for number, (own, group) in enumerate(zip(labels, groups, strict=True))
    ]
    return folds_of(examples, count).tolist()


# In so few words every tone is rare, and would be predicted by the rules instead of the regression.
@pytest.mark.slow
@pytest.mark.parametrize(("model", "options"), [("qta", {}), ("tobi", {"least_examples": 0})])
def test_renaming_the_files_changes_no_figure(tmp_path, model, options):
    words = {(onset, tone): word(tone, [ord(onset), int(tone)]) for onset in "bm" for tone in SHAPES}
    first, second = (
        train(
            save(tmp_path / str(number), {name.format(*key): own for key, own in words.items()}),
            model,
            **options,
        )
        for number, name in enumerate(["{0}a{1}", "{1}{0}a"])
    )
    np.testing.assert_equal(first.evaluation, second.evaluation)
    assert first.parameters == second.parameters
    assert first.evaluation[0]["files_with_unseen_labels"] == 0
    assert first.evaluation[0]["correlation"] > 0.99


def test_recordings_of_one_name_are_still_different_files(tmp_path):
    folders = [save(tmp_path / str(seed), {"a": word("2", seed)}) for seed in range(3)]
    trained = train([(folder / "a.PitchTier", folder / "a.TextGrid") for folder in folders])
    assert "3 folds over 3 groups" in trained.notes[0]


def test_each_label_is_spread_evenly_over_the_folds():
    labels = list("abcd" * 4)
    assert len(set(zip(labels, deal(labels, map(str, range(16)), 4), strict=True))) == 16


@pytest.mark.parametrize("seed", range(8))
def test_groups_stay_whole_in_folds_of_equal_size_whatever_they_are_called(seed):
    random = np.random.default_rng(seed)
    labels = [random.choice(list("abcdef"), 2).tolist() for _ in range(27)]
    folds = deal(labels, [str(number % 9) for number in range(27)], 3)
    assert folds[:9] == folds[9:18] == folds[18:] and np.bincount(folds).tolist() == [9, 9, 9]
    names = random.permutation(9)
    assert deal(labels, [str(names[number % 9]) for number in range(27)], 3) == folds


def test_a_label_is_kept_in_training_even_if_it_is_never_the_rarest():
    assert deal(["ax", "by", "cx", "dy"], "1234", 2) == [0, 1, 1, 0]


def test_a_group_has_the_labels_of_all_its_recordings():
    whole = ["ax", "by", "cx", "dy", "az", "cz"]
    parted = [labels[place] for place in (0, 1) for labels in whole]
    assert deal(parted, "123456" * 2, 2)[:6] == deal(whole, "123456", 2)


def test_a_rare_label_matters_more_than_a_common_one():
    assert deal(["ar", "bc", "drc", "ec"], "1234", 2) == [0, 1, 1, 0]


def test_the_f0_of_differently_timed_recordings_does_not_move_them_between_folds():
    scripts = [Script([Interval(0, end, "ma")], [("1",)]) for end in range(1, 9)]

    def folds(levels):
        pairs = zip(scripts, levels, strict=True)
        return folds_of(
            [Example("", own, TIMES, TIMES + hz, TIMES > 0, group=str(hz)) for own, hz in pairs], 4
        )

    assert folds(range(8)).tolist() == folds(range(8, 0, -1)).tolist()


@pytest.mark.slow
def test_each_speaker_is_correlated_around_their_own_mean(tmp_path):
    words = {f"{level}_{seed}": word("4", seed, level) for level in (100, 200) for seed in range(4)}
    model, _ = train(save(tmp_path, words), speakers="prefix").evaluation
    assert model["correlation"] == pytest.approx(model["mean_file_correlation"], abs=0.005)


def test_the_test_fold_is_not_trained_on_and_its_unseen_labels_are_reported():
    with pytest.warns(pyf0.Pyf0Warning, match="4 of 4 held-out files had labels .* unseen.*: 1, 2, 3, 4."):
        trained = train([word(tone, 0) for tone in SHAPES])
    assert trained.evaluation[0]["rmse_st"] > 4  # 0.2 for a model that has seen the tone
    assert trained.evaluation[0]["files_with_unseen_labels"] == 4 and "unseen" in trained.notes[-1]


@pytest.mark.slow
def test_groups_keep_repetitions_out_of_training(tmp_path):
    words = {f"t{tone}_{take}": word(tone, take) for tone in SHAPES for take in range(2)}
    folder, table = save(tmp_path / "in", words), tmp_path / "conditions.csv"
    table.write_text("file,item\n" + "".join(f"{name},{name[:2]}\n" for name in words))
    apart, together = (train(folder, groups=how).evaluation for how in ("file", "prefix"))
    assert apart[0]["rmse_st"] < 0.5 and together[0]["rmse_st"] > 4
    np.testing.assert_equal(train(folder, groups="item", conditions=table).evaluation, together)


def test_the_figures_are_those_of_leaving_each_file_out_by_hand():
    words = [word(tone, seed, 190 + 9 * seed) for seed, tone in enumerate("22444")]
    observed, predicted, means = [hz for (_, hz), _ in words], [], []
    for number, (_, labels) in enumerate(words):
        others = words[:number] + words[number + 1 :]
        predicted.append(pyf0.synthesize(pyf0.predict(train(others, folds=0), labels), TIMES))
        means.append(np.mean([hz for (_, hz), _ in others]))
    observed, predicted = np.array(observed), np.array(predicted)
    model, mean = train(words, folds=5).evaluation
    assert model == {
        "predictor": "am",
        "rmse_hz": pytest.approx(np.sqrt(np.mean((observed - predicted) ** 2))),
        "rmse_st": pytest.approx(12 * np.sqrt(np.mean(np.log2(observed / predicted) ** 2))),
        "correlation": pytest.approx(stats.pearsonr(np.log(observed).ravel(), np.log(predicted).ravel())[0]),
        "mean_file_correlation": pytest.approx(
            np.mean([stats.pearsonr(*np.log(pair))[0] for pair in zip(observed, predicted, strict=True)])
        ),
        "n": 150,
        "register": "from training",
        "files_with_unseen_labels": 0,
    }
    assert mean["rmse_hz"] == pytest.approx(np.sqrt(np.mean((observed.T - means) ** 2)))
    assert np.isnan([mean["correlation"], mean["mean_file_correlation"]]).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "given"),
    [
        (["--speakers=file"], 5),
        (["--speakers=prefix"], 1),  # she has one file
        (["--speakers=prefix", "--groups=prefix"], 5),
        (["--speakers=one"], 0),
    ],
)
def test_a_figure_that_was_given_the_register_says_so_everywhere(cli, tmp_path, options, given):
    words = {f"he_{seed}": word("2", seed, 100) for seed in range(4)} | {"she_1": word("2", 9)}
    printed = cli(
        "train", "am", save(tmp_path / "in", words), "-o", tmp_path / "m.json", "--jobs=1", *options
    )
    stored = json.loads((tmp_path / "m.json").read_text())
    expected = f"given from the answer in {given} of 5 files" if given else "from training"
    rows = [*read_table(tmp_path / "m.evaluation.tsv"), *stored["evaluation"]]
    assert [row["register"] for row in rows] == [expected] * 4 and printed.count(expected) == 2
    assert (GIVEN in printed) == (GIVEN in " ".join(stored["notes"])) == bool(given)
    assert (stored["evaluation"][0]["rmse_st"] < 1) == bool(given)


def test_python_warns_of_a_given_register():
    with pytest.warns(pyf0.Pyf0Warning, match=f"{GIVEN} was given for 2 of 2"):
        train([word("2", 0), word("2", 1)], speakers="file")


def test_a_model_of_format_1_says_so_too(tmp_path):
    content = json.loads((ROOT / "tests/stored/trained-1/am.json").read_text())
    content["settings"]["speakers"] = "file"
    content["evaluation"] = [{"predictor": "am", "correlation": 0.76}]
    (tmp_path / "m.json").write_text(json.dumps(content))
    trained = pyf0.load_trained(tmp_path / "m.json")
    assert trained.evaluation[0]["register"].startswith("given") and GIVEN in trained.notes[-1]


def saying(text, tone, seed):
    track, labels = word(tone, seed)
    return track, grid(*labels.tiers, intervals("words", [0, 0.3], [text]))


def test_the_repetitions_of_a_sentence_stay_in_one_fold(tmp_path):
    texts = ["They know Val.", "they KNOW val", "He lives", "He lives!", "Who", "who?"]
    save(tmp_path, {f"{n % 2}_{n}": saying(text, "2", n) for n, text in enumerate(texts)})
    by_text = train(tmp_path)
    assert "3 folds over 3 groups (recordings of the same text" in by_text.methods()
    by_item = train(tmp_path, condition_pattern="{item}_*")
    assert '2 folds over 2 groups (recordings grouped by "item")' in by_item.methods()
    assert "over 6 groups" in train(tmp_path, condition_pattern="{item}_*", groups="file").notes[0]


def test_a_rare_misspelling_is_still_a_repetition():
    texts = ["ivaluedthevases"] * 20 + ["theyknowval"] * 20 + ["ivaledthevases", "iliveinthevalley"]
    examples = [Example("", Script([], []), TIMES, TIMES, TIMES > 0, text=text) for text in texts]
    assert sentences_of(examples)[-2:] == ["ivaluedthevases", "iliveinthevalley"]


def test_one_sentence_gives_no_error_and_says_why(tmp_path):
    save(tmp_path, {f"take{n}": saying("ma", "2", n) for n in range(4)})
    with pytest.warns(pyf0.Pyf0Warning, match="nothing to hold out"):
        trained = train(tmp_path)
    assert not trained.evaluation
    assert "only one group" in trained.methods()


def test_a_condition_called_speaker_says_who_spoke(tmp_path):
    voices = {"ann": 220.0, "bob": 110.0}
    words = {f"{who}_{tone}": word(tone, 0, hz) for who, hz in voices.items() for tone in SHAPES}
    trained = train(save(tmp_path, words), condition_pattern="{Speaker}_{item}", folds=0)
    assert trained.speakers["ann"][0] == pytest.approx(2 * trained.speakers["bob"][0], rel=0.01)
    assert "had no effect" not in " ".join(trained.notes)


def test_one_recording_s_sentence_is_told_by_its_vowel_signs_and_numbers_but_not_by_its_tones():
    assert (
        sentence_from(["Room", "12."], []) == sentence_from(["room 12"], []) != sentence_from(["room 13"], [])
    )
    assert sentence_from(["दिन"], []) != sentence_from(["दान"], [])
    assert sentence_from([""], ["ma1"]) == sentence_from([""], ["ma3"]) == "ma"
    assert sentence_from([], ["1", "3"]) == ""
