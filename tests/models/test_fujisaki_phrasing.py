"""The default search's commands against what a phonetician expects, on contours made by the equations."""

import numpy as np
import pytest
from support import grid, intervals, points

import pyf0
from pyf0.core.errors import Pyf0Error


def track(phrases, accents, end, gap=(0, 0), jitter=0.0):
    """Speech from 0.3 s to `end`, with no voicing in the `gap`."""
    parameters = {
        "fb": 100,
        "phrase_commands": [{"t0": t0, "ap": ap} for t0, ap in phrases],
        "accent_commands": [{"t1": t1, "t2": t2, "aa": aa} for t1, t2, aa in accents],
    }
    times = np.arange(30, round(100 * end)) / 100
    hz = pyf0.synthesize(pyf0.make_fit("fujisaki", parameters), times)
    hz *= np.exp(jitter * (-1) ** np.arange(times.size))
    return times, np.where((times > gap[0]) & (times < gap[1]), 0, hz)


def starts(source, *tiers, **options):
    """The times of the phrase commands, and the onsets of the accent commands."""
    found = pyf0.fit("fujisaki", source, textgrid=grid(*tiers) if tiers else None, **options).parameters
    return [c["t0"] for c in found["phrase_commands"]], [c["t1"] for c in found["accent_commands"]]


def near(*times):
    return pytest.approx(list(times), abs=0.1)


@pytest.mark.parametrize("gap", [(0, 0), (1.0, 1.3)])
def test_a_final_rise_is_an_accent_command_even_in_the_shape_of_a_phrase_response(gap):
    phrases, onsets = starts(track([(0.1, 0.4), (1.25, 0.4)], [(0.5, 0.75, 0.4)], 1.6, gap))
    assert phrases == near(0.1) and onsets == near(0.5, 1.25)


def test_a_reset_that_declines_again_is_a_phrase_command():
    phrases, onsets = starts(track([(0.1, 0.4), (1.25, 0.4)], [(0.5, 0.75, 0.4)], 2.6))
    assert phrases == near(0.1, 1.25) and onsets == near(0.5)


@pytest.mark.parametrize(
    ("phrases", "accents", "gap"),
    [
        # A narrower beam loses the first, and two grids of times the second.
        ([(-0.05, 0.2), (1.61, 0.4)], [(0.23, 0.62, 0.6), (0.92, 1.27, 0.6), (1.83, 2.21, 0.3)], (2.5, 2.7)),
        (
            [(-0.07, 0.3), (1.72, 0.5)],
            [(0.3, 0.56, 0.6), (0.73, 1.01, 0.6), (1.48, 1.85, 0.2), (2.17, 2.55, 0.7)],
            (1.6, 1.8),
        ),
    ],
)
def test_commands_that_look_unpromising_at_first_are_found(phrases, accents, gap):
    found_phrases, found_onsets = starts(track(phrases, accents, 3.3, gap))
    assert found_phrases == near(*(t0 for t0, _ in phrases))
    assert found_onsets == near(*(t1 for t1, _, _ in accents))


def test_a_short_phrase_after_a_clear_pause_has_its_command():
    phrases, _ = starts(track([(0.1, 0.4), (1.8, 0.4)], [(0.5, 0.75, 0.4)], 2.25, gap=(1.3, 2.0)))
    assert phrases == near(0.1, 1.8)


def test_speech_that_starts_low_still_starts_with_one_phrase_command():
    phrases, _ = starts(track([], [(0.5, 0.75, 0.5), (1.2, 1.5, 0.5)], 1.6))
    assert len(phrases) == 1 and phrases[0] < 0.36


def test_no_phrase_command_lies_in_the_last_word():
    source = track([(0.1, 0.4), (1.3, 0.5)], [(0.5, 0.75, 0.4)], 2.15)
    words = intervals("words", [0.3, 0.5, 1.2, 2.15], ["you", "know", "Manuel"])
    assert starts(source)[0] == near(0.1, 1.3) and max(starts(source, words)[0]) < 1.2


def test_a_tier_of_sentences_is_not_taken_for_words():
    source = track([(0.1, 0.4), (1.3, 0.5)], [(0.5, 0.75, 0.4)], 2.15)
    assert starts(source, intervals("text", [0.3, 2.15], ["you know Manuel"]))[0] == near(0.1, 1.3)


def test_a_weak_reset_counts_after_a_lengthened_word():
    source = track([(0.1, 0.4), (1.5, 0.055)], [(0.5, 0.75, 0.4)], 3.3, jitter=0.03)
    edges = [0.3, 0.6, 0.85, 1.1, 1.7, 2.0, 2.3, 2.6, 2.9, 3.3]
    drawn_out, hurried = (
        intervals("words", edges, ["one"] * 3 + [word] + ["one"] * 5)
        for word in ("one", "incomprehensibilities")
    )
    assert starts(source, drawn_out)[0] == near(0.1, 1.5) and len(starts(source, hurried)[0]) == 1


# A clear accent, and two bumps too small to be sure of amid the jitter.
BUMPS = [(0.1, 0.4)], [(0.5, 0.75, 0.4), (1.2, 1.4, 0.1), (1.9, 2.1, 0.1)], 2.8, (0, 0), 0.03


@pytest.mark.parametrize("time", [1.2, 1.9])
def test_a_tobi_tier_decides_which_bump_is_an_accent(time):
    tones = points("tones", (0.6, "H*"), (time + 0.1, "!H*"), (2.8, "L-L%"))
    assert starts(track(*BUMPS), tones)[1] == near(0.5, time)


@pytest.mark.parametrize("time", [1.2, 1.9])
def test_so_does_a_stress_tier_of_any_name(time):
    stress = intervals("Betonung", [0.3, 0.55, 0.75, time + 0.05, time + 0.25, 2.8], list("01010"))
    assert starts(track(*BUMPS), stress, accent_tier="Betonung")[1] == near(0.5, time)


def test_labels_neither_make_an_accent_nor_hide_a_clear_one():
    source = track([(0.1, 0.4)], [(0.5, 0.75, 0.4)], 2.2)
    assert starts(source, points("tones", (1.5, "H*"), (2.2, "L-L%")))[1] == near(0.5)


def test_a_note_names_the_tier_and_it_can_be_turned_off():
    annotation = grid(points("tones", (0.6, "H*"), (2.8, "L-L%")))
    guided, free = (
        pyf0.fit("fujisaki", track(*BUMPS), textgrid=annotation, accent_tier=tier) for tier in (None, "none")
    )
    assert any('"tones" guided' in note for note in guided.notes)
    assert free.parameters == pyf0.fit("fujisaki", track(*BUMPS)).parameters != guided.parameters


def test_lexical_tones_are_not_taken_for_stresses():
    assert starts(track(*BUMPS), intervals("tone", [0.3, 0.8, 2.8], ["1", "4"])) == starts(track(*BUMPS))


def test_a_chosen_tier_without_accents_is_refused():
    with pytest.raises(Pyf0Error, match='"notes" has no pitch accent'):
        starts(track(*BUMPS), intervals("notes", [0.3, 2.8], ["hello"]), accent_tier="notes")
