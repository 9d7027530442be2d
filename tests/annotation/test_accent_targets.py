from dataclasses import replace

import numpy as np
import pytest
from planted_accents import SHAPES, TIMES, accent, melody, planted_accent, speech_of, with_consonants

from pyf0.annotation.measures import COLUMNS, MEASURES, tone_rows
from pyf0.annotation.melody import vowel_onset
from pyf0.annotation.speech import END_TONE, INITIAL_TONE, LEXICAL, PitchRange, Tone
from pyf0.annotation.target import letters_of
from pyf0.annotation.targets import find_targets, target_tier
from pyf0.core.tiers import Point

# The accented syllable lasts from 0.5 to 0.7 s, and its vowel starts at 0.56 s.
RISE_FALL = melody([(0.1, 87), (0.6, 84), (0.8, 90), (1.1, 81), (1.3, 81)])


def hz(st):
    return 2 ** (st / 12)


def near(value, within=0.012):
    return pytest.approx(value, abs=within)


def rows_of(speech, *tones, placed=()):
    return tone_rows(speech, tones, find_targets(speech, tones, placed))


def row_of(st, label, placed=(), **more):
    return rows_of(speech_of(st, **more), accent(label), placed=placed)[0]


def without(st, start, end):
    return np.where((start <= TIMES) & (end >= TIMES), np.nan, st)


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("L*H", ("LH", 0)),
        ("L+^H*", ("LH", 1)),
        ("L+<H*", ("LH", 1)),
        ("H+!H*", ("H", 0)),
        (">!H*L", ("HL", 0)),
        ("L*HL", ("LHL", 0)),
        ("L-L%", ("L", 0)),
        ("*", ("", 0)),
        ("Late", ("", 0)),
    ],
)
def test_a_label_names_its_targets(label, expected):
    assert letters_of(label) == expected


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("vowels", [True, False])
def test_targets_lie_at_the_corners(shape, vowels):
    label, corners = SHAPES[shape]
    row = row_of(melody(corners), label, vowels=vowels)
    for time, st, letter in corners:
        if letter:
            cells = [row[f"{letter.lower()}_{name}"] for name in ("time", "st", "state")]
            assert cells == [near(time), near(st, 0.2), "found"]
    assert row["vowel_source"] == ("labels" if vowels else "estimated")


@pytest.mark.parametrize("shape", SHAPES)
def test_targets_are_found_in_faulty_tracks(shape):
    random, errors = np.random.default_rng(3), []
    for _ in range(20):
        speech, tone, truth = planted_accent(shape, random, 0.15, "mtb")
        (row,) = rows_of(speech, tone)
        errors += [abs((row[f"{at.lower()}_time"] or 0) - truth[at][0]) for at in truth]
    assert np.median(errors) < 0.03


@pytest.mark.parametrize("consonant", "tb")
@pytest.mark.parametrize("has_phones", [True, False])
def test_a_consonant_makes_no_target(consonant, has_phones):
    st = melody([(0.1, 86), (0.4, 85), (0.66, 87), (1.3, 83)])
    consonants = ["m", "m", consonant, "m", "m", "m"]
    st = with_consonants(st, consonants, np.random.default_rng(4))
    row = row_of(st, "L+H*", phones=consonants if has_phones else None)
    assert (row["l_time"], row["h_time"]) == (near(0.4, 0.03), near(0.66, 0.02))


def test_the_measures_of_a_rise_and_fall():
    speech = speech_of(RISE_FALL).with_voice(PitchRange(80, 85, 90))
    (row,) = rows_of(speech, accent("L*HL"))
    assert list(row) == list(COLUMNS) and set(MEASURES) < set(row)
    up, down = hz(90) - hz(84), hz(90) - hz(81)
    times = np.linspace(0.6, 1.1, 501)
    weights = hz(np.interp(times, TIMES, RISE_FALL)) - hz(81)
    expected = {
        "l_delay_ms": near(40, 6),
        "h_delay_ms": near(240, 3),
        "h_syllable_delay_ms": near(300, 3),
        "h_delay_share": near(1.2, 0.02),
        "h_syllable_delay_share": near(1.5, 0.02),
        "h_hz": near(hz(90), 1),
        "l_range": near(0.4),
        "rise_st": near(6, 0.15),
        "rise_ms": near(200, 8),
        "rise_slope": near(30, 1.5),
        "fall_st": near(9, 0.15),
        "fall_slope": near(30, 1.5),
        "tilt_amplitude_hz": near(up + down, 2),
        "tilt_duration_ms": near(500, 15),
        "tilt": near(((up - down) / (up + down) - 0.2) / 2, 0.02),
        "tcog_time": near(times @ weights / weights.sum(), 0.005),
    }
    assert {name: row[name] for name in expected} == expected


def test_a_plateau_has_two_ends():
    row = row_of(melody(SHAPES["plateau"][1]), "L+H*")
    # 4% is 0.71 st, on slopes of 30 and 15.6 st/s.
    assert (row["plateau_start"], row["plateau_end"]) == (near(0.596), near(0.895))
    assert (row["h_shape"], row["fall_st"]) == ("plateau", near(7, 0.2))


def test_a_leading_high_lies_before_the_syllable():
    row = row_of(melody([(0.1, 86), (0.42, 90), (0.65, 83), (1.3, 85)]), "H+L*")
    assert (row["h_time"], row["l_time"], row["fall_st"]) == (near(0.42), near(0.65), near(7, 0.2))


def test_a_downstep_lies_on_its_shoulder():
    row = row_of(melody([(0.1, 92), (0.45, 92), (0.58, 87), (0.65, 87), (0.8, 81), (1.3, 81)]), "!H*")
    assert (row["h_time"], row["h_st"]) == (near(0.65), near(87, 0.2))


@pytest.mark.parametrize("label", ["*", "accent"])
def test_a_label_without_letters_goes_by_the_shape(label):
    peak = melody([(0.1, 84), (0.45, 84), (0.63, 90), (0.9, 84), (1.3, 84)])
    assert row_of(peak, label)["h_time"] == near(0.63)
    assert row_of(174 - peak, label)["l_time"] == near(0.63)


def test_a_label_that_the_melody_contradicts_is_doubtful():
    assert row_of(melody([(0.1, 92), (1.3, 80)]), "L*H")["h_state"] == "doubtful"


def test_a_peak_in_a_gap_or_in_creak_is_doubtful():
    row = row_of(without(RISE_FALL, 0.745, 0.865), "L*H")
    assert (row["l_state"], row["h_state"]) == ("found", "doubtful")
    assert not 0.745 < row["h_time"] < 0.865
    speech = speech_of(RISE_FALL, creak=[(0.55, 0.65)])
    assert [point.label for point in target_tier(find_targets(speech, [accent("L*H")])).points][1:3] == [
        "L?",
        "H",
    ]


@pytest.mark.parametrize("end", [0.72, 1.4])
def test_a_target_without_voice_is_missing(end):
    row = row_of(without(RISE_FALL, 0.0, end), "L*H")
    assert [row[name] for name in ("l_state", "l_time", "l_hz", "rise_st", "tilt")] == ["missing"] + [
        None
    ] * 4


def test_boundary_tones_have_height_and_movement():
    st = melody([(0.1, 86), (0.4, 84), (0.62, 90), (0.8, 83), (1.15, 83), (1.3, 89)])
    tones = Tone(INITIAL_TONE, 0.1, "%H", 0), accent("H*"), Tone(END_TONE, 1.3, "L-H%", 5)
    first, _, last = rows_of(speech_of(st), *tones)
    assert (first["edge_st"], first["movement_st"]) == (near(86, 0.1), near(-2, 0.2))
    cells = [last[name] for name in ("edge_st", "l_time", "movement_st", "movement_ms")]
    assert cells == [near(89, 0.1), near(1.15), near(6, 0.2), near(150, 12)]
    lost = rows_of(speech_of(without(st, 1.0, 1.4)), *tones)[-1]
    assert (lost["edge_state"], lost["edge_hz"], lost["movement_st"]) == ("missing", None, None)


def test_a_trailing_high_is_not_the_boundary_tone():
    st = melody([(0.1, 86), (0.6, 84), (0.8, 88), (1.17, 88), (1.3, 93)])
    first, last = rows_of(speech_of(st), accent("L*H"), Tone(END_TONE, 1.3, "H%", 5))
    assert (first["h_time"], last["movement_st"]) == (near(0.8), near(5, 0.2))


def test_a_lexical_tone_stays_in_its_syllable():
    (row,) = rows_of(speech_of(RISE_FALL), Tone(LEXICAL, 0.6, "2", 2))
    assert (row["l_time"], row["h_time"]) == (near(0.6), near(0.69))


def test_the_users_targets_win():
    moved = row_of(RISE_FALL, "L*H", [Point(0.8, "no H"), Point(0.9, "H")])
    assert [moved[name] for name in ("h_time", "h_st", "h_source")] == [0.9, near(87, 0.05), "user"]
    assert (moved["l_source"], moved["rise_st"]) == ("automatic", near(3, 0.15))
    deleted = row_of(RISE_FALL, "L*H", [Point(0.61, "no L")])
    assert [deleted[name] for name in ("l_state", "l_source", "rise_st")] == ["missing", "user", None]
    in_gap = row_of(without(RISE_FALL, 0.745, 0.865), "L*H", [Point(0.8, "H")])
    assert [in_gap[name] for name in ("h_time", "h_hz", "h_state")] == [0.8, None, "doubtful"]


def test_the_tier_spans_the_phrase_and_keeps_a_stray_point():
    targets = find_targets(speech_of(RISE_FALL), [accent("L*H")], [Point(0.2, "L")])
    points = target_tier(targets).points
    assert [point.time for point in points] == near([0.1, 0.2, 0.6, 0.8, 1.3])
    assert [point.label for point in points] == list("HLLHL")


def test_an_unlabelled_vowel_starts_where_the_level_or_the_voice_does():
    speech = speech_of(without(RISE_FALL, 0.495, 0.595), vowels=False)
    assert vowel_onset(speech, 2) == near(0.6, 0.001)
    level = np.where(TIMES < 0.325, 50.0, 70.0)
    heard = replace(speech, reading=replace(speech.reading, db_times=TIMES, db=level, vowel_db=level))
    assert vowel_onset(heard, 1) == near(0.33, 0.001)


def test_a_late_valley_is_followed_beyond_its_syllable():
    row = row_of(melody([(0.1, 90), (0.83, 82), (1.05, 89), (1.3, 86)]), "L*H")
    assert (row["l_time"], row["h_time"]) == (near(0.83), near(1.05))


def test_in_a_clash_a_peak_spills_into_the_next_accent():
    st = melody([(0.1, 86), (0.6, 84), (0.79, 89), (0.9, 84), (1.1, 89), (1.3, 88)])
    first, second = rows_of(speech_of(st), accent("L*H"), Tone("accent", 0.8, "L*H", 3))
    assert (first["h_time"], second["l_time"], second["h_time"]) == (near(0.79), near(0.9), near(1.1))


def test_a_rise_far_from_its_label_is_given_as_doubtful():
    row = row_of(melody([(0.1, 88), (0.6, 88), (0.7, 88.4), (1.05, 82), (1.25, 87), (1.3, 86)]), "L*H")
    assert (row["l_time"], row["h_time"], row["l_state"]) == (near(1.05), near(1.25), "doubtful")
