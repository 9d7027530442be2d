"""Subtitles, tiers and lists give what was said, and when."""

import pytest

from pyf0.core.errors import Pyf0Error
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.formats.labels import holds_labels
from pyf0.formats.texts import Passage, parse_subtitles, passages_in, read_sentences, run_together

SRT = "1\n00:00:01,500 --> 00:00:03,000\n<i>Go home,</i>\nnow\n\n2\n01:00:04,000 --> 01:00:05,250\n42\n"
VTT = """WEBVTT

NOTE by hand

first
00:01.500 --> 00:03.000 align:start
<v Anna>Tom &amp; I

NOTE not said

second
00:04.000 --> 00:05.000
<v Ben>Yes
"""


@pytest.mark.parametrize("text", [SRT, SRT.replace("\n\n", "\n"), SRT.replace("\n", "\n\n")])
def test_subtitles_however_they_are_spaced(text):
    assert parse_subtitles(text) == [Passage("Go home, now", (1.5, 3)), Passage("42", (3604, 3605.25))]


def test_webvtt_has_voices_names_and_notes():
    assert parse_subtitles(VTT) == [Passage("Tom & I", (1.5, 3), "Anna"), Passage("Yes", (4, 5), "Ben")]


def test_subtitles_with_no_pause_between_them_run_together():
    cues = [Passage("a", (0, 1)), Passage("b", (1, 2)), Passage("c", (3, 4))]
    assert run_together(cues) == [Passage("a b", (0, 2)), Passage("c", (3, 4))]


def tiers(**labels):
    made = (IntervalTier(name, (Interval(start, start + 1, text),)) for name, (start, text) in labels.items())
    return Annotation(tuple(made), 0, 9)


def test_each_speakers_tier_is_read_and_no_translation():
    grid = tiers(Anna=(0, "go home"), Ben=(2, "yes"), translation=(0, "geh heim"), phones=(0, "g"))
    assert passages_in(grid) == [Passage("go home", (0, 1), "Anna"), Passage("yes", (2, 3), "Ben")]


def test_two_tiers_with_the_same_times_are_no_two_speakers():
    grid = tiers(Dutch=(0, "ga weg"), German=(0, "geh weg"))
    with pytest.raises(Pyf0Error, match='"Dutch" or "German"'):
        passages_in(grid)
    assert passages_in(grid, ["German"]) == [Passage("geh weg", (0, 1))]


@pytest.mark.parametrize(
    "text",
    [
        "Go home, Tom.\n\nStay here.\n",
        "My list\n01. Go home, Tom.\n02) Stay here.\n",
        "1\tGo home, Tom.\n2\tStay here.\n",
        "1 Go home, Tom.\n2 Stay here.\n",
        'text,item\n"Go home, Tom.",1\nStay here.,2\n',
        "Item;Sentence\n1;Go home, Tom.\n2;Stay here.\n",
        "My list\n\nitem;text\n1.0;Go home, Tom.\n2.0;Stay here.\n",
    ],
)
def test_lists_of_sentences(text, tmp_path):
    (tmp_path / "list.txt").write_text(text)
    assert read_sentences(tmp_path / "list.txt", None, []) == {"1": "Go home, Tom.", "2": "Stay here."}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,text\n1,Go home, Tom.\n", "in quotes"),
        ("1. Go.\n1. Stay.\n", "two different"),
        ("1. Go\nhome.\n2. Stay.\n", "no item before it"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(text, message, tmp_path):
    (tmp_path / "list.txt").write_text(text)
    with pytest.raises(Pyf0Error, match=message):
        read_sentences(tmp_path / "list.txt", None, [])


@pytest.mark.parametrize(
    ("text", "is_labels"), [("4 7 2 9\n", False), ("12 30 is late", False), ("0 2 go\n", True)]
)
def test_numbers_that_were_said_are_no_times(text, is_labels, tmp_path):
    (tmp_path / "a.lab").write_text(text)
    assert holds_labels(tmp_path / "a.lab") == is_labels
