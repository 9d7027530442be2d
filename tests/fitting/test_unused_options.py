"""Every declared option either changes the result or is named in a note or an error.

The options are taken from the declarations, so a new one is tried with no change here. Only a free text needs an
entry in TEXTS.
"""

import math
import re
import warnings

import numpy as np
import pytest
from support import MODELS, buzz, grid, intervals, points, save_track

import pyf0
from pyf0.core.options import Option
from pyf0.core.unused import Watched, about_options, overridden
from pyf0.fitting.inputs import INPUT_OPTIONS
from pyf0.models import get_model

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")

TEXTS = {
    "tier": ["halves", "first"],
    "phone_tier": ["other phones"],
    "word_tier": ["first"],
    "accent_tier": ["marks"],
    "shape_tier": ["shapes"],
    "shapes": ["a=falling"],
    "pauses": ["a", "t", "b", "tat", "stao"],
    "within": ["first"],
    "within_labels": ["a"],
    "encoding": ["cp1251"],
    "time_column": ["2"],
    "f0_column": ["3"],
    "voicing_column": ["3"],
    "vowels": ["t"],
    "language": ["fr", "et"],
    "join_vowels": ["all"],
    "syllabic": ["s"],
}
# These do apply, but only as limits that this short melody never meets.
NOT_BINDING = {
    ("fit", "narusawa"): {"mora", "tier", "pauses"},
    ("refit", "fujisaki"): {"tier", "pauses"},
}
TIMES = np.arange(0.005, 1.5, 0.01)
HZ = 150 * 2 ** (np.sin(11 * TIMES) / 4 - TIMES / 12 + np.random.default_rng(1).normal(0, 0.02, TIMES.size))
HZ[25:29] *= 2  # an octave jump
HZ[110] *= 1.12  # a glitch
HZ[60:90] = np.nan  # a pause
EDGES = [0, 0.1, 0.3, 0.4, 0.6, 0.9, 1.0, 1.2, 1.3, 1.5]
PHONES = ["t", "a", "t", "y", "", "s", "t", "a", "o"]
GRID = grid(
    intervals("phones", EDGES, PHONES),
    intervals("words", [0, 0.4, 0.6, 0.9, 1.5], ["tat", "i", "", "stao"]),
    intervals("other phones", EDGES, ["a", "t", "i", "t", "", "a", "t", "i", "t"]),
    intervals("halves", [0, 0.4, 0.6, 0.9, 1.3, 1.5], ["a", "b", "", "b", "a"]),
    intervals("first", [0, 0.6, 1.5], ["a", ""]),
    intervals("shapes", [0, 0.6, 1.5], ["level", "a"]),
    points("marks", (0.45, "H*"), (1.0, "H*")),
)


def other_values(option):
    """Values that differ from the default, far enough for an option that applies to show."""
    if option.kind is bool:
        return [not option.default]
    if option.choices:
        return [choice for choice in option.choices if choice != option.default]
    if option.kind in (str, list):
        return TEXTS[option.name]
    low, high = max(option.low, 0 if option.low == -math.inf else option.low), min(option.high, 1000)
    values = [
        high,
        low,
        (low + high) / 2,
        2 * low + 1,
        20 * (option.default or 1),
        (option.default or 1) / 12,
    ]
    return [option.kind(value) for value in values if low <= value <= high and value != option.default]


def outcome(call, options):
    """The result with its notes, or None with the error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return call(**options), [str(warning.message) for warning in caught]
        except pyf0.Pyf0Error as error:
            return None, [str(error)]


def names(option, notes):
    keyword = re.compile(rf"\b{option.name}=|{option.flag}[ .]")
    return [note for note in notes if keyword.search(note)]


def silent_options(call, options, base):
    """Those that change nothing and are named nowhere. A note of no effect must be true."""
    usual, notes = outcome(call, base)
    assert usual is not None, notes
    silent = []
    for option in options:
        if option.name in base:
            continue
        for value in other_values(option):
            result, notes = outcome(call, base | {option.name: value})
            if any("had no effect" in note for note in names(option, notes)):
                assert result == usual, notes
                break
            is_refused = result is None and (names(option, notes) or option.kind is str)
            if is_refused or result not in (usual, None):
                break
        else:
            silent.append(option.name)
    return silent


def ways_to_fit():
    """Each model by default, and with each other method, coding or placement."""
    for name in MODELS:
        yield name, {}
        for option in get_model(name).options:
            if option.name in ("method", "coding", "targets"):
                choices = [choice for choice in option.choices if choice not in (option.default, "points")]
                yield from ((name, {option.name: choice}) for choice in choices)


@pytest.mark.slow
@pytest.mark.parametrize(("model", "base"), list(ways_to_fit()), ids=str)
def test_every_option_of_a_model_acts_or_is_named(model, base):
    def fit(**options):
        return dict(pyf0.fit(model, (TIMES, HZ), textgrid=GRID, **options).parameters)

    name = "narusawa" if "narusawa" in base.values() else model
    assert set(silent_options(fit, get_model(model).options, base)) <= NOT_BINDING.get(("fit", name), set())


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_every_option_of_a_refit_acts_or_is_named(model):
    start = pyf0.fit(model, (TIMES, HZ), textgrid=GRID)

    def refit(**options):
        return dict(pyf0.refit(start, (TIMES, HZ), **options).parameters)

    assert set(silent_options(refit, get_model(model).options, {})) <= NOT_BINDING.get(
        ("refit", model), set()
    )


@pytest.mark.parametrize("kind", ["sound", "PitchTier", "table", "arrays", "Contour"])
def test_every_option_of_the_input_acts_or_is_named(kind, tmp_path):
    table = tmp_path / "f0.csv"
    table.write_text("time,f0,other\n" + "".join(f"{t:.3f},{100 + 50 * t:.1f},200\n" for t in TIMES))
    source = {
        "sound": buzz(np.r_[np.linspace(120, 160, 2400), np.linspace(260, 300, 2400)]),
        "PitchTier": save_track(tmp_path / "f0.PitchTier", TIMES, HZ),
        "table": table,
        "arrays": (TIMES, HZ),
        "Contour": pyf0.Contour.of(TIMES, HZ),
    }[kind]

    def track(**options):
        contour = pyf0.track_pitch(source, **options)
        return contour.times.tolist(), np.nan_to_num(contour.hz).tolist()

    assert silent_options(track, INPUT_OPTIONS, {}) == []


def test_a_note_names_the_keyword_as_typed_and_python_warns():
    with pytest.warns(pyf0.Pyf0Warning, match=r"trade=False \(when refining.*had no effect on this fit"):
        fit = pyf0.fit("momel", (TIMES, HZ), method="classic", trade=False)
    assert len(about_options(fit.notes)) == 1
    assert about_options(pyf0.fit("fujisaki", (TIMES, HZ), mora=0.2).notes)
    assert not about_options(pyf0.fit("fujisaki", (TIMES, HZ), mora=0.2, method="narusawa").notes)


@pytest.mark.parametrize("model", MODELS)
def test_defaults_that_are_spelt_out_as_by_a_form_cause_no_note(model):
    defaults = {option.name: option.default for option in (*get_model(model).options, *INPUT_OPTIONS)}
    assert not about_options(pyf0.fit(model, (TIMES, HZ), textgrid=GRID, **defaults).notes)


def test_a_refit_says_nothing_of_settings_that_came_with_the_fit():
    start = pyf0.fit("fujisaki", (TIMES, HZ), penalty=2)
    assert not about_options(pyf0.refit(start, (TIMES, HZ)).notes)
    assert about_options(pyf0.refit(start, (TIMES, HZ), penalty=3).notes)


def test_overriding_one_setting_does_not_read_the_others():
    options = [Option(name, int, 0, "a number") for name in "abc"]
    watched = Watched({"a": 1, "b": 1, "c": 1})
    view = overridden(watched, a=5)
    assert (view["a"], view.get("b")) == (5, 1)
    assert [note[:2] for note in watched.notes(options, "this")] == ["a=", "c="]


def test_a_warning_shows_the_line_that_called_pyf0():
    with pytest.warns(pyf0.Pyf0Warning) as caught:
        pyf0.fit("momel", (TIMES, HZ), pitch_floor=100)
    assert {warning.filename for warning in caught} == {__file__}
