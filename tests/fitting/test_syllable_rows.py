"""A row that belongs to a syllable has that syllable's labels."""

from dataclasses import replace

import numpy as np
import pytest
from support import grid, intervals, melody, points

import pyf0
from pyf0.fitting.objects import full_annotation, parameter_rows, report_lines
from pyf0.models import get_model

EDGES = [0.1, 0.4, 0.7, 1.0]
TRACK = melody(1.1)


def tiers(name="syllable"):
    """Syllables that are all called the same, so that only their place tells them apart."""
    return grid(
        intervals(name, EDGES, ["ma"] * 3),
        intervals("place", EDGES, ["1", "2", "3"]),
        intervals("vowel", [0.1, 0.2, 0.4, 0.5, 0.7, 0.8, 1.0], ["", "a1", "", "a2", "", "a3"]),
        points("mark", (0.35, "m1"), (0.65, "m2"), (0.95, "m3")),
    )


def labels(fit, kind):
    rows = [row for row in parameter_rows(fit) if row["kind"] == kind]
    return [row["tier_place"] + row["tier_vowel"] + row["tier_mark"] for row in rows]


def of_syllables(*numbers):
    return [f"{number}a{number}m{number}" for number in numbers]


def early_commands():
    """The second syllable's first command lies wholly in the first syllable."""
    commands = [(0.08, 0.28, 1), (0.31, 0.39, 2), (0.42, 0.66, 2), (0.68, 0.95, 3)]
    rows = [
        {"t1": t1, "t2": t2, "aa": 0.2 * (-1) ** index, "syllable": "ma", "syllable_number": number}
        for index, (t1, t2, number) in enumerate(commands)
    ]
    spans = [EDGES[index : index + 2] for index in range(3)]
    parameters = {
        "fb": 100,
        "phrase_commands": [{"t0": 0, "ap": 0.3}],
        "accent_commands": rows,
        "spans": spans,
    }
    return replace(pyf0.make_fit("fujisaki-tone", parameters), annotation=tiers("units"))


@pytest.mark.parametrize("suffix", ["json", "TextGrid"])
def test_a_tone_command_keeps_its_syllable_through_a_file_and_a_refit(tmp_path, suffix):
    fit = early_commands()
    pyf0.save_fit(fit, tmp_path / f"a.{suffix}")
    reread = pyf0.load_fit(tmp_path / f"a.{suffix}")
    times = np.arange(0.1, 1, 0.01)
    again = pyf0.refit(reread, (times, pyf0.synthesize(fit, times)))
    for each in (fit, reread, again):
        assert labels(each, "tone_command") == of_syllables(1, 2, 2, 3)
        assert [row["syllable"] for row in each.parameters["accent_commands"]] == ["ma"] * 4
        np.testing.assert_allclose(each.parameters["spans"], fit.parameters["spans"])


def test_a_command_added_by_hand_goes_to_the_syllable_in_which_it_acts():
    annotation = full_annotation(early_commands())
    tier = annotation.find("fujisaki-tone-tone")
    edited = replace(tier, intervals=(*tier.intervals[:3], tier.intervals[3]._replace(label="aa=0.1")))
    fit = pyf0.load_fit(
        replace(annotation, tiers=tuple(edited if t is tier else t for t in annotation.tiers))
    )
    assert labels(fit, "tone_command") == of_syllables(1, 2, 2, 3)


def test_a_command_without_a_number_goes_to_the_syllable_that_it_names():
    fit = early_commands()
    for row in fit.parameters["accent_commands"]:
        row["syllable"] = str(row.pop("syllable_number"))
    assert labels(replace(fit, settings={"tier": "place"}), "tone_command") == of_syllables(1, 2, 2, 3)


@pytest.mark.parametrize(
    ("model", "options", "numbers"),
    [
        ("fujisaki-tone", {"most_commands": 1}, [1, 2, 3]),
        ("qta", {"move_boundaries": 0.15}, [1, 2, 3]),
        ("td", {"split": True, "move_boundaries": 0.1}, [1, 1, 2, 2, 3, 3]),
        ("am", {}, [1, 2, 3]),
    ],
)
def test_every_row_of_a_syllable_has_its_labels(model, options, numbers):
    fit = pyf0.fit(model, TRACK, textgrid=tiers("units"), tier="units", **options)
    found = labels(fit, "tone_command" if model == "fujisaki-tone" else "target")
    assert found[: len(numbers)] == of_syllables(*numbers)


def test_tone_commands_are_called_so():
    fit, model = early_commands(), get_model("fujisaki-tone")
    texts = [
        *report_lines(fit),
        *(row["kind"] for row in parameter_rows(fit)),
        *(option.help for option in model.options),
        *(item.name for item in [*model.knobs(fit.parameters), *model.commands(fit.parameters)]),
    ]
    assert "4 tone commands" in texts[0]
    assert not [text for text in texts if "accent" in text]
    doubled = model.turned(fit.parameters, {"phrase_scale": 1, "tone_scale": 2})
    assert doubled["accent_commands"][0]["aa"] == 0.4
