"""From --speakers HOW to a speaker for each recording."""

from pathlib import Path

import pytest

from pyf0.core.errors import UsageError
from pyf0.corpus.job import Job
from pyf0.corpus.speakers import assign, assign_jobs

NAMES = ["north/s01_a", "north/s02_a", "south/s01-b"]


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "design.csv"
    path.write_text("file,Talker,focus,gap\ns01_a,x,early,1\ns02_a,y,late,\ns01-b,y,late,2\n")
    return path


@pytest.mark.parametrize(
    ("how", "speakers"),
    [
        ("one", ["", "", ""]),
        ("file", NAMES),
        ("folder", ["north", "north", "south"]),
        ("prefix", ["s01", "s02", "s01"]),
        (r"s(\d+)", ["01", "02", "01"]),
        ("[ab]$", ["a", "a", "b"]),
    ],
)
def test_words_and_patterns(how, speakers, table):
    assert assign(NAMES, how) == speakers
    assert assign(NAMES, how, conditions=table) == speakers


def test_a_column_is_named_with_its_table_or_alone(table):
    assert assign(NAMES, f"{table}:Talker") == ["x", "y", "y"]
    assert assign(NAMES, "talker", conditions=table) == ["x", "y", "y"]


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ("s0", "They are: Talker, focus, gap"),
        ("gap", 'Column "gap" is empty for north/s02_a'),
        ("(s01)", "does not match s02_a"),
        ("(", "groups= is"),
    ],
)
def test_what_names_no_speaker_is_refused(how, message, table):
    with pytest.raises(UsageError, match=message):
        assign(NAMES, how, "groups", conditions=table)


def test_folders_given_as_separate_inputs_are_told_apart():
    apart = [Job("x", Path("study/ann/x.wav")), Job("y", Path("study/bob/y.wav"))]
    assert assign_jobs(apart, "folder") == ["ann", "bob"]
    assert assign_jobs(apart[:1], "folder") == [""]
