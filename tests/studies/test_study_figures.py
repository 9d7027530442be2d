"""What the figure of means shows, on made tokens whose contours are known."""

import numpy as np
import pytest
from made_tokens import study_of, token

from pyf0.studies.chao import numeral_rows, numerals
from pyf0.studies.figures import means_figure, usual_scale


def curves(study, scale):
    return {series.name: series for series in means_figure(study, scale, False).chart.plots[0].series}


def test_no_curve_is_drawn_where_two_of_eight_tokens_are_voiced():
    tokens = [token(str(n), {"focus": "a"}, [90 + n, 92], (0.2 * (n > 1), 0.4)) for n in range(8)]
    curve = curves(study_of(tokens), "hz")["a"]
    assert np.isfinite(curve.y).tolist() == np.isfinite(curve.high).tolist() == [False] * 10 + [True] * 11


def test_two_speakers_get_a_curve_and_no_band():
    curve = curves(study_of([token(str(n), {"focus": "a"}, [90 + n, 92]) for n in range(2)]), "st")["a"]
    assert np.isfinite(curve.y).all() and np.isnan(curve.low).all()


def test_the_usual_scale_keeps_a_difference_between_groups_of_speakers():
    tokens = [token(str(n), {"group": "ab"[n % 2]}, [90 + 4 * (n % 2)] * 2) for n in range(10)]
    study = study_of(tokens)
    shown = curves(study, usual_scale(study))
    assert shown["b"].y - shown["a"].y == pytest.approx(4)
    misfiled = token("0", {"group": "b"}, [90, 90])
    assert usual_scale(study_of([*tokens, misfiled])) == "st"
    within = [token(str(n // 2), {"focus": "ab"[n % 2]}, [90, 91]) for n in range(10)]
    assert usual_scale(study_of(within)) == "norm"


def test_tones_get_their_numerals_whatever_the_voice_and_the_length_of_the_onset():
    tones = {"1": [5, 5], "2": [3, 3, 5, 5], "3": [2, 2, 1, 1, 4, 4], "4": [5, 5, 1, 1]}
    tokens = [
        token(str(n), {"tone": tone}, 80 + 4 * n + (1 + n / 2) * np.array(levels), (0.05 * n, 0.4))
        for n in range(4)
        for tone, levels in tones.items()
    ]
    study = study_of(tokens)
    assert [row["chao_numerals"] for row in numeral_rows(study)] == ["55", "35", "214", "51"]
    assert list(curves(study, "chao")) == ["1 [55]", "2 [35]", "3 [214]", "4 [51]"]
    assert study.times[-1, 0] == pytest.approx(0.15)
    assert study_of(tokens, time_over="interval").times[-1, 0] == 0


def test_each_speaker_has_their_own_levels_and_a_gap_is_no_tone_shape():
    tones = {"1": [5, 5], "3": [2, 2, 1, 1, 4, 4], "4": [5, 5, 1, 1]}
    tokens = [
        token(speaker, {"tone": tone, "speaker": speaker}, 90 + 2 * np.array(levels))
        for speaker in "ab"
        for tone, levels in tones.items()
    ]
    tokens.append(token("b", {"tone": "deep", "speaker": "b"}, [60, 60]))
    rows = numeral_rows(study_of(tokens))
    assert [row["chao_numerals"] for row in rows if row["speaker"] == "a"] == ["55", "214", "51"]
    assert numerals(np.array([2, 2, 2, np.nan, np.nan, np.nan, 4, 4, 4])) == "2?4"


def test_a_fall_into_creak_is_not_stretched_to_the_end():
    study = study_of([token("a", {"tone": "3"}, [90, 86], (0.1, 0.25), creak=((0.25, 0.5),))])
    assert study.times[0, [0, -1]] == pytest.approx([0.1, 0.4])
    assert study.measured[0].tolist() == [True] * 11 + [False] * 10
