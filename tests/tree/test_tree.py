import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SOUND, grid, intervals, save_grid, save_track, tier_points

import pyf0

EXAMPLES = ROOT / "examples/tree"
TREE = """S utterance (M1)  # the root
M1 "major phrase" (m1, "m\\#2")
m1 "minor phrase" (NIL)
"m\\#2" "minor phrase" (NIL)
m1 morae 3
m1 accent 2
"m\\#2" morae 2
"m\\#2" accent 0
"""
LINE = """PARAMETERS = {"A": (1, 1, "a"), "B": (0, 1, "b"), "Idle": (0, 1, "")}
def model(tree, p):
    return [p.A + p.B * x for x in range(4)]
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(**files):
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")


def test_the_japanese_model_s_rules_are_off_until_applied(cli):
    write(
        t=TREE,
        plain="set Beta 0\n",
        ruled="\ufeffset Beta 0\r\nset DsRatio 0,5\r\napply Downstep\r\napply Declination\r\n",
    )
    cli("tree", "-m", "plain", "-u", "t", "-o", "values")
    assert Path("values").read_text() == "100 160 100 100 160\n"
    assert cli("tree", "-model", "ruled", "-utt", "t").split() == ["100", "158.75", "97.5", "96.25", "125"]


def test_the_tree_the_parameters_and_the_rules_are_printed(cli):
    write(t=TREE)
    assert cli("tree", "-draw", "-u", "t") == (
        '(utterance S ("major phrase" M1 ("minor phrase" m1 (:morae 3) (:accent 2)) '
        '("minor phrase" "m#2" (:morae 2) (:accent 0))))\n'
    )
    listed = [line.split("\t")[0] for line in cli("tree", "-p", "-rules").splitlines()]
    assert listed == ["Base", "Range", "DsRatio", "DecSlope", "Beta", "Downstep", "Declination"]


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["coordinate", "least-squares"])
def test_planted_parameters_are_recovered(solver):
    result = pyf0.run_tree(
        definition=EXAMPLES / "japanese.def", control=EXAMPLES / "estimate.abs", solver=solver
    )
    assert result.parameters == pytest.approx(
        {"Base": 110, "Range": 75, "DsRatio": 0.6, "DecSlope": 14, "Beta": 0.7}, rel=0.06
    )


def test_the_log_and_progress_lines_are_poser_s_over_a_mixture_of_trees(cli):
    write(t=TREE, a="10\n14\n", b="11 40 13\n", d="set MajorPause 40\nset MinorPause 2\n")
    write(
        c=f'a 2 t\nestimate MinorPause\nb 1 "{EXAMPLES}/two_phrases.tree"\nstep MinorPause 5\nnorm H1_norm\n'
    )
    printed = cli("tree", "--builtin", "pauses", "-abs", "c", "-m", "d")
    # From 2, the errors are 8 12 | 9 0 11, and their differences -9 and 11.
    assert re.search(
        rf"\d:\d\d iteration 0 delta = -{(612 / 5) ** 0.5:.4f} distance = {(612 / 5) ** 0.5:.4f}", printed
    )
    log = Path("pyf0.abslog").read_text()
    assert "MinorPause = 2.0000 step = 5.0000" in log and "MinorPause = 12.0000 step = 2.5000" in log
    assert "at iteration 26\nTotal data points = 5" in log and f"L2_norm = {2**0.5:.4f}" in log
    assert log.endswith("MajorPause 40.0000 (fixed)\nMinorPause 12.0000 (estimated)\n")


def test_standard_errors_are_those_of_a_linear_regression():
    from scipy.stats import linregress

    write(
        t=TREE,
        **{"m.py": LINE},
        a="1 3.2 4.9 7.1\n0.8 2.9 5.3 6.8\n",
        c="estimate A\nestimate B\nestimate Idle\na 2 t\n",
    )
    result = pyf0.run_tree(control="c", python="m.py", solver="least-squares")
    line = linregress([0, 1, 2, 3] * 2, np.loadtxt("a").ravel())
    assert result.standard_errors == pytest.approx(
        {"A": line.intercept_stderr, "B": line.stderr, "Idle": np.inf}, rel=1e-3
    )


def test_a_tie_holds_during_estimation_and_is_saved(cli):
    write(t=TREE, **{"m.py": LINE}, d="tie B = 2 * A\n", a="3 9 15 21\n", c="estimate A\na 1 t\n")
    assert "B 6.00000 (tied)" in cli("tree", "--python", "m.py", "-m", "d", "-a", "c", "--save", "saved")
    assert Path("saved").read_text() == "set A 3\nset Idle 0\ntie B = 2 * A\n"


def test_a_tree_goes_to_tiers_and_sound_and_comes_back_from_them(cli):
    values = cli("tree", "-u", EXAMPLES / "two_phrases.tree", "--contour", ".", "--sound", SOUND)
    values, _, note = values.partition("The contour runs")
    assert "not stretched to fit" in note
    assert cli("tree", "-u", "two_phrases.tree.TextGrid") == values and Path("two_phrases.tree.wav").exists()
    assert np.interp(0.0625, *tier_points(Path("two_phrases.tree.PitchTier"))) == pytest.approx(100, abs=3)


def test_data_may_be_a_folder_of_recordings():
    tiers = (
        intervals("minor_phrase", [0, 0.6, 1.2]),
        intervals("morae", [0, 0.6, 1.2], ["3", "3"]),
        intervals("accent", [0, 0.6, 1.2], ["1", "0"]),
    )
    times = np.arange(0.005, 1.2, 0.01)
    save_grid(
        save_track(Path("in/a.PitchTier"), times, np.repeat([190, 120, 120, 120, 190, 190], 20)).with_suffix(
            ".TextGrid"
        ),
        grid(*tiers),
    )
    write(d="set Beta 0", c="estimate Base\nestimate Range\nfolder in\n")
    found = pyf0.run_tree(definition="d", control="c").parameters
    assert (found["Base"], found["Range"]) == pytest.approx((120, 70), abs=0.1)


DEEP = "".join(f"n{k} x (n{k + 1})\n" for k in range(20000)) + "n20000 x (NIL)\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("t", "S u (A)\n\nA x (B)\n", 't, line 3: The daughter "B" is undefined'),
        ("t", "S u (A)\nA x (S)\n", "t, line [12]: There is a cycle"),
        ("t", "S u (A)\nA x (B)\nB x (A)\n", 't, line 3: "A" is its own ancestor, a cycle'),
        ("t", "S u (NIL)\nT u (NIL)\n", "t, line 2: .*second root"),
        ("t", "S minor phrase (NIL)\n", "t, line 1: .*in quotes"),
        ("t", 'S "minor phrase" (NIL)\nS morae many\n', 't, line 1: .*morae is "many"'),
        pytest.param("t", DEEP, "t, line 101: .*more than 100 deep", id="deep"),
        ("d", "\nset DsRation 1\n", 'd, line 2: Unknown parameter "DsRation". Did you mean "DsRatio"'),
        ("d", "set Base\n", "d, line 1: Expected 3 words and found 2"),
        ("d", "apply Upstep\n", "d, line 1: Unknown rule"),
        ("d", "tie Base = __import__('os').getpid()\n", "d, line 1: A tie takes"),
        ("d", "tie Base = Range\ntie Range = Base\n", "d, line [12]: The ties form a cycle"),
        ("c", "a 2 t\n", "c, line 1: a has 1 tokens, not 2"),
        ("c", "estimat Base\n", 'c, line 1: .*Did you mean "estimate"'),
        ("c", "gone 1 t\n", 'c, line 1: There is no "gone"'),
        ("a", "1 2 3\n", "a, line 1: It has 3 values, and the model gives 5"),
    ],
)
def test_a_mistake_names_the_file_the_line_and_the_cause(cli, name, text, message):
    write(**{"t": TREE, "d": "\n", "c": "a 1 t\n", "a": "1 2 3 4 5\n", name: text})
    assert re.match(f"pyf0: {message}", cli("tree", "-u", "t", "-m", "d", "-a", "c", status=1))


def test_a_mistake_in_a_user_s_model_names_its_line(cli):
    write(t=TREE, **{"m.py": LINE.replace("p.B", "p.C")})
    assert "m.py, line 3: AttributeError" in cli("tree", "--python", "m.py", "-u", "t", status=1)


@pytest.fixture
def example(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples/tree", tmp_path / "tree"))


@pytest.mark.parametrize("name", ["two_phrases.cor", "two_phrases.tree"])
def test_the_files_of_a_control_file_are_not_written_over(cli, example, name):
    assert "is an input" in cli("tree", "-a", "estimate.abs", "--save", name, status=2)


@pytest.mark.parametrize(("right", "wrong"), [("accent", "acent"), ("major phrase", "major phrse")])
def test_a_misspelt_type_or_attribute_is_reported(cli, example, right, wrong):
    Path("x.tree").write_text(Path("two_phrases.tree").read_text().replace(right, wrong))
    assert f'Did you mean "{right}"' in cli("tree", "-u", "x.tree")
    assert "Did you mean" not in cli("tree", "-u", "two_phrases.tree")


def test_least_squares_leaves_a_parameter_without_effect_alone(example):
    result = pyf0.run_tree(control="estimate.abs", solver="least-squares")
    assert (result.parameters["DecSlope"], result.standard_errors["DecSlope"]) == (10, np.inf)


@pytest.mark.parametrize("flag", ["-o", "--save"])
def test_a_recording_or_its_labels_are_never_replaced_or_moved(cli, flag):
    Path("t").write_text(TREE)
    shutil.copy(SOUND, "rec.wav")
    shutil.copy(SOUND.with_suffix(".TextGrid"), "rec.TextGrid")
    Path("rec.txt").write_text("0.1\t0.5\tword\n")
    for name in ("rec.wav", "rec.TextGrid", "rec.txt"):
        before = Path(name).read_bytes()
        assert "Give another name" in cli("tree", "-u", "t", flag, name, status=2)
        assert Path(name).read_bytes() == before
    for _ in range(2):
        cli("tree", "-u", "t", flag, "own.txt")
    assert sorted(map(str, Path().glob("[!.]*"))) == ["own.txt", "rec.TextGrid", "rec.txt", "rec.wav", "t"]


def test_a_definition_of_the_users_is_kept_and_the_log_spares_a_recording(cli):
    Path("mine.def").write_text("# weeks of work")
    cli("tree", "--save", "mine.def")
    assert Path("mine.kept-1.def").read_text() == "# weeks of work"
    shutil.copy(SOUND, "rec.wav")
    with pytest.raises(pyf0.Pyf0Error, match="Give another name"):
        pyf0.run_tree(control=EXAMPLES / "estimate.abs", log="rec.wav")
    assert Path("rec.wav").read_bytes() == SOUND.read_bytes()
