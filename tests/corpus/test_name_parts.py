"""File names as people have them are split, and the parts' roles are guessed."""

from itertools import product

import pytest

from pyf0.corpus.name_parts import conditions_of, guessed_roles, parts_of


def named(pattern, *levels):
    return [pattern.format(*each) for each in product(*levels)]


def last_reading(names, **known):
    parts = parts_of(names)
    return {name: cells[-1] for name, cells in conditions_of(parts, guessed_roles(parts, **known)).items()}


QUESTIONS = named("s{}_{}_{}", "12", "123", ["question", "statement"])


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (QUESTIONS, {"speaker": "s2", "item": "3", "type": "statement"}),
        ([*QUESTIONS, "s1_2_question_again"], {"speaker": "s1", "item": "2", "type": "question"}),
        ([*QUESTIONS, "s1_question"], {"speaker": "s1", "item": "(none)", "type": "question"}),
        (named("s0{}{}{}", "12", "SQ", "123"), {"speaker": "s02", "type": "Q", "item": "3"}),
        (
            named("{}/{}{}-{}", ["Li", "Anna B"], ["ma", "yi"], "1234", "12"),
            {"speaker": "Anna B", "item": "yi", "tone": "4", "repetition": "2"},
        ),
        (named("{}_tone{}", ["ma", "yi"], "1234"), {"item": "yi", "tone": "tone4"}),
        (
            named("{} {} - {}", ["F01", "M02"], ["ma", "yi", "ice cream"], ["high", "low"]),
            {"speaker": "M02", "item": "ice_cream", "condition": "low"},
        ),
        (["alone"], {}),
    ],
)
def test_names_are_read_as_their_maker_meant(names, expected):
    assert last_reading(names) == expected


def test_the_list_of_sentences_tells_the_item_from_the_repetition():
    names = named("ann_{}_{}", "12", "1234") + named("bob_{}_{}", "12", "1234")
    assert last_reading(names, items=list("1234")) == {"speaker": "bob", "repetition": "2", "item": "4"}


def test_what_a_table_gives_is_not_taken_from_the_names():
    assert last_reading(named("c_{}_{}_{}", ["15", "16"], "12", "123"), given=["speaker", "tune"]) == {
        "item": "2"
    }
