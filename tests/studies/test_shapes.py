"""Components, registration and clusters, against closed forms, planted groups and scikit-learn."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score, silhouette_score

from pyf0.core.tiers import Interval
from pyf0.core.units import to_hertz
from pyf0.corpus.output_folder import OutputFolder
from pyf0.studies import clusters as clustering
from pyf0.studies.clusters import find_clusters
from pyf0.studies.components import principal_components, register
from pyf0.studies.shapes import write_shapes
from pyf0.studies.study import Study, Token

POSITIONS = np.linspace(0, 1, 101)


def waves(positions, count=4):
    """Orthonormal from 0 to 1."""
    return np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, count + 1), positions))


def cloud(random, size):
    return random.normal(0, [0.8, 0.4, 0.2, 0.1], (size, 4)) @ waves(POSITIONS)


def tunes(random, sizes):
    """A rise, a fall and a hat, blurred; and which each is."""
    truth = random.permutation(np.repeat(np.arange(len(sizes)), sizes))
    melodies = np.array([[-4, 0], [4, 0], [0, -5]]) @ waves(POSITIONS, 2)
    return melodies[truth] + cloud(random, truth.size), truth


def token(number, st, speaker="ann", key=90.0, landmarks=(1.0, 1.5), **conditions):
    times = np.linspace(landmarks[0], landmarks[-1], len(st))
    return Token(
        f"f{number}",
        1,
        None,
        speaker,
        conditions,
        ("a",) * (len(landmarks) - 1),
        landmarks,
        times,
        to_hertz(key + st),
    )


def shapes_of(tokens, folder, by=(), keys=90.0, **settings):
    """`keys` are the means of the tokens' speakers."""
    st = np.full((len(tokens), 2), 95.0)
    norm = st - np.reshape(keys, (-1, 1))
    ends = np.array([0.0, 1.0])
    study = Study(tuple(tokens), by, ends, ends, ("a",), st, st, norm, norm, st > 0)
    with OutputFolder.locked(folder) as output, output.writing("summarize") as files:
        return write_shapes(study, files, {"shapes": True} | settings)


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("positions", [POSITIONS, np.linspace(0, 1, 301) ** 2])
def test_planted_components_come_back_on_any_grid(positions):
    scores = np.array([[3, 1, 0.5], [3, -1, -0.5], [-3, 1, -0.5], [-3, -1, 0.5]])
    found = principal_components(5 * positions + scores @ waves(positions, 3), positions, 2)
    signs = np.sign(found.curves[:, :1])
    assert found.mean == pytest.approx(5 * positions)
    assert found.curves * signs == pytest.approx(waves(positions, 2), abs=0.01)
    assert found.scores * signs.T == pytest.approx(scores[:, :2], abs=0.01)
    assert found.shares == pytest.approx(np.array([9, 1]) / 10.25, abs=0.001)
    assert found.deviations == pytest.approx(scores[:, :2].std(axis=0, ddof=1), abs=0.01)
    assert found.residuals == pytest.approx([0.5] * 4, abs=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_higher_score_raises_the_contour_where_it_changes_most(sign):
    peak = np.exp(-(((POSITIONS - 0.3) / 0.1) ** 2)) - 0.2
    found = principal_components(sign * np.outer([-1, 0, 2], peak), POSITIONS, 3)
    assert found.curves.shape[0] == 1
    assert found.curves[0, 30] > 0


def test_peaks_on_a_boundary_are_brought_together_without_a_corner():
    tokens = []
    for boundary, duration in ((0.2, 0.6), (0.4, 0.8), (0.55, 0.9)):
        times = np.linspace(0, duration, 200)
        peak = 6 * np.exp(-(((times - boundary) / 0.15) ** 2))
        tokens.append(token(0, peak, landmarks=(2.0, 2 + boundary, 2 + duration)))
    registered = register(tokens)
    middle = np.mean([0.2 / 0.6, 0.4 / 0.8, 0.55 / 0.9])
    assert registered.landmarks == pytest.approx([0, middle, 1])
    assert registered.positions[registered.st.argmax(axis=1)] == pytest.approx([middle] * 3, abs=0.011)
    assert registered.st.max(axis=1) == pytest.approx([96] * 3, abs=0.05)

    glides = [token(0, np.linspace(0, 10, 100), landmarks=(0.0, at, 1.0)) for at in (0.3, 0.7)]
    slopes = np.diff(register(glides).st) * 100
    # Stretching each interval evenly would make the slope jump from 6 to 14 at the boundary.
    assert np.abs(np.diff(slopes)).max() < 0.5


def test_a_pause_between_intervals_changes_nothing():
    fluent = token(0, 5 * np.sin(np.linspace(0, 6, 80)), landmarks=(0.0, 0.3, 0.8))
    halting = replace(
        fluent,
        landmarks=(0.0, 0.8, 1.8),
        intervals=(Interval(0.0, 0.3, "a"), Interval(1.3, 1.8, "a")),
        times=fluent.times + (fluent.times > 0.3),
    )
    registered = register([fluent, halting])
    assert registered.landmarks[1] == pytest.approx(0.3 / 0.8)
    assert registered.st[1] == pytest.approx(registered.st[0])


def test_clusters_and_silhouettes_are_those_of_scikit_learn():
    contours = cloud(np.random.default_rng(1), 80)
    points = contours * np.sqrt([0.005, *[0.01] * 99, 0.005])
    found = find_clusters(contours, POSITIONS, 5)
    assert adjusted_rand_score(AgglomerativeClustering(5).fit_predict(points), found.labels) == 1
    assert found.silhouettes[5] == pytest.approx(silhouette_score(points, found.labels))


@pytest.mark.parametrize("sizes", [(40, 20), (40, 25, 15)])
def test_planted_groups_are_counted_and_found(sizes):
    contours, truth = tunes(np.random.default_rng(2), sizes)
    found = find_clusters(contours, POSITIONS)
    assert found.distinct
    assert found.labels.tolist() == (truth + 1).tolist()
    assert found.centres[1] == pytest.approx(contours[truth == 1].mean(axis=0))
    assert found.distances[found.typical[1]] == found.distances[truth == 1].min()


def test_tokens_beyond_the_tree_join_their_group(monkeypatch):
    monkeypatch.setattr(clustering, "MOST_IN_TREE", 60)
    contours, truth = tunes(np.random.default_rng(3), (300, 200, 100))
    assert np.mean(find_clusters(contours, POSITIONS).labels == truth + 1) > 0.99


@pytest.mark.slow
def test_a_smooth_range_is_seldom_taken_for_groups():
    random = np.random.default_rng(4)
    assert sum(find_clusters(cloud(random, 40), POSITIONS).distinct for _ in range(40)) <= 5


def test_tables_give_each_token_its_scores_and_cluster(tmp_path):
    contours, truth = tunes(np.random.default_rng(5), (12, 8))
    keys = np.resize([80.0, 95.0], 20)
    tokens = [
        token(row, contours[row] + 2, f"s{row % 2}", keys[row], cluster=("rise", "fall")[truth[row]])
        for row in range(20)
    ]
    tokens.insert(3, token(99, np.zeros(2), cluster="rise"))
    shapes = shapes_of(tokens, tmp_path, ("cluster",), np.insert(keys, 3, 90))

    scores = table(tmp_path / "scores.tsv")
    assert [row["file"] for row in scores] == [f"f{row}" for row in range(20)]
    assert "1 of 21 tokens" in shapes.notes[0]
    assert {(row["cluster"], row["shape_cluster"]) for row in scores} == {("rise", "C1"), ("fall", "C2")}
    assert [float(row["height_norm"]) for row in scores] == pytest.approx([2] * 20, abs=0.02)
    counts = table(tmp_path / "cluster_counts.tsv")
    assert [row["n_tokens"] for row in counts] == ["0", "8", "12", "0"]
    (difference, *_) = table(tmp_path / "score_differences.tsv")
    pc1, speakers = np.array([float(row["pc1"]) for row in scores]), np.arange(20) % 2
    cells = np.array([[pc1[(speakers == who) & (truth == tune)].mean() for tune in (0, 1)] for who in (0, 1)])
    assert (difference["cluster"], difference["versus"]) == ("rise", "fall")
    assert float(difference["difference"]) == pytest.approx(np.mean(cells[:, 0] - cells[:, 1]))
    # The two tables alone give a token's contour back, whatever its speaker's key.
    curves = table(tmp_path / "components.tsv")
    parts = np.reshape(
        [float(row["loading"]) * float(scores[7][row["component"]]) for row in curves], (3, -1)
    )
    mean = np.array([float(row["mean_st"]) for row in curves[:101]])
    assert mean + parts.sum(axis=0) == pytest.approx(contours[7], abs=0.35)


def test_height_counts_only_when_centred_on_the_speaker(tmp_path):
    tokens = [token(row, np.full(30, height)) for row, height in enumerate([-4, -2, 0, 2, 4, 0, 0, 0])]
    by_speaker = shapes_of(tokens, tmp_path, shape_centre="speaker", clusters=0)
    assert by_speaker.components.scores[:5, 0] == pytest.approx([-4, -2, 0, 2, 4])
    by_token = shapes_of(tokens, tmp_path)
    assert by_token.components is by_token.clusters is None
    assert "same shape" in by_token.notes[0]
    assert not list(tmp_path.glob("*.tsv"))


def test_a_users_own_table_of_scores_is_left_alone(tmp_path):
    (tmp_path / "scores.tsv").write_text("listener\tscore\n")
    shapes_of([token(0, POSITIONS)], tmp_path)
    assert (tmp_path / "scores.tsv").read_text() == "listener\tscore\n"


def test_what_only_looks_like_a_finding_is_said(tmp_path):
    random = np.random.default_rng(6)
    smooth = [token(row, st) for row, st in enumerate(cloud(random, 40))]
    assert "no evidence of categories" in " ".join(shapes_of(smooth, tmp_path).notes)

    doubled = token(99, 12.0 * (POSITIONS > 0.5))
    notes = " ".join(shapes_of([*smooth[:20], doubled], tmp_path).notes)
    assert "One token, f99#1" in notes
    assert "Listen to f99#1" in notes

    contours, truth = tunes(random, (12, 8))
    habits = [token(row, st, ("ann", "bob")[truth[row]]) for row, st in enumerate(contours)]
    assert "8 of the 8 tokens in cluster C2 are by bob" in " ".join(shapes_of(habits, tmp_path).notes)

    for flagged_tunes, is_said in (({1}, True), ({0, 1}, False)):
        creaky = [
            replace(own, flags=("creak",) if tune in flagged_tunes else ())
            for own, tune in zip(habits, truth, strict=True)
        ]
        assert ("cluster C2 are flagged" in " ".join(shapes_of(creaky, tmp_path).notes)) == is_said


def test_too_few_tokens_give_a_note_and_no_numbers(tmp_path):
    tokens = [token(row, st) for row, st in enumerate(cloud(np.random.default_rng(7), 6))]
    assert "need 5 voiced tokens" in shapes_of(tokens[:4], tmp_path).notes[0]
    assert "too few different contours for 7 clusters" in shapes_of(tokens, tmp_path, clusters=7).notes[-1]
    assert shapes_of(tokens, tmp_path, clusters=6).clusters.sizes.tolist() == [1] * 6
